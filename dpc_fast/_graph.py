"""The two results: a decision graph, and a clustering cut from it.

Pickles name this module and hold these classes' fields, so neither can be renamed.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from dpc_fast._arrays.blocks import Matrix
from dpc_fast._arrays.types import Array, Bools, Floats, Ints
from dpc_fast._cut.cut import counts_of, cut_graph
from dpc_fast._inputs.options import cut_options, stored_options
from dpc_fast._parallel import Workers
from dpc_fast._stages.graph import BorderTree, Graph
from dpc_fast._storage.graph_file import write_graph


@dataclass(frozen=True, eq=False)
class Clustering:
    """One cut of a decision graph.

    Attributes:
        labels: (n,) each row's cluster, from 0 in the density order of the centers; -1 is noise.
        centers: (k,) the row of each cluster's center, in label order.
        halo: (n,) whether each row is in its cluster's halo; None unless the cut asked for it.
        probabilities: (n,) how firmly each row belongs to its cluster, from 0 to 1, and 0 for
            noise; None unless the cut asked for them.
    """

    labels: Ints
    centers: Ints
    halo: Bools | None = None
    probabilities: Floats | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class DecisionGraph:
    """Each point's density and dependent point. Made by `decision_graph` or `load_graph`.

    Attributes:
        rho: (n,) local density: an integer count, or a float with weights or another kernel.
        delta: (n,) the distance to the dependent point; infinite where there is none.
        dependent: (n,) the row of the nearest point earlier in density order; -1 for the densest,
            and where all earlier points are infinitely far.
        d_cut, algorithm, epsilon, kernel, metric, n_neighbors: the arguments that made the graph.
        period: None, or each column's period.
    """

    rho: Array
    delta: Floats
    dependent: Ints
    d_cut: float
    algorithm: str
    epsilon: float
    kernel: str
    metric: str | Callable[[Floats, Floats], float]
    _points: Floats | None = field(repr=False)
    _weights: Floats | None = field(repr=False)
    _picks: Bools | None = field(repr=False)
    _matrix: Matrix | None = field(default=None, repr=False)
    n_neighbors: int | None = None
    _tree: dict[str, Array] | None = field(default=None, repr=False)
    period: tuple[float | None, ...] | None = None
    _foreground: dict[str, Array] | None = field(default=None, repr=False)
    _memo: dict[str, Array] | None = field(default=None, repr=False)

    def cut(
        self,
        *,
        n_clusters: int | tuple[int, int] | None = None,
        delta_min: float | None = None,
        centers: ArrayLike | None = None,
        rho_min: float = 0,
        halo: bool = False,
        linkage: str | None = None,
        min_cluster_size: int | None = None,
        max_cluster_size: int | None = None,
        noise: bool = False,
        probabilities: bool = False,
        n_jobs: int | None = None,
    ) -> Clustering:
        """Choose centers and label every point.

        Give at most one of `n_clusters`, `delta_min` and `centers`. With none, the centers are
        chosen automatically. The first cut that is automatic or by the border linkage searches
        for each point's neighbours; the graph then keeps the tree that this gives.

        Args:
            n_clusters: make exactly this many clusters. One number alone selects the paper's rule,
                which cuts across rings and other winding shapes; add linkage="border" to keep the
                default's grouping. A pair (low, high) takes the best supported count in that
                range, under the border linkage.
            delta_min: take every point with at least this delta.
            centers: take these rows, which must include each that has no dependent point.
            rho_min: points with a lower rho are noise. The default, 0, leaves out none.
            halo: also find each cluster's halo, by a search along the borders. Off by default.
            linkage: "dependent" is the paper's rule: a point has the label of its nearest denser
                point. "border" joins the peaks along their borders, and follows clusters of any
                shape. None is "border" if the centers are automatic, or if more than `n_clusters`
                points have no dependent point, and otherwise "dependent".
            min_cluster_size: the least weight of a cluster, or without weights its least number of
                rows. A smaller group that stands apart is noise. By default there is no limit.
            max_cluster_size: the greatest weight of a cluster. A heavier one is split, and the
                others stay as they are. By default there is no limit.
            noise: find the background, and make it noise. The default, False, labels every point.
            probabilities: also find how firmly each row belongs to its cluster, by a search for
                each point's neighbours. Off by default.
            n_jobs: processes for those searches; None is 1 and -1 is every usable core.

        Returns:
            The labels and the centers, as a `Clustering`.

        >>> from dpc_fast import decision_graph
        >>> graph = decision_graph([[0], [1], [2], [9], [10], [30]], d_cut=1.5)
        >>> clustering = graph.cut(n_clusters=2, rho_min=2)
        >>> clustering.labels.tolist(), clustering.centers.tolist()
        ([0, 0, 0, 1, 1, -1], [1, 3])
        """
        options = cut_options(
            n_clusters=n_clusters, delta_min=delta_min, centers=centers, rho_min=rho_min, halo=halo,
            linkage=linkage, min_cluster_size=min_cluster_size, max_cluster_size=max_cluster_size,
            noise=noise, probabilities=probabilities,
        )  # fmt: skip
        with Workers(n_jobs) as workers:
            record, cut = cut_graph(record_of(self), options, workers)
        self._keep_tree(record)
        return Clustering(*cut)

    def likely_counts(
        self,
        *,
        rho_min: float = 0,
        min_cluster_size: int | None = None,
        max_cluster_size: int | None = None,
        noise: bool = False,
        n_jobs: int | None = None,
    ) -> list[int]:
        """Return up to four well supported numbers of clusters, the automatic one first.

        They give clearly different clusterings. Pass one to `cut` as `n_clusters`, with
        linkage="border" and the same arguments, which mean what they do there.

        >>> from dpc_fast import decision_graph
        >>> rows = [[x + step] for x in (0, 30, 1000, 1030) for step in (0, 1, 2.5, 3, 4.2)]
        >>> sorted(decision_graph(rows, d_cut=2).likely_counts()[:2])
        [2, 4]
        """
        options = cut_options(
            rho_min=rho_min, min_cluster_size=min_cluster_size, max_cluster_size=max_cluster_size,
            noise=noise,
        )  # fmt: skip
        with Workers(n_jobs) as workers:
            record, counts = counts_of(record_of(self), options, workers)
        self._keep_tree(record)
        return counts

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the graph to `path`, whole or not at all, for `load_graph` to read."""
        write_graph(record_of(self), path)

    def _keep_tree(self, record: Graph) -> None:
        """As a plain dictionary, so that a pickle names no private class."""
        for name, tree in ("_tree", record.tree), ("_foreground", record.foreground):
            if tree is not None:
                object.__setattr__(self, name, tree.as_saved())
        # Until there is a tree, keep what spares it a search. Copies free the shared memory.
        memo = record.prepared.memo if record.prepared else record.memo or {}
        kept = {} if record.tree else {name: array.copy() for name, array in memo.items()}
        object.__setattr__(self, "_memo", kept)


def graph_of(record: Graph) -> DecisionGraph:
    graph = DecisionGraph(
        record.rho, record.delta, record.dependent, record.d_cut, **record.options.as_arguments(),
        _points=record.points, _weights=record.weights, _picks=record.picks, _matrix=record.matrix,
    )  # fmt: skip
    graph._keep_tree(record)
    return graph


def record_of(graph: DecisionGraph) -> Graph:
    """Return the plain record that the rest of the package works on. No array is copied."""
    options = stored_options(
        0 if graph._points is None else graph._points.shape[1],
        algorithm=graph.algorithm, epsilon=graph.epsilon, kernel=graph.kernel, metric=graph.metric,
        n_neighbors=graph.n_neighbors, period=graph.period,
    )  # fmt: skip
    tree, foreground = (
        None if saved is None else BorderTree.from_saved(saved)
        for saved in (graph._tree, graph._foreground)
    )
    return Graph(
        graph.rho, graph.delta, graph.dependent, graph._picks, graph.d_cut, options,
        graph._points, graph._weights, graph._matrix, tree, foreground=foreground, memo=graph._memo,
    )  # fmt: skip
