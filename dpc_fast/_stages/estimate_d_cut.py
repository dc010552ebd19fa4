"""`d_cut` and the kernel, for a user who gives neither."""

import math
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import squared_distance_table
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.data import SMALLEST
from dpc_fast._inputs.metrics import Metric
from dpc_fast._stages.problem import Data
from dpc_fast._stages.sample import FEW_POINTS, draw_sample, rescale

SAMPLE_SIZE = 1500  # Of its million pairs, over 500 are neighbours at a million points.
GAUSSIAN_POINTS = 10_000  # With more, a count of neighbours is fine enough, and far quicker.
GAUSSIAN_DIMENSIONS = 4  # With more, over 3/4 of the bell lies beyond d_cut and blurs the clusters.
BLOCK_ROWS = 32
JUST_UNDER = 1 - 1e-6  # keeps rounding from deciding whether tied distances are within


class Estimate(NamedTuple):
    d_cut: float
    kernel: str


def estimate_d_cut(data: Data, metric: Metric) -> Estimate:
    """Choose the `d_cut` at which each of m distinct points has sqrt(m) / 2 neighbours on average.

    That is the usual 1 to 2% from 625 to 2,500 points, and 500 neighbours at a million. Copies of
    a point are not its neighbours, so ties cannot make the result zero.
    """
    rows, mass, population = draw_sample(data, metric, SAMPLE_SIZE)
    if population == 1:
        return Estimate(1.0, "cutoff")
    fraction = 0 if population <= FEW_POINTS else 0.5 / math.sqrt(population)
    separations, pair_mass = _all_pairs(data, metric, rows, rescale(mass))
    quantiles = _low_quantiles(separations, pair_mass, fraction / np.array([16, 4, 1]))
    inner, middle, outer = (max(SMALLEST, metric.one_distance(q)) for q in quantiles)
    # If clusters are smaller than the count, the radius leaps to the next cluster. Stop it at one
    # and a half times the growth, in logarithms, that the previous fourfold count needed.
    d_cut = min(outer, middle * min(middle / inner, 1e100) ** 1.5)
    # In d dimensions, sixteen times the count takes 16**(1/d) times the radius.
    is_flat = (
        data.values.shape[1] <= GAUSSIAN_DIMENSIONS
        or outer >= 16 ** (1 / GAUSSIAN_DIMENSIONS) * inner
    )
    kernel = "gaussian" if is_flat and population <= GAUSSIAN_POINTS else "cutoff"
    return Estimate(max(SMALLEST, JUST_UNDER * d_cut), kernel)


def _all_pairs(data: Data, metric: Metric, rows: Ints, mass: Floats) -> tuple[Floats, Floats]:
    """For each pair of `rows`, return what `Metric.distance` takes, and the product of masses."""
    coords = data.embedded[rows].T.copy() if metric.has_points else None
    separations, products = [], []
    for start in range(0, len(rows), BLOCK_ROWS):
        block, rest = slice(start, start + BLOCK_ROWS), slice(start, None)
        if coords is None:
            table = data.values[np.ix_(rows[block], rows[rest])].astype(np.float64)
        else:
            table = squared_distance_table(coords[:, block], coords[:, rest])
        later = ~np.tri(*table.shape, dtype=np.bool_)
        separations.append(table[later])
        products.append(np.outer(mass[block], mass[rest])[later])
    return np.concatenate(separations), np.concatenate(products)


def _low_quantiles(values: Floats, weights: Floats, fractions: Floats) -> list[float]:
    """Return weighted quantiles, sorting only as many of the least values as they need."""
    targets = fractions * weights.sum()
    count = math.ceil(2 * fractions.max() * len(values)) + 1
    while True:
        least = values.argpartition(min(count, len(values) - 1))[:count]
        least = least[values[least].argsort()]
        places = np.searchsorted(weights[least].cumsum(), targets)
        if places.max() < len(least):
            return list(map(float, values[least[places]]))
        count *= 4
