"""The searches in a distance matrix, which is read a block of rows at a time.

They run in this process: handing the matrix to workers would copy it, which costs as much time as
reading it and as much memory again.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays import gaussian
from dpc_fast._arrays.forest import find_roots
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._stages.distinct import Distinct
from dpc_fast._stages.neighbours import nearest_weight

BLOCK_ENTRIES = 1 << 17


class InMatrix(NamedTuple):
    """The `Surroundings` of a matrix's points."""

    matrix: Array
    weights: Floats | None
    metric: Metric
    workers: Workers

    def weight_within(self, radius: float) -> Floats:
        weights = self._weights()
        return np.concatenate([(block < radius) @ weights for _, block in row_blocks(self.matrix)])

    def sum_of_terms(self, terms: Callable[[Floats], Floats], radius: float) -> Floats:
        sums, weights = gaussian.WideSums.zeros(len(self.matrix)), self._weights()
        for rows, block in row_blocks(self.matrix):
            sums.add(rows, terms(block), weights)
        return sums.rounded()

    def nearest_places(self, k: int) -> tuple[Floats, Floats]:
        distinct = distinct_in_matrix(self.matrix)
        place = distinct.position_by_row()
        weights = np.bincount(place, self._weights()).astype(np.float64)
        found = nearest_weight(self.matrix, self.metric, distinct.rows, weights, k, self.workers)
        return found[0].take(place), found[1].take(place)

    def _weights(self) -> Floats:
        return np.ones(len(self.matrix)) if self.weights is None else self.weights


def distinct_in_matrix(matrix: Array) -> Distinct:
    """A row is a copy of the first row at distance zero from it."""
    first = find_roots(np.concatenate([block.argmin(axis=1) for _, block in row_blocks(matrix)]))
    is_copy = first != np.arange(len(first))
    rows, copies = np.flatnonzero(~is_copy), np.flatnonzero(is_copy)
    return Distinct(rows, copies, np.searchsorted(rows, first[copies]))


def partners_in_matrix(matrix: Array, labels: Ints, rho: Array, d_cut: float) -> Ints:
    """For each row, the densest row within `d_cut` that is in another cluster, or -1."""
    partners = np.empty(len(labels), np.intp)
    for rows, block in row_blocks(matrix):
        ours = labels[rows, None]
        across = (block < d_cut) & (ours != labels) & (ours >= 0) & (labels >= 0)
        partners[rows] = np.where(across.any(axis=1), np.where(across, rho, -1).argmax(axis=1), -1)
    return partners


def nearest_columns(matrix: Array, columns: Ints) -> tuple[Ints, Floats]:
    """For each row, the position in `columns` of its least entry, and that entry."""
    nearest, step = np.empty(len(matrix), np.intp), max(1, BLOCK_ENTRIES // len(columns))
    for start in range(0, len(matrix), step):
        nearest[start : start + step] = matrix[start : start + step, columns].argmin(axis=1)
    return nearest, matrix[np.arange(len(matrix)), columns[nearest]].astype(np.float64)


def row_blocks(matrix: Array) -> Iterator[tuple[slice, Floats]]:
    step = max(1, BLOCK_ENTRIES // len(matrix))
    for start in range(0, len(matrix), step):
        block = np.array(matrix[start : start + step], np.float64, order="C")
        np.fill_diagonal(block[:, start:], 0)  # Rounding may have left a trace there.
        yield slice(start, start + step), block
