"""*Places*, the distinct points that have some weight, and the search for the nearest of them.

The kNN kernel and the border linkage count places and not rows, so copies cannot crowd a
neighbourhood into a single spot.

They are ours. Time, with m places: a query is one `KdTree.k_nearest` under the plain Euclidean
distance. Under any other it measures and sorts all the places, in O(m log m).
"""

import math
from collections import Counter

from dpc_ref._inputs.distance import Neighbour
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.kdtree import KdTree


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
