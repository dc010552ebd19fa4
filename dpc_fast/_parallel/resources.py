"""The cores, threads and memory that this process may use, inside a container too."""

import functools
import math
import mmap
import os
import sys
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

OWN_CGROUPS = "/proc/self/cgroup"
CGROUP_ROOT = "/sys/fs/cgroup"
UNCHECKED_BYTES = 64 << 20  # Asking the system would take a noticeable part of so small a job.


def usable_cores() -> int:
    """Count the cores that the CPU affinity and any container quota leave to this process."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, _cpu_quota()))


def require_memory(n_bytes: float, what: str, remedy: str = "use fewer rows or columns") -> None:
    """Raise MemoryError unless `n_bytes` more would fit. `what` is the subject of the message."""
    if n_bytes > UNCHECKED_BYTES and n_bytes > (available := _available_memory(n_bytes)):
        raise MemoryError(
            f"{what} needs about {_spell(n_bytes)} of memory, but only {_spell(available)} is "
            f"available; {remedy}, or allow the process more memory"
        )


def keep_freed_memory() -> None:
    """glibc returns freed memory to the system, and every task would pay to fault it in again.

    Once it has seen a large array freed, it keeps up to twice that. This one is never touched.
    """
    np.empty(24 << 20, np.uint8)


def resident_bytes() -> int:
    """Return the memory that this process occupies, or 0 where that is not cheap to learn."""
    pages = _read("/proc/self/statm").split()
    return int(pages[1]) * mmap.PAGESIZE if pages else 0


@functools.cache
def _cpu_quota() -> float:
    quota = math.inf
    for group in _cgroups("cpu"):
        words = _read(f"{group}/cpu.max").split() or [
            _read(f"{group}/cpu.cfs_{name}_us") for name in ("quota", "period")
        ]
        if all(word.isdigit() for word in words):  # No limit is written "max" or "-1".
            quota = min(quota, int(words[0]) / int(words[1]))
    return quota


def _available_memory(wanted: float) -> int:
    import psutil

    free = psutil.virtual_memory().available
    room = [free if wanted <= free else free + psutil.swap_memory().free, *_cgroup_room()]
    if sys.platform == "linux":  # Other systems do not enforce this limit.
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY:
            room.append(limit - psutil.Process().memory_info().vms)
    return max(0, int(min(room)))


def _cgroup_room() -> Iterator[int]:
    versions = ("max", "current", ""), ("limit_in_bytes", "usage_in_bytes", "total_")
    for group in _cgroups("memory"):
        for limit_name, used_name, prefix in versions:
            limit, used = (_read(f"{group}/memory.{name}") for name in (limit_name, used_name))
            if limit.isdigit() and used.isdigit():
                words = _read(f"{group}/memory.stat").split()
                stat = dict(zip(words[::2], words[1::2], strict=False))
                # Cached files count as used, but give way on demand.
                cached = (stat.get(f"{prefix}{kind}_file", 0) for kind in ("active", "inactive"))
                yield int(limit) - int(used) + sum(map(int, cached))


def _cgroups(controller: str) -> Iterator[str]:
    """Yield this process's control groups and all above them, since any of them may set a limit."""
    for line in _read(OWN_CGROUPS).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):  # version 2, or version 1
            steps = [step for step in path.split("/") if step]
            for depth in range(len(steps) + 1):
                yield os.path.join(CGROUP_ROOT, controller if controllers else "", *steps[:depth])


def _read(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return os.fsdecode(file.read()).strip()
    except OSError:
        return ""


def _spell(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:,.1f} GB" if n_bytes >= 1e9 else f"{n_bytes / 1e6:.0f} MB"


class _OneThread:
    """Keeps BLAS on one thread: our products are small, and its threads would fight the workers.

    Most libraries have one setting for the process, so only the last caller restores it.
    """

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
