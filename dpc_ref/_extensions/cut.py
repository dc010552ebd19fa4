"""Every cut that the paper does not have: by the border linkage, by sizes, or without noise."""

import copy
import warnings
from dataclasses import dataclass, replace
from functools import cached_property

from dpc_ref._cut.centers import Graph, choose_centers, roots
from dpc_ref._cut.labels import NOISE, cut_at, propagate_labels, warn_of_a_lone_center
from dpc_ref._extensions.border import border_tree
from dpc_ref._extensions.border.cuts import BorderCut
from dpc_ref._extensions.sizes import keep_the_large, sized_centers
from dpc_ref._inputs.arguments import CutOptions
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.solution import BorderTree


@dataclass
class Trees:
    """Each is built when a cut first needs it."""

    problem: Problem

    @cached_property
    def whole(self) -> BorderTree:
        return border_tree(self.problem)

    @cached_property
    def foreground(self) -> BorderTree:
        """The tree in which the background has no weight."""
        kernel = copy.copy(self.problem.kernel)
        pairs = zip(kernel.whole, self.whole.background, strict=True)
        kernel.whole = [0 if is_background else weight for weight, is_background in pairs]
        return border_tree(replace(self.problem, kernel=kernel))

    def cut(self, graph: Graph, options: CutOptions) -> BorderCut:
        return BorderCut(graph, self.foreground if options.noise else self.whole, options)


def linkage_of(graph: Graph, options: CutOptions) -> str:
    """By default, the paper's rule where it can make the cut that was asked for."""
    is_too_few = options.n_clusters is not None and options.n_clusters < len(roots(graph))
    return options.linkage or ("border" if is_too_few or not options.names_centers else "dependent")


def extended_cut(graph: Graph, options: CutOptions, trees: Trees) -> tuple[list[int], list[int]]:
    """Return the labels and the centers."""
    linkage = linkage_of(graph, options)
    if options.noise:
        graph = without_background(graph, trees.whole.background, linkage)
    if linkage == "border":
        labels, centers = trees.cut(graph, options).labels_and_centers()
    elif options.has_sizes:
        chosen = roots(graph) if options.n_clusters else _centers(graph, options, trees)
        labels, centers = cut_at(graph, sized_centers(graph, options, chosen))
        labels, centers = keep_the_large(graph, labels, centers, options.min_cluster_size)
    else:
        labels, centers = cut_at(graph, _centers(graph, options, trees))
        warn_of_a_lone_center(graph, options, labels, centers)
    if not centers:
        warnings.warn(
            f"every point is noise: no cluster reaches min_cluster_size={options.min_cluster_size}"
            f", counted by weight; lower it or leave it out"
            if options.min_cluster_size
            else f"every point is noise: all that reach rho_min={options.rho_min:g} are "
            f"background; lower it",
            stacklevel=3,
        )
    return labels, centers


def likely_counts(graph: Graph, options: CutOptions, trees: Trees) -> list[int]:
    if options.noise:
        graph = without_background(graph, trees.whole.background, "border")
    return trees.cut(graph, options).likely_counts()


def without_background(graph: Graph, background: list[bool], linkage: str) -> Graph:
    rows = range(len(background))
    left_out = {row for row in rows if background[graph.stand_in(row)]}
    if linkage == "dependent":  # A root is the last center on every chain.
        tops = [row for row in rows if graph.dependent[row] < 0]
        top = propagate_labels(dict(enumerate(graph.dependent)), tops)
        left_out -= {tops[top[row]] for row in rows if row not in left_out}
    return graph._replace(background=frozenset(left_out))


def _centers(graph: Graph, options: CutOptions, trees: Trees) -> list[int]:
    """Automatic ones are the first row of each border cluster, and of any noise that it leaves."""
    if options.names_centers:
        return choose_centers(graph, options)
    labels, _ = trees.cut(graph, options._replace(max_cluster_size=None)).labels_and_centers()
    centers, seen, is_noise = [], {NOISE}, graph.is_noise
    for row in graph.order.rows:
        dependent = graph.dependent[row]
        leads_out = dependent < 0 or labels[row] == NOISE != labels[dependent]
        if not is_noise[row] and (labels[row] not in seen or leads_out):
            centers.append(row)
            seen.add(labels[row])
    return centers
