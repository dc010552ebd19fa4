"""Ex-DPC (section 3): Scan's answer, from two kd-trees.

Time: O(n (n^(1 - 1/d) + rho_avg)) by theorem 1, if most points have a delta within d_cut. That
rests on the paper's bound for one search, which our tree does not guarantee (see `kdtree.py`), so
the worst case here is O(n^2).
"""

from dpc_ref._inputs.problem import Links, Problem
from dpc_ref._structures.kdtree import KdTree
from dpc_ref._structures.order import Densities, DensityOrder, density_order
from dpc_ref._structures.solution import Solution


def ex_dpc(problem: Problem) -> Solution:
    rho = local_density(problem)
    order = density_order(problem.points, rho)
    return Solution(rho, order, dependent_points(problem, order))


def local_density(problem: Problem) -> Densities:
    """Run one range search for each point (lemma 1)."""
    tree, kernel = KdTree(problem.points, problem.rows), problem.kernel
    return {
        row: kernel.rho(tree.range_search(point, kernel.range))
        for row, point in enumerate(problem.points)
    }


def dependent_points(problem: Problem, order: DensityOrder) -> Links:
    """Grow a tree in density order: at a point's turn, it holds just the points that precede it."""
    first, *others = order.rows
    tree = KdTree(problem.points, [first])
    links = {}
    for row in others:
        links[row] = problem.link_to(tree.nearest(problem.points[row], order.rank))
        tree.insert(row)
    return links
