"""The paper's decision graph on a density from the nearest neighbours. It is not in the paper.

Time: one search for the nearest neighbours of each distinct point (see `neighbours.py`), and then
Ex-DPC's dependent points, or Scan's if the distance is not the plain Euclidean one.
"""

import math

from dpc_ref._algorithms import exact, scan
from dpc_ref._extensions.neighbours import NeighbourSearch, weigh_places
from dpc_ref._inputs.distance import LARGEST, SMALLEST
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.order import Densities, density_order
from dpc_ref._structures.solution import Solution

DEFAULT_NEIGHBOURS = 20


def knn_dpc(problem: Problem, n_neighbors: int) -> Solution:
    rho = local_density(problem, n_neighbors)
    order = density_order(problem.points, rho)
    dependent_points = exact.dependent_points if problem.is_euclidean else scan.dependent_points
    return Solution(rho, order, dependent_points(problem, order))


def local_density(problem: Problem, n_neighbors: int) -> Densities:
    """The weight at a point and its nearest places, over the distance to the last of them."""
    first_copy = problem.space.first_copies()
    weight = weigh_places(problem, first_copy)
    search, k = NeighbourSearch(problem, list(weight)), min(n_neighbors, len(weight) - 1)

    def density(row: int) -> float:
        near = search.nearest(row, k)
        total = weight.get(row, 0) + sum(weight[other] for _, other in near)
        radius = problem.space.distance(near[-1][0] if near else math.inf if k else 0.0)
        rho = total / min(max(radius, SMALLEST), LARGEST) * problem.kernel.unit
        if total and not 1e-300 <= rho <= 1e300:
            raise ValueError("the densities do not fit in float64; rescale weights towards 1")
        return rho

    of_point = {row: density(row) for row in set(first_copy)}
    return {row: of_point[first] for row, first in enumerate(first_copy)}
