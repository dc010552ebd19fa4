"""The axes of a decision graph: linear, as in the paper, unless that would hide the centers."""

import math
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._stages.graph import Graph

SQUASHED = 0.04  # Centers below this share of a linear axis are lost in the crowd.
MOST_DECADES = 16
HEADROOM = 1.12


class Scale(NamedTuple):
    """An axis from 0. A logarithmic one is linear below `unit`, so that it can show 0."""

    name: str
    top: float  # the greatest finite value to show
    unit: float
    log: bool

    def position(self, values: Array) -> Floats:
        positions: Floats = np.log1p(values / self.unit) if self.log else values / self.top
        return positions

    @property
    def infinity(self) -> float:
        """Where to draw an infinite value: clear above every finite one."""
        if self.log:
            return self.unit * math.expm1(HEADROOM * math.log1p(self.top / self.unit))
        return HEADROOM * self.top


def graph_scales(
    graph: Graph, centers: Ints, rho_min: float | None, delta_min: float | None
) -> tuple[Scale, Scale]:
    """Return the scales for rho and delta, which reach any threshold near the data."""
    rho, delta = graph.rho, graph.delta
    least_rho = rho[rho > 0].min() if rho.any() else 1.0
    longest = delta.max(initial=0, where=delta < np.inf)
    in_km = " (km)" if graph.options.metric.name == "haversine" else ""
    return (
        _scale("density \N{GREEK SMALL LETTER RHO}", rho.max(), least_rho, rho[centers], rho_min),
        _scale(f"distance δ{in_km}", longest, graph.d_cut, delta[centers], delta_min),
    )


def _scale(name: str, top: float, small: float, centers: Array, threshold: float | None) -> Scale:
    if threshold is not None and threshold < 2 * top:
        top = max(top, threshold)
    top = float(top) or 1.0
    small = min(max(small, top / 10.0**MOST_DECADES), top)
    squashed = len(centers) > 0 and np.sort(centers)[len(centers) // 10] < SQUASHED * top
    return Scale(name, top, 10.0 ** math.floor(math.log10(small)), bool(squashed))
