"""Scan (section 2.2), for a distance matrix, which no tree can index."""

import numpy as np

from dpc_fast._parallel import Workers
from dpc_fast._stages.dependent_points import density_order
from dpc_fast._stages.matrix import InMatrix, row_blocks
from dpc_fast._stages.problem import Problem, Solution


def scan(problem: Problem, workers: Workers) -> Solution:
    matrix = problem.data.values
    totals = problem.densities(
        InMatrix(matrix, problem.weights.whole, problem.options.metric, workers)
    )
    rank = density_order(totals)
    order = np.argsort(rank)
    dependent, delta = np.empty(len(order), np.intp), np.empty(len(order))
    for rows, block in row_blocks(matrix):
        # With the columns in density order, argmin breaks ties as defined.
        preceding = np.where(np.arange(len(order)) < rank[rows, None], block[:, order], np.inf)
        dependent[rows] = order[preceding.argmin(axis=1)]
        delta[rows] = preceding.min(axis=1)
    dependent[order[0]] = -1
    return Solution(problem.to_rho(totals), delta, dependent)
