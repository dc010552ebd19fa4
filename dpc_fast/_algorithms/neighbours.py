"""Searches that come after the decision graph: for new points, and across cluster borders."""

import numpy as np

from dpc_fast._algorithms.build_tree import build_tree
from dpc_fast._algorithms.dependent_points import density_order, dependent_points
from dpc_fast._algorithms.distinct import find_distinct
from dpc_fast._algorithms.local_density import range_tasks
from dpc_fast._kernels import border
from dpc_fast._kernels.sorting import sort_rows
from dpc_fast._kernels.tree import reduce_nodes
from dpc_fast._metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._types import Array, Floats, Ints


def nearest_within(
    points: Floats, queries: Floats, d_cut: float, metric: Metric, workers: Workers
) -> Ints:
    """Return the row of each query's nearest point within `d_cut`, or -1. Ties: by coordinates."""
    rows = find_distinct(points, points).rows
    tree = build_tree(points, rows, workers)
    rank = tree.ids % np.int32(len(rows))
    keys = np.full(len(queries), len(rows), np.int32)  # Every point is open to every query.
    nearest, _ = dependent_points(tree, rank, rank, queries.T, keys, workers, metric.limit(d_cut))
    return np.append(rows, -1).take(nearest, mode="clip")


def border_partners(
    points: Floats, labels: Ints, rho: Array, d_cut: float, metric: Metric, workers: Workers
) -> Ints:
    """For each row, the densest row within `d_cut` that is in another cluster, or -1."""
    partners = np.full(len(points), -1)
    clustered = np.flatnonzero(labels >= 0)
    if not len(clustered):
        return partners
    # Copies of a point have one rho and, if they have one label, one partner.
    order, first = sort_rows([*points[clustered].T, labels[clustered]], len(clustered))
    rows = clustered[order[first]]
    tree = build_tree(points, rows, workers)
    by_density, rank = density_order(rho[rows])
    label = labels[rows].take(tree.ids)
    least, most = (reduce_nodes(pick, label, tree.n_leaves) for pick in (np.minimum, np.maximum))
    node_label = np.where(least == most, least, border.MIXED)

    limit = metric.limit(d_cut)
    tasks, seconds = range_tasks(tree, tree, limit, workers)
    found = np.full(len(tree.ids), len(rows), np.int32)
    reads = (tree, border.Members(label, rank.take(tree.ids), node_label), limit)
    workers.run("border", border.densest_across_border, tasks, seconds, reads=reads, writes=(found,))
    by_point = np.empty(len(rows), np.intp)
    by_point[tree.ids] = np.append(rows[by_density], -1).take(found)
    partners[clustered[order]] = by_point[np.cumsum(first) - 1]
    return partners
