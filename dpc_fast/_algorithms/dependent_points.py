"""The dependent-point stage: density order, and the search for the nearest preceding point."""

import numpy as np

from dpc_fast._algorithms.tasks import even_tasks
from dpc_fast._kernels import nearest
from dpc_fast._kernels.sorting import sort_rows
from dpc_fast._kernels.tree import Tree, reduce_nodes
from dpc_fast._parallel import Workers
from dpc_fast._types import Floats, Ints

BLOCK_SIZE = 64
TASK_QUERIES = 1 << 14


def density_order(totals: Floats) -> tuple[Ints, Ints]:
    """Given densities listed in tie-breaking order, return (the order, each point's rank in it)."""
    order, _ = sort_rows([-totals], len(totals))
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order), dtype=np.int32)
    return order, rank


def dependent_points(
    tree: Tree,
    gate: Ints,
    rank: Ints,
    coords: Floats,
    keys: Ints,
    workers: Workers,
    limit: float = np.inf,
) -> tuple[Ints, Floats]:
    """Find each query's nearest slot whose gate is below its key, within `limit`.

    Returns that slot's rank, or `nearest.NOBODY`, and its squared distance.
    """
    d, n = coords.shape
    n_blocks = 1 << tree.level_of_size(BLOCK_SIZE)
    packed = reduce_nodes(np.minimum, gate.astype(np.int64) << 32 | np.arange(len(gate)), n_blocks)
    priorities = nearest.Priorities(gate, rank, packed & 0xFFFFFFFF, (packed >> 32).astype(np.int32))
    tasks, seconds = even_tasks(n, 3e-7 * d, workers, TASK_QUERIES)
    found = workers.empty(n, np.int32), workers.empty(n, np.float64)
    reads = (tree, priorities, coords, keys, limit)
    workers.run("dependent", nearest.nearest_open, tasks, seconds, reads=reads, writes=found)
    return found
