"""A `multiprocessing.Pool` that reports a dead worker and can always be stopped.

The standard one replaces a dead worker and waits for ever for its result (CPython issue 82265), and
its `terminate` waits for locks that the dead worker may hold. Mending that takes the same private
hooks that the standard `ThreadPool` overrides.
"""

import multiprocessing.pool
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

from dpc_fast._parallel import worker
from dpc_fast._parallel.launch import UNGUARDED_STATUS, WORKER_NAME, Launch, launching

WATCH_SECONDS = 0.05  # between looks at the workers; a stage that ends wakes the parent at once
GUARD_ADVICE = (
    'put the script\'s work under `if __name__ == "__main__":`, because each worker imports the '
    "script again, or use n_jobs=1"
)


class WatchedPool(multiprocessing.pool.Pool):
    _pool: list[BaseProcess]
    _inqueue: Any
    _outqueue: Any
    _change_notifier: Any
    _cache: dict[int, Any]
    _state = "INIT"

    def __init__(self, size: int, launch: Launch) -> None:
        self.size = size
        self._launch = launch
        self._workers: list[BaseProcess] = []
        self._is_ready = launch.method == "fork"  # A fork is ready sooner than a task would end.
        context = multiprocessing.get_context(launch.method)
        try:
            with launching(launch):
                self._started = context.Semaphore(0)
                arguments = context.Lock(), context.Lock(), self._started
                super().__init__(size, worker.initialize, arguments, context=context)
        except BaseException as error:
            self._kill_workers()
            if launch.imports_main and isinstance(error, EOFError | ConnectionError):
                raise RuntimeError(f"the workers could not start; {GUARD_ADVICE}") from None
            raise

    def is_ready(self) -> bool:
        """Say whether a worker has finished its imports. Raise RuntimeError if one has died."""
        self._is_ready = self._is_ready or self._started.acquire(block=False)
        self._check_workers()
        return self._is_ready

    def run(
        self, function: Callable[..., None], calls: list[tuple[Any, ...]], tick: Callable[[], None]
    ) -> None:
        """Make the calls side by side, and `tick` now and then until they have all returned."""
        result = self.starmap_async(function, calls, chunksize=1)
        while not result.ready():
            result.wait(WATCH_SECONDS)
            self.is_ready()  # or raises
            tick()
        result.get()

    def stop(self) -> None:
        """End the workers at once, whatever they are doing, and release all that the pool holds."""
        self._kill_workers()
        self._outqueue._wlock = None  # A worker may have died holding it.
        self.terminate()
        for queue in self._inqueue, self._outqueue, self._change_notifier:
            queue.close()
        # Semaphores go only with their last reference, and a traceback may keep the pool alive.
        self._cache.clear()
        vars(self._cache).clear()
        vars(self).clear()

    def _check_workers(self) -> None:
        ended = wait([process.sentinel for process in self._workers], timeout=0)
        for process in self._workers:
            if process.sentinel in ended:
                process.join()
                raise RuntimeError(self._explain(process.exitcode or 0))

    def _explain(self, status: int) -> str:
        if status == UNGUARDED_STATUS:
            return f"the script asks for workers while it is being imported; {GUARD_ADVICE}"
        if status > 0 and self._launch.imports_main and not self._is_ready:
            return f"a worker process failed as it started, with status {status}; {GUARD_ADVICE}"
        how = f"was killed by signal {-status}" if status < 0 else f"died with status {status}"
        return (
            f"a worker process {how}, so there is no result; if the system ran out of memory, "
            f"try again with a smaller n_jobs or fewer points"
        )

    def _kill_workers(self) -> None:
        for process in self._workers:
            process.kill()
        for process in self._workers:
            process.join()
            with suppress(ValueError):  # The caller ignores SIGCHLD, so no status ever comes.
                process.close()

    @staticmethod
    def Process(ctx: Any, *args: Any, **kwds: Any) -> Any:
        return ctx.Process(*args, name=WORKER_NAME, **kwds)

    def _repopulate_pool(self) -> None:
        """Start the workers, then take them out of the base class's sight: it replaces none."""
        try:
            super()._repopulate_pool()  # type: ignore[misc]
        finally:
            self._workers, self._pool = self._pool, []

    def _get_sentinels(self) -> list[Any]:
        """Leave out the results, on which the base class's idle thread would spin."""
        return [self._change_notifier._reader]

    @staticmethod
    def _help_stuff_finish(*_: object) -> None:
        """Skip draining the queue under a dead worker's lock: our few messages fit in its pipe."""
