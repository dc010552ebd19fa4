"""What each stage is expected to cost, and its cutting into tasks for the scheduler (section 4.5).

Estimates change no result. Times are seconds on one core, measured. They need only be right to
within a few times.
"""

from enum import Enum
from itertools import pairwise

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.messages import warn
from dpc_fast._parallel import Workers

LONG_JOB = 60  # A stage expected to last longer is announced.
SHORTEST_TASK = 0.004  # Below this, NumPy's cost per call takes over.
LONGEST_TASK = 0.5  # keeps the progress bar and the watch on the workers lively

# The least that a whole job takes for each point. An algorithm tells the workers before it builds
# its tree, so that if there is to be a pool, the tree is born in shared memory.
EXACT_POINT = 1e-6
APPROXIMATE_POINT = 0.7e-6
SURVEYED_PLACE = 3e-6  # The border linkage, apart from its searches, runs in one process.

TREE_VALUE = 6e-9  # one coordinate on one level
LIFT_VALUE = 4e-9
GRID_VALUE = 2e-8  # one coordinate

# One entry of a block of distances, read or computed, and scanned.
STORED_ENTRY = 3e-9
SPARSE_ENTRY = 3e-8
AXIS_ENTRY = 1.2e-9  # for each column
FUNCTION_CALL = 3e-6
EVEN_ITEMS = 1024


class PairWork(Enum):
    """What a range search does with a group's candidates, and the seconds that takes for a pair."""

    COUNT = 0.6e-9
    PAIRS_ONCE = 0.7e-9
    ACROSS_BORDERS = 3e-9
    EVERY_DISTANCE = 5e-9

    @property
    def is_symmetric(self) -> bool:
        return self in (PairWork.PAIRS_ONCE, PairWork.EVERY_DISTANCE)


def range_search(candidates: Floats, group_size: int, d: int, work: PairWork) -> Floats:
    """A group's size times its candidates (section 4.5), and the gathering of those."""
    return 2e-5 + candidates * (work.value * group_size + 4e-9 * d)


def nearest_point(d: int, n_blocks: int) -> float:
    """At worst a query visits every block of the tree; in few dimensions it visits a handful."""
    return 3e-7 * min(n_blocks, 1.55 ** min(d, 64)) * max(1, d / 8)


def neighbours(d: int, k: int, n_blocks: int) -> float:
    """A query's visits to blocks, and then the ordering of its candidates."""
    return 3 * nearest_point(d, n_blocks) + k * (6e-8 + 4e-9 * d)


def surrounded(d: int) -> float:
    """A point's neighbours, from the surroundings of its leaf."""
    return 2.2e-7 * (1 << d)


def product(d: int) -> float:
    """One pair of a plain float32 product, and the search of its result."""
    return 1e-9 + 2.5e-11 * d


def products_pay(d: int, share_within: float, share_in_doubt: float) -> bool:
    """Plain products handle each of those pairs singly, and a tree handles them in bulk."""
    return 4e-8 * share_within + (2e-7 + 1e-8 * d) * share_in_doubt < 4 * product(d)


def from_list(n: int, d: int, k: int, may_lack_one: bool) -> float:
    """One query's answer from its list. About one list in ten holds no denser point."""
    return k * (2e-7 + 4e-9 * d) + may_lack_one * 0.1 * n * 2 * product(d)


def peak_bytes(n: int, d: int) -> int:
    """The memory that a search takes, beyond the points that were passed in."""
    return n * (100 + 24 * d)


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
        budget = np.clip(share, SHORTEST_TASK, LONGEST_TASK) if count > 1 else LONGEST_TASK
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
    if wait > LONG_JOB:
        warn(
            reason, f", so every pair is measured, which may take {wait / 60:.0f} min a pass; "
            "a sample of half the rows takes a quarter of that",
        )  # fmt: skip
