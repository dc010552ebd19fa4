"""Any distances at all, by a scan of every pair a block at a time. Memory stays linear."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from dpc_fast._arrays import scanning
from dpc_fast._arrays.forest import find_roots
from dpc_fast._arrays.forms import Computed, Distances, Sparse, Stored
from dpc_fast._arrays.neighbours import Neighbours
from dpc_fast._arrays.scanning import Question
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.function_metric import Function
from dpc_fast._inputs.kernels import Surroundings
from dpc_fast._inputs.messages import Message, Parameter
from dpc_fast._inputs.metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.distinct import Distinct
from dpc_fast._stages.neighbours import nearest_weight, positions_in
from dpc_fast._stages.tasks import cut_tasks, warn_of_a_long_pass


@dataclass(frozen=True)
class Blocked:
    distances: Distances
    metric: Metric
    workers: Workers

    def around(self, rows: Ints, weights: Floats | None) -> Surroundings:
        return _Around(self, rows, np.ones(len(rows)) if weights is None else weights)

    def nearest_earlier(self, rows: Ints) -> tuple[Ints, Floats]:
        question = Question(scanning.nearest, (True,), only_earlier=True)
        nearest, squared = self.ask("dependent", rows, rows, question, np.intp, float)
        return nearest, squared

    def nearest(self, queries: Ints, among: Ints, limit: float) -> tuple[Ints, Floats]:
        question = Question(scanning.nearest, (False,))
        nearest, squared = self.ask("nearest", queries, among, question, np.intp, float)
        return np.where(squared < limit, nearest, -1), squared

    def neighbours(self, queries: Ints, among: Ints, k: int) -> Neighbours:
        own = positions_in(among, self.distances.shape[1]).take(queries)
        question = Question(scanning.k_nearest, (own, k))
        found = self.ask("neighbours", queries, among, question, (np.int32, (k,)), (float, (k,)))
        return Neighbours(*(np.ascontiguousarray(by_row.T) for by_row in found))

    def partners(self, rows: Ints, labels: Ints, rho: Array, limit: float) -> Ints:
        question = Question(scanning.densest_across_border, (labels, rho, limit))
        return self.ask("halo", rows, rows, question, np.intp)[0]

    def distinct(self) -> Distinct:
        """In a matrix, a row is a copy of the first row at distance zero from it."""
        every = np.arange(self.distances.shape[0])
        first = find_roots(self.nearest(every, every, np.inf)[0])
        rows, copies = np.flatnonzero(first == every), np.flatnonzero(first != every)
        return Distinct(rows, copies, np.searchsorted(rows, first[copies]))

    def ask(
        self, stage: str, rows: Ints, among: Ints, question: Question, *dtypes: DTypeLike
    ) -> tuple[Array, ...]:
        """Return one array of each type, with the answer for each of `rows`."""
        distances, workers = self.distances.among(among), self.workers
        width = distances.widths(rows)
        if question.only_earlier:
            width = np.minimum(width, np.arange(len(rows)))
        seconds = (width + 1) * self._seconds_each()
        may_travel = self._may_travel()
        if isinstance(distances, Computed):
            wait = seconds.sum() / (workers.count if may_travel else 1)
            warn_of_a_long_pass(wait, _why_no_tree(self.metric))
        tasks, estimates = cut_tasks(seconds, workers, len(rows))
        answers = tuple(np.empty(len(rows), dtype) for dtype in dtypes)
        reads = (rows, distances, question)
        workers.run(
            stage, scanning.scan_rows, tasks, estimates, reads=reads, writes=answers,
            may_pool=may_travel,
        )  # fmt: skip
        return answers

    def _seconds_each(self) -> float:
        if isinstance(self.metric, Function):
            return costs.FUNCTION_CALL
        if isinstance(self.distances, Computed):
            return costs.STORED_ENTRY + costs.AXIS_ENTRY * len(self.distances.coords)
        return costs.SPARSE_ENTRY if isinstance(self.distances, Sparse) else costs.STORED_ENTRY

    def _may_travel(self) -> bool:
        """Sharing a matrix would copy it, which takes as long as a scan and as much memory."""
        if isinstance(self.metric, Function):
            return self.workers.can_receive(self.metric.function)
        return not isinstance(self.distances, Stored)


class _Around(NamedTuple):
    space: Blocked
    rows: Ints
    weights: Floats

    def weight_within(self, radius: float) -> Floats:
        return self._sum(
            Question(scanning.weight_within, (self.weights, self.space.metric.limit(radius)))
        )

    def sum_of_terms(self, terms: Callable[[Floats], Floats], radius: float) -> Floats:
        return self._sum(Question(scanning.sum_of_terms, (self.weights, terms)))

    def nearest_places(self, k: int) -> tuple[Floats, Floats]:
        space, rows, weights = self
        if space.metric.has_points:
            return nearest_weight(space.neighbours, rows, weights, k)
        distinct = space.distinct()
        totals, squared = nearest_weight(
            space.neighbours, distinct.rows, distinct.weigh(weights), k
        )
        place = distinct.position_by_row()
        return totals.take(place), squared.take(place)

    def _sum(self, question: Question) -> Floats:
        return self.space.ask("density", self.rows, self.rows, question, float)[0]


def _why_no_tree(metric: Metric) -> Message:
    if not metric.is_euclidean:
        return Message("no tree serves ", Parameter("metric", metric.name))
    return Message(
        "a tree serves only three periodic columns, and a ", Parameter("d_cut"),
        " of half a period (a tenth under the Gaussian kernel)",
    )  # fmt: skip
