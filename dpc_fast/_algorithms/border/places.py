"""The *places* on which the tree is built: the distinct points that have some weight."""

import math
from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._arrays.sampling import draw_sample
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.data import LARGEST, SMALLEST
from dpc_fast._inputs.metrics import Metric
from dpc_fast._stages.prepared import Prepared
from dpc_fast._stages.spaces import Space

BATCH_POINTS = 1 << 20  # look for their places at once. This changes only the memory.


class Places(NamedTuple):
    space: Space
    mass: Floats  # by place, its weight over the median one
    leader: Ints  # by row, its own place or else the nearest
    squared: Floats  # by row, the squared distance to that
    weight: Floats  # by row, the weight of its point with all copies, in the caller's units
    own_weight: Floats  # by row

    @property
    def rows(self) -> Ints:
        return self.space.rows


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


def find_places(data: Prepared) -> Places:
    distinct, n = data.distinct, len(data.values)
    totals = distinct.weigh(data.whole)
    totals = np.broadcast_to(1.0, n) if totals is None else totals
    most = constants.MOST_PLACES if data.metric.has_points else n
    sampled, mass = draw_sample(totals[totals > 0] / totals.sum(), most)
    space = data.places(chosen := np.flatnonzero(totals)[sampled])

    leader, squared = np.full(len(totals), -1, np.int32), np.zeros(len(totals))
    leader[chosen] = np.arange(len(chosen))
    for start in range(0, len(totals), BATCH_POINTS):
        if len(others := start + np.flatnonzero(leader[start : start + BATCH_POINTS] < 0)):
            (nearest,), (squared[others],) = space.nearest(distinct.rows[others], np.inf)
            leader[others] = np.maximum(nearest, 0)
    own_weight = np.broadcast_to(1.0, n) if data.whole is None else data.whole * data.unit
    is_plain = data.whole is None and not len(distinct.copies)
    weight = own_weight if is_plain else distinct.by_row(totals * data.unit)
    leader, squared = distinct.by_row(leader), distinct.by_row(squared)
    return Places(space, snap(mass / median(mass)), leader, squared, weight, own_weight)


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
    middle, least = (len(values) - 1) // 2, values.min()
    if np.count_nonzero(values == least) > middle:  # Most masses are 1, which slows a partition.
        return float(least)
    return float(np.partition(values, middle)[middle])
