"""`min_cluster_size` and `max_cluster_size`: taking a tree apart link by link, within the sizes.

Time: O(n) for each link that is tried, since all the pieces are weighed again. That is O(k n) for
k clusters if every try succeeds, and O(n^2) at worst.
"""

import math
from collections.abc import Container, Iterable

from dpc_ref._cut.centers import Graph, best_centers, candidates, require_enough, roots
from dpc_ref._cut.labels import NOISE, propagate_labels
from dpc_ref._inputs.arguments import CutOptions

ANY_WEIGHT = math.ulp(0)  # the least size where none is given


class Splitter:
    """A *head* is a row whose link is removed. Its piece is a cluster if it is large enough."""

    def __init__(
        self, parent: list[int], heads: list[int], weights: list[float], options: CutOptions
    ) -> None:
        self.parent, self.heads, self.weights = dict(enumerate(parent)), list(heads), weights
        self.options, self.least = options, options.min_cluster_size or ANY_WEIGHT

    def sizes(self, *more_heads: int) -> list[float]:
        heads = [*self.heads, *more_heads]
        sizes = [0.0] * len(heads)
        for row, piece in propagate_labels(self.parent, heads).items():
            sizes[piece] += self.weights[row]
        return sizes

    def n_clusters(self, *more_heads: int) -> int:
        return sum(size >= self.least for size in self.sizes(*more_heads))

    def split(self, rows: Iterable[int], k: int | None = None, forced: Container[int] = ()) -> None:
        """Make heads of the `rows` that add a cluster, or are forced, until there are `k`."""
        found = self.n_clusters()
        for row in rows:
            if found == k:
                break
            if row not in self.heads and ((after := self.n_clusters(row)) > found or row in forced):
                self.heads, found = [*self.heads, row], after
        if k is not None and found < k:
            raise ValueError(
                f"n_clusters={self.options.between or k} is more than the {found} that can be "
                f"had; {'ask for fewer, or ' * (found > 0)}lower or leave out rho_min, "
                f"min_cluster_size and noise"
            )

    def split_the_large(self, rows: Iterable[int]) -> None:
        """Make heads of the `rows` that add a cluster, wherever one is too large."""
        most, least = self.options.max_cluster_size or math.inf, self.options.min_cluster_size
        for row in rows:
            if max(sizes := self.sizes(), default=0) <= most:
                break
            if sizes[propagate_labels(self.parent, self.heads)[row]] > most:
                self.split([row])
        if (size := max(self.sizes(), default=0)) > most:
            raise ValueError(
                f"max_cluster_size={most} cannot be met together with min_cluster_size={least}: "
                f"no split of a cluster of {size:.15g} leaves both sides that large; raise the "
                f"first, or lower the second"
                if least and least > 1
                else f"max_cluster_size={most} cannot be met: a cluster of {size:.15g} has only "
                f"one point that can be a center, as when its rows are identical; raise it to "
                f"{math.ceil(size)}"
            )
        if (allowed := self.options.most_clusters) < self.n_clusters():
            raise ValueError(
                f"max_cluster_size={most} needs {self.n_clusters()} clusters, but n_clusters="
                f"{self.options.between or allowed} allows only {allowed}; raise either, or leave "
                f"one out"
            )


def sized_centers(graph: Graph, options: CutOptions, chosen: list[int]) -> list[int]:
    """Add to the `chosen` centers, under the paper's rule, until the sizes and the count hold."""
    splitter = Splitter(graph.dependent, chosen, graph.clustered_weights, options)
    rows = best_centers(graph, len(candidates(graph)))
    distinct = [row for row in rows if graph.delta[row] > 0]
    if (k := options.n_clusters) is None:
        splitter.split_the_large(distinct)
        return splitter.heads

    under = graph.clustered_weights  # the weight of each row's subtree
    followers = [row for row in range(len(under)) if row not in graph.order.rank]
    for row in followers + graph.order.rows[:0:-1]:
        if graph.dependent[row] >= 0:
            under[graph.dependent[row]] += under[row]
    require_enough(k, sum(under[row] >= splitter.least for row in roots(graph)))

    # To stand apart is to be as far from any denser point as the likely centers are.
    likely = [row for row in rows if under[row] >= splitter.least][: max(k, 2)]
    apart = min((graph.delta[row] for row in likely), default=math.inf)
    far = {row for row in rows if graph.delta[row] >= apart and graph.delta[row] > graph.d_cut}
    splitter.split([row for row in rows if row in far and under[row] < splitter.least], forced=far)
    splitter.split_the_large(distinct)
    splitter.split(rows, k, forced=far)
    return splitter.heads


def keep_the_large(
    graph: Graph, labels: list[int], centers: list[int], least: int | None
) -> tuple[list[int], list[int]]:
    """Make noise of the clusters that are too small, and number the others again."""
    sizes = dict.fromkeys([NOISE, *range(len(centers))], 0.0)
    for label, weight in zip(labels, graph.weights, strict=True):
        sizes[label] += weight
    large = [label for label in range(len(centers)) if sizes[label] >= (least or ANY_WEIGHT)]
    number = {label: new for new, label in enumerate(large)}
    return [number.get(label, NOISE) for label in labels], [centers[label] for label in large]
