"""Builds the kd-tree: the top levels one at a time, then whole subtrees side by side."""

import numpy as np

from dpc_fast._kernels import tree as kernels
from dpc_fast._kernels.tree import Tree
from dpc_fast._parallel import Workers
from dpc_fast._types import Floats, Ints

LEAF_SIZE = 48
SUBTREE_VALUES = 1 << 17  # slots times dimensions of a subtree that is built inside the cache
SECONDS_PER_VALUE = 6e-9  # for one coordinate on one level


def build_tree(points: Floats, rows: Ints, workers: Workers) -> Tree:
    """Index `points[rows]`. A point's id in the tree is its position in `rows`."""
    n, d = len(rows), points.shape[1]
    n_leaves = 1 << kernels.level_of_size(n, LEAF_SIZE)
    n_slots = -(-n // n_leaves) * n_leaves
    tree = Tree(
        n_points=n,
        coords=workers.empty((d, n_slots), np.float64),
        ids=workers.empty(n_slots, np.int32),
        low=workers.empty((d, 2 * n_leaves), np.float64),
        high=workers.empty((d, 2 * n_leaves), np.float64),
        axis=workers.empty(n_leaves, np.intp),
        split=workers.empty(n_leaves, np.float64),
    )
    step = max(1, SUBTREE_VALUES // d)
    for start in range(0, n_slots, step):
        kernels.fill_slots(slice(start, min(start + step, n_slots)), points, rows, tree)

    top_levels = tree.level_of_size(step)
    for level in range(top_levels + 1):
        nodes = range(1 << level, 2 << level)
        levels = 1 if level < top_levels else tree.depth - level
        seconds = np.full(len(nodes), SECONDS_PER_VALUE * d * tree.node_size(level) * levels)
        if level < top_levels:
            workers.run("tree", kernels.split_node, nodes, seconds, reads=(1,), writes=(tree,))
        else:
            workers.run("tree", kernels.finish_subtree, nodes, seconds, reads=(), writes=(tree,))
    kernels.fold_upwards(np.minimum, tree.low)
    kernels.fold_upwards(np.maximum, tree.high)
    return tree
