"""An implicit, complete kd-tree with equal leaves.

Nodes are numbered as in a heap: the root is 1, node v has children 2v and 2v + 1, and level l
holds nodes 2**l to 2**(l + 1) - 1. Every node owns one slice of the *slots*, so a level is just a
reshape of the coordinates. A few points fill two slots each, to make the leaves equal.

    slots          0   1   2   3   4   5   6   7
    level 0      | 1                             |
    level 1      | 2             | 3             |
    level 2      | 4     | 5     | 6     | 7     |
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import squared_gap
from dpc_fast._arrays.types import Array, Floats, Ints

SAMPLE_SIZE = 32


class Tree(NamedTuple):
    n_points: int
    coords: Floats  # (d, slots)
    ids: Ints  # (slots,) the point in each slot; a second copy of point i is i - n_points
    low: Floats  # (d, nodes) the corners of each node's bounding box
    high: Floats
    axis: Ints  # (inner nodes,) the left child is at most `split` on this axis, the right at least
    split: Floats

    @property
    def n_leaves(self) -> int:
        return len(self.axis)

    @property
    def depth(self) -> int:
        return self.n_leaves.bit_length() - 1

    def node_size(self, level: int) -> int:
        return len(self.ids) >> level

    def level_of_size(self, size: float) -> int:
        """Return the level whose nodes are closest to holding `size` slots."""
        return min(self.depth, level_of_size(len(self.ids), size))

    def point_ids(self, slots: slice | Ints) -> Ints:
        """Return the ids in some slots, with second copies under their point's own id."""
        ids = self.ids[slots].astype(np.intp)
        ids[ids < 0] += self.n_points
        return ids

    def by_id(self, by_slot: Array) -> Array:
        values = np.empty(self.n_points, by_slot.dtype)
        values[self.ids] = by_slot
        return values

    def slots(self, node: int) -> slice:
        level = node.bit_length() - 1
        start = (node - (1 << level)) * self.node_size(level)
        return slice(start, start + self.node_size(level))


def level_of_size(n: int, size: float) -> int:
    return max(0, round(float(np.log2(n / size))))


def fill_slots(slots: slice, points: Floats, rows: Ints, tree: Tree) -> None:
    """Load `points[rows]` into some slots, and evenly spread second copies into the spare ones."""
    n = len(rows)
    ids = np.arange(slots.start, slots.stop)
    spare = ids[max(0, n - slots.start) :]
    spare[:] = (spare - n) * n // max(1, len(tree.ids) - n) - n
    tree.ids[slots] = ids
    tree.coords[:, slots] = points.take(rows.take(ids), axis=0).T


def split_node(root: int, levels: int, tree: Tree) -> None:
    """Halve `root` at the median of its widest axis, then its halves, and so on for `levels`."""
    slots = tree.slots(root)
    coords, ids = tree.coords[:, slots], tree.ids[slots]
    for level in range(levels):
        nodes = slice(root << level, (root + 1) << level)
        by_node = coords.reshape(len(coords), 1 << level, -1)
        size = by_node.shape[2]
        axis = _widest_axis(by_node)
        values = by_node[axis, np.arange(1 << level)]
        shuffle = values.argpartition(size // 2, axis=1)
        shuffle += np.arange(0, len(ids), size)[:, None]
        tree.axis[nodes] = axis
        tree.split[nodes] = values.take(shuffle[:, size // 2])
        for row in (*coords, ids):
            row[:] = row.take(shuffle.ravel(), mode="clip")


def _widest_axis(by_node: Floats) -> Ints:
    """Judge each node by the variance of a sample of its points: any axis gives a correct tree."""
    sample = by_node[:, :, :: max(1, by_node.shape[2] // SAMPLE_SIZE)]
    widest: Ints = sample.transpose(2, 0, 1).copy().var(axis=0).argmax(axis=0)
    return widest


def finish_subtree(root: int, tree: Tree) -> None:
    """Split `root` down to its leaves, and record their boxes."""
    levels = tree.depth - (root.bit_length() - 1)
    split_node(root, levels, tree)
    leaves = slice(root << levels, (root + 1) << levels)
    by_leaf = tree.coords[:, tree.slots(root)].reshape(len(tree.coords), 1 << levels, -1)
    by_leaf = by_leaf.transpose(2, 0, 1).copy()  # NumPy reduces slowly along a short last axis.
    tree.low[:, leaves] = by_leaf.min(axis=0)
    tree.high[:, leaves] = by_leaf.max(axis=0)


def fold_upwards(combine: np.ufunc, by_node: Array) -> None:
    """Given values for the leaves, on the last axis, fill in every node from its two children."""
    width = by_node.shape[-1] // 2
    by_node[..., 0] = by_node[..., -1]  # There is no node 0; keep it defined all the same.
    while width > 1:
        level = by_node[..., width : 2 * width]
        combine(level[..., ::2], level[..., 1::2], out=by_node[..., width // 2 : width])
        width //= 2


def reduce_nodes(combine: np.ufunc, by_slot: Array, n_leaves: int) -> Array:
    """Reduce a value of each slot over every node, down to the level with `n_leaves` nodes."""
    by_node = np.empty(2 * n_leaves, by_slot.dtype)
    by_node[n_leaves:] = combine.reduceat(
        by_slot, np.arange(0, len(by_slot), len(by_slot) // n_leaves)
    )
    fold_upwards(combine, by_node)
    return by_node


def children(visitors: Ints, nodes: Ints) -> tuple[Ints, Ints]:
    """Replace each (visitor, node) pair by two, for the node's children, keeping the order."""
    below = (2 * nodes).repeat(2)
    below[1::2] += 1
    return visitors.repeat(2), below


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
