"""What every algorithm is given, and what it gives back."""

from typing import NamedTuple

import numpy as np

from dpc_fast._metrics import Metric
from dpc_fast._types import Array, Bools, Floats, Ints
from dpc_fast._weights import Weights


class Problem(NamedTuple):
    points: Array  # (n, d) as given, or the distance matrix
    embedded: Array  # in the metric's Euclidean coordinates
    d_cut: float
    epsilon: float
    kernel: str
    metric: Metric
    weights: Weights

    @property
    def limit(self) -> float:
        return self.metric.limit(self.d_cut)

    def to_rho(self, totals: Floats) -> Array:
        """Scale sums of whole-number weights back. A plain count is an integer."""
        if self.kernel == "cutoff" and self.weights.whole is None:
            return totals.astype(np.int64)
        rho: Floats = np.multiply(totals, self.weights.unit, dtype=np.float64)
        return rho


class Solution(NamedTuple):
    rho: Array
    delta: Floats
    dependent: Ints
    picks: Bools | None = None


def by_row(
    problem: Problem, rows: Ints, totals: Floats, distance: Floats, nearest: Ints
) -> tuple[Array, Floats, Ints]:
    """Turn results by slot into rho, delta and dependent; `rows` has the row in each slot."""

    def scatter(values: Array) -> Array:
        spread = np.empty(len(problem.points), values.dtype)
        spread[rows] = values
        return spread

    rho = scatter(problem.to_rho(totals))
    dependent = scatter(rows.take(nearest))
    dependent[rows[nearest < 0]] = -1
    return rho, scatter(distance), dependent
