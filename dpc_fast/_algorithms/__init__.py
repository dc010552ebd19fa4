"""The paper's algorithms, each a short sequence of stages. Start with `exact.py`.

`border/` is ours: the tree that the border linkage cuts.
"""

from dpc_fast._algorithms.approx import approx_dpc
from dpc_fast._algorithms.exact import ex_dpc
from dpc_fast._algorithms.s_approx import s_approx_dpc
from dpc_fast._algorithms.scan import scan
from dpc_fast._inputs.options import SearchOptions
from dpc_fast._inputs.weights import fixed_point
from dpc_fast._parallel import Workers
from dpc_fast._stages.problem import Data, Graph, Problem

SOLVERS = {"exact": ex_dpc, "approx": approx_dpc, "s-approx": s_approx_dpc}


def search(
    data: Data, d_cut: float, options: SearchOptions, workers: Workers, n_nearest: int = 0
) -> Graph:
    options, metric = options.for_columns(data.values.shape[1]), data.metric
    problem = Problem(data, d_cut, options, fixed_point(data.weights), n_nearest)
    solve = SOLVERS[options.algorithm] if metric.is_flat else scan
    rho, delta, dependent, picks, near = solve(problem, workers)
    points = data.values if metric.has_points else None
    return Graph(
        rho, delta, dependent, picks, d_cut, options, points, data.weights, data.matrix, near=near
    )
