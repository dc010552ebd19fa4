"""The decision graph, and the ways to cut it into clusters (section 2.1)."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from dpc_ref._cut.centers import Graph, choose_centers, roots
from dpc_ref._cut.labels import NOISE, cut_at, warn_of_a_lone_center
from dpc_ref._extensions.cut import Trees, extended_cut, likely_counts
from dpc_ref._extensions.membership import find_halo, find_probabilities
from dpc_ref._extensions.spaces import Metric
from dpc_ref._inputs import arguments as check
from dpc_ref._inputs.arguments import CutOptions, cut_options
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.order import DensityOrder


@dataclass(frozen=True)
class Clustering:
    """One cut of a decision graph.

    Attributes:
        labels: each row's cluster, from 0 in the density order of the centers; -1 is noise.
        centers: the row of each cluster's center, in label order.
        halo: whether each row is in its cluster's halo; None unless the cut asked for it.
        probabilities: how firmly each row belongs to its cluster, from 0 to 1, and 0 for noise;
            None unless the cut asked for them.

    >>> from dpc_ref import decision_graph
    >>> decision_graph([[0], [1], [2], [9], [10]], d_cut=1.5).cut(n_clusters=2)
    Clustering(labels=[0, 0, 0, 1, 1], centers=[1, 3], halo=None)
    """

    labels: list[int]
    centers: list[int]
    halo: list[bool] | None = None
    probabilities: list[float] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class DecisionGraph:
    """Each point's density and dependent point, as `decision_graph` returns them.

    Attributes:
        rho: local density; an int, or a float with weights or another kernel.
        delta: the distance to the dependent point; infinite where there is none.
        dependent: the row of the nearest preceding point; -1 for the first point, and where all
            that precede are infinitely far.
        d_cut, algorithm, epsilon, kernel, metric, n_neighbors: the arguments that made the graph.
        period: None, or each column's period.

    >>> from dpc_ref import decision_graph
    >>> graph = decision_graph([[0], [1], [2], [9], [10]], d_cut=1.5)
    >>> graph.rho[3], graph.dependent[3], graph.delta[3]  # the peak of the second group
    (2, 2, 7.0)
    """

    rho: list[float] = field(repr=False)
    delta: list[float] = field(repr=False)
    dependent: list[int] = field(repr=False)
    d_cut: float
    algorithm: str
    epsilon: float
    kernel: str
    metric: Metric
    _problem: Problem = field(repr=False, compare=False)
    _order: DensityOrder = field(repr=False, compare=False)
    n_neighbors: int | None = None
    period: tuple[float | None, ...] | None = None

    def cut(
        self,
        *,
        n_clusters: int | tuple[int, int] | None = None,
        delta_min: float | None = None,
        centers: Iterable[int] | None = None,
        rho_min: float = 0,
        halo: bool = False,
        linkage: str | None = None,
        min_cluster_size: int | None = None,
        max_cluster_size: int | None = None,
        noise: bool = False,
        probabilities: bool = False,
    ) -> Clustering:
        """Choose centers by one of the first three arguments, and label every point.

        With none of them, the number of clusters is chosen by the border linkage.

        Args:
            n_clusters: make exactly this many clusters. One number alone selects the paper's rule,
                which cuts across rings and other winding shapes; add linkage="border" to keep the
                default's grouping. A pair (low, high) takes the best supported count in that
                range, under the border linkage.
            delta_min: take every point with at least this delta.
            centers: take these rows, which must include each that has no dependent point.
            rho_min: points with a lower rho are noise. The default, 0, leaves out none.
            halo: also find each cluster's halo, which takes a range search for each point.
                Off by default.
            linkage: "dependent" is the paper's rule. "border" joins the peaks along their borders.
                None is "border" if the centers are automatic, or if more than `n_clusters` points
                have no dependent point, and otherwise "dependent".
            min_cluster_size: the least weight of a cluster, or without weights its number of rows.
                A smaller group that stands apart is noise. By default there is no limit.
            max_cluster_size: the greatest weight of a cluster. A heavier one is split, and the
                others stay as they are. By default there is no limit.
            noise: find the background, and make it noise. The default, False, labels every point.
            probabilities: also find how firmly each row belongs to its cluster. Off by default.

        Returns:
            The labels and the centers, as a `Clustering`.

        >>> from dpc_ref import decision_graph
        >>> graph = decision_graph([[0], [1], [2], [9], [10], [30]], d_cut=1.5)
        >>> graph.cut(delta_min=5, rho_min=2).labels
        [0, 0, 0, 1, 1, -1]
        >>> graph.cut(centers=[1, 5]).labels
        [0, 0, 0, 0, 0, 1]
        """
        options = cut_options(
            n_clusters=n_clusters, delta_min=delta_min, centers=centers, rho_min=rho_min,
            linkage=linkage, min_cluster_size=min_cluster_size, max_cluster_size=max_cluster_size,
            noise=noise,
        )  # fmt: skip
        check.flag("probabilities", probabilities)
        graph = self._graph(options)
        if options.rho_min > max(self.rho):
            warnings.warn(
                f"every point is noise: the highest density, {max(self.rho)}, is below "
                f"rho_min={options.rho_min:g}; lower rho_min",
                stacklevel=2,
            )
            labels, chosen = [NOISE] * len(self.rho), list[int]()
        elif _is_the_papers(graph, options):
            labels, chosen = cut_at(graph, choose_centers(graph, options))
            warn_of_a_lone_center(graph, options, labels, chosen)
        else:
            labels, chosen = extended_cut(graph, options, self._trees)
        return Clustering(
            labels,
            chosen,
            find_halo(self._problem, self.rho, labels) if halo else None,
            find_probabilities(self._problem, labels) if probabilities else None,
        )

    def likely_counts(
        self,
        *,
        rho_min: float = 0,
        min_cluster_size: int | None = None,
        max_cluster_size: int | None = None,
        noise: bool = False,
    ) -> list[int]:
        """Return up to four well supported numbers of clusters, the automatic one first.

        They give clearly different clusterings. Pass one to `cut` as `n_clusters`, with
        linkage="border" and the same arguments, which mean what they do there.

        >>> from dpc_ref import decision_graph
        >>> rows = [[x + step] for x in (0, 30, 1000, 1030) for step in (0, 1, 2.5, 3, 4.2)]
        >>> sorted(decision_graph(rows, d_cut=2).likely_counts()[:2])
        [2, 4]
        """
        options = cut_options(
            rho_min=rho_min, min_cluster_size=min_cluster_size, max_cluster_size=max_cluster_size,
            noise=noise,
        )  # fmt: skip
        return likely_counts(self._graph(options), options, self._trees)

    def _graph(self, options: CutOptions) -> Graph:
        weights = [whole * self._problem.kernel.unit for whole in self._problem.kernel.whole]
        return Graph(
            self.rho, self.delta, self.dependent, self.d_cut, self.algorithm, self._order, weights,
            options.rho_min,
        )  # fmt: skip

    @cached_property
    def _trees(self) -> Trees:
        return Trees(self._problem)


def _is_the_papers(graph: Graph, options: CutOptions) -> bool:
    """Whether the cut only names its centers, and every other row follows its dependent point."""
    is_plain = options.names_centers and not (options.has_sizes or options.noise)
    return is_plain and options.linkage != "border" and options.most_clusters >= len(roots(graph))
