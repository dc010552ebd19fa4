"""Ex-DPC (section 3), with both of its stages parallel. Arrays are by slot of the tree.

Where a tree would visit most points anyway, the same two stages run over all pairs instead.
"""

from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.all_pairs import AllPairs, lift_unless_a_tree_prunes
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.dependent_points import density_order, dependent_points, rank_slots
from dpc_fast._stages.distinct import find_distinct
from dpc_fast._stages.local_density import InPairs, local_density
from dpc_fast._stages.problem import Problem, Solution
from dpc_fast._stages.results import with_copies


def ex_dpc(problem: Problem, workers: Workers) -> Solution:
    distinct = find_distinct(problem.data.values, problem.data.embedded)
    weights = distinct.weigh(problem.weights.whole)
    workers.expect(costs.EXACT_POINT * len(distinct.rows))
    lifted = lift_unless_a_tree_prunes(problem.data.embedded, distinct.rows, problem.limit, workers)
    near = None
    if lifted is None:
        tree = build_tree(problem.data.embedded, distinct.rows, workers)
        totals = local_density(problem, tree, weights, workers)
        nearest, squared = dependent_points(tree, rank_slots(tree, totals, workers), workers)
        rows = distinct.rows.take(tree.ids)
        del tree  # The largest thing held; the results take its place.
    else:
        pairs = AllPairs(lifted, workers, problem.n_nearest)
        totals = problem.densities(InPairs(pairs, weights, problem.options.metric))
        (nearest,), (squared,) = pairs.nearest("dependent", 1, density_order(totals))
        rows = distinct.rows
        if 0 < problem.n_nearest < len(rows):
            near = pairs.nearest("neighbours", problem.n_nearest)

    return with_copies(problem, distinct, rows, totals, squared, nearest)._replace(near=near)
