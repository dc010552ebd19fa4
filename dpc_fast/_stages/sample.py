"""A bounded sample of the distinct points, which is all that the automatic choices look at.

The sample depends neither on the order of the rows nor on their units, and a row of weight 3 is
the same to it as three copies.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.data import SMALLEST
from dpc_fast._inputs.metrics import Metric
from dpc_fast._stages.distinct import find_distinct
from dpc_fast._stages.matrix import row_blocks
from dpc_fast._stages.problem import Data

FEW_POINTS = 8  # So few distinct points cannot fill one ordinary neighbourhood.


class Sample(NamedTuple):
    rows: Ints
    mass: Floats  # the weight that each sampled point stands for
    population: int  # how many distinct points have a positive weight


def draw_sample(data: Data, metric: Metric, size: int) -> Sample:
    """Take up to `size` points by priority sampling (Duffield, Lund and Thorup, 2007).

    A point's priority is its weight over a uniform number, here a hash of its place in a sorted
    order. Heavy points are kept as they are, and light ones stand for those left out.
    """
    rows, mass = _distinct_points(data, metric)
    population = len(rows)
    if population > size:
        priority = mass / _uniform_hashes(population)
        bar = np.partition(priority, -size - 1)[-size - 1]
        kept = np.flatnonzero(priority > bar)
        rows, mass = rows[kept], np.maximum(mass[kept], bar)
    return Sample(rows, mass, population)


def rescale(mass: Floats) -> Floats:
    """Bring masses into a range where their products neither overflow nor vanish."""
    relative: Floats = np.maximum(mass / mass.max(), SMALLEST)
    return relative


def _distinct_points(data: Data, metric: Metric) -> tuple[Ints, Floats]:
    """Return a row and the total weight of each distinct point that has any, in sorted order."""
    if not metric.has_points:
        rows, mass = _distinct_in_matrix(data.values, data.weights)
    else:
        distinct = find_distinct(data.values, data.embedded)
        rows, totals = distinct.rows, distinct.weigh(data.weights)
        if totals is None:
            return rows, np.ones(len(rows))
        mass = totals
    return rows[mass > 0], mass[mass > 0]


def _distinct_in_matrix(matrix: Array, weights: Floats | None) -> tuple[Ints, Floats]:
    """With no coordinates to sort by, sort by the farthest and nearest distance."""
    n = len(matrix)
    first_copy, farthest, nearest = np.empty(n, np.intp), np.empty(n), np.empty(n)
    counted = True if weights is None else weights > 0
    for rows, block in row_blocks(matrix):
        first_copy[rows] = block.argmin(axis=1)
        farthest[rows] = block.max(axis=1, where=counted, initial=0)
        nearest[rows] = block.min(axis=1, where=(block > 0) & counted, initial=np.inf)
    order = np.lexsort((nearest, farthest))
    return order, np.bincount(first_copy, weights, minlength=n).astype(float)[order]


def _uniform_hashes(n: int) -> Floats:
    """SplitMix64 of 1 to n, in (0, 1]. NumPy's generators may change between versions."""
    bits = np.arange(1, n + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    return ((bits >> np.uint64(11)).view(np.int64) + 1) * 2.0**-53
