"""The searches of a tree for the nearest points: the dependent point, and the neighbours."""

import numpy as np

from dpc_fast._arrays import nearest
from dpc_fast._arrays.best import Neighbours
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.surroundings import search_subtree
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.costs import even_tasks

BLOCK_SIZE = 80
LARGEST_BLOCK_FACTOR = 16
TRIANGLE_DIMENSIONS = 5  # In more, a matrix product is quicker than the definition.
SURROUNDED_DIMENSIONS = 3  # In more, a leaf's points have few neighbours in common.
SURROUNDED_NEIGHBOURS = 32  # Longer lists would reach beyond the surroundings.
TASK_QUERIES = 1 << 15
TASK_NEIGHBOURS = 1 << 17  # queries times k
NEIGHBOUR_BLOCK = 6  # times k, so that a query's own block bounds its search well


def density_order(densities: Array) -> Ints:
    """Return each point's rank in density order, given densities in the order that breaks ties."""
    order, _ = sort_rows([-densities], len(densities))
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order), dtype=np.int32)
    return rank


def rank_slots(tree: Tree, densities: Array, workers: Workers) -> Ints:
    """`density_order` by slot, for a tree whose ids break ties."""
    return workers.share(density_order(tree.by_id(densities)).take(tree.ids))


def dependent_points(
    tree: Tree,
    rank: Ints,
    workers: Workers,
    *,
    slots: Ints | None = None,
    gate: Ints | None = None,
    limit: float = np.inf,
) -> tuple[Ints, Floats]:
    """For every slot, or for `slots`, find the nearest slot of lower rank within `limit`.

    Given `gate`, it is a slot's gate and not its rank that must be lower than the query's rank.
    """
    n, d, n_blocks = len(rank if slots is None else slots), len(tree.coords), _n_blocks(tree, 1)
    is_plain = slots is None and gate is None and d <= TRIANGLE_DIMENSIONS
    search = nearest.search_from_blocks if is_plain else nearest.search_from_slots
    unit = n // n_blocks if is_plain else 1
    seconds_each = unit * costs.nearest_point(d, n_blocks)
    tasks, seconds = even_tasks(n // unit, seconds_each, workers, max(1, TASK_QUERIES // unit))
    found = Neighbours(workers.empty((1, n), np.int32), workers.empty((1, n), np.float64))
    reads = (slots, tree, nearest.prioritise(rank if gate is None else gate, rank, n_blocks), limit)
    workers.run("dependent", search, tasks, seconds, reads=reads, writes=(found,))
    return found.ids[0], found.squared[0]


def nearest_points(
    tree: Tree,
    askers: nearest.Askers,
    k: int,
    workers: Workers,
    limit: float = np.inf,
    rank: Ints | None = None,
    lists: Neighbours | None = None,
) -> Neighbours:
    """Find the ids of the `k` nearest points whose rank is below a query's key.

    A point's `rank` is by default its id. The answers go into the `lists`, if those are given.
    """
    ids, d, n_blocks = tree.point_ids(slice(None)), len(tree.coords), _n_blocks(tree, k)
    by_slot = ids if rank is None else rank.take(ids)
    gate = np.where(tree.ids < 0, len(ids), by_slot).astype(np.int32)  # A point is found once.
    is_single = askers.own_id is None
    seconds_each = (
        costs.nearest_point(d, n_blocks) if is_single else costs.neighbours(d, k, n_blocks)
    )
    most = TASK_QUERIES if is_single else max(1, TASK_NEIGHBOURS // (k + 1))
    tasks, seconds = even_tasks(len(askers.points), seconds_each, workers, most)
    lists = lists or _empty_lists(askers.row.max() + 1, k, workers)
    reads = (askers, tree, nearest.prioritise(gate, by_slot, n_blocks), limit)
    stage = "nearest" if is_single else "neighbours"
    workers.run(stage, nearest.search_from_points, tasks, seconds, reads=reads, writes=(lists,))
    return lists.transposed()


def all_neighbours(tree: Tree, k: int, workers: Workers) -> Neighbours:
    """Find the `k` nearest others of each of the tree's own points."""
    n, d = tree.n_points, len(tree.coords)
    is_surrounded = d <= SURROUNDED_DIMENSIONS and k <= SURROUNDED_NEIGHBOURS
    total = n * (costs.surrounded(d) if is_surrounded else costs.neighbours(d, k, 1))
    workers.expect(total)
    lists = _empty_lists(n, k, workers)
    slots: slice | Ints = slice(None)  # In the tree's order, a task's queries are close.
    if is_surrounded:
        level = tree.level_of_size(max(1, TASK_NEIGHBOURS // (d * k)))
        nodes, seconds = range(1 << level, 2 << level), total / (1 << level)
        workers.run("neighbours", search_subtree, nodes, seconds, reads=(tree,), writes=(lists,))
        slots = np.flatnonzero(lists.ids[tree.ids, 0] < 0)
    if len(ids := tree.point_ids(slots)):
        bound = lists.squared[ids, -1] if is_surrounded else None
        askers = nearest.Askers(tree.coords.T[slots], np.broadcast_to(n, len(ids)), ids, ids, bound)
        nearest_points(tree, askers, k, workers, lists=lists)
    return lists.transposed()


def _empty_lists(n: int, k: int, workers: Workers) -> Neighbours:
    """Answers come in the tree's order, and are quicker to put in their places as whole rows."""
    return Neighbours(workers.empty((n, k), np.int32), workers.empty((n, k), np.float64))


def _n_blocks(tree: Tree, k: int) -> int:
    """Boxes prune less in more dimensions, where larger blocks keep the work in matrix products."""
    factor = min(LARGEST_BLOCK_FACTOR, max(1, len(tree.coords) / 3))
    return 1 << tree.level_of_size(max(BLOCK_SIZE, NEIGHBOUR_BLOCK * k) * factor)


def positions_in(among: Ints, n: int) -> Ints:
    """Return each of `n` rows' position in `among`, or -1."""
    position = np.full(n, -1, np.int32)
    position[among] = np.arange(len(among))
    return position
