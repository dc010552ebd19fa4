"""One stage: a function over costed tasks, which can begin in this process and end on the pool."""

import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._parallel import costs, schedule
from dpc_fast._parallel.progress import Progress
from dpc_fast._parallel.records import StageRecord
from dpc_fast._parallel.shared import Arena, Parcel

if TYPE_CHECKING:
    from dpc_fast._parallel.pool import WatchedPool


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
        if self._cpu_so_far > costs.TRUSTED_PACE and self._estimated_so_far:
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
        job = self.function, self.tasks[rest], schedule.turns(estimates), self.reads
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

    def to_record(self) -> StageRecord:
        seconds = time.perf_counter() - self._started
        pooled = bool((self._worker != os.getpid()).any())
        return StageRecord(self.name, seconds, pooled, self.estimates, self._measured, self._worker)
