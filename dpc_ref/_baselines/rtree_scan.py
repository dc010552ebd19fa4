"""R-tree + Scan (section 6): densities from an R-tree, and Scan's dependent points. It is exact.

Time: n searches of the R-tree, and then O(n^2) on any data.
"""

from dpc_ref._algorithms.scan import dependent_points
from dpc_ref._baselines.rtree import build_rtree, rows_near
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.order import Densities, density_order
from dpc_ref._structures.solution import Solution


def rtree_scan(problem: Problem) -> Solution:
    rho = local_density(problem)
    order = density_order(problem.points, rho)
    return Solution(rho, order, dependent_points(problem, order))


def local_density(problem: Problem) -> Densities:
    root = build_rtree(problem.points)
    rho = {}
    for row, point in enumerate(problem.points):
        candidates = rows_near(root, point, problem.d_cut)
        rho[row] = problem.kernel.rho(problem.space.within(row, candidates, problem.d_cut))
    return rho
