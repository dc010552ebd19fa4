"""`d_cut` and the kernel, for a user who gives neither, or whose `d_cut` tells nothing.

They depend neither on the order of the rows nor on their units, and a row of weight 3 is the same
to them as three copies.
"""

import math
from functools import partial

import numpy as np

from dpc_fast._arrays import blocks
from dpc_fast._arrays.distance import estimate_table, squared_distances_of_rows
from dpc_fast._arrays.sampling import draw_sample
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.data import SMALLEST
from dpc_fast._inputs.messages import Parameter, warn
from dpc_fast._stages.graph import Graph
from dpc_fast._stages.prepared import Prepared
from dpc_fast._stages.spaces import Blocked

SAMPLE_SIZE = 1500  # Of its million pairs, over 500 are neighbours at a million points.
BOUNDING_PAIRS = 1 << 16  # suggest how far to look for a quantile. This changes only the time.
FEW_POINTS = 8  # So few distinct points cannot fill one ordinary neighbourhood.
GAUSSIAN_POINTS = 10_000  # With more, a count of neighbours is fine enough, and far quicker.
GAUSSIAN_DIMENSIONS = 4  # With more, over 3/4 of the bell lies beyond d_cut and blurs the clusters.
NEARLY = 0.03  # the share of the points by which "almost none" and "almost all" may be off
JUST_UNDER = 1 - 1e-6  # keeps rounding from deciding whether tied distances are within


def estimate_d_cut(data: Prepared) -> tuple[float, str]:
    """Choose a kernel, and a `d_cut` that gives m distinct points sqrt(m) / 2 neighbours each.

    That is the usual 1 to 2% from 625 to 2,500 points, and 500 neighbours at a million. Copies of
    a point are not its neighbours, so ties cannot make the result zero.
    """
    metric, (rows, mass) = data.metric, _distinct_points(data)
    population = len(rows)
    sampled, mass = draw_sample(mass, SAMPLE_SIZE)
    rows = rows[sampled]
    if population == 1:
        return 1.0, "cutoff"
    fraction = 0 if population <= FEW_POINTS else 0.5 / math.sqrt(population)
    quantiles = _low_quantiles(_Pairs(data, rows), _rescale(mass), fraction / np.array([16, 4, 1]))
    if quantiles[-1] == np.inf:
        return max(SMALLEST, JUST_UNDER * _usual_finite(data, rows)), "cutoff"
    inner, middle, outer = (max(SMALLEST, metric.one_distance(q)) for q in quantiles)
    # If clusters are smaller than the count, the radius leaps to the next cluster. Stop it at one
    # and a half times the growth, in logarithms, that the previous fourfold count needed.
    d_cut = min(outer, middle * min(middle / inner, 1e100) ** 1.5)
    # In d dimensions, sixteen times the count takes 16**(1/d) times the radius.
    has_few_dimensions = (
        data.n_columns <= GAUSSIAN_DIMENSIONS or outer >= 16 ** (1 / GAUSSIAN_DIMENSIONS) * inner
    )
    kernel = "gaussian" if has_few_dimensions and population <= GAUSSIAN_POINTS else "cutoff"
    return max(SMALLEST, JUST_UNDER * d_cut), kernel


def warn_if_d_cut_tells_nothing(graph: Graph, data: Prepared) -> None:
    """Warn where nearly all points are neighbours, or nearly none, and name a value that serves."""
    n = len(graph.rho)
    if n <= FEW_POINTS or graph.options.n_neighbors:
        return
    close = np.flatnonzero(graph.delta <= graph.d_cut)
    is_copy = graph.delta[close] == 0
    if graph.options.algorithm == "approx" and len(close) < n / 2:  # It hides the zeros.
        is_copy = (data.values[close] == data.values[graph.dependent[close]]).all(axis=1)
    copies = np.count_nonzero(is_copy)
    if copies < n / 2 and len(close) - copies <= NEARLY * n:
        share = "almost no points are"
    elif np.median(graph.rho) >= (1 - NEARLY) * (n if data.weights is None else data.weights.sum()):
        share = "almost all points are"
    else:
        return
    if copies >= n - 1:  # With one distinct point, no value serves better.
        return
    better = float(f"{estimate_d_cut(data)[0]:.3g}")
    if better != graph.d_cut:
        warn(
            "with ", Parameter("d_cut", graph.d_cut), f", {share} neighbours, so the densities "
            "tell nothing; try ", Parameter("d_cut", better), ", or leave it out",
        )  # fmt: skip


