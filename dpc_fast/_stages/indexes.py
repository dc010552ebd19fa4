"""The stages that index the points: the kd-tree, and the approximations' grid over it."""

import math

import numpy as np

from dpc_fast._arrays.grid import Grid, cell_picks, pick_within
from dpc_fast._arrays.tree import (
    Tree,
    fill_slots,
    finish_subtree,
    fold_upwards,
    level_of_size,
    split_node,
)
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.messages import Column, Parameter, bad_value
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.costs import even_tasks

LEAF_SIZE = 48
SUBTREE_VALUES = 1 << 17  # slots times dimensions of a subtree that is built inside the cache
MAX_CELLS_PER_AXIS = 2.0**52
GRID_TASK_VALUES = 1 << 17  # slots times dimensions


def build_tree(points: Floats, rows: Ints, workers: Workers) -> Tree:
    """Index `points[rows]`. A point's id in the tree is its position in `rows`.

    The top levels are built one at a time, and then whole subtrees side by side.
    """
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


def build_grid(tree: Tree, diagonal: float, workers: Workers) -> Ints:
    """Return, for each slot, the slot of the point nearest the middle of its cell.

    Each stretch of the tree picks for itself. A cell that spans several then picks among those.
    """
    d, n_slots = tree.coords.shape
    grid = _lay_grid(tree, diagonal)
    tasks, seconds = even_tasks(n_slots, costs.GRID_VALUE * d, workers, GRID_TASK_VALUES // d)
    picks = workers.empty(n_slots, np.int32)
    workers.run("grid", pick_within, tasks, seconds, reads=(tree, grid), writes=(picks,))
    local = np.flatnonzero(picks == np.arange(n_slots, dtype=np.int32))
    picks[local] = local[cell_picks(tree.coords.take(local, axis=1), tree.point_ids(local), grid)]
    return picks.take(picks)


def _lay_grid(tree: Tree, diagonal: float) -> Grid:
    """Cover the tree's points with cubes of the given diagonal."""
    side = diagonal / math.sqrt(len(tree.coords))
    span = tree.high[:, 1] - tree.low[:, 1]
    if not float(span.max()) < MAX_CELLS_PER_AXIS * side:
        raise bad_value(
            Parameter("d_cut"), f" is too small for the grid: float64 cannot tell cells of side "
            f"{side:g} apart over ", Column(int(span.argmax())), f"'s range of {span.max():g}; "
            "raise it (or ", Parameter("epsilon"), "), remove far outliers, or use ",
            Parameter("algorithm", "exact"),
        )  # fmt: skip
    return Grid(tree.low[:, 1:2].copy(), side)
