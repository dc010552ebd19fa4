"""Who belongs to a cluster, beyond its labels: the halo, the probabilities, and new points."""

import numpy as np

from dpc_fast._arrays.blocks import Distances
from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._inputs.messages import Parameter
from dpc_fast._parallel import Workers
from dpc_fast._stages.graph import Graph
from dpc_fast._stages.prepared import Prepared, find_distinct
from dpc_fast._stages.spaces import Blocked, Space

FENCE = 3  # ranges beyond the usual deltas, as for a box plot's far outliers


def find_halo(graph: Graph, labels: Ints, workers: Workers) -> Bools:
    """The halo of Rodriguez and Laio (2014): the part of a cluster less dense than its border."""
    (_, data), rho = graph.with_data(workers, Parameter("halo", True)), graph.rho
    rows = partners = np.flatnonzero(labels >= 0)
    if len(rows):
        found = data.among(rows).partners(labels[rows], rho[rows], data.metric.limit(graph.d_cut))
        rows, partners = rows[found >= 0], rows[found[found >= 0]]
    border_density = np.zeros(labels.max() + 2)  # The last entry, for noise, stays zero.
    np.maximum.at(border_density, labels[rows], (rho[rows] + rho[partners]) / 2)
    halo: Bools = rho < border_density[labels]
    return halo


def find_probabilities(graph: Graph, labels: Ints, workers: Workers) -> Floats:
    """How firmly each row belongs to its cluster, judged by its neighbours at every scale."""
    # Here, to keep the import quick.
    from dpc_fast._algorithms.border import constants
    from dpc_fast._algorithms.border.scales import survey_of
    from dpc_fast._algorithms.border.smoothing import find_firmness

    _, data = graph.with_data(workers, Parameter("probabilities", True))
    if not (survey := survey_of(data)):
        return (labels >= 0).astype(np.float64)
    places, scales, first = survey.places, survey.scales, survey.first
    total, n_scales = np.zeros(len(labels)), np.zeros(len(labels))
    for scale in scales[first:]:
        cluster = labels.take(places.rows.take(scale.thinning.kept))
        home = scale.thinning.home.take(places.leader)
        firmness = find_firmness(scale, cluster).take(home)
        # A scale cannot see a cluster that has fewer places than a neighbourhood.
        is_seen = np.bincount(cluster + 1, minlength=labels.max() + 2) >= constants.NEIGHBOURS
        counts = is_seen.take(labels + 1) | (scale is scales[first])
        total += counts * (1 + np.where(cluster.take(home) == labels, firmness, -firmness)) / 2
        n_scales += counts

    # An outlier has only one cluster for neighbours, yet they are far closer to each other.
    finest = scales[0]
    ids = finest.ids.T
    widest = np.where(ids == np.arange(len(finest.mass)), 0, finest.radius.take(ids))
    attachment = np.minimum(np.where(widest[0], widest.max(axis=0) / finest.radius, 1), 1)
    probabilities: Floats = np.clip(total / n_scales, 0, 1) * attachment.take(places.leader)
    return np.where(labels < 0, 0, probabilities)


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
