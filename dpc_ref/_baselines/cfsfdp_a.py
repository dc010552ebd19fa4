"""CFSFDP-A (Bai and others, 2017), as sections 2.3 and 6 describe it. It is exact.

Pivots from k-means and the triangle inequality narrow each density's scan. Dependent points are
Scan's, as in the paper's experiments.

Time: O(n^2), as the dependent points take that on any data. With our sqrt(n) pivots, k-means takes
O(n^1.5), and a density takes O(sqrt(n) log n) plus its candidates, which can be all n points.
"""

import math
import random
from collections import defaultdict

from sortedcontainers import SortedList

from dpc_ref._algorithms.scan import dependent_points
from dpc_ref._inputs.distance import Point, distance, widened
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.order import Densities, density_order
from dpc_ref._structures.solution import Solution

SEED = 0
K_MEANS_ROUNDS = 3  # Rough pivots prune less, but never change the answer.

Groups = dict[Point, SortedList]  # For each pivot, its points as (distance to the pivot, row).


def cfsfdp_a(problem: Problem) -> Solution:
    groups = k_means(problem.points, k=math.isqrt(len(problem.points)))
    rho = local_density(problem, groups)
    order = density_order(problem.points, rho)
    return Solution(rho, order, dependent_points(problem, order))


def k_means(points: list[Point], k: int) -> Groups:
    groups = group_by_pivot(points, random.Random(SEED).sample(points, k))
    for _ in range(K_MEANS_ROUNDS):
        pivots = [centroid([points[row] for _, row in group]) for group in groups.values()]
        groups = group_by_pivot(points, pivots)
    return groups


def group_by_pivot(points: list[Point], pivots: list[Point]) -> Groups:
    groups: Groups = defaultdict(SortedList)
    for row, point in enumerate(points):
        away, pivot = min((distance(point, pivot), pivot) for pivot in pivots)
        groups[pivot].add((away, row))
    return groups


def centroid(points: list[Point]) -> Point:
    return tuple(math.fsum(column) / len(points) for column in zip(*points, strict=True))


def local_density(problem: Problem, groups: Groups) -> Densities:
    """Two points within d_cut are at distances from any pivot that differ by less than d_cut."""
    rho = {}
    for row, point in enumerate(problem.points):
        candidates = []
        for pivot, group in groups.items():
            away = distance(point, pivot)
            margin = widened(away + problem.d_cut) - away
            candidates += [other for _, other in group.irange((away - margin,), (away + margin,))]
        rho[row] = problem.kernel.rho(problem.space.within(row, candidates, problem.d_cut))
    return rho
