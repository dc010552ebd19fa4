"""Lets tasks add to the same rows of one array, where they otherwise write disjoint parts."""

import sys
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from dpc_fast._types import Array, Ints


def add_result(task: Any, kernel: Callable[..., tuple[Ints, Array]], *arguments: Any) -> None:
    """Run a kernel that returns (distinct rows, amounts), and add those to the last argument."""
    *reads, totals = arguments
    rows, amounts = kernel(task, *reads)
    with getattr(sys.modules.get("dpc_fast._parallel.worker"), "_turn_lock", nullcontext()):
        totals[rows] += amounts
