"""The density stage. Results are sums of whole-number weights, by slot where there is a tree."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays import density, gaussian
from dpc_fast._arrays.strays import find_strays
from dpc_fast._arrays.tree import Tree, reduce_nodes
from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._parallel.adding import merge_result
from dpc_fast._stages.all_pairs import AllPairs
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.costs import PairWork
from dpc_fast._stages.neighbours import find_neighbours, nearest_weight
from dpc_fast._stages.problem import Problem
from dpc_fast._stages.range_tasks import range_tasks

STRAY_DIMENSIONS = 4  # In fewer, the tree's own splits soon push the strays into a few groups.


def local_density(problem: Problem, tree: Tree, weights: Floats | None, workers: Workers) -> Floats:
    """Return the density of each of the tree's own points. `weights` are by their ids."""
    return problem.densities(InTree(tree, weights, problem.options.metric, workers))


def density_at(
    queries: Tree, tree: Tree, weights: Floats | None, limit: float, workers: Workers
) -> Floats:
    """Return the weight of `tree`'s points within `limit` of each of the queries."""
    tasks, seconds = range_tasks(queries, tree, limit, PairWork.COUNT, workers)
    totals = workers.empty(len(queries.ids), np.float64)
    reads = (queries, tree, _weigh(tree, weights), limit)
    workers.run("density", density.count_within, tasks, seconds, reads=reads, writes=(totals,))
    return totals


class InTree(NamedTuple):
    """The `Surroundings` of a tree's points."""

    tree: Tree
    weights: Floats | None
    metric: Metric
    workers: Workers

    def weight_within(self, radius: float) -> Floats:
        tree, workers, limit = self.tree, self.workers, self.metric.limit(radius)
        is_stray = find_strays(tree, limit) if len(tree.coords) >= STRAY_DIMENSIONS else None
        if is_stray is None:
            return _count_pairs(tree, self.weights, limit, workers)
        totals = np.empty(tree.n_points)
        for side in is_stray, ~is_stray:
            slots = np.flatnonzero(side & (tree.ids >= 0))
            part, ids = build_tree(tree.coords.T, slots, workers), tree.ids.take(slots)
            weights = None if self.weights is None else self.weights.take(ids)
            totals[ids.take(part.ids)] = _count_pairs(part, weights, limit, workers)
        return totals.take(tree.ids)

    def sum_of_terms(self, terms: Callable[[Floats], Floats], radius: float) -> Floats:
        tree, workers, limit = self.tree, self.workers, self.metric.limit(radius)
        tasks, seconds = range_tasks(tree, tree, limit, PairWork.EVERY_DISTANCE, workers)
        totals = gaussian.WideSums(*map(workers.share, gaussian.WideSums.zeros(len(tree.ids))))
        mass = _by_slot(tree, self.weights, np.float64)
        reads = (gaussian.sum_terms, (tree, mass, limit, terms), gaussian.add_by_slot)
        workers.run("density", merge_result, tasks, seconds, reads=reads, writes=(totals,))
        return totals.rounded()

    def nearest_places(self, k: int) -> tuple[Floats, Floats]:
        tree = self.tree
        slots = np.empty(tree.n_points, np.intp)
        slots[tree.ids] = np.arange(len(tree.ids))
        search = partial(find_neighbours, tree.coords.T, workers=self.workers)
        totals, squared = nearest_weight(search, slots, self.weights, k)
        return totals.take(tree.ids), squared.take(tree.ids)


class InPairs(NamedTuple):
    """The `Surroundings` of points that no tree can prune. Results are by id."""

    pairs: AllPairs
    weights: Floats | None
    metric: Metric

    def weight_within(self, radius: float) -> Floats:
        return self.pairs.weight_within(self.weights, self.metric.limit(radius))

    def sum_of_terms(self, terms: Callable[[Floats], Floats], radius: float) -> Floats:
        """Terms need float64, in which the tree's own products are as good as any."""
        points, workers = self.pairs.lifted.points, self.pairs.workers
        tree = build_tree(points, np.arange(len(points)), workers)
        totals = np.empty(len(points))
        totals[tree.ids] = InTree(tree, self.weights, self.metric, workers).sum_of_terms(
            terms, radius
        )
        return totals

    def nearest_places(self, k: int) -> tuple[Floats, Floats]:
        points = self.pairs.lifted.points
        search = partial(find_neighbours, points, workers=self.pairs.workers)
        return nearest_weight(search, np.arange(len(points)), self.weights, k)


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
