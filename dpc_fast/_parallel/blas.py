"""Keeps BLAS on one thread: our products are small, and its threads would fight the workers."""

import functools
import threading
from typing import Any


class _OneThread:
    """The setting is the whole process's, so the first caller sets it and the last restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._callers = 0

    def acquire(self) -> None:
        with self._lock:
            if not self._callers:
                self._limit = _libraries().limit(limits=1)
            self._callers += 1

    def release(self) -> None:
        with self._lock:
            self._callers -= 1
            if not self._callers:
                self._limit.restore_original_limits()


@functools.cache
def _libraries() -> Any:
    """Search the loaded libraries only once: that takes longer than a small job."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


one_thread = _OneThread()
