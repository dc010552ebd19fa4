"""The *places* on which the tree is built: the distinct points that have some weight."""

import math
from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.data import LARGEST, SMALLEST
from dpc_fast._inputs.metrics import Metric
from dpc_fast._inputs.weights import fixed_point
from dpc_fast._parallel import Workers
from dpc_fast._stages.problem import Data
from dpc_fast._stages.sample import draw_sample
from dpc_fast._stages.spaces import distinct_of, space_of


class Places(NamedTuple):
    rows: Ints
    mass: Floats  # by place, its weight over the median one
    leader: Ints  # by row, its own place or else the nearest
    squared: Floats  # by row, the squared distance to that
    weight: Floats  # by row, the weight of its point with all copies, in the caller's units
    own_weight: Floats  # by row


class Ruler(NamedTuple):
    """Measures in a unit of the data's own, so that the caller's unit leaves no trace."""

    metric: Metric
    unit: float
    step: float  # to which the points are rounded, in units

    @classmethod
    def of(cls, metric: Metric, squared: float, points: Floats) -> "Ruler":
        """The step is the widest usual gap in a column that has more than a handful of values."""
        unit = min(max(math.sqrt(squared) if metric.is_euclidean else squared, SMALLEST), LARGEST)
        gaps = (np.diff(np.unique(column)) for column in points.T)
        step = max((median(each) for each in gaps if len(each) >= constants.HANDFUL), default=0.0)
        return cls(metric, unit, float(_in_units(np.array([step]), unit)[0]))

    def lengths(self, squared: Floats) -> Floats:
        """Along straight lines between embedded points, or else by the distance itself."""
        return _in_units(np.sqrt(squared) if self.metric.is_euclidean else squared, self.unit)


def _in_units(length: Floats, unit: float) -> Floats:
    with np.errstate(over="ignore"):
        ratio = length / unit
    return snap(np.clip(ratio, SMALLEST, LARGEST, out=ratio))


def find_places(data: Data, workers: Workers) -> Places:
    distinct = distinct_of(data, workers)
    point = distinct.position_by_row()
    whole, unit = fixed_point(data.weights)
    whole = np.ones(len(point)) if whole is None else whole
    totals = np.bincount(point, whole)
    weighty = np.flatnonzero(totals)
    most = constants.MOST_PLACES if data.metric.has_points else len(point)
    sampled, mass = draw_sample(totals[weighty] / totals.sum(), most)
    chosen = weighty[sampled]

    leader, squared = np.full(len(totals), -1), np.zeros(len(totals))
    leader[chosen] = np.arange(len(chosen))
    if len(others := np.flatnonzero(leader < 0)):
        rows, among = distinct.rows[others], distinct.rows[chosen]
        nearest, squared[others] = space_of(data, workers).nearest(rows, among, np.inf)
        leader[others] = np.maximum(nearest, 0)
    return Places(
        distinct.rows[chosen], snap(mass / median(mass)), leader[point], squared[point],
        totals[point] * unit, whole * unit,
    )  # fmt: skip


def snap(values: Floats) -> Floats:
    """Round `values` in place to BITS binary places after the leading one, and return them.

    >>> snap(np.array([0.1 + 0.2])) == snap(np.array([0.3]))
    array([ True])
    """
    bits, spare = values.view(np.int64), 52 - constants.BITS
    bits += 1 << (spare - 1)
    bits &= -1 << spare
    return values


def median(values: Floats) -> float:
    """The lower of two in the middle, so that it is one of the values."""
    middle = (len(values) - 1) // 2
    return float(np.partition(values, middle)[middle])
