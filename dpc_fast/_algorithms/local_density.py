"""The density stage: estimates each group's cost, then runs the joint range searches."""

import warnings

import numpy as np

from dpc_fast._algorithms.tasks import equal_tasks
from dpc_fast._kernels import density, gaussian, range_search
from dpc_fast._kernels.tree import Tree, reduce_nodes
from dpc_fast._metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._types import Floats

GROUP_SIZE = 128
TASK_VALUES = 1 << 16  # queries times dimensions
SAMPLED_GROUPS = 64
SECONDS_PER_PAIR = 0.5e-9
GAUSSIAN_SLOWDOWN = 20
LONG_JOB_SECONDS = 60


def local_density(
    queries: Tree, tree: Tree, weights: Floats | None, limit: float, n: int, workers: Workers
) -> Floats:
    """Return, for each of the `n` queries, the weight of `tree`'s points within `limit`."""
    of_slot = _weigh_slots(tree, weights)
    of_node = reduce_nodes(np.add, of_slot, tree.n_leaves) if of_slot.dtype == np.float64 else reduce_nodes(np.add, of_slot.astype(float), tree.n_leaves)
    tasks, seconds = range_tasks(queries, tree, limit, workers, skips_enclosed=True)
    _warn_if_long(seconds.sum() / workers.count)
    workers.expect(2 * seconds.sum())  # Dependent points take about as long again.
    totals = workers.empty(n, np.float64)
    reads = (queries, tree, density.Mass(of_slot, of_node), limit)
    workers.run("density", density.count_within, tasks, seconds, reads=reads, writes=(totals,))
    return totals


def gaussian_density(
    tree: Tree, weights: Floats | None, d_cut: float, metric: Metric, n: int, workers: Workers
) -> Floats:
    """Return the Gaussian sum at each of the tree's `n` points."""
    limit = metric.limit(gaussian.REACH * d_cut)
    tasks, seconds = range_tasks(tree, tree, limit, workers, slowdown=GAUSSIAN_SLOWDOWN)
    _warn_if_long(seconds.sum() / workers.count)
    totals = workers.empty(n, np.float64)
    bell = gaussian.Bell(d_cut, metric.distance, metric.one_distance)
    reads = (tree, _weigh_slots(tree, weights).astype(np.float64), limit, bell)
    workers.run("density", gaussian.sum_gaussian, tasks, seconds, reads=reads, writes=(totals,))
    return totals


def range_tasks(
    queries: Tree,
    tree: Tree,
    limit: float,
    workers: Workers,
    *,
    skips_enclosed: bool = False,
    slowdown: float = 1,
) -> tuple[list[slice], Floats]:
    """Cut the groups into tasks. A group costs its size times its candidates, as in section 4.5.

    Candidates are counted for an even sample of the groups; neighbours in the tree are alike.
    """
    d = len(tree.coords)
    level = queries.level_of_size(GROUP_SIZE)
    n_groups, size = 1 << level, queries.node_size(level)
    stride = max(1, min(16, n_groups // SAMPLED_GROUPS), n_groups // (16 * SAMPLED_GROUPS))
    sample = range_search.groups_of(queries, slice(n_groups + stride // 2, 2 * n_groups, stride))
    leaves = np.zeros(n_groups // stride)
    settle = (lambda group, node, farthest: farthest < limit) if skips_enclosed else None
    for group, _ in range_search.leaves_in_reach(tree, sample, limit, settle):
        leaves += np.bincount(group, minlength=len(leaves))
    candidates = leaves.repeat(stride) * tree.node_size(tree.depth)
    seconds = SECONDS_PER_PAIR * (slowdown * size + 10 * d) * (candidates + 100)
    return equal_tasks(seconds, workers, TASK_VALUES // (d * size), first=n_groups)


def _weigh_slots(tree: Tree, weights: Floats | None) -> Floats:
    is_original = tree.ids >= 0
    if weights is None:
        return is_original.astype(np.float32)
    # float32 holds whole numbers up to 2**24, and a tile's total is at most the grand total.
    exact_type = np.float32 if weights.sum() <= 2**24 else np.float64
    return weights.astype(exact_type).take(tree.ids) * is_original


def _warn_if_long(seconds: float) -> None:
    if seconds > LONG_JOB_SECONDS:
        warnings.warn(
            f"d_cut is so large that the densities may take about {seconds / 60:.0f} min; "
            f"try a smaller d_cut, or S-Approx-DPC (algorithm='s-approx')",
            stacklevel=5,
        )
