"""Ex-DPC (section 3), with both of its stages parallel. Arrays are by slot of the tree."""

import numpy as np

from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.dependent_points import dependent_points, rank_slots
from dpc_fast._stages.distinct import find_distinct
from dpc_fast._stages.local_density import local_density
from dpc_fast._stages.problem import Problem, Solution, by_row


def ex_dpc(problem: Problem, workers: Workers) -> Solution:
    distinct = find_distinct(problem.data.values, problem.data.embedded)
    weights = distinct.weigh(problem.weights.whole)
    workers.expect(costs.EXACT_POINT * len(distinct.rows))
    tree = build_tree(problem.data.embedded, distinct.rows, workers)
    totals = local_density(problem, tree, weights, workers)
    nearest, squared = dependent_points(tree, rank_slots(tree, totals, workers), workers)

    rows = distinct.rows.take(tree.ids)
    del tree  # The largest thing held; the results take its place.
    distance = problem.options.metric.distance(squared)
    rho, delta, dependent = by_row(problem, rows, totals, distance, nearest)
    delta[rows[nearest < 0]] = np.inf  # On a sphere, converted distances are all finite.
    copies, originals = distinct.copies, distinct.rows[distinct.originals]
    rho[copies], delta[copies] = rho[originals], 0
    # Distinct points can be so close that their squared distance underflows to a tie at zero.
    dependent[copies] = np.where(delta[originals] == 0, dependent[originals], originals)
    return Solution(rho, delta, dependent)
