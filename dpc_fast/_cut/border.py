"""The border linkage: undo the last joins of the tree, and give each piece a center.

It also tells which numbers of clusters the tree supports: the best in a range, and the likely.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.forest import keep_clusters, propagate_labels
from dpc_fast._arrays.types import Array, Bools, Floats, Ints
from dpc_fast._cut.centers import in_density_order, too_many_clusters
from dpc_fast._cut.splitting import Splitter, row_weights
from dpc_fast._inputs.messages import Parameter, bad_value
from dpc_fast._inputs.options import CutOptions
from dpc_fast._stages.graph import BorderTree, Graph

MOST_LIKELY = 4  # counts that are offered
ALIKE = 0.8  # Two clusterings with this adjusted Rand index or more are not clearly different.


class Count(NamedTuple):
    n_clusters: int
    support: float
    together: float  # the share of the pairs of weight that are in one cluster


def cut_border(graph: Graph, options: CutOptions) -> tuple[Ints, Ints]:
    """Return the labels and the centers."""
    tree, clustered = tree_of(graph), _clustered(graph, options)
    k = options.n_clusters
    if options.between:
        k = best_between(_counts(graph, options), *options.between)
    rows = tree.order if k else tree.order[: _automatic_count(graph, options)]
    if not options.has_sizes and graph.picks is None and clustered.all():
        heads = rows[:k]
        n_clusters = len(heads)
    else:
        splitter = _splitter(graph, options, by_weight=options.has_sizes)
        splitter.split(rows, until=k or np.inf)
        heads, n_clusters = splitter.heads_in_order(), splitter.n_clusters
    if k and n_clusters < k:
        raise too_many_clusters(options, n_clusters)
    labels = propagate_labels(tree.parent, heads)[stand_ins(graph)]
    labels[~clustered | (n_clusters == 0)] = -1
    centers = _cluster_centers(graph, tree, labels)
    return keep_clusters(labels, labels[centers]), centers


def likely_counts(graph: Graph, options: CutOptions) -> list[int]:
    """Return the automatic count, and the best supported ones that give other clusterings."""
    splitter = _splitter(graph, options, by_weight=True)
    splitter.split(tree_of(graph).order[: _automatic_count(graph, options)])
    return likeliest(_counts(graph, options), splitter.n_clusters)


def tree_of(graph: Graph) -> BorderTree:
    if graph.tree is None:
        raise bad_value(
            Parameter("linkage", "border"), " needs the distance matrix, which this saved graph "
            "does not hold; compute the graph from the matrix again, or use ",
            Parameter("linkage", "dependent"),
        )  # fmt: skip
    return graph.tree


def _clustered(graph: Graph, options: CutOptions) -> Bools:
    is_apart = stands_apart(graph, tree_of(graph), options.min_cluster_size)
    return graph.clustered(options.rho_min) & ~is_apart[stand_ins(graph)]


def _splitter(graph: Graph, options: CutOptions, by_weight: bool) -> Splitter:
    """Start with the cuts that `max_cluster_size` needs. If not by weight, any row is a cluster."""
    tree = tree_of(graph)
    sizes = np.where(_clustered(graph, options), row_weights(graph) if by_weight else 1, 0)
    at_node = np.bincount(stand_ins(graph), sizes, len(sizes)).astype(np.float64)
    splitter = Splitter(tree.parent, tree.order[:1], at_node, options.min_cluster_size)
    splitter.split_the_large(tree.order, options)
    return splitter


def _counts(graph: Graph, options: CutOptions) -> list[Count]:
    tree = tree_of(graph)
    return supported_counts(_splitter(graph, options, by_weight=True), tree.order, tree.support)


def asks_for_coarser(graph: Graph, tree: BorderTree, least: int | None) -> bool:
    """Whether no automatic cluster has the least size, and most of the weight would be noise."""
    if least is None:
        return False
    weights = row_weights(graph) * graph.clustered(0)
    if 2 * weights[tree.component < least].sum() <= weights.sum():
        return False
    clusters = propagate_labels(tree.parent, tree.order[: tree.likeliest_count()])
    return bool(np.bincount(clusters, weights).max() < least)


def stands_apart(graph: Graph, tree: BorderTree, least: int | None) -> Bools:
    """Mark the rows whose component is too light. At a coarser scale, there are none."""
    return tree.component < (0 if asks_for_coarser(graph, tree, least) else least or 0)


def _automatic_count(graph: Graph, options: CutOptions) -> int:
    tree, least = tree_of(graph), options.min_cluster_size
    if least is None or not asks_for_coarser(graph, tree, least):
        return tree.likeliest_count()
    room = max(1, int(row_weights(graph)[graph.clustered(0)].sum() // least))
    return int(tree.support[:room].argmax()) + 1


def stand_ins(graph: Graph) -> Ints:
    """Return the row whose cluster each row shares: its pick under S-Approx-DPC, or else itself."""
    rows = np.arange(len(graph.rho))
    return rows if graph.picks is None else np.where(graph.picks, rows, graph.dependent)


def center_looseness(graph: Graph, tree: BorderTree) -> Floats:
    """A point with no dependent point comes before all others, since `centers` must include it."""
    return np.where(graph.dependent < 0, -1, tree.looseness)


def _cluster_centers(graph: Graph, tree: BorderTree, labels: Ints) -> Ints:
    """Return each cluster's least loose row, the densest among equals, all in density order."""
    is_best = labels >= 0 if graph.picks is None else (labels >= 0) & graph.picks

    def keep_the_least(key: Array) -> None:
        least = np.full(labels.max() + 2, np.inf)  # The last is for noise.
        np.minimum.at(least, labels, np.where(is_best, key, np.inf))
        is_best[key != least.take(labels)] = False

    keep_the_least(center_looseness(graph, tree))
    keep_the_least(-graph.rho)
    rows = in_density_order(graph, np.flatnonzero(is_best))
    return rows[np.sort(np.unique(labels[rows], return_index=True)[1])]