class _Pairs:
    """Every pair of some rows, with a lower bound on what `Metric.distance` takes for it."""

    def __init__(self, data: Prepared, rows: Ints) -> None:
        self.points = data.embedded[rows] if data.metric.is_flat else None
        self.later = ~np.tri(len(rows), dtype=np.bool_)
        if self.points is None:
            distances = data.distances.among(rows)
            table = np.vstack([distances.dense(rows[part]) for part in distances.parts(rows)])
        else:
            coords = self.points.T.copy()
            table, error = estimate_table(coords, coords)
            table -= error
        self.lower = table[self.later]
        self._first = np.append(0, np.cumsum(np.arange(len(rows) - 1, 0, -1)))

    def exact(self, pairs: Ints) -> tuple[Floats, Ints, Ints]:
        """Return the value itself for some pairs, and their two ends."""
        ours = np.searchsorted(self._first, pairs, side="right") - 1
        theirs = pairs - self._first[ours] + ours + 1
        if self.points is None:
            return self.lower[pairs], ours, theirs
        return squared_distances_of_rows(self.points, ours, theirs), ours, theirs


def _low_quantiles(pairs: _Pairs, mass: Floats, fractions: Floats) -> list[float]:
    """Return quantiles weighted by the ends' masses, from only as many pairs as they need."""
    targets = fractions * (mass[1:] * mass.cumsum()[:-1]).sum()
    some = pairs.lower[:: 1 + len(pairs.lower) // BOUNDING_PAIRS]
    count = math.ceil(2 * fractions.max() * len(some)) + 1
    while True:
        bound = np.partition(some, count)[count] if count < len(some) else np.inf
        values, ours, theirs = pairs.exact(np.flatnonzero(pairs.lower <= bound))
        order = values.argsort()
        places = np.searchsorted((mass[ours] * mass[theirs])[order].cumsum(), targets)
        if places.max() < len(order) and values[order[places.max()]] <= bound:
            return list(map(float, values[order[places]]))
        count *= 4


def _rescale(mass: Floats) -> Floats:
    """Bring masses into a range where their products neither overflow nor vanish."""
    relative: Floats = np.maximum(mass / mass.max(), SMALLEST)
    return relative


def _usual_finite(data: Prepared, rows: Ints) -> float:
    """Where too few pairs are at a finite distance, let half of those be neighbours."""
    distances = data.distances
    tables = (distances.block(rows[part]).table for part in distances.parts(rows))
    finite = np.concatenate([table[(table > 0) & (table < np.inf)] for table in tables])
    return float(np.quantile(finite, 0.5, method="higher")) if len(finite) else 1.0


def _distinct_points(data: Prepared) -> tuple[Ints, Floats]:
    """Return a row and the total weight of each distinct point that has any, in sorted order."""
    rows, mass = data.distinct.rows, data.distinct.weigh(data.weights)
    if data.matrix is not None:  # With no coordinates, sort by the farthest and nearest distance.
        every = np.arange(len(data.values))
        is_counted = np.ones(len(every), bool) if data.weights is None else data.weights > 0
        answer = partial(blocks.extremes, is_counted)
        blocked = Blocked(every, data.metric, data.workers, data.distances)
        order = np.lexsort(blocked.ask("d_cut", rows, answer, float, float)[::-1])
        rows, mass = rows[order], None if mass is None else mass[order]
    if mass is None:
        return rows, np.ones(len(rows))
    return rows[mass > 0], mass[mass > 0]
