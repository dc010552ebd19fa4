"""The steps by which many queries walk a tree at once, as arrays of (query, node) pairs."""

import numpy as np

from dpc_fast._arrays.distance import squared_gap
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Floats, Ints


def find_homes(tree: Tree, coords: Floats, n_blocks: int) -> Ints:
    """Descend to the node that each of the (d, m) points falls in, on the level of `n_blocks`."""
    query = np.arange(coords.shape[1])
    home = np.ones_like(query)
    while home[0] < n_blocks:
        home = 2 * home + (coords[tree.axis.take(home), query] >= tree.split.take(home))
    return home


def siblings_across_planes(
    tree: Tree, coords: Floats, home: Ints, bound: Floats
) -> tuple[Ints, Ints]:
    """*Plane test:* an ancestor's sibling matters only if the query's ball reaches their split.

    All of the sibling lies beyond the split, and one term of a sum of squares is at most the sum.
    """
    n, depth = len(home), int(home[0]).bit_length() - 1
    query = np.arange(n)
    crosses = np.empty((depth, n), bool)
    for height in range(depth):
        parent = home >> (height + 1)
        offset = coords.take(tree.axis.take(parent) * n + query)
        offset -= tree.split.take(parent)
        offset *= offset
        np.less_equal(offset, bound, out=crosses[height])
    heights, crossing = np.divmod(np.flatnonzero(crosses), n)
    return crossing, (home.take(crossing) >> heights) ^ 1


def gaps_to_boxes(tree: Tree, coords: Floats, query: Ints, node: Ints) -> Floats:
    """Return the squared distance from each query to the box of its node."""
    below = coords.take(query, axis=1, mode="clip")
    above = tree.low.take(node, axis=1, mode="clip")
    above -= below
    below -= tree.high.take(node, axis=1, mode="clip")
    return squared_gap(below, above)
