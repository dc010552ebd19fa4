"""Keeps BLAS on one thread: our products are small, and its threads would fight the workers."""

import functools
import threading
from typing import Any


class _OneThread:
    """Most libraries have one setting for the process, so only the last caller restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._callers = 0
        self._original: dict[Any, int] = {}

    def acquire(self) -> None:
        with self._lock:
            if not self._callers:
                self._original = {each: each.num_threads for each in _blas().lib_controllers}
            self._callers += 1
            _set_threads(dict.fromkeys(self._original, 1))

    def release(self) -> None:
        with self._lock:
            self._callers -= 1
            _set_threads(
                {
                    library: threads
                    for library, threads in self._original.items()
                    if not self._callers or _has_a_setting_per_thread(library)
                }
            )


def _set_threads(wanted: dict[Any, int]) -> None:
    for library, threads in wanted.items():
        if library.num_threads != threads:  # In a fork, any setting starts OpenBLAS's threads.
            library.set_num_threads(threads)
            # Without this empty block, a later call from another thread might not take effect.
            with _blas().limit():
                pass


def _has_a_setting_per_thread(library: Any) -> bool:
    return library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"


@functools.cache
def _blas() -> Any:
    """Search the loaded libraries only once: that takes longer than a small job."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


one_thread = _OneThread()
