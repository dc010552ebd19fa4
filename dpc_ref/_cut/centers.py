"""Ways to choose centers in a decision graph.

`centers_above` is the paper's (section 2.1, definition 5), and takes O(n). `best_centers`, which
sorts in O(n log n), and `given_centers` are ours.
"""

import math
from typing import NamedTuple

from dpc_ref._inputs import arguments as check
from dpc_ref._inputs.arguments import CutOptions
from dpc_ref._structures.order import DensityOrder


class Graph(NamedTuple):
    """What a cut needs of a decision graph."""

    rho: list[float]
    delta: list[float]
    dependent: list[int]
    d_cut: float
    algorithm: str
    order: DensityOrder
    weights: list[float]  # rounded so that their sums are exact
    rho_min: float
    background: frozenset[int] = frozenset()  # the rows that `noise` leaves out

    @property
    def is_noise(self) -> list[bool]:
        return [rho < self.rho_min or row in self.background for row, rho in enumerate(self.rho)]

    @property
    def clustered_weights(self) -> list[float]:
        return [0 if out else w for w, out in zip(self.weights, self.is_noise, strict=True)]

    @property
    def foreground_weights(self) -> list[float]:
        return self._replace(rho_min=0).clustered_weights

    def stand_in(self, row: int) -> int:
        """Under S-Approx-DPC, a row that is not a pick goes wherever its pick does."""
        return row if row in self.order.rank else self.dependent[row]


def choose_centers(graph: Graph, options: CutOptions) -> list[int]:
    if options.delta_min is not None:
        return centers_above(graph, options.delta_min)
    if options.n_clusters is not None:
        return best_centers(graph, options.n_clusters)
    return given_centers(graph, options.centers, options.min_cluster_size)


def candidates(graph: Graph) -> list[int]:
    """Return the rows that a rule may choose as centers, in density order."""
    is_noise = graph.is_noise
    rows = [row for row in graph.order.rows if not is_noise[row]]
    if graph.algorithm == "approx":  # Its deltas are exact only above d_cut.
        return [row for row in rows if graph.delta[row] > graph.d_cut]
    return rows


def roots(graph: Graph) -> list[int]:
    """Return the rows with no dependent point that are not noise. Each must be a center."""
    return [row for row in candidates(graph) if graph.dependent[row] < 0]


def require_enough(n_clusters: int, needed: int) -> None:
    if n_clusters < needed:
        raise ValueError(
            f"n_clusters={n_clusters} is fewer than the {needed} groups that have no denser point "
            f"at a finite distance, which linkage='dependent' cannot join; use linkage='border'"
        )


def best_centers(graph: Graph, n_clusters: int) -> list[int]:
    rows = candidates(graph)
    if n_clusters > len(rows):
        undo = "leave out noise" if graph.background else "lower rho_min" * (graph.rho_min > 0)
        remedy = {
            "approx": "Approx-DPC's centers have delta > d_cut, so lower d_cut",
            "s-approx": "S-Approx-DPC has one possible center in each cell, so lower epsilon",
        }.get(graph.algorithm, undo and f"a center cannot be noise, so {undo}")
        raise ValueError(
            f"n_clusters={n_clusters} is more than the {len(rows)} that can be had with "
            f"rho_min={graph.rho_min:g}; {remedy}{' or ' * bool(remedy)}ask for fewer"
        )

    require_enough(n_clusters, len(roots(graph)))

    def merit(row: int) -> tuple[bool, float]:
        rho, delta = graph.rho[row], graph.delta[row]
        return delta > graph.d_cut, math.inf if delta == math.inf else rho * delta

    # The sort is stable, even in reverse, so ties stay in density order.
    return sorted(rows, key=merit, reverse=True)[:n_clusters]


def centers_above(graph: Graph, delta_min: float) -> list[int]:
    if graph.algorithm == "approx" and delta_min <= graph.d_cut:
        raise ValueError(
            f"delta_min={delta_min:g} must be above d_cut={graph.d_cut:g}, since Approx-DPC "
            f"reports d_cut for most smaller deltas; raise it or use algorithm='exact'"
        )
    return [row for row in candidates(graph) if graph.delta[row] >= delta_min]


def given_centers(graph: Graph, centers: object, least: int | None) -> list[int]:
    rows = check.distinct_rows("centers", centers, len(graph.rho))
    for row in rows:
        if graph.rho[row] < graph.rho_min:
            raise ValueError(
                f"centers has row {row}, which is noise, with rho {graph.rho[row]} under "
                f"rho_min={graph.rho_min:g}; leave it out or lower rho_min"
            )
        if row in graph.background:
            raise ValueError(
                f"centers has row {row}, which is background; drop it or leave out noise=True"
            )
        if row not in graph.order.rank:
            raise ValueError(
                f"centers has row {row}, but under S-Approx-DPC only a cell's pick can be a "
                f"center; give its pick, row {graph.dependent[row]}"
            )
    for row in sorted(roots(graph)):
        if row not in rows and least is None:
            raise ValueError(
                f"centers must include row {row}, which has no denser point to follow; if that "
                f"lies in a small group that is noise, give min_cluster_size instead"
            )
    return list({*rows, *roots(graph)})
