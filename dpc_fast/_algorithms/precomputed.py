"""The exact algorithm over a distance matrix, read a block of rows at a time.

It runs in this process: handing the matrix to workers would copy it, which costs as much time as
reading it and as much memory again.
"""

from collections.abc import Iterator

import numpy as np

from dpc_fast._algorithms.dependent_points import density_order
from dpc_fast._algorithms.problem import Problem, Solution
from dpc_fast._kernels import gaussian
from dpc_fast._parallel import Workers
from dpc_fast._types import Array, Floats, Ints

BLOCK_ENTRIES = 1 << 17


def scan_matrix(problem: Problem, workers: Workers) -> Solution:
    totals = _local_density(problem)
    rank = density_order(totals)
    order = np.argsort(rank)
    dependent, delta = np.empty(len(order), np.intp), np.empty(len(order))
    for rows, block in row_blocks(problem.points):
        # With the columns in density order, argmin breaks ties as defined.
        preceding = np.where(np.arange(len(order)) < rank[rows, None], block[:, order], np.inf)
        dependent[rows] = order[preceding.argmin(axis=1)]
        delta[rows] = preceding.min(axis=1)
    dependent[order[0]] = -1
    return Solution(problem.to_rho(totals), delta, dependent)


def border_partners_in_matrix(matrix: Array, labels: Ints, rho: Array, d_cut: float) -> Ints:
    """For each row, the densest row within `d_cut` that is in another cluster, or -1."""
    partners = np.empty(len(labels), np.intp)
    for rows, block in row_blocks(matrix):
        ours = labels[rows, None]
        across = (block < d_cut) & (ours != labels) & (ours >= 0) & (labels >= 0)
        partners[rows] = np.where(across.any(axis=1), np.where(across, rho, -1).argmax(axis=1), -1)
    return partners


def _local_density(problem: Problem) -> Floats:
    n = len(problem.points)
    weights = np.ones(n) if problem.weights.whole is None else problem.weights.whole
    if problem.kernel == "cutoff":
        return np.concatenate(
            [(block < problem.d_cut) @ weights for _, block in row_blocks(problem.points)]
        )
    bell = gaussian.Bell(problem.d_cut, problem.metric.distance, problem.metric.one_distance)
    sums = gaussian.WideSums(n)
    for rows, block in row_blocks(problem.points):
        sums.add(rows, bell.terms(block), weights)
    return sums.rounded() / gaussian.ONE


def row_blocks(matrix: Array) -> Iterator[tuple[slice, Floats]]:
    step = max(1, BLOCK_ENTRIES // len(matrix))
    for start in range(0, len(matrix), step):
        block = np.array(matrix[start : start + step], np.float64, order="C")
        np.fill_diagonal(block[:, start:], 0)  # Rounding may have left a trace there.
        yield slice(start, start + step), block
