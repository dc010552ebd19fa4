"""Range search under any metric, for the halo and the oracle.

It is ours. Time: a query is one `KdTree.range_search`, or O(n) where there can be no tree.
"""

from collections.abc import Callable

from dpc_ref._inputs.distance import Neighbour
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.kdtree import KdTree

RangeSearch = Callable[[int, float], list[Neighbour]]  # (row, radius) to the points within it


def range_searcher(problem: Problem) -> RangeSearch:
    if not problem.is_euclidean:
        return lambda row, radius: problem.space.within(row, problem.rows, radius)
    tree = KdTree(problem.points, problem.rows)
    return lambda row, radius: tree.range_search(problem.points[row], radius)
