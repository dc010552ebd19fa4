"""Builds the kd-tree: the top levels one at a time, then whole subtrees side by side."""

import numpy as np

from dpc_fast._arrays.tree import (
    Tree,
    fill_slots,
    finish_subtree,
    fold_upwards,
    level_of_size,
    split_node,
)
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs

LEAF_SIZE = 48
SUBTREE_VALUES = 1 << 17  # slots times dimensions of a subtree that is built inside the cache


def build_tree(points: Floats, rows: Ints, workers: Workers) -> Tree:
    """Index `points[rows]`. A point's id in the tree is its position in `rows`."""
    n, d = len(rows), points.shape[1]
    n_leaves = 1 << level_of_size(n, LEAF_SIZE)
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
        fill_slots(slice(start, min(start + step, n_slots)), points, rows, tree)

    top_levels = tree.level_of_size(step)
    for level in range(top_levels):
        nodes, seconds = range(1 << level, 2 << level), costs.TREE_VALUE * d * tree.node_size(level)
        workers.run("tree", split_node, nodes, seconds, reads=(1,), writes=(tree,))
    nodes = range(1 << top_levels, 2 << top_levels)
    seconds = costs.TREE_VALUE * d * tree.node_size(top_levels) * (tree.depth - top_levels)
    workers.run("tree", finish_subtree, nodes, seconds, reads=(), writes=(tree,))
    fold_upwards(np.minimum, tree.low)
    fold_upwards(np.maximum, tree.high)
    return tree
