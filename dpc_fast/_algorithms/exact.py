"""Ex-DPC (section 3), with both of its stages parallel."""

import numpy as np

from dpc_fast._algorithms.build_tree import build_tree
from dpc_fast._algorithms.dependent_points import density_order, dependent_points
from dpc_fast._algorithms.distinct import find_distinct
from dpc_fast._algorithms.local_density import gaussian_density, local_density
from dpc_fast._algorithms.problem import Problem, Solution
from dpc_fast._parallel import Workers


def ex_dpc(problem: Problem, workers: Workers) -> Solution:
    distinct = find_distinct(problem.points, problem.embedded)
    n, weights = len(distinct.rows), distinct.weigh(problem.weights.whole)
    tree = build_tree(problem.embedded, distinct.rows, workers)
    if problem.kernel == "gaussian":
        totals = gaussian_density(tree, weights, problem.d_cut, problem.metric, n, workers)
    else:
        totals = local_density(tree, tree, weights, problem.limit, n, workers)
    order, rank = density_order(totals)
    slot_rank = workers.share(rank.take(tree.ids))
    nearest, found = dependent_points(tree, slot_rank, slot_rank, tree.coords, slot_rank, workers)

    dependent, squared = np.empty(n, np.intp), np.empty(n)
    dependent[tree.ids] = np.append(distinct.rows.take(order), -1).take(nearest, mode="clip")
    squared[tree.ids] = found
    # Distinct points can be so close that their squared distance underflows to a tie at zero.
    originals = distinct.originals
    of_copies = np.where(squared[originals] == 0, dependent[originals], distinct.rows[originals])
    return Solution(
        rho=distinct.by_row(problem.to_rho(totals)),
        delta=distinct.by_row(problem.metric.distance(squared), 0.0),
        dependent=distinct.by_row(dependent, of_copies),
    )
