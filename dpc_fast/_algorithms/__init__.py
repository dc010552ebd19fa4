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
    problem = Problem(data, d_cut, options, fixed_point(data.weights), n_nearest)
    if not options.metric.has_points:
        rho, delta, dependent, picks, _ = scan(problem, workers)
        return Graph(rho, delta, dependent, picks, d_cut, options, None, data.weights, data.values)
    rho, delta, dependent, picks, near = SOLVERS[options.algorithm](problem, workers)
    return Graph(rho, delta, dependent, picks, d_cut, options, data.values, data.weights, near=near)
