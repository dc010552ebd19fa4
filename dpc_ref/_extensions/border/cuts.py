"""The border linkage's cuts: undo the last joins of the tree, and give each piece a center.

Time: O(n log n), and O(n) for each join that it tries to undo (see `sizes.py`).
"""

from dpc_ref._cut.centers import Graph
from dpc_ref._cut.labels import NOISE, propagate_labels
from dpc_ref._extensions.border.counts import best_between, likeliest, supported_counts
from dpc_ref._extensions.sizes import Splitter
from dpc_ref._inputs.cut_options import CutOptions
from dpc_ref._structures.solution import BorderTree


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
