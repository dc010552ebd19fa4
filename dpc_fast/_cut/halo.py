"""The halo of Rodriguez and Laio (2014): the part of a cluster less dense than its border."""

import numpy as np

from dpc_fast._arrays.types import Bools, Ints
from dpc_fast._inputs.messages import Parameter
from dpc_fast._parallel import Workers
from dpc_fast._stages.graph import Graph


def find_halo(graph: Graph, labels: Ints, workers: Workers) -> Bools:
    (_, data), rho = graph.with_data(workers, Parameter("halo", True)), graph.rho
    rows = partners = np.flatnonzero(labels >= 0)
    if len(rows):
        found = data.among(rows).partners(labels[rows], rho[rows], data.metric.limit(graph.d_cut))
        rows, partners = rows[found >= 0], rows[found[found >= 0]]
    border_density = np.zeros(labels.max() + 2)  # The last entry, for noise, stays zero.
    np.maximum.at(border_density, labels[rows], (rho[rows] + rho[partners]) / 2)
    halo: Bools = rho < border_density[labels]
    return halo
