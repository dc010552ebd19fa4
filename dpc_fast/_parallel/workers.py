"""The one object through which the layers above run work. It decides when a pool is worth it."""

import math
import numbers
import pickle
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from dpc_fast._arrays.types import Array
from dpc_fast._inputs.messages import Parameter, warn
from dpc_fast._parallel import interrupts, launch
from dpc_fast._parallel.progress import Progress, heartbeat
from dpc_fast._parallel.resources import keep_freed_memory, one_thread, usable_cores
from dpc_fast._parallel.shared import Arena
from dpc_fast._parallel.stage import NoRoom, Stage

if TYPE_CHECKING:  # It imports multiprocessing, which a small job never needs.
    from dpc_fast._parallel.pool import WatchedPool

FORCE_POOL = False  # For tests: run every stage on `n_jobs` workers, whatever the work or cores.
MOST_WINDOWS_WORKERS = 60  # One wait can watch only so many handles there.

PAYBACK = 2.5  # A pool must promise to save its cost this many times, since estimates are rough.
SLOWDOWN = 0.3  # of the caller's own work, which must fault in copied and shared pages
# Seconds of one-core work below which there is no pool, without a closer look.
SMALLEST_POOLED_STAGE = 0.004
SMALLEST_POOLED_JOB = 0.2  # New workers also spend tens of milliseconds on page faults.
SMALLEST_FIRST_JOB = 0.35

Task = TypeVar("Task")

keep_freed_memory()


