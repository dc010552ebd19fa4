"""Any distances at all, by a scan of every pair a block at a time. Memory stays linear."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from dpc_fast._arrays import scanning
from dpc_fast._arrays.best import Neighbours
from dpc_fast._arrays.forms import Computed, Distances, Sparse, Stored
from dpc_fast._arrays.scanning import Question
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.function_metric import Function
from dpc_fast._inputs.messages import Message, Parameter
from dpc_fast._inputs.metrics import Metric
from dpc_fast._stages import costs
from dpc_fast._stages.nearest_points import positions_in
from dpc_fast._stages.spaces import Space
from dpc_fast._stages.tasks import cut_tasks, warn_of_a_long_pass


@dataclass
class Blocked(Space):
    distances: Distances  # between all the rows of the data

    def weight_within(self, weights: Floats | None, radius: float) -> Floats:
        return self._sum(scanning.weight_within, weights, self.metric.limit(radius))

    def sum_of_terms(
        self, weights: Floats | None, radius: float, terms: Callable[[Floats], Floats]
    ) -> Floats:
        return self._sum(scanning.sum_of_terms, weights, terms)

    def nearest_preceding(self, rank: Ints) -> Neighbours:
        order = np.argsort(rank)
        ranked, question = self.among(self.rows[order]), Question(scanning.nearest, (True,), True)
        nearest, squared = ranked.ask("dependent", ranked.rows, question, np.intp, float)
        return Neighbours(np.append(order, -1)[nearest][None, rank], squared[None, rank])

    def nearest(self, queries: Ints, limit: float) -> Neighbours:
        question = Question(scanning.nearest, (False,))
        nearest, squared = self.ask("nearest", queries, question, np.intp, float)
        return Neighbours(np.where(squared < limit, nearest, -1)[None], squared[None])

    def neighbours_of(self, queries: Ints, k: int) -> Neighbours:
        own = positions_in(self.rows, self.distances.shape[1]).take(queries)
        question = Question(scanning.k_nearest, (own, k))
        found = self.ask("neighbours", queries, question, (np.int32, (k,)), (float, (k,)))
        return Neighbours(*found).transposed()

    def partners(self, labels: Ints, rho: Array, limit: float) -> Ints:
        question = Question(scanning.densest_across_border, (labels, rho, limit))
        return self.ask("halo", self.rows, question, np.intp)[0]

    def ask(self, stage: str, rows: Ints, question: Question, *dtypes: DTypeLike) -> list[Array]:
        """Return one array of each type, with the answer for each of any `rows` of the data."""
        distances, workers = self.distances.among(self.rows), self.workers
        width = distances.widths(rows)
        if question.only_earlier:
            width = np.minimum(width, np.arange(len(rows)))
        seconds = (width + 1) * self._seconds_each()
        may_travel = self._may_travel()
        if isinstance(distances, Computed):
            wait = seconds.sum() / (workers.count if may_travel else 1)
            warn_of_a_long_pass(wait, _why_no_tree(self.metric))
        tasks, estimates = cut_tasks(seconds, workers, len(rows))
        answers = [np.empty(len(rows), dtype) for dtype in dtypes]
        reads = (rows, distances, question)
        workers.run(
            stage, scanning.scan_rows, tasks, estimates, reads=reads, writes=tuple(answers),
            may_pool=may_travel,
        )  # fmt: skip
        return answers

    def _sum(
        self, answer: Callable[..., tuple[Floats]], weights: Floats | None, given: object
    ) -> Floats:
        weights = np.ones(len(self.rows)) if weights is None else weights
        return self.ask("density", self.rows, Question(answer, (weights, given)), float)[0]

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


def _why_no_tree(metric: Metric) -> Message:
    if not metric.is_euclidean:
        return Message("no tree serves ", Parameter("metric", metric.name))
    return Message(
        "a tree serves only three periodic columns, and a ", Parameter("d_cut"),
        " of half a period (a tenth under the Gaussian kernel)",
    )  # fmt: skip
