"""A `multiprocessing.Pool` that reports a dead worker and can always be stopped.

The standard one replaces a dead worker and waits for ever for its result (CPython issue 82265), and
its `terminate` waits for locks that the dead worker may hold. So we give it a context of our own,
and keep hold of the processes and the locks that it asks for.
"""

import multiprocessing
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from multiprocessing.queues import SimpleQueue
from multiprocessing.synchronize import Lock
from types import SimpleNamespace
from typing import Any

from dpc_fast._parallel import child, internals
from dpc_fast._parallel.launch import UNGUARDED_STATUS, WORKER_NAME, Launch, launching

WATCH_SECONDS = 0.05  # between looks at the workers; a stage that ends wakes the parent at once
GUARD_ADVICE = (
    'put the script\'s work under `if __name__ == "__main__":`, because each worker imports the '
    "script again, or use n_jobs=1"
)


class WatchedPool:
    def __init__(self, size: int, launch: Launch) -> None:
        self.size = size
        self._launch = launch
        self._is_ready = launch.method == "fork"  # A fork is ready sooner than a task would end.
        self._context: Any = _Context(launch.method)
        standard = self._context.standard
        try:
            with launching(launch):
                self._started = standard.Semaphore(0)
                arguments = standard.Lock(), standard.Lock(), self._started
                self._pool = internals.pool_type()(
                    size, child.initialize, arguments, context=self._context
                )
        except BaseException as error:
            self._context.kill_workers()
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
        self._result = result = self._pool.starmap_async(function, calls, chunksize=1)
        while not result.ready():
            result.wait(WATCH_SECONDS)
            self.is_ready()  # or raises
            tick()
        result.get()

    def stop(self) -> None:
        """End the workers at once, whatever they are doing, and release all that the pool holds."""
        self._context.kill_workers()
        self._pool.terminate()
        for queue in self._context.locks:
            queue.close()
        # Semaphores go only with their last reference, and a traceback may keep these alive.
        for holder in getattr(self, "_result", self), self._context, self:
            vars(holder).clear()

    def _check_workers(self) -> None:
        ended = wait([process.sentinel for process in self._context.workers], timeout=0)
        for process in self._context.workers:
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


class _Context:
    """Makes the pool's queues and processes as the standard context does, and remembers them."""

    def __init__(self, method: str) -> None:
        self.standard: Any = multiprocessing.get_context(method)
        self.workers: list[BaseProcess] = []
        self.locks: dict[SimpleQueue[Any], list[Lock]] = {}
        self._workers_locks: set[Lock] = set()

    def SimpleQueue(self) -> "SimpleQueue[Any]":
        locks: list[Lock] = []

        def make_lock() -> Lock:
            locks.append(self.standard.Lock())
            return locks[-1]

        queue: SimpleQueue[Any] = SimpleQueue(ctx=SimpleNamespace(Lock=make_lock))
        self.locks[queue] = locks
        return queue

    def Process(self, *, target: Callable[..., None], args: tuple[Any, ...]) -> SimpleNamespace:
        """Start a worker, and give the pool a stand-in that never dies and so is never replaced."""
        process = self.standard.Process(target=target, args=args, name=WORKER_NAME, daemon=True)
        for queue, locks in self.locks.items():
            self._workers_locks.update(locks if queue in args else ())
        process.start()
        self.workers.append(process)
        idle = dict.fromkeys(["start", "terminate", "join", "is_alive"], lambda: None)
        return SimpleNamespace(name=WORKER_NAME, exitcode=None, **idle)

    def kill_workers(self) -> None:
        for process in self.workers:
            process.kill()
        for process in self.workers:
            process.join()
            with suppress(ValueError):  # The caller ignores SIGCHLD, so no status ever comes.
                process.close()
        for lock in self._workers_locks:  # Only the dead can be holding one.
            lock.acquire(block=False)
            lock.release()
