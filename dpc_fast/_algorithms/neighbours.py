"""Searches that come after the decision graph: for new points, and across cluster borders."""

import numpy as np

from dpc_fast._algorithms.build_tree import build_tree
from dpc_fast._algorithms.dependent_points import density_order, nearest_points
from dpc_fast._algorithms.distinct import find_distinct
from dpc_fast._algorithms.range_costs import Scan, range_tasks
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
    nearest = nearest_points(tree, queries, metric.limit(d_cut), workers).slot
    return np.where(nearest < 0, -1, rows[tree.ids[nearest]])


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
    rank = density_order(rho[rows])
    label = labels[rows].take(tree.ids)
    least, most = (reduce_nodes(pick, label, tree.n_leaves) for pick in (np.minimum, np.maximum))
    node_label = np.where(least == most, least, border.MIXED)

    limit = metric.limit(d_cut)
    tasks, seconds = range_tasks(tree, tree, limit, Scan.EVERY_DISTANCE, workers)
    found = np.full(len(tree.ids), len(rows), np.int32)
    reads = (tree, border.Members(label, rank.take(tree.ids), node_label), limit)
    workers.run(
        "border", border.densest_across_border, tasks, seconds, reads=reads, writes=(found,)
    )
    row_of_rank, by_point = np.full(len(rows) + 1, -1), np.empty_like(rows)
    row_of_rank[rank] = rows
    by_point[tree.ids] = row_of_rank.take(found)
    partners[clustered[order]] = by_point[np.cumsum(first) - 1]
    return partners