def supported_counts(splitter: Splitter, order: Ints, support: Floats) -> list[Count]:
    """Make each cut in turn. Where noise or a size lets several give one count, keep the best."""
    counts: dict[int, Count] = {}
    for row, votes in zip(order[: len(support)].tolist(), support.tolist(), strict=True):
        splitter.part(row)
        k = splitter.n_clusters
        if k not in counts or votes > counts[k].support:
            counts[k] = Count(k, votes, splitter.together)
    return list(counts.values())


def best_between(counts: list[Count], low: int, high: int) -> int:
    """Beyond the counts that have a support, fewer is likelier."""
    support = [each.support for each in counts]
    is_coarser = counts[support.index(max(support))].n_clusters > high
    merit = _bends(counts) if is_coarser else support
    inside = [
        i for i, each in enumerate(counts) if max(low, 1 + is_coarser) <= each.n_clusters <= high
    ]
    return counts[max(inside, key=merit.__getitem__)].n_clusters if inside else low


def _bends(counts: list[Count]) -> list[float]:
    """Up to its top the support only rises, but it bends most at a count that is a grain."""
    padded = [each.support for each in (counts[0], *counts, counts[-1])]
    return [2 * padded[i + 1] - padded[i] - padded[i + 2] for i in range(len(counts))]


def likeliest(counts: list[Count], automatic: int) -> list[int]:
    """Offer a finer and a coarser count in turn, each clearly different from those before it."""
    support, bend = [each.support for each in counts], _bends(counts).__getitem__

    def is_peak(i: int) -> tuple[bool, float]:
        return support[i] == max(support[i - 1 : i + 2]), support[i]

    own = [each.n_clusters for each in counts].index(automatic)
    finer = sorted(range(own + 1, len(counts)), key=is_peak, reverse=True)
    coarser = sorted((i for i in range(own) if counts[i].n_clusters > 1), key=bend, reverse=True)
    chosen = [own]
    for queue in [iter(finer), iter(coarser)] * MOST_LIKELY:
        new = (i for i in queue if all(_rand_index(counts[i], counts[j]) < ALIKE for j in chosen))
        chosen += islice(new, 1)
    chosen[1:3] = sorted(chosen[1:3], key=bend, reverse=True)
    return [counts[i].n_clusters for i in chosen[:MOST_LIKELY]]


def _rand_index(one: Count, other: Count) -> float:
    """The cuts nest, so the pairs that are together in both are those of the finer."""
    by_chance = one.together * other.together
    room = (one.together + other.together) / 2 - by_chance
    return (min(one.together, other.together) - by_chance) / room if room > 0 else 1
