"""The *places* on which the tree is built: the distinct points that have some weight."""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.data import LARGEST, SMALLEST
from dpc_fast._inputs.metrics import Metric
from dpc_fast._inputs.weights import fixed_point
from dpc_fast._parallel import Workers
from dpc_fast._stages.problem import Data
from dpc_fast._stages.sample import draw_sample
from dpc_fast._stages.spaces import distinct_of, space_of

MOST_PLACES = 1 << 18  # Beyond this a sample stands in, so that time and memory stay bounded.


class Places(NamedTuple):
    rows: Ints
    mass: Floats  # by place, its share of all the weight
    leader: Ints  # by row, its own place or else the nearest
    stray: Floats  # by row, how far that is
    weight: Floats  # by row, the weight of its point with all copies, in the caller's units
    own_weight: Floats  # by row


def find_places(data: Data, workers: Workers) -> Places:
    metric, distinct = data.metric, distinct_of(data, workers)
    point = distinct.position_by_row()
    whole, unit = fixed_point(data.weights)
    whole = np.ones(len(point)) if whole is None else whole
    totals = np.bincount(point, whole)
    weighty = np.flatnonzero(totals)
    sampled, mass = draw_sample(
        totals[weighty] / totals.sum(), MOST_PLACES if metric.has_points else len(point)
    )
    chosen = weighty[sampled]

    leader, stray = np.full(len(totals), -1), np.zeros(len(totals))
    leader[chosen] = np.arange(len(chosen))
    if len(others := np.flatnonzero(leader < 0)):
        rows, among = distinct.rows[others], distinct.rows[chosen]
        nearest, squared = space_of(data, workers).nearest(rows, among, np.inf)
        leader[others], stray[others] = np.maximum(nearest, 0), as_length(squared, metric)
    return Places(
        distinct.rows[chosen], mass, leader[point], stray[point], totals[point] * unit, whole * unit
    )


def as_length(squared: Floats, metric: Metric) -> Floats:
    """The tree measures straight lines between embedded points, or else the distance itself."""
    length = np.sqrt(squared) if metric.is_euclidean else squared.copy()
    return np.clip(length, SMALLEST, LARGEST, out=length)
