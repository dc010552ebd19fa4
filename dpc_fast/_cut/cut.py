"""One cut of a decision graph, from its options to its labels."""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.forest import as_parents, find_roots
from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._cut.border import asks_for_coarser, cut_border, likely_counts, stand_ins
from dpc_fast._cut.centers import roots
from dpc_fast._cut.dependent import cut_dependent, warn_of_a_lone_center
from dpc_fast._cut.membership import find_halo, find_probabilities
from dpc_fast._cut.splitting import row_weights
from dpc_fast._inputs.messages import Parameter, warn
from dpc_fast._inputs.options import CutOptions
from dpc_fast._parallel import Workers
from dpc_fast._stages.graph import Graph

MANY_PLACES = 20  # Fewer repeated places are hardly a sample of one cloud.


class Cut(NamedTuple):
    labels: Ints
    centers: Ints
    halo: Bools | None
    probabilities: Floats | None


def cut_graph(graph: Graph, options: CutOptions, workers: Workers) -> tuple[Graph, Cut]:
    """Return the graph, with its tree if this cut needed one, and the cut."""
    if options.rho_min > graph.rho.max():
        warn(
            "every point is noise: ", Parameter("rho_min", options.rho_min),
            f" is above the highest density, {graph.rho.max()}; lower it",
        )  # fmt: skip
        n = len(graph.rho)
        halo = np.zeros(n, bool) if options.halo else None
        zeros = np.zeros(n) if options.probabilities else None
        return graph, Cut(np.full(n, -1), np.empty(0, int), halo, zeros)
    options.check_for(graph.options.algorithm, graph.d_cut)
    cut = cut_border if linkage_of(graph, options) == "border" else cut_dependent
    uses_tree = not options.rules or cut is cut_border
    whole = with_trees(graph, workers, options.noise, uses_tree)
    graph = as_seen_by(whole, options)
    labels, centers = cut(graph, options)
    if not len(centers) and options.min_cluster_size is None:
        warn(
            "every point is noise: all that reach ", Parameter("rho_min", options.rho_min),
            " are background; lower it",
        )  # fmt: skip
    elif not len(centers):
        warn(
            "every point is noise: no cluster reaches ",
            Parameter("min_cluster_size", options.min_cluster_size),
            ", counted by weight; lower it or leave it out",
        )
    elif uses_tree and graph.tree and asks_for_coarser(graph, graph.tree, options.min_cluster_size):
        warn(
            "no group reaches ", Parameter("min_cluster_size", options.min_cluster_size),
            " alone, so groups that stand apart were joined; lower it to keep them apart",
        )  # fmt: skip
    needs_lone_check = options.min_cluster_size is None and uses_tree
    if needs_lone_check and len(apart := centers[graph.dependent[centers] < 0]) > 1:
        warn_of_a_lone_center(graph, labels, apart)  # A sparse graph may hold no pair of a row.
    if not options.rules:
        _warn_of_a_cluster_for_each_place(graph, len(centers))
    halo = find_halo(graph, labels, workers) if options.halo else None
    probabilities = find_probabilities(graph, labels, workers) if options.probabilities else None
    return whole, Cut(labels, centers, halo, probabilities)


def counts_of(graph: Graph, options: CutOptions, workers: Workers) -> tuple[Graph, list[int]]:
    """Return the graph with its trees, and the likely counts under the options that make noise."""
    graph, options = with_trees(graph, workers, options.noise), options.automatic()
    return graph, likely_counts(as_seen_by(graph, options), options)


def _warn_of_a_cluster_for_each_place(graph: Graph, n_clusters: int) -> None:
    """Repeated addresses and a weighted sample of one cloud can be the very same numbers."""
    if graph.tree is not None and n_clusters == len(graph.tree.order) > MANY_PLACES:
        warn(
            f"each of the {n_clusters} distinct points is a cluster, since each has many copies "
            "or a heavy weight, and they form no larger groups; if they are a sample of one "
            "cloud, give ", Parameter("n_clusters", 1),
        )  # fmt: skip


def linkage_of(graph: Graph, options: CutOptions) -> str:
    """By default, the paper's rule where it can make the cut asked for, or no tree can be had."""
    has_tree, k = graph.tree is not None or graph.has_distances, options.n_clusters
    can_serve = options.rules and (k is None or k >= len(roots(graph, options.rho_min)))
    return options.linkage or ("border" if has_tree and not can_serve else "dependent")


def with_trees(graph: Graph, workers: Workers, noise: bool = False, to_cut: bool = True) -> Graph:
    """Add what a cut needs: a tree, and under `noise` the background and a tree without it."""
    # Here, to keep the import quick.
    from dpc_fast._algorithms.border import background_rows, border_tree

    tree, option = graph.tree, Parameter("noise", True)
    if tree is None and (noise or (to_cut and graph.has_distances)):
        graph, data = graph.with_data(workers, option)
        tree = border_tree(data, graph.d_cut)
    if not (tree and noise):
        return graph._replace(tree=tree)
    if (background := tree.background) is None:
        graph, data = graph.with_data(workers, option)
        background = background_rows(data, tree)
    if to_cut and background.any() and graph.foreground is None:
        graph, data = graph.with_data(workers, option)
        others = data.with_weights(row_weights(graph) * ~background)
        graph = graph._replace(foreground=border_tree(others, graph.d_cut))
    return graph._replace(tree=tree._replace(background=background))


def as_seen_by(graph: Graph, options: CutOptions) -> Graph:
    """Under `noise`, a cut leaves out the background, and takes the tree of the other rows."""
    if not options.noise or graph.tree is None or graph.tree.background is None:
        return graph
    left_out = graph.tree.background[stand_ins(graph)]
    if linkage_of(graph, options) == "dependent":  # A root is the last center on every chain.
        left_out[find_roots(as_parents(graph.dependent))[~left_out]] = False
    return graph._replace(tree=graph.foreground or graph.tree, left_out=left_out)
