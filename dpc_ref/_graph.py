"""The decision graph, and the ways to cut it into clusters (section 2.1)."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

from dpc_ref import _arguments as check
from dpc_ref._halo import find_halo
from dpc_ref._labels import propagate_labels
from dpc_ref._order import DensityOrder
from dpc_ref._problem import Problem

NOISE = -1


@dataclass(frozen=True)
class Clustering:
    """One cut of a decision graph.

    Attributes:
        labels: each row's cluster, from 0 in the density order of the centers; -1 is noise.
        centers: the row of each cluster's center, in label order.
        halo: whether each row is in its cluster's halo; None unless the cut asked for it.
    """

    labels: list[int]
    centers: list[int]
    halo: list[bool] | None = None


@dataclass(frozen=True)
class DecisionGraph:
    """Each point's density and dependent point, as `decision_graph` returns them.

    Attributes:
        rho: local density; an int, or a float with weights or the Gaussian kernel.
        delta: the distance to the dependent point; infinite for the first point in density order.
        dependent: the row of the nearest preceding point; -1 for the first point.
        d_cut, algorithm, epsilon, kernel, metric: the arguments that made the graph.
    """

    rho: list[float] = field(repr=False)
    delta: list[float] = field(repr=False)
    dependent: list[int] = field(repr=False)
    d_cut: float
    algorithm: str
    epsilon: float
    kernel: str
    metric: str
    _problem: Problem = field(repr=False, compare=False)
    _order: DensityOrder = field(repr=False, compare=False)

    def cut(
        self,
        *,
        n_clusters: int | None = None,
        delta_min: float | None = None,
        centers: Iterable[int] | None = None,
        rho_min: float = 0,
        halo: bool = False,
    ) -> Clustering:
        """Choose centers by one of the first three arguments, and label every point.

        Args:
            n_clusters: take exactly this many centers, by rho * delta.
            delta_min: take every point with at least this delta.
            centers: take these rows, which must include the first point in density order.
            rho_min: points with a lower rho are noise.
            halo: also find each cluster's halo, which takes a range search for each point.
        """
        check.one_rule(n_clusters=n_clusters, delta_min=delta_min, centers=centers)
        rho_min = check.not_negative("rho_min", rho_min)
        if n_clusters is not None:
            n_clusters = check.count("n_clusters", n_clusters)
        if delta_min is not None:
            delta_min = check.positive("delta_min", delta_min, allow_infinite=True)

        if rho_min > max(self.rho):
            warnings.warn(
                f"every point is noise: the highest density, {max(self.rho)}, is below "
                f"rho_min={rho_min:g}; lower rho_min or raise d_cut",
                stacklevel=2,
            )
            chosen = []
        elif n_clusters is not None:
            chosen = self._best_centers(n_clusters, rho_min)
        elif delta_min is not None:
            chosen = self._centers_above(delta_min, rho_min)
        else:
            chosen = self._given_centers(centers, rho_min)

        chosen.sort(key=self._order.rank.__getitem__)
        reached = propagate_labels(dict(enumerate(self.dependent)), chosen)
        labels = [NOISE if rho < rho_min else reached[row] for row, rho in enumerate(self.rho)]
        return Clustering(
            labels, chosen, find_halo(self._problem, self.rho, labels) if halo else None
        )

    def _candidates(self, rho_min: float) -> list[int]:
        """Return the rows that a rule may choose as centers, in density order."""
        rows = [row for row in self._order.rows if self.rho[row] >= rho_min]
        if self.algorithm == "approx":  # Its deltas are exact only above d_cut.
            return [row for row in rows if self.delta[row] > self.d_cut]
        return rows

    def _best_centers(self, n_clusters: int, rho_min: float) -> list[int]:
        candidates = self._candidates(rho_min)
        if n_clusters > len(candidates):
            remedy = {
                "approx": "Approx-DPC's centers have delta > d_cut, so lower d_cut",
                "s-approx": "S-Approx-DPC has one possible center in each cell, so lower epsilon",
            }.get(self.algorithm, "a center cannot be noise, so lower rho_min")
            raise ValueError(
                f"n_clusters={n_clusters} is more than the {len(candidates)} that can be had with "
                f"rho_min={rho_min:g}; {remedy} or ask for fewer"
            )

        def merit(row: int) -> tuple[bool, float]:
            rho, delta = self.rho[row], self.delta[row]
            return delta > self.d_cut, math.inf if delta == math.inf else rho * delta

        # The sort is stable, even in reverse, so ties stay in density order.
        return sorted(candidates, key=merit, reverse=True)[:n_clusters]

    def _centers_above(self, delta_min: float, rho_min: float) -> list[int]:
        if self.algorithm == "approx" and delta_min <= self.d_cut:
            raise ValueError(
                f"delta_min={delta_min:g} must be above d_cut={self.d_cut:g}, since Approx-DPC "
                f"reports d_cut for most smaller deltas; raise it or use algorithm='exact'"
            )
        return [row for row in self._candidates(rho_min) if self.delta[row] >= delta_min]

    def _given_centers(self, centers: object, rho_min: float) -> list[int]:
        rows = check.distinct_rows("centers", centers, len(self.rho))
        for row in rows:
            if self.rho[row] < rho_min:
                raise ValueError(
                    f"centers has row {row}, which is noise, with rho {self.rho[row]} under "
                    f"rho_min={rho_min:g}; leave it out or lower rho_min"
                )
            if row not in self._order.rank:
                raise ValueError(
                    f"centers has row {row}, but under S-Approx-DPC only a cell's pick can be a "
                    f"center; give its pick, row {self.dependent[row]}"
                )
        if (first := self._order.rows[0]) not in rows:
            raise ValueError(f"centers must include row {first}, the first point in density order")
        return rows
