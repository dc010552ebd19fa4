"""Searches under any metric: within a range, and for the nearest *places*.

Places are the distinct points that have some weight. The kNN kernel and the border linkage count
places and not rows, so copies cannot crowd a neighbourhood into a single spot.

Time: a query is one search of a `KdTree` under the plain Euclidean distance. Under any other it
measures all the points, and for the nearest also sorts them.
"""

import math
from collections import Counter
from collections.abc import Callable

from dpc_ref._inputs.distance import Neighbour
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.kdtree import KdTree

RangeSearch = Callable[[int, float], list[Neighbour]]  # (row, radius) to the points within it


def weigh_places(problem: Problem, first_copy: list[int]) -> dict[int, int]:
    """Map each place's first row to its whole-number weight, in order of coordinates and row."""
    weight = Counter[int]()
    for row, first in enumerate(first_copy):
        weight[first] += problem.kernel.whole[row]
    return {row: weight[row] for row in sorted(+weight, key=lambda row: (problem.points[row], row))}


class NeighbourSearch:
    """Finds neighbours among some rows. Of equally near ones, the earlier in `rows` comes first."""

    def __init__(self, problem: Problem, rows: list[int]) -> None:
        self.problem = problem
        self.rank = {row: rank for rank, row in enumerate(rows)}
        self.tree = KdTree(problem.points, rows) if problem.is_euclidean else None

    def nearest(self, row: int, k: int) -> list[Neighbour]:
        """Return the `k` nearest other than `row` itself, of those at a finite distance."""
        if self.tree is None:
            found = self.problem.space.measure(row, self.rank)
            found.sort(key=lambda neighbour: neighbour[0])
        else:
            found = self.tree.k_nearest(self.problem.points[row], k + 1, self.rank)
        return [
            (squared, other) for squared, other in found if other != row and squared < math.inf
        ][:k]


def range_searcher(problem: Problem) -> RangeSearch:
    if not problem.is_euclidean:
        return lambda row, radius: problem.space.within(row, problem.rows, radius)
    tree = KdTree(problem.points, problem.rows)
    return lambda row, radius: tree.range_search(problem.points[row], radius)
