"""The grid stage: finds each point's cell, and names the cell by the slot of its pick."""

import math

import numpy as np

from dpc_fast._arrays.grid import Grid, cell_picks, pick_within
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Ints
from dpc_fast._inputs.messages import Column, Parameter, bad_value
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.tasks import even_tasks

MAX_CELLS_PER_AXIS = 2.0**52
TASK_VALUES = 1 << 17  # slots times dimensions


def build_grid(tree: Tree, diagonal: float, workers: Workers) -> Ints:
    """Return, for each slot, the slot of the point nearest the middle of its cell.

    Each stretch of the tree picks for itself. A cell that spans several then picks among those.
    """
    d, n_slots = tree.coords.shape
    grid = _lay_grid(tree, diagonal)
    tasks, seconds = even_tasks(n_slots, costs.GRID_VALUE * d, workers, TASK_VALUES // d)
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
