"""The data, prepared once: checked, embedded, made distinct, weighed and indexed.

*Collapsed duplicates:* the searches see each distinct point once, with its total weight. Copies of
a point have the same rho, and the first of them precedes the rest. So the first is the answer
wherever any copy would be, and every later copy depends on it.
"""

import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.blocks import Computed, Distances, Matrix, form_of
from dpc_fast._arrays.forest import find_roots
from dpc_fast._arrays.seams import move_seams
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.data import as_points, as_weights, fixed_point, is_sparse
from dpc_fast._inputs.distances import as_matrix
from dpc_fast._inputs.frames import column_names
from dpc_fast._inputs.messages import Parameter, warn
from dpc_fast._inputs.metrics import Function, Metric
from dpc_fast._inputs.options import SearchOptions, check_precision
from dpc_fast._parallel import Workers, require_memory
from dpc_fast._stages import costs
from dpc_fast._stages.spaces import LISTED, MOST_KEPT, MOST_SEAMS, Blocked, Flat, Periodic, Space


class Distinct(NamedTuple):
    rows: Ints  # the first row of each distinct point, in the order that breaks ties of density
    copies: Ints  # the other rows
    originals: Ints  # for each of `copies`, its point's position in `rows`

    def weigh(self, weights: Floats | None) -> Floats | None:
        """Return each distinct point's total weight, or None where all are 1."""
        if weights is None and not len(self.copies):
            return None
        totals = np.ones(len(self.rows)) if weights is None else weights.take(self.rows)
        np.add.at(totals, self.originals, 1.0 if weights is None else weights.take(self.copies))
        return totals

    def by_row(self, by_point: Array) -> Array:
        """Give every row the value of its point."""
        values = np.empty(len(self.rows) + len(self.copies), by_point.dtype)
        values[self.rows], values[self.copies] = by_point, by_point.take(self.originals)
        return values


class Prepared:
    """Every stage and cut reads from this. What is costly is made when it is first needed."""

    def __init__(
        self,
        values: Floats,
        weights: Floats | None,
        metric: Metric,
        workers: Workers,
        matrix: Matrix | None = None,
    ) -> None:
        self.values = values  # (n, d) as given. Those of a matrix have no columns.
        self.embedded = metric.embed(values)  # in the metric's own coordinates
        self.metric, self.workers, self.matrix = metric, workers, matrix
        self.weights, (self.whole, self.unit) = weights, fixed_point(weights)
        self.memo: dict[str, Array] = {}  # what the searches of `space` have found in passing
        self.survey: object = None  # The border linkage, in the layer above, keeps its scales here.

    @property
    def n_columns(self) -> int:
        """Of what the caller gave, counting a matrix as square."""
        return self.values.shape[1] or len(self.values)

    @property
    def distances(self) -> Distances:
        if self.matrix is None:
            return Computed(self.embedded, self.metric.measure)
        return form_of(self.matrix)

    @cached_property
    def distinct(self) -> Distinct:
        """In a matrix, a row is a copy of the first row at distance zero from it."""
        if self.matrix is None:
            return find_distinct(self.values, self.embedded)
        every = np.arange(len(self.values))
        first = find_roots(self.among(every).nearest(every, np.inf).ids[0])
        rows, copies = np.flatnonzero(first == every), np.flatnonzero(first != every)
        return Distinct(rows, copies, np.searchsorted(rows, first[copies]))

    @cached_property
    def space(self) -> Space:
        """Of the distinct points, with their tree and their neighbours."""
        space = self.among(self.distinct.rows)
        space.memo = self.memo
        return space

    def among(self, rows: Ints) -> Space:
        metric, periods = self.metric, self.metric.periods or ()
        if metric.is_flat:
            return Flat(rows, metric, self.workers, self.embedded)
        if metric.is_euclidean and len(periods) - periods.count(None) <= MOST_SEAMS:
            return Periodic(rows, metric, self.workers, move_seams(self.embedded, periods))
        return Blocked(rows, metric, self.workers, self.distances)

    def places(self, points: Ints) -> Space:
        """Return the space of some distinct points, given in order. For all, that is `space`."""
        is_all = len(points) == len(self.distinct.rows)
        return self.space if is_all else self.space.among(self.distinct.rows.take(points))

    def expect_survey(self) -> None:
        """Say that the border linkage will follow, so that the graph can share its search."""
        n = len(self.distinct.rows)
        self.workers.expect_alone(costs.SURVEYED_PLACE * min(n, MOST_KEPT // LISTED))
        is_all = n * LISTED <= MOST_KEPT and (self.whole is None or self.whole.all())
        self.space.will_be_surveyed = bool(is_all)

    def with_weights(self, weights: Floats) -> "Prepared":
        other = copy.copy(self)
        other.weights, (other.whole, other.unit), other.survey = weights, fixed_point(weights), None
        return other


def prepare(values: object, weights: object, options: SearchOptions, workers: Workers) -> Prepared:
    """Check the points or the matrix. Refuse a job that would not fit before copying anything."""
    if not options.metric.has_points:
        matrix = as_matrix(values)
        none = np.empty((form_of(matrix).shape[0], 0))
        return Prepared(none, as_weights(weights, len(none)), options.metric, workers, matrix)
    points = read_points(values, options.metric)
    metric = options.for_columns(points.shape[1]).metric
    check_precision(points, metric)
    if is_sparse(values) and len(points) == points.shape[1] > 2 and not points.diagonal().any():
        warn(
            "the sparse matrix is square with an empty diagonal; if it is a graph of distances, "
            "give ", Parameter("metric", "precomputed"),
        )  # fmt: skip
    if isinstance(metric, Function):
        metric.check_on(points)
    return Prepared(points, as_weights(weights, len(points)), metric, workers)


def read_points(values: object, metric: Metric) -> Floats:
    def require_room(n: int, d: int) -> None:
        what = f"clustering {n:,} points in {d} dimensions"
        if is_sparse(values):
            remedy = "reduce the columns first (with truncated SVD, say)"
            require_memory(costs.peak_bytes(n, d), f"{what}, from a dense copy,", remedy)
        require_memory(costs.peak_bytes(n, d), what)

    metric.check_names(column_names(values))
    return as_points(values, require_room)


def find_distinct(points: Floats, embedded: Floats) -> Distinct:
    """Points are copies if their embeddings are equal; ties go by the coordinates as given."""
    order, first = sort_rows(points.T, len(points))
    if embedded is points:
        later = np.flatnonzero(~first)
        rows = order[first] if len(later) else order
        return Distinct(rows, order.take(later), later - np.arange(1, len(later) + 1))
    regrouped, first = sort_rows(embedded.take(order, axis=0).T, len(points))
    leaders = regrouped[first]
    kept = np.sort(leaders)
    originals = np.searchsorted(kept, leaders.take(np.cumsum(first)[~first] - 1))
    return Distinct(order.take(kept), order.take(regrouped[~first]), originals)
