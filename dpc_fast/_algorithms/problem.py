"""What every algorithm is given, and what it gives back."""

from typing import NamedTuple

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
        if self.kernel == "gaussian":
            return totals * self.weights.unit
        return self.weights.to_rho(totals)


class Solution(NamedTuple):
    rho: Array
    delta: Floats
    dependent: Ints
    picks: Bools | None = None
