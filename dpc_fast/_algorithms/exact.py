"""Ex-DPC (section 3), with both of its stages parallel. Arrays are by slot of the tree."""

import numpy as np

from dpc_fast._algorithms.build_tree import build_tree
from dpc_fast._algorithms.dependent_points import dependent_points, rank_slots
from dpc_fast._algorithms.distinct import find_distinct
from dpc_fast._algorithms.local_density import gaussian_density, local_density
from dpc_fast._algorithms.problem import Problem, Solution, by_row
from dpc_fast._algorithms.tasks import EXACT_SECONDS
from dpc_fast._parallel import Workers


def ex_dpc(problem: Problem, workers: Workers) -> Solution:
    distinct = find_distinct(problem.points, problem.embedded)
    weights = distinct.weigh(problem.weights.whole)
    workers.expect(EXACT_SECONDS * len(distinct.rows))
    tree = build_tree(problem.embedded, distinct.rows, workers)
    if problem.kernel == "gaussian":
        totals = gaussian_density(tree, weights, problem.d_cut, problem.metric, workers)
    else:
        totals = local_density(tree, weights, problem.limit, workers)
    nearest, squared = dependent_points(tree, rank_slots(tree, totals, workers), workers)

    rows = distinct.rows.take(tree.ids)
    del tree  # The largest thing held; the results take its place.
    rho, delta, dependent = by_row(problem, rows, totals, problem.metric.distance(squared), nearest)
    delta[rows[nearest < 0]] = np.inf  # On a sphere, converted distances are all finite.
    copies, originals = distinct.copies, distinct.rows[distinct.originals]
    rho[copies], delta[copies] = rho[originals], 0
    # Distinct points can be so close that their squared distance underflows to a tie at zero.
    dependent[copies] = np.where(delta[originals] == 0, dependent[originals], originals)
    return Solution(rho, delta, dependent)
