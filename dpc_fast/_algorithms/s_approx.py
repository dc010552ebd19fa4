"""S-Approx-DPC (section 5): cluster one pick from each cell, and let the rest follow it.

The paper's two phases both find a pick's nearest preceding pick, so one search serves for both.
"""

import numpy as np

from dpc_fast._arrays.distance import squared_distances
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.build_grid import build_grid
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.dependent_points import dependent_points, rank_slots
from dpc_fast._stages.local_density import density_at, local_density
from dpc_fast._stages.problem import Problem, Solution
from dpc_fast._stages.results import by_row

# *Counting for all points* visits each pair once, so above this share of picks it is cheaper.
# A pick has its exact rho either way.
MOST_POINTS = 0.5


def s_approx_dpc(problem: Problem, workers: Workers) -> Solution:
    points = problem.data.values
    workers.expect(costs.APPROXIMATE_POINT * len(points))
    tree = build_tree(points, np.arange(len(points)), workers)
    rows = tree.point_ids(slice(None))
    pick = build_grid(tree, problem.options.epsilon * problem.d_cut, workers)
    picks = np.flatnonzero(pick == np.arange(len(pick), dtype=pick.dtype))
    picks = picks.take(sort_rows(tree.coords.take(picks, axis=1), len(picks))[0])

    pick_tree = build_tree(points, rows.take(picks), workers)
    picks = picks.take(pick_tree.ids)  # From here on, by slot of the picks' own tree.
    weights = problem.weights.whole
    if pick_tree.n_points > MOST_POINTS * len(points):
        pick_totals = local_density(problem, tree, weights, workers).take(picks)
    else:
        pick_totals = density_at(pick_tree, tree, weights, problem.limit, workers)
    pick_rank = rank_slots(pick_tree, pick_totals, workers)
    nearest_pick, squared = dependent_points(pick_tree, pick_rank, workers)

    # Every point follows its pick, and then the picks get their own dependents.
    totals = np.empty(len(pick))
    totals[picks] = pick_totals
    distance = np.sqrt(squared_distances(tree.coords, pick, tree.coords, np.arange(len(pick))))
    del tree  # The largest thing held; the results take its place.
    rho, delta, dependent = by_row(problem, rows, totals.take(pick), distance, pick)
    pick_rows = rows.take(picks)
    delta[pick_rows] = np.sqrt(squared)
    dependent[pick_rows] = np.where(nearest_pick < 0, -1, pick_rows.take(nearest_pick))
    is_pick = np.zeros(len(points), bool)
    is_pick[pick_rows] = True
    return Solution(rho, delta, dependent, is_pick)
