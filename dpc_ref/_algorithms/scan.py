"""Scan (section 2.2): the definitions, by brute force. Every exact algorithm must equal it.

Time: O(n^2) on any data. It computes n^2 distances for rho, and n(n - 1)/2 for delta.
"""

from dpc_ref._inputs.problem import Link, Links, Problem
from dpc_ref._structures.order import Densities, DensityOrder, density_order
from dpc_ref._structures.solution import Solution


def scan(problem: Problem) -> Solution:
    rho = local_density(problem)
    order = density_order(problem.points, rho)
    return Solution(rho, order, dependent_points(problem, order))


def local_density(problem: Problem) -> Densities:
    space, kernel = problem.space, problem.kernel
    return {row: kernel.rho(space.within(row, problem.rows, kernel.range)) for row in problem.rows}


def dependent_points(problem: Problem, order: DensityOrder) -> Links:
    return {row: scan_preceding(problem, order, row) for row in order.rows[1:]}


def scan_preceding(problem: Problem, order: DensityOrder, row: int) -> Link:
    return problem.link_to(order.nearest(problem.space.measure(row, order.before(row))))
