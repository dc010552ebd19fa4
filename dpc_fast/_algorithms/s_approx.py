"""S-Approx-DPC (section 5): cluster one pick from each cell, and let the rest follow it.

The paper's two phases both find a pick's nearest preceding pick, so one search serves for both.
"""

import numpy as np

from dpc_fast._arrays.distance import squared_distances
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._inputs.options import SearchOptions
from dpc_fast._stages import costs
from dpc_fast._stages.graph import Graph, make_graph
from dpc_fast._stages.indexes import build_grid, build_tree
from dpc_fast._stages.nearest_points import dependent_points, rank_slots
from dpc_fast._stages.prepared import Prepared
from dpc_fast._stages.range_stages import density_at, weight_within

# *Counting for all points* visits each pair once, so above this share of picks it is cheaper.
# A pick has its exact rho either way.
MOST_POINTS = 0.5


def s_approx_dpc(data: Prepared, d_cut: float, options: SearchOptions) -> Graph:
    points, workers, limit = data.values, data.workers, data.metric.limit(d_cut)
    workers.expect(costs.APPROXIMATE_POINT * len(points))
    tree = build_tree(points, np.arange(len(points)), workers)
    rows = tree.point_ids(slice(None))
    pick = build_grid(tree, options.epsilon * d_cut, workers)
    picks = np.flatnonzero(pick == np.arange(len(pick), dtype=pick.dtype))
    picks = picks.take(sort_rows(tree.coords.take(picks, axis=1), len(picks))[0])

    pick_tree = build_tree(points, rows.take(picks), workers)
    picks = picks.take(pick_tree.ids)  # From here on, by slot of the picks' own tree.
    if pick_tree.n_points > MOST_POINTS * len(points):
        pick_totals = weight_within(tree, data.whole, limit, workers).take(picks)
    else:
        pick_totals = density_at(pick_tree, tree, data.whole, limit, workers)
    pick_rank = rank_slots(pick_tree, pick_totals, workers)
    nearest_pick, squared = dependent_points(pick_tree, pick_rank, workers)

    # Every point follows its pick, and then the picks get their own dependents.
    totals = np.empty(len(pick))
    totals[picks] = pick_totals
    distance = np.sqrt(squared_distances(tree.coords, pick, tree.coords, np.arange(len(pick))))
    totals, delta, dependent = map(tree.by_id, (totals.take(pick), distance, rows.take(pick)))
    pick_rows = rows.take(picks)
    delta[pick_rows] = np.sqrt(squared)
    dependent[pick_rows] = np.where(nearest_pick < 0, -1, pick_rows.take(nearest_pick))
    is_pick = np.zeros(len(points), bool)
    is_pick[pick_rows] = True
    return make_graph(data, d_cut, options, totals, delta, dependent, is_pick)
