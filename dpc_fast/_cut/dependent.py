"""The paper's linkage: a point has the label of its dependent point."""

import numpy as np

from dpc_fast._arrays.forest import as_parents, keep_clusters, propagate_labels
from dpc_fast._arrays.types import Ints
from dpc_fast._cut.border import cut_border
from dpc_fast._cut.centers import (
    best_centers,
    center_candidates,
    centers_above,
    centers_by_gamma,
    given_centers,
    in_density_order,
    roots,
    too_few_clusters,
    too_many_clusters,
)
from dpc_fast._cut.splitting import ANY_WEIGHT, Splitter, row_weights
from dpc_fast._inputs.messages import Parameter, Row, warn
from dpc_fast._inputs.options import CutOptions
from dpc_fast._stages.graph import Graph

LONE = 0.1  # of an average cluster's weight: a lighter cluster of one row is an outlier


def cut_dependent(graph: Graph, options: CutOptions) -> tuple[Ints, Ints]:
    """Return the labels and the centers."""
    centers = (_sized_centers if options.has_sizes else choose_centers)(graph, options)
    centers = in_density_order(graph, centers)
    labels = propagate_labels(graph.dependent, centers)
    labels[~graph.clustered(options.rho_min)] = -1
    if not options.has_sizes:
        if options.n_clusters or options.delta_min:
            warn_of_a_lone_center(graph, labels, centers)
        return labels, centers
    sizes = np.bincount(labels + 1, row_weights(graph))[1:]
    large = np.flatnonzero(sizes >= (options.min_cluster_size or ANY_WEIGHT))
    return keep_clusters(labels, large), centers[large]


def choose_centers(graph: Graph, options: CutOptions) -> Ints:
    if options.n_clusters is not None:
        if options.n_clusters < (needed := len(roots(graph, options.rho_min))):
            raise too_few_clusters(options.n_clusters, needed)
        return best_centers(graph, options.rho_min, options.n_clusters)
    if options.delta_min is not None:
        return centers_above(graph, options.rho_min, options.delta_min)
    if options.centers is not None:
        return given_centers(graph, options)
    if graph.tree is None:
        return centers_by_gamma(graph, options.rho_min)
    return _border_centers(graph, options)


def _border_centers(graph: Graph, options: CutOptions) -> Ints:
    """Return the densest row of each border cluster, and of each group that it leaves as noise."""
    labels, _ = cut_border(graph, options._replace(max_cluster_size=None))
    eligible = graph.clustered(options.rho_min)
    if graph.picks is not None:
        eligible &= graph.picks
    rows = in_density_order(graph, np.flatnonzero(eligible & (labels >= 0)))
    densest = rows[np.unique(labels[rows], return_index=True)[1]]
    leads_out = (graph.dependent < 0) | ((labels < 0) & (labels[graph.dependent] >= 0))
    return np.union1d(densest, np.flatnonzero(eligible & leads_out))


def _sized_centers(graph: Graph, options: CutOptions) -> Ints:
    """Return the centers of clusters of the sizes asked for, and of small groups far from them."""
    k, rho_min = options.n_clusters, options.rho_min
    heads = roots(graph, rho_min) if k else choose_centers(graph, options)
    if not k and options.max_cluster_size is None:
        return heads
    rows = best_centers(graph, rho_min, int(np.count_nonzero(center_candidates(graph, rho_min))))
    weights = row_weights(graph) * graph.clustered(rho_min)
    splitter = Splitter(as_parents(graph.dependent), heads, weights, options.min_cluster_size)
    is_small, delta = splitter.size[rows] < splitter.least, graph.delta[rows]
    if not k:
        splitter.split_the_large(rows[delta > 0], options)
        return splitter.heads_in_order()
    if splitter.n_clusters > k:
        raise too_few_clusters(k, splitter.n_clusters)
    # To stand apart is to be as far from any denser point as the likely centers are.
    is_far = (delta >= delta[~is_small][: max(k, 2)].min(initial=np.inf)) & (delta > graph.d_cut)
    splitter.split(rows[is_far & is_small], forced=is_far[is_far & is_small])
    splitter.split_the_large(rows[delta > 0], options)
    splitter.split(rows, forced=is_far, until=k)
    if splitter.n_clusters < k:
        raise too_many_clusters(options, splitter.n_clusters)
    return splitter.heads_in_order()


def warn_of_a_lone_center(graph: Graph, labels: Ints, centers: Ints) -> None:
    lone = centers[np.bincount(labels + 1)[1:][labels[centers]] == 1]
    if len(lone):
        weights = row_weights(graph)
        is_light = weights[lone] <= LONE * weights.sum() / (labels.max() + 1)
        if len(lone := lone[is_light & (graph.delta[lone] > graph.d_cut)]):
            enough = max(2, int(weights[lone[0]]) + 1)
            is_too_much = enough > weights.sum() / (labels.max() + 1) / 2
            warn(
                Row(int(lone[0])), " is a lone outlier, yet a cluster of its own; ",
                "with weights of about 1 a row, " * bool(is_too_much),
                Parameter("min_cluster_size", enough),
                " or more makes such rows noise",
            )  # fmt: skip
