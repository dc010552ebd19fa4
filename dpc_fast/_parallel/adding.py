"""Lets tasks add to the same rows of one array, where they otherwise write disjoint parts."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from dpc_fast._arrays.types import Array, Ints

lock: AbstractContextManager[object] = nullcontext()  # In a worker, one that all of them share.


def add_result(task: Any, function: Callable[..., tuple[Ints, Array]], *arguments: Any) -> None:
    """Run a function that returns (distinct rows, amounts), and add those to the last argument."""
    *reads, totals = arguments
    rows, amounts = function(task, *reads)
    with lock:
        totals[rows] += amounts
