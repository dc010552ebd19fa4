"""Workers die, parents die and shared memory runs out: no hang, and nothing left behind."""

import errno
import multiprocessing
import os
import shutil
import signal
import subprocess
import threading
import time

import numpy as np
import psutil
import pytest

import dpc_fast
from dpc_fast._parallel import Workers, internals, shared, stage
from tests.parallel import tasks
from tests.parallel.probes import cluster, shared_files
from tests.parallel.scripts import (
    METHODS,
    guarded,
    have_ended,
    linux_only,
    posix_only,
)

HANG = """
    with Workers(2) as pool:
        pool.expect(1)
        array = pool.empty(1000, float)
        pool.run("hang", tasks.announce_and_hang, [0, 1], [1, 1], reads=(), writes=())
"""


@pytest.fixture
def nothing_left(force_pool):
    threads = threading.active_count()
    yield
    assert not multiprocessing.active_children()
    assert threading.active_count() == threads
    assert not psutil.LINUX or not shared_files(psutil.Process())


@posix_only
def test_a_worker_killed_in_a_task(nothing_left, start_method):
    with Workers(2) as pool:
        pool.run("meet", tasks.meet, [0, 1], [1, 1], reads=(), writes=(np.zeros(2, bool),))
        started = time.monotonic()
        with pytest.raises(RuntimeError, match="worker process was killed by signal 9"):
            pool.run("die", tasks.die_first, [0, 1], [1, 1], reads=(), writes=())
    assert time.monotonic() - started < 5


@pytest.mark.parametrize("victim", [0, 1])
def test_an_idle_worker_killed_while_it_may_hold_the_queue(nothing_left, victim, monkeypatch):
    run_rest_on = stage.Stage.run_rest_on

    def kill_before_density(self, *arguments):
        if self.name == "density":
            child = sorted(multiprocessing.active_children(), key=lambda each: each.pid)[victim]
            child.kill()
            child.join()
        run_rest_on(self, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(stage.Stage, "run_rest_on", kill_before_density)
        with pytest.raises(RuntimeError, match="there is no result"):
            dpc_fast.decision_graph(dpc_fast.random_walk(500), 500, n_jobs=2)
    assert cluster()


@posix_only
def test_the_pool_stops_whichever_locks_the_dead_held(nothing_left):
    with Workers(2) as pool:
        pool.expect(1)
        children = [psutil.Process(child.pid) for child in multiprocessing.active_children()]
        pool._pool._pool._inqueue._rlock.acquire(
            block=False
        )  # unless an idle worker has it already
        assert pool._pool._pool._outqueue._wlock.acquire()
    assert have_ended(children)


def test_an_exception_that_cannot_be_unpickled_is_no_hang(nothing_left):
    with Workers(2) as pool, pytest.raises(TypeError) as caught:
        pool.run("fail", tasks.fail_awkwardly, [0], 1, reads=(), writes=())
    assert "this and that" in str(caught.value.__cause__)


def test_a_tasks_exception_reaches_the_caller_and_ends_the_stage(nothing_left):
    with Workers(2) as pool:
        pool.expect(1)
        calls = pool.share(np.zeros(5000, int))
        with pytest.raises(ZeroDivisionError, match="task 0 failed") as caught:
            pool.run("fail", tasks.fail_first, range(5000), 1, reads=(), writes=(calls,))
    assert "in fail_first" in str(caught.value.__cause__)
    assert calls.sum() < 4999


@linux_only
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_no_worker_and_no_block(script, method, name):
    running = script(guarded(HANG, method))
    running.wait_for("working", "working")
    blocks = shared_files(running.process)
    assert blocks
    started = time.monotonic()
    # A terminal sends Ctrl-C to the whole group; `kill` reaches only the parent.
    (os.killpg if name == "SIGINT" else os.kill)(running.process.pid, signal.Signals[name])
    _, errors = running.finish()
    assert time.monotonic() - started < 2 * max(1, os.getloadavg()[0])
    assert have_ended(running.family)
    assert not any(block.exists() for block in blocks)
    assert errors.count("Traceback") == errors.count("KeyboardInterrupt") == (name == "SIGINT")


@posix_only
@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_ctrl_c_while_the_workers_import_the_script(script, method):
    top = """
        if __name__ != "__main__":
            os.write(1, b"importing\\n")
            __import__("time").sleep(600)
    """
    # The parent is slow to react, so a worker that saw Ctrl-C would have the time to complain.
    body = """
        with Workers(2) as pool:
            try:
                pool.expect(1)
                __import__("time").sleep(600)
            except KeyboardInterrupt:
                __import__("time").sleep(0.3)
    """
    running = script(guarded(body, method, top))
    running.wait_for("importing", "importing")
    os.killpg(running.process.pid, signal.SIGINT)
    assert running.output() == []
    assert have_ended(running.family)


def test_ctrl_c_while_the_pool_starts(nothing_left, monkeypatch):
    start = multiprocessing.process.BaseProcess.start
    monkeypatch.setattr(
        multiprocessing.process.BaseProcess,
        "start",
        lambda process: (start(process), signal.raise_signal(signal.SIGINT)),
    )
    with pytest.raises(KeyboardInterrupt):
        cluster()


@pytest.mark.parametrize("blocks_that_fit", [0, 3, 6, 7, 8, 9])
def test_shared_memory_runs_out_at_any_moment(nothing_left, blocks_that_fit, monkeypatch):
    zeros, room = shared.Arena.zeros, iter(range(blocks_that_fit))

    def zeros_until_full(*arguments):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        return zeros(*arguments)

    monkeypatch.setattr(shared.Arena, "zeros", zeros_until_full)
    with pytest.warns(RuntimeWarning, match="one process.*No space left.*--shm-size") as caught:
        cluster()
    assert len(caught) == 1


@linux_only
@pytest.mark.parametrize("options", ["size=256k", "size=4k", "ro"])
def test_a_real_dev_shm_that_is_small_or_unusable(script, options):
    mount = f'mount -t tmpfs -o {options} tmpfs /dev/shm && exec "$@"'
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, "sh"]
    if not shutil.which("unshare") or subprocess.run([*private, "true"]).returncode:
        pytest.skip("needs a mount namespace, to have a /dev/shm of its own")
    body = """
        import warnings
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            cluster(30_000)
        print(*(each.category.__name__ for each in caught), *os.listdir("/dev/shm"))
    """
    assert script(guarded(body, "fork"), wrapper=private).output() == ["RuntimeWarning"]


