"""Lets tasks merge their results into the same arrays. Other tasks write disjoint parts."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from dpc_fast._arrays.types import Array

lock: AbstractContextManager[object] = nullcontext()  # In a worker, one that all of them share.


def merge_result(
    task: Any,
    function: Callable[..., Any],
    reads: tuple[Any, ...],
    merge: Callable[..., None],
    *writes: Array,
) -> None:
    """Run `function(task, *reads)`, then `merge(its result, *writes)` while no other task does."""
    result = function(task, *reads)
    with lock:
        merge(result, *writes)
