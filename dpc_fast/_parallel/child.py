"""What runs inside a worker process, and the board through which it gets its tasks."""

import gc
import multiprocessing
import os
import pickle
import signal
import threading
import time
from multiprocessing.synchronize import Lock, Semaphore

import numpy as np

from dpc_fast._arrays.types import Array
from dpc_fast._parallel import resources, shared

_turn_lock: Lock
_last_stage: object


class Board:
    """One stage in one shared block: whose turn it is, how each task went, and the parcel.

    Workers serve themselves from it, so a task costs no message and never waits for the parent.
    """

    def __init__(self, block: Array, n_tasks: int) -> None:
        words = block[: self.header_bytes(n_tasks)].view(np.int64)
        self.next_turn = words[:1]
        self.worker = words[1 : 1 + n_tasks]  # 0 until the task is done
        self.seconds = words[1 + n_tasks :].view(np.float64)
        self.parcel = block[words.nbytes :]

    @staticmethod
    def header_bytes(n_tasks: int) -> int:
        return 8 * (1 + 2 * n_tasks)


def initialize(turn_lock: Lock, adding_lock: Lock, ready: Semaphore) -> None:
    global _turn_lock
    _turn_lock, shared.lock = turn_lock, adding_lock
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends us.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # A fork inherits the caller's handler.
    threading.Thread(target=_die_with_parent, daemon=True).start()
    gc.freeze()  # Collecting the objects inherited by a fork would copy all their pages.
    resources.one_thread.acquire()
    ready.release()


def take_turns(board_name: str, n_tasks: int) -> None:
    """Run tasks from the board until none is left."""
    global _last_stage
    board = Board(shared.attach(board_name), n_tasks)
    # Replacing the last stage only now keeps the blocks that both use mapped, and drops the rest.
    _last_stage = writes, (function, tasks, turns, reads) = shared.unpack(board.parcel)
    try:
        while (turn := _claim_turn(board)) < len(turns):
            task, started = turns[turn], time.perf_counter()
            function(tasks[task], *reads, *writes)
            board.seconds[task] = time.perf_counter() - started
            board.worker[task] = os.getpid()
    except Exception as error:
        with _turn_lock:
            board.next_turn[0] = len(turns)  # The others need not finish a stage that has failed.
        pickle.loads(pickle.dumps(error))  # If this fails, better here: it would hang the parent.
        raise


def _claim_turn(board: Board) -> int:
    with _turn_lock:
        turn = int(board.next_turn[0])
        board.next_turn[0] = turn + 1
    return turn


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