class Workers:
    """Up to `n_jobs` processes for the length of a `with` block."""

    # A process's first pool also pays for imports and the resource tracker. One short job cannot
    # repay that, but a second one suggests that more will follow.
    _has_seen_a_job = False

    def __init__(self, n_jobs: int | None = None, progress: bool = False) -> None:
        self.count = _count_workers(n_jobs)
        self._progress = progress
        self._smallest_job = SMALLEST_POOLED_JOB if self._has_seen_a_job else SMALLEST_FIRST_JOB
        self._alone = 0.0
        self._signs_of_life = ExitStack()
        self._arena = Arena()
        self._pool: WatchedPool | None = None

    def __enter__(self) -> "Workers":
        self._signs_of_life.enter_context(heartbeat.beating(self._progress))
        one_thread.acquire()
        return self

    def __exit__(self, *exception: object) -> None:
        with interrupts.postponed():
            try:
                self._stop_pool()
            finally:
                self._arena.close()
                one_thread.release()
                self._signs_of_life.close()
        self._arena.raise_missed_interrupt()

    def expect(self, seconds: float) -> None:
        """Start the pool now, or a larger one, if `seconds` of one-core work would repay it."""
        size = self._pool.size if self._pool else 1
        Workers._has_seen_a_job |= bool(seconds >= SMALLEST_POOLED_JOB)
        if size == self.count or (seconds < self._smallest_job and not FORCE_POOL):
            return
        with heartbeat.paused():  # Its thread would rule out a fork.
            self._start_pool_if_it_pays(seconds, size)

    def expect_alone(self, seconds: float) -> None:
        """Say that this process has so much work of its own to come, which a pool would slow."""
        self._alone = seconds

    def _start_pool_if_it_pays(self, seconds: float, size: int) -> None:
        how = launch.choose_launch()
        once, each = how.seconds()
        # This size makes `PAYBACK * each * best + seconds / best` least.
        best = min(self.count, max(2, int(math.sqrt(seconds / (PAYBACK * each)))))
        cost = PAYBACK * (once + each * best) + SLOWDOWN * self._alone
        if FORCE_POOL:
            self._start_pool(self.count, how)
        elif seconds / size - seconds / best > cost:
            self._start_pool(best, how)

    def count_for(self, seconds: float) -> int:
        """Say for how many workers to cut a stage. Fine cuts only cost where no pool will come."""
        may_pool = self._pool or FORCE_POOL or seconds >= self._smallest_job
        return self.count if may_pool else 1

    def can_receive(self, function: object) -> bool:
        """Say whether workers could call a caller's function, which reaches them by its name."""
        if self.count == 1:
            return False
        try:
            pickled = pickle.dumps(function)
        except Exception:  # A lambda has no name, and an object may refuse in any way.
            return False
        if b"__main__" not in pickled:
            return True
        with heartbeat.paused():
            return launch.choose_launch().method == "fork"  # Only a fork is sure to have it.

    def empty(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
        """Return an uninitialised array, in shared memory if the pool is running."""
        if self._pool:
            try:
                return self._arena.zeros(shape, dtype)
            except OSError as error:
                self._carry_on_alone(error)
        return np.empty(shape, dtype)

    def share(self, array: Array) -> Array:
        """Return `array`, or a copy in shared memory if the pool is running and needs one."""
        if not self._pool or self._arena.locate(array):
            return array
        copy = self.empty(array.shape, array.dtype)
        copy[...] = array
        return copy

    def run(
        self,
        stage: str,
        function: Callable[..., None],
        tasks: Sequence[Task],
        seconds: ArrayLike,
        *,
        reads: tuple[Any, ...],
        writes: tuple[Any, ...],
        may_pool: bool = True,
    ) -> None:
        """Call `function(task, *reads, *writes)` for every task; `seconds` estimates each one.

        `function` is at module level, and tasks write disjoint parts of `writes`. Arrays may
        lie anywhere within `reads` and `writes`; those not from `empty` or `share` are copied.
        """
        estimates = np.full(len(tasks), seconds, np.float64)
        with closing(Progress(stage, self._progress)) as progress:
            work = Stage(stage, function, tasks, estimates, reads, writes, progress)
            while work.tasks_left:
                if may_pool and (pool := self._pool_for(work)):
                    try:
                        work.run_rest_on(pool, self._arena)
                    except NoRoom as error:
                        self._carry_on_alone(error.args[0])
                else:
                    work.run_next_here()
        work.record()

    def _pool_for(self, work: Stage) -> "WatchedPool | None":
        """Return the pool if the rest of the stage should go there.

        This is asked before every task. So the caller works while spawned workers are still
        importing, and a stage that proves slower than its estimate gets a pool after all.
        """
        self._arena.raise_missed_interrupt()
        seconds = work.seconds_left()
        if not FORCE_POOL and (work.tasks_left == 1 or seconds < SMALLEST_POOLED_STAGE):
            return None
        self.expect(seconds)
        return self._pool if self._pool and (FORCE_POOL or self._pool.is_ready()) else None

    def _start_pool(self, size: int, how: launch.Launch) -> None:
        try:
            from dpc_fast._parallel.pool import WatchedPool

            with interrupts.postponed():
                self._stop_pool()
                self._pool = WatchedPool(size, how)
        except (OSError, ImportError) as error:  # no semaphores or processes, or a strange Python
            self._carry_on_alone(error)

    def _stop_pool(self) -> None:
        pool, self._pool = self._pool, None
        if pool:
            pool.stop()

    def _carry_on_alone(self, cause: Exception) -> None:
        self.count = 1
        with interrupts.postponed():
            self._stop_pool()
        remedy = "enlarge /dev/shm (in Docker, --shm-size) or " * isinstance(cause, OSError)
        warn(
            f"carrying on in one process, for want of something that workers need ({cause}); "
            f"{remedy}use ",
            Parameter("n_jobs", 1),
            category=RuntimeWarning,
        )


def _count_workers(n_jobs: object) -> int:
    """Read `n_jobs` as scikit-learn does, but stop at the usable cores: more would only cost."""
    if n_jobs is None:
        return 1
    remedy = "give a number of processes, or -1 for every core"
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, numbers.Integral):
        raise TypeError(f"n_jobs must be an integer or None, not {n_jobs!r}; {remedy}")
    if n_jobs == 0:
        raise ValueError(f"n_jobs must not be 0; {remedy}")
    if n_jobs == 1 or not launch.may_have_workers():
        return 1
    asked, cores = int(n_jobs), usable_cores()
    if sys.platform == "win32":
        cores = min(cores, MOST_WINDOWS_WORKERS)
    if asked < 0:
        return max(1, cores + 1 + asked)
    return asked if FORCE_POOL else min(asked, cores)
