"""How firmly each row belongs to its cluster, judged by its neighbours at every scale."""

import numpy as np

from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.messages import Parameter
from dpc_fast._parallel import Workers
from dpc_fast._stages.graph import Graph


def find_probabilities(graph: Graph, labels: Ints, workers: Workers) -> Floats:
    # Here, to keep the import quick.
    from dpc_fast._algorithms.border import constants, survey_of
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
