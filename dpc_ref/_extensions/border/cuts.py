"""The border linkage's cuts: undo the last joins of the tree, and give each piece a center.

It also tells which numbers of clusters the tree supports: the best in a range, and the likely.

Time: O(n log n), and O(n) for each join that it tries to undo (see `sizes.py`).
"""

from itertools import islice
from typing import NamedTuple

from dpc_ref._cut.centers import Graph
from dpc_ref._cut.labels import NOISE, propagate_labels
from dpc_ref._extensions.sizes import Splitter
from dpc_ref._inputs.arguments import CutOptions
from dpc_ref._structures.solution import BorderTree

MOST_LIKELY = 4  # counts that are offered
ALIKE = 0.8  # Two clusterings with this adjusted Rand index or more are not clearly different.


class Count(NamedTuple):
    n_clusters: int
    support: float
    together: float  # the share of the pairs of weight that are in one cluster


class BorderCut:
    def __init__(self, graph: Graph, tree: BorderTree, options: CutOptions) -> None:
        self.graph, self.tree, self.options = graph, tree, options
        support, least = tree.support, options.min_cluster_size or 0
        if self._asks_for_coarser(least):
            support, least = support[: max(1, int(sum(graph.foreground_weights) // least))], 0
        self.automatic = tree.order[: support.index(max(support)) + 1]
        self.clustered = [
            row
            for row, is_noise in enumerate(graph.is_noise)
            if not is_noise and tree.component[graph.stand_in(row)] >= least
        ]

    def labels_and_centers(self) -> tuple[list[int], list[int]]:
        graph, tree, k = self.graph, self.tree, self.options.n_clusters
        if self.options.between:
            k = best_between(supported_counts(self._splitter(), tree), *self.options.between)
        splitter = self._splitter(by_weight=self.options.has_sizes)
        splitter.split(tree.order if k else self.automatic, k)
        piece = propagate_labels(splitter.parent, splitter.heads)
        clustered, rank = self.clustered if splitter.n_clusters() else [], graph.order.rank

        def merit(row: int) -> tuple[float, int]:
            """A point with no dependent point comes first, since `centers` must include it."""
            return -1 if graph.dependent[row] < 0 else tree.looseness[row], rank[row]

        center_of: dict[int, int] = {}
        for row in sorted((row for row in clustered if row in rank), key=merit):
            center_of.setdefault(piece[row], row)
        centers = sorted(center_of.values(), key=rank.__getitem__)

        number = {piece[center]: label for label, center in enumerate(centers)}
        labels = [NOISE] * len(graph.rho)
        for row in clustered:
            labels[row] = number[piece[graph.stand_in(row)]]
        return labels, centers

    def likely_counts(self) -> list[int]:
        splitter = self._splitter()
        splitter.split(self.automatic)
        return likeliest(supported_counts(self._splitter(), self.tree), splitter.n_clusters())

    def _splitter(self, by_weight: bool = True) -> Splitter:
        """Start with the cuts that `max_cluster_size` needs. If not by weight, each row is 1."""
        sizes = [0.0] * len(self.graph.rho)
        for row in self.clustered:
            sizes[self.graph.stand_in(row)] += self.graph.weights[row] if by_weight else 1
        splitter = Splitter(self.tree.parent, self.tree.order[:1], sizes, self.options)
        splitter.split_the_large(self.tree.order)
        return splitter

    def _asks_for_coarser(self, least: int) -> bool:
        """Whether no automatic cluster has the least size, and most weight would be noise."""
        tree, weights = self.tree, self.graph.foreground_weights
        pairs = zip(weights, tree.component, strict=True)
        if 2 * sum(weight for weight, component in pairs if component < least) <= sum(weights):
            return False
        heads = tree.order[: tree.support.index(max(tree.support)) + 1]
        return max(Splitter(tree.parent, heads, weights, self.options).sizes()) < least


def supported_counts(splitter: Splitter, tree: BorderTree) -> list[Count]:
    """Make each cut in turn. Where noise or a size lets several give one count, keep the best."""
    counts: dict[int, Count] = {}
    for row, support in zip(tree.order, tree.support, strict=False):
        splitter.split([row])
        k, sizes = splitter.n_clusters(), splitter.sizes()
        if k not in counts or support > counts[k].support:
            total = sum(sizes) or 1
            counts[k] = Count(k, support, sum((size / total) ** 2 for size in sizes))
    return list(counts.values())


def best_between(counts: list[Count], low: int, high: int) -> int:
    """Beyond the counts that have a support, fewer is likelier."""
    support = [each.support for each in counts]
    is_coarser = counts[support.index(max(support))].n_clusters > high
    merit = bends(counts) if is_coarser else support
    inside = [
        i for i, each in enumerate(counts) if max(low, 1 + is_coarser) <= each.n_clusters <= high
    ]
    return counts[max(inside, key=merit.__getitem__)].n_clusters if inside else low


def bends(counts: list[Count]) -> list[float]:
    """Up to its top the support only rises, but it bends most at a count that is a grain."""
    padded = [each.support for each in (counts[0], *counts, counts[-1])]
    return [2 * padded[i + 1] - padded[i] - padded[i + 2] for i in range(len(counts))]


def likeliest(counts: list[Count], automatic: int) -> list[int]:
    """Offer a finer and a coarser count in turn, each clearly different from those before it."""
    support, bend = [each.support for each in counts], bends(counts).__getitem__

    def is_peak(i: int) -> tuple[bool, float]:
        return support[i] == max(support[i - 1 : i + 2]), support[i]

    own = [each.n_clusters for each in counts].index(automatic)
    finer = sorted(range(own + 1, len(counts)), key=is_peak, reverse=True)
    coarser = sorted((i for i in range(own) if counts[i].n_clusters > 1), key=bend, reverse=True)
    chosen = [own]
    for queue in [iter(finer), iter(coarser)] * MOST_LIKELY:
        new = (i for i in queue if all(rand_index(counts[i], counts[j]) < ALIKE for j in chosen))
        chosen += islice(new, 1)
    chosen[1:3] = sorted(chosen[1:3], key=bend, reverse=True)
    return [counts[i].n_clusters for i in chosen[:MOST_LIKELY]]


def rand_index(one: Count, other: Count) -> float:
    """The cuts nest, so the pairs that are together in both are those of the finer."""
    by_chance = one.together * other.together
    room = (one.together + other.together) / 2 - by_chance
    return (min(one.together, other.together) - by_chance) / room if room > 0 else 1
