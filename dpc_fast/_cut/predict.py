"""Labels for new points, from the nearest point that was clustered."""

import numpy as np

from dpc_fast._arrays.forms import Distances
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._parallel import Workers
from dpc_fast._stages.graph import Graph
from dpc_fast._stages.prepared import Prepared, find_distinct
from dpc_fast._stages.spaces import Space
from dpc_fast._stages.spaces.blocked import Blocked

FENCE = 3  # ranges beyond the usual deltas, as for a box plot's far outliers


def predict_labels(
    graph: Graph, labels: Ints, allowance: Floats, queries: Floats | Distances, workers: Workers
) -> Ints:
    """A query has the label of its nearest row, if it is within that cluster's `allowance`."""
    metric, m = graph.options.metric, queries.shape[0]
    rows = np.arange(len(labels)) if graph.weights is None else np.flatnonzero(graph.weights)
    distinct, which = np.unique(np.append(allowance, graph.d_cut), return_inverse=True)
    limit = np.array([metric.limit(each) for each in distinct.tolist()])[which]
    space: Space
    if isinstance(queries, Distances):
        space = Blocked(rows, metric, workers, queries)
    else:
        assert graph.points is not None
        both = Prepared(np.vstack([queries, graph.points[rows]]), None, metric, workers)
        among = find_distinct(fitted := both.embedded[m:], fitted).rows  # Ties go by coordinates.
        space, rows = both.among(m + among), rows[among]
    (nearest,), (squared,) = space.nearest(np.arange(m), limit.max())
    label = labels[rows[nearest]]
    return np.where((nearest >= 0) & (squared < limit[label]), label, -1)


def cluster_allowance(graph: Graph, labels: Ints, centers: Ints, least: float) -> Floats:
    """Judge by a cluster's own deltas how far from it a new member may fall."""
    is_member = (labels >= 0) & (graph.delta > 0) & (graph.dependent >= 0)
    is_member[centers] = False
    if graph.weights is not None:
        is_member &= graph.weights > 0
    label, delta = labels[is_member], graph.delta[is_member]
    delta = delta[np.lexsort((delta, label))]
    counts = np.bincount(label, minlength=len(centers))
    first, filled = np.cumsum(counts) - counts, counts > 0
    low, high = (delta[(first + (counts - 1) * tenths // 10)[filled]] for tenths in (1, 9))
    allowance = np.full(len(centers), graph.d_cut)
    allowance[filled] = np.maximum(least, high + FENCE * (high - low))
    return allowance
