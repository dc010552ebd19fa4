"""Task functions for the tests, in a module that a spawned worker can import."""

import os
import signal
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info


def double(task, source, target):
    target[task] = 2 * source[task]


def add_pair(task, pair, outputs):
    outputs["sums"][0][task] += pair.left[task] + pair.right[task]


def nap(seconds):
    time.sleep(seconds)


def spin_and_count(task, seconds, calls):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass
    calls[task] += 1


def note_start(task, started):
    started[task] = time.monotonic()


def meet(task, arrived):
    """Return only when every task has begun, so that each has a worker of its own."""
    arrived[task] = True
    deadline = time.monotonic() + 60
    while not arrived.all():
        assert time.monotonic() < deadline, "the tasks did not run side by side"
        time.sleep(0.001)


def fail_first(task, calls):
    if task == 0:
        raise ZeroDivisionError("task 0 failed")
    spin_and_count(task, 0.01, calls)


class CannotBeUnpickled(Exception):
    def __init__(self, one, two):
        super().__init__(f"{one} and {two}")


def fail_awkwardly(task):
    raise CannotBeUnpickled("this", "that")


def one_for_every_row(task, n):
    return np.arange(n), np.ones(n, int)


def die_first(task):
    if task == 0:
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep(600)


def announce_and_hang(task):
    os.write(1, b"working\n")
    time.sleep(600)


def blas_threads():
    return [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"]


def note_blas_threads(task, threads):
    threads[task] = max(blas_threads())


def note_mapped(task, names, used, arrived, mapped):
    meet(task, arrived)
    maps = Path("/proc/self/maps").read_text()
    mapped[task] = [name in maps for name in names]
