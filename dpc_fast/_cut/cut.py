"""One cut of a decision graph, from its options to its labels."""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Bools, Ints
from dpc_fast._cut.centers import best_centers, centers_above, given_centers, in_density_order
from dpc_fast._cut.halo import find_halo
from dpc_fast._cut.labels import propagate_labels
from dpc_fast._inputs.messages import Parameter, warn
from dpc_fast._inputs.options import CutOptions
from dpc_fast._parallel import Workers
from dpc_fast._stages.problem import Graph


class Cut(NamedTuple):
    labels: Ints
    centers: Ints
    halo: Bools | None


def cut_graph(graph: Graph, options: CutOptions, workers: Workers) -> Cut:
    if options.rho_min > graph.rho.max():
        warn(
            "every point is noise: ", Parameter("rho_min", options.rho_min),
            f" is above the highest density, {graph.rho.max()}; lower it or raise ",
            Parameter("d_cut"),
        )  # fmt: skip
        n = len(graph.rho)
        return Cut(np.full(n, -1), np.empty(0, int), np.zeros(n, bool) if options.halo else None)
    options.check_for(graph.options.algorithm, graph.d_cut)
    centers = in_density_order(graph, _choose_centers(graph, options, workers))
    labels = propagate_labels(graph.dependent, centers)
    labels[graph.rho < options.rho_min] = -1
    return Cut(labels, centers, find_halo(graph, labels, workers) if options.halo else None)


def _choose_centers(graph: Graph, options: CutOptions, workers: Workers) -> Ints:
    if options.n_clusters is not None:
        return best_centers(graph, options.rho_min, options.n_clusters)
    if options.delta_min is not None:
        return centers_above(graph, options.rho_min, options.delta_min)
    if options.centers is not None:
        return given_centers(graph, options.rho_min, options.centers)
    from dpc_fast._cut.auto.centers import choose_centers  # Here, to keep the import quick.

    return choose_centers(graph, options.rho_min, workers)