def test_the_system_refuses_the_second_process(nothing_left, monkeypatch):
    start = multiprocessing.process.BaseProcess.start

    def start_only_one(process):
        if multiprocessing.active_children():
            raise BlockingIOError(errno.EAGAIN, "Resource temporarily unavailable")
        start(process)

    monkeypatch.setattr(multiprocessing.process.BaseProcess, "start", start_only_one)
    with pytest.warns(RuntimeWarning, match="one process.*temporarily unavailable"):
        assert not cluster()


@pytest.mark.parametrize(("module", "path"), internals.NEEDED.items())
def test_a_python_that_lacks_a_name_which_the_pool_needs(nothing_left, module, path, monkeypatch):
    monkeypatch.delattr(f"multiprocessing.{module}.{path}")
    with pytest.warns(RuntimeWarning, match=f"one process.*{path}.*use n_jobs=1") as caught:
        assert not cluster()
    assert len(caught) == 1


@linux_only
def test_two_hundred_calls_leak_nothing(script):
    body = """
        import gc, psutil, threading
        gc.disable()  # Nothing scarce may wait for the collector.
        points, process = dpc_fast.random_walk(100), psutil.Process()
        for calls in 10, 200:
            for _ in range(calls):
                dpc_fast.decision_graph(points, 500, n_jobs=2)
            print(process.num_fds(), len(process.children()), threading.active_count())
            print(len(shared_files(process)), process.memory_info().rss)
    """
    before, after = np.array(script(guarded(body, "fork")).output(), int).reshape(2, -1)
    assert after[:-1].tolist() == before[:-1].tolist()
    assert after[-1] - before[-1] < 2e6
