"""The dependent-point stage: density order, and the search for the nearest preceding point."""

import numpy as np

from dpc_fast._algorithms.tasks import even_tasks
from dpc_fast._kernels import nearest
from dpc_fast._kernels.sorting import sort_rows
from dpc_fast._kernels.tree import Tree
from dpc_fast._parallel import Workers
from dpc_fast._types import Array, Floats, Ints

BLOCK_SIZE = 96
TASK_QUERIES = 1 << 14
SECONDS_PER_VALUE = 3e-7  # for one coordinate of one query


def density_order(densities: Array) -> Ints:
    """Return each point's rank in density order, given densities in the order that breaks ties."""
    order, _ = sort_rows([-densities], len(densities))
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order), dtype=np.int32)
    return rank


def rank_slots(tree: Tree, densities: Array, workers: Workers) -> Ints:
    """`density_order` by slot, for a tree whose ids break ties."""
    by_id = np.empty(tree.n_points, densities.dtype)
    by_id[tree.ids] = densities
    return workers.share(density_order(by_id).take(tree.ids))


def dependent_points(tree: Tree, rank: Ints, workers: Workers) -> tuple[Ints, Floats]:
    """Return, for each slot, the nearest slot of lower rank (or -1) and its squared distance."""
    return nearest_open(tree, rank, rank, tree.coords, rank, np.inf, workers)


def nearest_open(
    tree: Tree, gate: Ints, rank: Ints, coords: Floats, keys: Ints, limit: float, workers: Workers
) -> tuple[Ints, Floats]:
    """For each query, find the nearest slot within `limit` whose gate is below the query's key.

    Ties go to the lowest rank. Returns the slot, or -1, and its squared distance.
    """
    d, n = coords.shape
    # Boxes prune less in more dimensions, where larger blocks keep the work in matrix products.
    n_blocks = 1 << tree.level_of_size(BLOCK_SIZE * min(8, max(1, d / 3)))
    tasks, seconds = even_tasks(
        n, SECONDS_PER_VALUE * min(d, 16) * max(1, d / 8), workers, TASK_QUERIES
    )
    found = workers.empty(n, np.int32), workers.empty(n, np.float64)
    reads = (tree, nearest.prioritise(gate, rank, n_blocks), coords, keys, limit)
    workers.run("dependent", nearest.search, tasks, seconds, reads=reads, writes=found)
    return found
