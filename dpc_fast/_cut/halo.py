"""The halo of Rodriguez and Laio (2014): the part of a cluster less dense than its border."""

import numpy as np

from dpc_fast._arrays.types import Bools, Ints
from dpc_fast._inputs.messages import Parameter, bad_value
from dpc_fast._parallel import Workers
from dpc_fast._stages.halo_partners import halo_partners
from dpc_fast._stages.matrix import partners_in_matrix
from dpc_fast._stages.problem import Graph


def find_halo(graph: Graph, labels: Ints, workers: Workers) -> Bools:
    data, metric, rho = graph.data(), graph.options.metric, graph.rho
    if data is None:
        raise bad_value(
            Parameter("halo", True), " needs the distance matrix, which a saved graph with ",
            Parameter("metric", metric.name), " does not hold; compute the graph from the matrix "
            "again",
        )  # fmt: skip
    if metric.has_points:
        partners = halo_partners(data.embedded, labels, rho, graph.d_cut, metric, workers)
    else:
        partners = partners_in_matrix(data.values, labels, rho, graph.d_cut)
    rows = np.flatnonzero(partners >= 0)
    border_density = np.zeros(labels.max() + 2)  # The last entry, for noise, stays zero.
    np.maximum.at(border_density, labels[rows], (rho[rows] + rho[partners[rows]]) / 2)
    halo: Bools = rho < border_density[labels]
    return halo
