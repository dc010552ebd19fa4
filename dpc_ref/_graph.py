"""The decision graph, and the ways to cut it into clusters (section 2.1)."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from dpc_ref._algorithms.border import border_tree
from dpc_ref._cut.border import border_centers, cut_border
from dpc_ref._cut.centers import Graph, best_centers, centers_above, given_centers, roots
from dpc_ref._cut.dependent import cut_dependent, large_centers, warn_of_a_lone_center
from dpc_ref._cut.halo import find_halo
from dpc_ref._cut.labels import NOISE
from dpc_ref._inputs import arguments as check
from dpc_ref._inputs.problem import Problem
from dpc_ref._inputs.spaces import Metric
from dpc_ref._structures.order import DensityOrder
from dpc_ref._structures.solution import BorderTree

LINKAGES = ("dependent", "border")


@dataclass(frozen=True)
class Clustering:
    """One cut of a decision graph.

    Attributes:
        labels: each row's cluster, from 0 in the density order of the centers; -1 is noise.
        centers: the row of each cluster's center, in label order.
        halo: whether each row is in its cluster's halo; None unless the cut asked for it.

    >>> from dpc_ref import decision_graph
    >>> decision_graph([[0], [1], [2], [9], [10]], d_cut=1.5).cut(n_clusters=2)
    Clustering(labels=[0, 0, 0, 1, 1], centers=[1, 3], halo=None)
    """

    labels: list[int]
    centers: list[int]
    halo: list[bool] | None = None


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
        n_clusters: int | None = None,
        delta_min: float | None = None,
        centers: Iterable[int] | None = None,
        rho_min: float = 0,
        halo: bool = False,
        linkage: str | None = None,
        min_cluster_size: int | None = None,
    ) -> Clustering:
        """Choose centers by one of the first three arguments, and label every point.

        With none of them, the number of clusters is chosen by the border linkage.

        Args:
            n_clusters: make exactly this many clusters.
            delta_min: take every point with at least this delta.
            centers: take these rows, which must include each that has no dependent point.
            rho_min: points with a lower rho are noise.
            halo: also find each cluster's halo, which takes a range search for each point.
            linkage: "dependent" is the paper's rule. "border" joins the peaks along their borders.
                None is "border" if the centers are automatic, or if more than `n_clusters` points
                have no dependent point, and otherwise "dependent".
            min_cluster_size: the least weight of a cluster, or without weights its number of rows.

        >>> from dpc_ref import decision_graph
        >>> graph = decision_graph([[0], [1], [2], [9], [10], [30]], d_cut=1.5)
        >>> graph.cut(delta_min=5, rho_min=2).labels
        [0, 0, 0, 1, 1, -1]
        >>> graph.cut(centers=[1, 5]).labels
        [0, 0, 0, 0, 0, 1]
        """
        check.one_rule(n_clusters=n_clusters, delta_min=delta_min, centers=centers)
        rho_min = check.not_negative("rho_min", rho_min)
        if n_clusters is not None:
            n_clusters = check.count("n_clusters", n_clusters)
        if delta_min is not None:
            delta_min = check.positive("delta_min", delta_min, allow_infinite=True)
        least = (
            None if min_cluster_size is None else check.count("min_cluster_size", min_cluster_size)
        )
        is_automatic = n_clusters is None and delta_min is None and centers is None
        if linkage is not None:
            check.choice("linkage", linkage, LINKAGES)
        if linkage == "border" and n_clusters is None and not is_automatic:
            raise ValueError(
                f"{'centers' if delta_min is None else 'delta_min'} chooses centers in the "
                f"decision graph, which linkage='border' does not cut; give n_clusters instead, "
                f"or use linkage='dependent'"
            )

        if rho_min > max(self.rho):
            warnings.warn(
                f"every point is noise: the highest density, {max(self.rho)}, is below "
                f"rho_min={rho_min:g}; lower rho_min",
                stacklevel=2,
            )
            n = len(self.rho)
            return Clustering([NOISE] * n, [], [False] * n if halo else None)

        weights = [whole * self._problem.kernel.unit for whole in self._problem.kernel.whole]
        graph = Graph(
            self.rho, self.delta, self.dependent, self.d_cut, self.algorithm, self._order, weights
        )
        if linkage is None and n_clusters is not None and n_clusters < len(roots(graph, rho_min)):
            linkage = "border"  # The paper's rule cannot make so few.
        if linkage == "border" or (linkage is None and is_automatic):
            labels, chosen = cut_border(graph, self._tree, n_clusters, rho_min, least)
        else:
            if n_clusters is not None and least is not None:
                chosen = large_centers(graph, n_clusters, rho_min, least)
            elif n_clusters is not None:
                chosen = best_centers(graph, n_clusters, rho_min)
            elif delta_min is not None:
                chosen = centers_above(graph, delta_min, rho_min)
            elif is_automatic:
                chosen = border_centers(graph, self._tree, rho_min, least)
            else:
                chosen = given_centers(graph, centers, rho_min, least)
            labels, chosen = cut_dependent(graph, chosen, rho_min, least)
            if least is None and centers is None and not is_automatic:
                warn_of_a_lone_center(graph, labels, chosen)
        if not chosen:
            warnings.warn(
                f"every point is noise: no cluster reaches min_cluster_size={least}, counted by "
                f"weight; lower it or leave it out",
                stacklevel=2,
            )
        return Clustering(
            labels, chosen, find_halo(self._problem, self.rho, labels) if halo else None
        )

    @cached_property
    def _tree(self) -> BorderTree:
        return border_tree(self._problem)
