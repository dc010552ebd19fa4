"""The grid stage: finds each point's cell, and names the cell by the slot of its pick."""

import numpy as np

from dpc_fast._algorithms.tasks import even_tasks
from dpc_fast._kernels.grid import cell_picks, lay_grid, pick_within
from dpc_fast._kernels.tree import Tree
from dpc_fast._parallel import Workers
from dpc_fast._types import Ints

TASK_VALUES = 1 << 17  # slots times dimensions
SECONDS_PER_VALUE = 2e-8


def build_grid(tree: Tree, diagonal: float, workers: Workers) -> Ints:
    """Return, for each slot, the slot of the point nearest the middle of its cell.

    Each stretch of the tree picks for itself. A cell that spans several then picks among those.
    """
    d, n_slots = tree.coords.shape
    grid = lay_grid(tree, diagonal)
    tasks, seconds = even_tasks(n_slots, SECONDS_PER_VALUE * d, workers, TASK_VALUES // d)
    picks = workers.empty(n_slots, np.int32)
    workers.run("grid", pick_within, tasks, seconds, reads=(tree, grid), writes=(picks,))
    local = np.flatnonzero(picks == np.arange(n_slots, dtype=np.int32))
    picks[local] = local[cell_picks(tree.coords.take(local, axis=1), tree.point_ids(local), grid)]
    return picks.take(picks)
