"""Exact dependent points from s subsets sorted by density (section 4.3, "exact computation").

No query changes anything, so unlike Ex-DPC's growing tree this can run in parallel. The paper
sorts from the least dense up; here, as everywhere else, the densest come first.

Time: O(n log^2 n) to build the trees. A query searches up to s of them and scans at most one
subset. Lemma 4 puts that at O(s (n/s)^(1 - 1/d)), which is O(n/s), with s about n^(1/(d + 1)). It
takes a search of a tree to cost (n/s)^(1 - 1/d); at worst one visits all n/s points.
"""

from dpc_ref._inputs.distance import Neighbour
from dpc_ref._inputs.problem import Links, Problem
from dpc_ref._structures.kdtree import KdTree
from dpc_ref._structures.lpt import run_balanced
from dpc_ref._structures.order import DensityOrder


def search_subsets(problem: Problem, order: DensityOrder, rows: list[int]) -> Links:
    """Link each of `rows` to its nearest preceding point in `order`, if it has one."""
    subsets = Subsets(problem, order)
    queries = [row for row in rows if row != order.rows[0]]
    found = run_balanced(subsets.nearest_preceding, queries, cost=subsets.cost_dep)
    return {row: problem.link_to(neighbour) for row, neighbour in found.items()}


def subset_count(n: int, d: int) -> int:
    """Solve equation 2, n/s = (s - 1)(n/s)^(1 - 1/d), which is n = s(s - 1)^d. Round s up."""
    s = 1
    while s < n and s * (s - 1) ** d < n:
        s += 1
    return s


class Subsets:
    def __init__(self, problem: Problem, order: DensityOrder) -> None:
        self.problem = problem
        self.order = order
        n, self.d = len(order.rows), len(problem.points[0])
        s = subset_count(n, self.d)
        self.subsets = [order.rows[n * j // s : n * (j + 1) // s] for j in range(s)]
        self.trees = [KdTree(problem.points, subset) for subset in self.subsets]

    def nearest_preceding(self, row: int) -> Neighbour:
        precedes = self.order.precedes
        found = []
        for subset, tree in zip(self.subsets, self.trees, strict=True):
            if precedes(subset[-1], row):  # Case (i): all of the subset precedes. Search its tree.
                found.append(tree.nearest(self.problem.points[row], self.order.rank))
            elif precedes(subset[0], row):  # Case (ii): some of it does. Scan it.
                preceding = [other for other in subset if precedes(other, row)]
                found += self.problem.space.measure(row, preceding)
            else:  # Case (iii): none of it does, nor any of a later subset.
                break
        return self.order.nearest(found)

    def cost_dep(self, row: int) -> float:
        """Estimate the cost of `nearest_preceding` (section 4.5)."""
        size = len(self.order.rows) / len(self.subsets)
        tree_search = float(size ** (1 - 1 / self.d))
        useful = [subset for subset in self.subsets if self.order.precedes(subset[0], row)]
        if self.order.precedes(useful[-1][-1], row):
            return len(useful) * tree_search
        return size + (len(useful) - 1) * tree_search  # The last of them is case (ii).
