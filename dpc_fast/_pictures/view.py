"""Lays points of any dimension, and the axes of a decision graph, out on a page."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import quiet_products
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.frames import LATITUDE, LONGITUDE, name_words
from dpc_fast._inputs.metrics import METRICS
from dpc_fast._inputs.options import CutOptions
from dpc_fast._stages.graph import Graph

MOST_ELONGATED = 6  # Beyond this ratio of spans, equal scales would leave a sliver.
BLOCK_VALUES = 1 << 21
POWER_VECTORS = 8
POWER_STEPS = 12
SQUASHED = 0.04  # Centers below this share of a linear axis are lost in the crowd.
MOST_DECADES = 16
HEADROOM = 1.12


class View(NamedTuple):
    xy: Floats  # (n, 2)
    x_name: str
    y_name: str  # empty where the height is only there to spread one column out
    aspect: float | None  # the length on the page of a unit of y over one of x; None is free


def flat_view(points: Floats, names: Sequence[object] | None, metric: str = "euclidean") -> View:
    n, d = points.shape
    if names is None:
        on_globe = metric == "haversine"
        names = ["latitude", "longitude"] if on_globe else [f"column {i}" for i in range(d)]
    if isinstance(names, str) or len(names) != d:
        raise ValueError(f"names must hold one name for each of the {d} columns, not {names!r:.80}")
    if d > 2:
        # A caller's own function has no entry, and no embedding.
        return _principal_plane(METRICS.get(metric, METRICS["euclidean"]).embed(points))
    shown = [printable(name) or f"column {i}" for i, name in enumerate(names)]
    if d == 1:
        spread = np.random.default_rng(0).random(n)
        return View(np.column_stack([points, spread]), shown[0], "", None)
    if metric == "haversine" or _name_a_place(*shown):
        return _map(points[:, 0], points[:, 1], shown[0], shown[1], metric)
    if _name_a_place(*shown[::-1]):
        return _map(points[:, 1], points[:, 0], shown[1], shown[0], metric)
    return _view(points, shown[0], shown[1])


def printable(name: object, longest: int = 60) -> str:
    text = "".join(c if c.isprintable() else " " for c in str(name)).strip()
    return text if len(text) <= longest else text[: longest - 1] + "…"


def sample_rows(n: int, size: int) -> Ints:
    """Up to `size` rows in random order, the same every time."""
    return np.random.default_rng(0).choice(n, min(n, size), replace=False)


def fractions(values: Floats) -> Floats:
    """Where each value lies between the least and the greatest."""
    low, high = values.min(initial=np.inf), values.max(initial=-np.inf)
    return (values - low) / (high - low) if high > low else np.zeros(len(values))


def grid_cells(xy: Floats, side: int) -> Ints:
    """Number the cell of each point in a `side` by `side` grid over them all."""
    x, y = (np.minimum(side - 1, fractions(column) * side).astype(np.intp) for column in xy.T)
    cells: Ints = x * side + y
    return cells


def _view(xy: Floats, x_name: str, y_name: str, aspect: float = 1.0) -> View:
    width, height = np.ptp(xy[:, 0]), np.ptp(xy[:, 1]) * aspect
    balanced = max(width, height) < MOST_ELONGATED * min(width, height)
    return View(xy, x_name, y_name, aspect if balanced else None)


def _name_a_place(first: str, second: str) -> bool:
    return bool(LATITUDE & set(name_words(first)) and LONGITUDE & set(name_words(second)))


def _map(north: Floats, east: Floats, north_name: str, east_name: str, metric: str) -> View:
    if metric == "haversine":
        # Keep data around the date line in one piece.
        atlantic, pacific = (east + 180) % 360 - 180, east % 360
        east = pacific if 2 * np.ptp(pacific) < np.ptp(atlantic) else atlantic
    middle = (north.min() + north.max()) / 2
    regional = np.abs(north).max() <= 90 and np.ptp(north) < 90 and abs(middle) < 80
    aspect = 1 / math.cos(math.radians(middle)) if regional else 1.0
    return _view(np.column_stack([east, north]), east_name, north_name, aspect)


@quiet_products
def _principal_plane(points: Floats) -> View:
    """Project on a sample's first two principal components, found by block power iteration."""
    n, d = points.shape
    block = BLOCK_VALUES // d
    sample = points[np.sort(sample_rows(n, block))]
    mean = sample.mean(axis=0)
    sample -= mean
    sample /= np.abs(sample).max() or 1.0  # Keeps products of squares inside float64.
    basis = np.random.default_rng(0).normal(size=(d, min(d, POWER_VECTORS)))
    for _ in range(POWER_STEPS):
        basis = np.linalg.qr(sample.T @ (sample @ basis)).Q
    reduced = sample @ basis
    variances, rotation = np.linalg.eigh(reduced.T @ reduced)
    axes = basis @ rotation[:, :-3:-1]
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), [0, 1]])  # LAPACK may give either sign.
    xy = np.concatenate([(points[i : i + block] - mean) @ axes for i in range(0, n, block)])
    shares = np.abs(variances[:-3:-1]) / (np.vdot(sample, sample) or 1.0)
    x_name, y_name = (f"PC {i + 1} ({shares[i]:.0%} of variance)" for i in range(2))
    return _view(xy, x_name, y_name)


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


def graph_scales(graph: Graph, centers: Ints, cut: CutOptions) -> tuple[Scale, Scale]:
    """Return the scales for rho and delta, which reach any threshold near the data.

    They are linear, as in the paper, unless that would hide the centers.
    """
    rho, delta = graph.rho, graph.delta
    least_rho = rho[rho > 0].min() if rho.any() else 1.0
    longest = delta.max(initial=0, where=delta < np.inf)
    density = "density \N{GREEK SMALL LETTER RHO}"
    in_km = " (km)" if graph.options.metric.name == "haversine" else ""
    return (
        _scale(density, rho.max(), least_rho, rho[centers], cut.rho_min),
        _scale(f"distance δ{in_km}", longest, graph.d_cut, delta[centers], cut.delta_min),
    )


def _scale(name: str, top: float, small: float, centers: Array, threshold: float | None) -> Scale:
    if threshold is not None and threshold < 2 * top:
        top = max(top, threshold)
    top = float(top) or 1.0
    small = min(max(small, top / 10.0**MOST_DECADES), top)
    squashed = len(centers) > 0 and np.sort(centers)[len(centers) // 10] < SQUASHED * top
    return Scale(name, top, 10.0 ** math.floor(math.log10(small)), bool(squashed))
