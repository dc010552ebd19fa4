"""One stage: a function over costed tasks, which can begin in this process and end on the pool."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._parallel.progress import Progress
from dpc_fast._parallel.shared import Arena, Parcel

if TYPE_CHECKING:
    from dpc_fast._parallel.pool import WatchedPool

TRUSTED_PACE = 0.02  # CPU time after which a stage's own pace corrects its estimates


class StageRecord(NamedTuple):
    """Lets benchmarks and tests see how a stage ran."""

    name: str
    seconds: float  # wall time, with any copying and any start of the pool
    pooled: bool  # whether any task ran in a worker
    estimates: Floats  # seconds, for each task in the order given
    measured: Floats
    worker: Ints  # the id of the process that ran each task


_records: ContextVar[list[StageRecord]] = ContextVar("records")


@contextmanager
def recording_stages() -> Iterator[list[StageRecord]]:
    """Yield a list that gains a record for each stage that this thread runs in the block."""
    records: list[StageRecord] = []
    token = _records.set(records)
    try:
        yield records
    finally:
        _records.reset(token)


def turns(seconds: Floats) -> list[int]:
    """Longest processing time first (LPT), the paper's load balancing (section 4.5).

    The paper deals the tasks out beforehand, each to the worker with the least estimated load. This
    is Graham's list form of the same rule: tasks wait in descending order of cost, and whichever
    worker is free first takes the next. With true estimates the two agree; with wrong ones, only
    this form makes up for the error.
    """
    order: list[int] = np.argsort(-seconds, kind="stable").tolist()
    return order


class NoRoom(Exception):
    """Shared memory cannot hold a stage's arrays. None of its remaining tasks has begun."""


@dataclass
class Stage:
    name: str
    function: Callable[..., None]
    tasks: Sequence[Any]
    estimates: Floats
    reads: tuple[Any, ...]
    writes: tuple[Any, ...]
    progress: Progress

    def __post_init__(self) -> None:
        self.tasks_left = len(self.tasks)
        self._started = time.perf_counter()
        self._measured = np.zeros(len(self.tasks))
        self._worker = np.full(len(self.tasks), os.getpid())
        self._total = float(self.estimates.sum()) or 1e-9
        self._estimated_so_far = self._cpu_so_far = 0.0

    def seconds_left(self) -> float:
        left = self._total - self._estimated_so_far
        if self._cpu_so_far > TRUSTED_PACE and self._estimated_so_far:
            return left * self._cpu_so_far / self._estimated_so_far
        return left

    def run_next_here(self) -> None:
        """Run one task. The given order suits the cache, and one process needs no balancing."""
        task = len(self.tasks) - self.tasks_left
        started, cpu_before = time.perf_counter(), time.thread_time()
        self.function(self.tasks[task], *self.reads, *self.writes)
        self._measured[task] = time.perf_counter() - started
        # Not wall time: a busy machine slows the work down, but is no reason for more processes.
        self._cpu_so_far += time.thread_time() - cpu_before
        self._estimated_so_far += self.estimates[task]
        self.tasks_left -= 1
        self.progress.show(self._estimated_so_far / self._total)

    def run_rest_on(self, pool: "WatchedPool", arena: Arena) -> None:
        from dpc_fast._parallel.child import Board, take_turns

        n, rest = self.tasks_left, slice(-self.tasks_left, None)
        estimates = self.estimates[rest]
        job = self.function, self.tasks[rest], turns(estimates), self.reads
        try:
            parcel = Parcel(arena, self.writes, job)
            block = arena.zeros(Board.header_bytes(n) + len(parcel.pickled), np.uint8)
        except OSError as error:
            raise NoRoom(error) from None
        board = Board(block, n)
        board.parcel[:] = np.frombuffer(parcel.pickled, np.uint8)

        def show_progress() -> None:
            done = self._estimated_so_far + estimates[board.worker != 0].sum()
            self.progress.show(done / self._total)

        place = arena.locate(block)
        assert place is not None
        pool.run(take_turns, [(place[0], n)] * min(n, pool.size), show_progress)
        parcel.copy_back()
        self._measured[rest], self._worker[rest] = board.seconds, board.worker
        self.tasks_left = 0

    def record(self) -> None:
        seconds = time.perf_counter() - self._started
        pooled = bool((self._worker != os.getpid()).any())
        times = self.estimates, self._measured
        _records.get([]).append(StageRecord(self.name, seconds, pooled, *times, self._worker))
