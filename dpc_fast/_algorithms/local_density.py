"""The density stage. Results are sums of whole-number weights, by slot of the queries' tree."""

import warnings

import numpy as np

from dpc_fast._algorithms.range_costs import Scan, range_tasks
from dpc_fast._kernels import density, gaussian
from dpc_fast._kernels.tree import Tree, reduce_nodes
from dpc_fast._metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._parallel.adding import add_result
from dpc_fast._types import Floats

LONG_JOB_SECONDS = 60


def local_density(tree: Tree, weights: Floats | None, limit: float, workers: Workers) -> Floats:
    """Return the weight within `limit` of each of the tree's own points."""
    tasks, seconds = range_tasks(tree, tree, limit, Scan.PAIRS_ONCE, workers)
    _warn_if_long(seconds, workers)
    mass = _weigh(tree, weights)
    by_leaf = workers.empty((tree.n_leaves, tree.node_size(tree.depth)), mass.of_slot.dtype)
    by_leaf[...] = 0
    reads = (density.count_pairs, tree, mass, limit)
    workers.run("density", add_result, tasks, seconds, reads=reads, writes=(by_leaf,))
    return by_leaf.ravel()


def density_at(
    queries: Tree, tree: Tree, weights: Floats | None, limit: float, workers: Workers
) -> Floats:
    """Return the weight of `tree`'s points within `limit` of each of the queries."""
    tasks, seconds = range_tasks(queries, tree, limit, Scan.COUNT, workers)
    _warn_if_long(seconds, workers)
    totals = workers.empty(len(queries.ids), np.float64)
    reads = (queries, tree, _weigh(tree, weights), limit)
    workers.run("density", density.count_within, tasks, seconds, reads=reads, writes=(totals,))
    return totals


def gaussian_density(
    tree: Tree, weights: Floats | None, d_cut: float, metric: Metric, workers: Workers
) -> Floats:
    """Return the Gaussian sum at each of the tree's points."""
    limit = metric.limit(gaussian.REACH * d_cut)
    tasks, seconds = range_tasks(tree, tree, limit, Scan.EVERY_DISTANCE, workers)
    _warn_if_long(seconds, workers)
    totals = workers.empty(len(tree.ids), np.float64)
    bell = gaussian.Bell(d_cut, metric.distance, metric.one_distance)
    reads = (tree, _weigh(tree, weights).of_slot.astype(np.float64), limit, bell)
    workers.run("density", gaussian.sum_gaussian, tasks, seconds, reads=reads, writes=(totals,))
    return totals


def _weigh(tree: Tree, weights: Floats | None) -> density.Mass:
    total = tree.n_points if weights is None else weights.sum()
    exact_type = np.float32 if total <= density.FLOAT32_TOTAL else np.float64
    of_slot: Floats = (tree.ids >= 0).astype(exact_type)
    if weights is not None:
        of_slot *= weights.take(tree.ids)
    return density.Mass(of_slot, reduce_nodes(np.add, of_slot, tree.n_leaves))


def _warn_if_long(seconds: Floats, workers: Workers) -> None:
    if (wait := seconds.sum() / workers.count) > LONG_JOB_SECONDS:
        warnings.warn(
            f"d_cut gives each point so many candidate neighbours that the densities may take "
            f"{wait / 60:.0f} min; try a smaller d_cut, or S-Approx-DPC (algorithm='s-approx'; "
            f"Euclidean and cutoff only), which gets faster as epsilon grows",
            stacklevel=5,
        )
