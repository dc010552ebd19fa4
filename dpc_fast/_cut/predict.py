"""Labels for new points, from the nearest point that was clustered."""

import numpy as np

from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._parallel import Workers
from dpc_fast._stages.matrix import nearest_columns
from dpc_fast._stages.new_points import nearest_within
from dpc_fast._stages.problem import Graph

FENCE = 3  # ranges beyond the usual deltas, as for a box plot's far outliers


def predict_labels(
    graph: Graph, labels: Ints, reach: Floats, queries: Array, workers: Workers
) -> Ints:
    """A query has the label of its nearest row, if it is within that cluster's `reach`."""
    metric, radius = graph.options.metric, reach.max(initial=graph.d_cut)
    rows = np.arange(len(labels)) if graph.weights is None else np.flatnonzero(graph.weights)
    if graph.points is None:
        nearest, squared = nearest_columns(queries, rows)
    else:
        fitted = metric.embed(graph.points[rows])
        nearest, squared = nearest_within(fitted, metric.embed(queries), radius, metric, workers)
    label = labels[rows[nearest]]
    distinct, which = np.unique(np.append(reach, graph.d_cut), return_inverse=True)
    limit = np.array([metric.limit(each) for each in distinct.tolist()])[which]
    return np.where((nearest >= 0) & (squared < limit[label]), label, -1)


def cluster_reach(graph: Graph, labels: Ints, centers: Ints) -> Floats:
    """Judge by a cluster's own deltas how far from it a new member may fall. At least `d_cut`."""
    is_member = (labels >= 0) & (graph.delta > 0)
    is_member[centers] = False
    if graph.weights is not None:
        is_member &= graph.weights > 0
    label, delta = labels[is_member], graph.delta[is_member]
    delta = delta[np.lexsort((delta, label))]
    counts = np.bincount(label, minlength=len(centers))
    first, filled = np.cumsum(counts) - counts, counts > 0
    low, high = (delta[(first + (counts - 1) * tenths // 10)[filled]] for tenths in (1, 9))
    reach = np.full(len(centers), graph.d_cut)
    reach[filled] = np.maximum(graph.d_cut, high + FENCE * (high - low))
    return reach
