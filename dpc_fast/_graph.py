"""The two results: a decision graph, and a clustering cut from it."""

import os
import warnings
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from dpc_fast import _cut
from dpc_fast._types import Array, Bools, Floats, Ints
from dpc_fast._validation import check_cut


@dataclass(frozen=True, eq=False)
class Clustering:
    """One cut of a decision graph.

    Attributes:
        labels: (n,) each row's cluster, from 0 in the density order of the centers; -1 is noise.
        centers: (k,) the row of each cluster's center, in label order.
        halo: (n,) whether each row is in its cluster's halo; None unless the cut asked for it.
    """

    labels: Ints
    centers: Ints
    halo: Bools | None = None


@dataclass(frozen=True, eq=False)
class DecisionGraph:
    """Each point's density and dependent point. Made by `decision_graph` or `load_graph`.

    Attributes:
        rho: (n,) local density: an integer count, or a float with weights or the Gaussian kernel.
        delta: (n,) the distance to the dependent point; infinite for the densest point.
        dependent: (n,) the row of the nearest point earlier in density order; -1 for the densest.
        d_cut, algorithm, epsilon, kernel, metric: the arguments that made the graph.
    """

    rho: Array
    delta: Floats
    dependent: Ints
    d_cut: float
    algorithm: str
    epsilon: float
    kernel: str
    metric: str
    _points: Floats | None = field(repr=False)
    _weights: Floats | None = field(repr=False)
    _picks: Bools | None = field(repr=False)
    _matrix: Array | None = field(default=None, repr=False)

    def cut(
        self,
        *,
        n_clusters: int | None = None,
        delta_min: float | None = None,
        centers: ArrayLike | None = None,
        rho_min: float = 0,
        halo: bool = False,
        n_jobs: int | None = None,
    ) -> Clustering:
        """Choose centers and label every point. The graph is not searched for again.

        Give at most one of `n_clusters`, `delta_min` and `centers`. With none, the centers are
        chosen automatically.

        Args:
            n_clusters: take exactly this many centers, by rho * delta.
            delta_min: take every point with at least this delta.
            centers: take these rows, which must include the densest point.
            rho_min: points with a lower rho are noise.
            halo: also find each cluster's halo, by a search along the borders.
            n_jobs: processes for the halo and for the automatic choice.
        """
        check_cut(n_clusters, delta_min, centers, rho_min)
        if rho_min > self.rho.max():
            warnings.warn(
                f"every point is noise: rho_min={rho_min} is above the highest density, "
                f"{self.rho.max()}; lower rho_min or raise d_cut",
                stacklevel=2,
            )
            n = len(self.rho)
            return Clustering(np.full(n, -1), np.empty(0, int), np.zeros(n, bool) if halo else None)
        if n_clusters is not None:
            rows = _cut.best_centers(self, rho_min, int(n_clusters))
        elif delta_min is not None:
            rows = _cut.centers_above(self, rho_min, delta_min)
        elif centers is not None:
            rows = _cut.given_centers(self, rho_min, centers)
        else:
            from dpc_fast._auto.centers import choose_centers

            rows = choose_centers(self, rho_min, n_jobs)
        rows = _cut.in_density_order(self, rows)
        labels = _cut.propagate_labels(self.dependent, rows)
        labels[self.rho < rho_min] = -1
        return Clustering(labels, rows, _cut.find_halo(self, labels, n_jobs) if halo else None)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the graph to `path`, whole or not at all, for `load_graph` to read."""
        from dpc_fast._storage import save_graph

        save_graph(self, path)
