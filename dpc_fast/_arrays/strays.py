"""*Strays apart:* finds the points with a wild value, such as a -99999 for "missing".

One such point swells the rounding error of its whole group, which then needs float64. But if a gap
wider than the radius lies between the strays and the rest, neither adds to the other's densities.
"""

import numpy as np

from dpc_fast._arrays.spread import spread_positions
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Bools

SAMPLE_SIZE = 256
WILD = 20  # times the range of the middle values plus the radius; the gap starts half as far out
LEAST_SHARE = 2e-4  # Fewer strays spoil too few groups to repay a new tree.


def find_strays(tree: Tree, limit: float) -> Bools | None:
    """Mark the strays by slot. Return None if they are few, or are not cleanly apart."""
    slots = spread_positions(SAMPLE_SIZE, len(tree.ids))
    sample = np.sort(tree.coords.take(slots, axis=1), axis=1)
    tenth = sample.shape[1] // 10
    low, high = sample[:, tenth], sample[:, -1 - tenth]
    middle, wild = (low + high) / 2, WILD * (high - low + np.sqrt(limit))
    is_stray, is_inside = np.zeros(len(tree.ids), bool), np.ones(len(tree.ids), bool)
    for axis in np.flatnonzero(
        np.maximum(tree.high[:, 1] - middle, middle - tree.low[:, 1]) > wild
    ):
        offset = np.abs(tree.coords[axis] - middle[axis])
        is_stray |= offset > wild[axis]
        is_inside &= offset <= wild[axis] / 2
    is_worthwhile = LEAST_SHARE < is_stray.mean() < 0.5
    return is_stray if is_worthwhile and (is_stray | is_inside).all() else None
