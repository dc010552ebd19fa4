"""Cuts a stage's work into tasks with cost estimates, for the LPT scheduler (section 4.5)."""

from itertools import pairwise

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.messages import warn
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs

EVEN_ITEMS = 1024


def cut_tasks(
    seconds: Floats, workers: Workers, most_items: int, first: int = 0
) -> tuple[list[slice], Floats]:
    """Cut items with estimated `seconds` into stretches, numbering the items from `first`.

    Each task takes half a worker's share of what is left. The long tasks keep the overhead low,
    and the short ones, which LPT runs last, fill the gaps that wrong estimates leave.
    """
    before = np.append(0, np.cumsum(seconds))
    count = workers.count_for(before[-1])
    edges = [0]
    while (start := edges[-1]) < len(seconds):
        share = (before[-1] - before[start]) / (2 * count)
        budget = (
            np.clip(share, costs.SHORTEST_TASK, costs.LONGEST_TASK)
            if count > 1
            else costs.LONGEST_TASK
        )
        stop = min(int(before.searchsorted(before[start] + budget)), start + most_items)
        edges.append(min(max(stop, start + 1), len(seconds)))
    tasks = [slice(first + start, first + stop) for start, stop in pairwise(edges)]
    return tasks, np.diff(before[edges])


def even_tasks(
    n: int, seconds_each: float, workers: Workers, most_items: int
) -> tuple[list[slice], Floats]:
    """Like `cut_tasks`, for `n` items that all cost the same."""
    bundle = max(1, min(n // EVEN_ITEMS, most_items // 8))
    seconds = np.full(-(-n // bundle), bundle * seconds_each)
    tasks, estimates = cut_tasks(seconds, workers, most_items // bundle)
    return [slice(task.start * bundle, min(n, task.stop * bundle)) for task in tasks], estimates


def warn_of_a_long_pass(wait: float, reason: str) -> None:
    if wait > costs.LONG_JOB:
        warn(
            reason, f", so every pair is measured, which may take {wait / 60:.0f} min a pass; "
            "a sample of half the rows takes a quarter of that",
        )  # fmt: skip
