"""Cuts a stage's work into tasks with cost estimates, for the LPT scheduler (section 4.5)."""

import numpy as np

from dpc_fast._parallel import Workers
from dpc_fast._types import Floats

TASKS_PER_WORKER = 8  # The heaviest task is at most this fraction of a worker's share.
SHORTEST_TASK = 0.008  # seconds; below this, NumPy's cost per call starts to show
LONGEST_TASK = 1.0


def equal_tasks(
    seconds: Floats, workers: Workers, most_items: int, first: int = 0
) -> tuple[list[slice], Floats]:
    """Cut items with estimated `seconds` into stretches of equal length, numbered from `first`."""
    share = seconds.sum() / (TASKS_PER_WORKER * workers.count) if workers.count > 1 else np.inf
    allowed = min(max(share, SHORTEST_TASK), LONGEST_TASK)
    length = max(1, min(most_items, len(seconds)))
    while True:
        starts = np.arange(0, len(seconds), length)
        costs = np.add.reduceat(seconds, starts)
        if length == 1 or costs.max() <= allowed:
            stops = np.minimum(starts + length, len(seconds))
            return list(map(slice, (first + starts).tolist(), (first + stops).tolist())), costs
        length = (length + 1) // 2


def even_tasks(
    n: int, seconds_each: float, workers: Workers, most_items: int
) -> tuple[list[slice], Floats]:
    """Like `equal_tasks`, for `n` items that all cost the same."""
    length = min(most_items, LONGEST_TASK / seconds_each)
    if workers.count > 1:
        share = n / (TASKS_PER_WORKER * workers.count)
        length = min(length, max(share, SHORTEST_TASK / seconds_each))
    edges = np.linspace(0, n, min(n, int(np.ceil(n / length))) + 1).astype(int)
    return list(map(slice, edges[:-1].tolist(), edges[1:].tolist())), np.diff(edges) * seconds_each
