"""The one object through which the layers above run work."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from threadpoolctl import threadpool_limits

from dpc_fast._types import Array

Task = TypeVar("Task")


class Workers:
    """Up to `n_jobs` processes for the length of a `with` block."""

    def __init__(self, n_jobs: int | None = None, progress: bool = False) -> None:
        self.count = 1

    def __enter__(self) -> "Workers":
        self._limits = threadpool_limits(1)
        return self

    def __exit__(self, *exception: object) -> None:
        self._limits.restore_original_limits()

    def expect(self, seconds: float) -> None:
        """Start the pool now if `seconds` of one-core work to come would repay it."""

    def empty(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
        """Return an uninitialised array, in shared memory if the pool is running."""
        return np.empty(shape, dtype)

    def share(self, array: Array) -> Array:
        """Return `array`, or a copy in shared memory if the pool is running and needs one."""
        return array

    def run(
        self,
        stage: str,
        kernel: Callable[..., None],
        tasks: Sequence[Task],
        seconds: ArrayLike,
        *,
        reads: tuple[Any, ...],
        writes: tuple[Any, ...],
    ) -> None:
        """Call `kernel(task, *reads, *writes)` for every task; `seconds` estimates each one."""
        for task in tasks:
            kernel(task, *reads, *writes)
