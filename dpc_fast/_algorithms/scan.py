"""Scan (section 2.2): the definition's two steps, in whatever space the data lie.

It serves the distances that one plain tree cannot: matrices, other metrics, and periodic columns.
"""

import numpy as np

from dpc_fast._parallel import Workers
from dpc_fast._stages.dependent_points import density_order
from dpc_fast._stages.distinct import Distinct, find_distinct
from dpc_fast._stages.problem import Problem, Solution
from dpc_fast._stages.results import with_copies
from dpc_fast._stages.spaces import space_for_scan


def scan(problem: Problem, workers: Workers) -> Solution:
    data, space = problem.data, space_for_scan(problem.data, workers)
    if data.matrix is None:
        distinct = find_distinct(data.values, data.embedded)
    else:  # Two rows at distance 0 need not be alike in the rest.
        distinct = Distinct(np.arange(len(data.values)), np.arange(0), np.arange(0))
    totals = problem.densities(space.around(distinct.rows, distinct.weigh(problem.weights.whole)))
    order = np.argsort(density_order(totals))
    rows = distinct.rows.take(order)
    nearest, squared = space.nearest_earlier(rows)
    return with_copies(problem, distinct, rows, totals.take(order), squared, nearest)
