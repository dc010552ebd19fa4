"""The dependent-point stage: density order, and the search for the nearest preceding point."""

from collections.abc import Callable

import numpy as np

from dpc_fast._arrays import nearest
from dpc_fast._arrays.nearest import Found
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.tasks import even_tasks

BLOCK_SIZE = 80
LARGEST_BLOCK_FACTOR = 16
TRIANGLE_DIMENSIONS = 5  # In more, a matrix product is quicker than the definition.
TASK_QUERIES = 1 << 15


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


def dependent_points(
    tree: Tree,
    rank: Ints,
    workers: Workers,
    *,
    slots: Ints | None = None,
    gate: Ints | None = None,
    limit: float = np.inf,
) -> Found:
    """For every slot, or for `slots`, find the nearest slot of lower rank within `limit`.

    Given `gate`, it is a slot's gate and not its rank that must be lower than the query's rank.
    """
    n = len(rank if slots is None else slots)
    is_plain = slots is None and gate is None and len(tree.coords) <= TRIANGLE_DIMENSIONS
    search = nearest.search_from_blocks if is_plain else nearest.search_from_slots
    gate = rank if gate is None else gate
    return _search(search, slots, n, tree, gate, rank, limit, workers, by_block=is_plain)


def nearest_points(
    tree: Tree, points: Floats, limit: float, workers: Workers, before: Ints | None = None
) -> Found:
    """For each of some other points, find the nearest slot within `limit`; ties go by id.

    Given `before`, the slot's id must be lower than the point's entry in that.
    """
    ids = tree.point_ids(slice(None))
    queries = points, np.full(len(points), tree.n_points) if before is None else before
    return _search(nearest.search_from_points, queries, len(points), tree, ids, ids, limit, workers)


def _search(
    search: Callable[..., None],
    queries: object,
    n: int,
    tree: Tree,
    gate: Ints,
    rank: Ints,
    limit: float,
    workers: Workers,
    by_block: bool = False,
) -> Found:
    d = len(tree.coords)
    # Boxes prune less in more dimensions, where larger blocks keep the work in matrix products.
    n_blocks = 1 << tree.level_of_size(BLOCK_SIZE * min(LARGEST_BLOCK_FACTOR, max(1, d / 3)))
    unit = n // n_blocks if by_block else 1
    seconds_each = unit * costs.nearest_point(d, n_blocks)
    tasks, seconds = even_tasks(n // unit, seconds_each, workers, max(1, TASK_QUERIES // unit))
    found = Found(workers.empty(n, np.int32), workers.empty(n, np.float64))
    reads = (queries, tree, nearest.prioritise(gate, rank, n_blocks), limit)
    workers.run("dependent", search, tasks, seconds, reads=reads, writes=(found,))
    return found
