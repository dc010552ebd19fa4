"""The density stage. Results are sums of whole-number weights, by slot."""

from collections.abc import Callable

import numpy as np

from dpc_fast._arrays import density, gaussian
from dpc_fast._arrays.strays import find_strays
from dpc_fast._arrays.tree import Tree, reduce_nodes
from dpc_fast._arrays.types import Floats
from dpc_fast._parallel import Workers
from dpc_fast._parallel.adding import merge_result
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.costs import PairWork
from dpc_fast._stages.range_tasks import range_tasks

STRAY_DIMENSIONS = 4  # In fewer, the tree's own splits soon push the strays into a few groups.


def density_at(
    queries: Tree, tree: Tree, weights: Floats | None, limit: float, workers: Workers
) -> Floats:
    """Return the weight of `tree`'s points within `limit` of each of the queries."""
    tasks, seconds = range_tasks(queries, tree, limit, PairWork.COUNT, workers)
    totals = workers.empty(len(queries.ids), np.float64)
    reads = (queries, tree, _weigh(tree, weights), limit)
    workers.run("density", density.count_within, tasks, seconds, reads=reads, writes=(totals,))
    return totals


def weight_within(tree: Tree, weights: Floats | None, limit: float, workers: Workers) -> Floats:
    """`density_at` for the tree's own points. `weights` are by their ids."""
    is_stray = find_strays(tree, limit) if len(tree.coords) >= STRAY_DIMENSIONS else None
    if is_stray is None:
        return _count_pairs(tree, weights, limit, workers)
    totals = np.empty(tree.n_points)
    for side in is_stray, ~is_stray:
        slots = np.flatnonzero(side & (tree.ids >= 0))
        part, ids = build_tree(tree.coords.T, slots, workers), tree.ids.take(slots)
        own = None if weights is None else weights.take(ids)
        totals[ids.take(part.ids)] = _count_pairs(part, own, limit, workers)
    return totals.take(tree.ids)


def sum_terms(
    tree: Tree,
    weights: Floats | None,
    limit: float,
    terms: Callable[[Floats], Floats],
    workers: Workers,
) -> Floats:
    tasks, seconds = range_tasks(tree, tree, limit, PairWork.EVERY_DISTANCE, workers)
    totals = gaussian.WideSums(*map(workers.share, gaussian.WideSums.zeros(len(tree.ids))))
    mass = _by_slot(tree, weights, np.float64)
    reads = (gaussian.sum_terms, (tree, mass, limit, terms), gaussian.add_by_slot)
    workers.run("density", merge_result, tasks, seconds, reads=reads, writes=(totals,))
    return totals.rounded()


def _count_pairs(tree: Tree, weights: Floats | None, limit: float, workers: Workers) -> Floats:
    tasks, seconds = range_tasks(tree, tree, limit, PairWork.PAIRS_ONCE, workers)
    mass = _weigh(tree, weights)
    by_leaf = workers.empty((tree.n_leaves, tree.node_size(tree.depth)), mass.of_slot.dtype)
    by_leaf[...] = 0
    reads = (density.count_pairs, (tree, mass, limit), density.add_by_leaf)
    workers.run("density", merge_result, tasks, seconds, reads=reads, writes=(by_leaf,))
    return by_leaf.ravel()


def _weigh(tree: Tree, weights: Floats | None) -> density.Mass:
    total = tree.n_points if weights is None else weights.sum()
    of_slot = _by_slot(tree, weights, np.float32 if total <= density.FLOAT32_TOTAL else np.float64)
    return density.Mass(of_slot, reduce_nodes(np.add, of_slot, tree.n_leaves))


def _by_slot(tree: Tree, weights: Floats | None, dtype: type) -> Floats:
    of_slot: Floats = (tree.ids >= 0).astype(dtype)
    if weights is not None:
        of_slot *= weights.take(tree.ids)
    return of_slot
