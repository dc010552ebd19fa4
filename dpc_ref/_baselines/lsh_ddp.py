"""LSH-DDP (Zhang and others, 2016), as section 2.3 describes it. It is approximate.

Locality-sensitive hashing splits the points into buckets, several times over, and a point looks
only in its own buckets. So rho can be too low, and a dependent need not be the nearest.

Time: O(b^2) for each bucket of b points, in each of the M layouts (table 1). On top of that comes
an O(n) scan for each point whose buckets hold no preceding point within d_cut.
"""

import math
import random
from collections import defaultdict

from dpc_ref._algorithms.scan import scan_preceding
from dpc_ref._inputs.distance import Point
from dpc_ref._inputs.problem import Links, Problem
from dpc_ref._structures.order import Densities, DensityOrder, density_order
from dpc_ref._structures.solution import Solution

SEED = 0
LAYOUTS = 10  # M, the number of times the points are split
HASHES_PER_LAYOUT = 3
WIDTH = 6  # times d_cut; two points d_cut apart then share a bucket in about 65% of layouts

Layout = list[list[int]]  # For each row, the rows of its bucket.


def lsh_ddp(problem: Problem) -> Solution:
    generator = random.Random(SEED)
    layouts = [hash_points(problem, generator) for _ in range(LAYOUTS)]
    rho = local_density(problem, layouts)
    order = density_order(problem.points, rho)
    return Solution(rho, order, dependent_points(problem, layouts, order))


def hash_points(problem: Problem, generator: random.Random) -> Layout:
    """Project onto a few random lines, cut into slots; a bucket has the same slot on every line."""
    lines = [
        ([generator.gauss(0, 1) for _ in problem.points[0]], generator.random())
        for _ in range(HASHES_PER_LAYOUT)
    ]

    def slot(point: Point, direction: list[float], shift: float) -> int:
        along = math.fsum(x * a for x, a in zip(point, direction, strict=True))
        return math.floor(along / (WIDTH * problem.d_cut) + shift)

    keys = [tuple(slot(point, *line) for line in lines) for point in problem.points]
    buckets = defaultdict(list)
    for row, key in enumerate(keys):
        buckets[key].append(row)
    return [buckets[key] for key in keys]


def local_density(problem: Problem, layouts: list[Layout]) -> Densities:
    """A bucket can only miss neighbours, so the highest of a point's estimates is the best."""

    def estimate(row: int, layout: Layout) -> float:
        return problem.kernel.rho(problem.space.within(row, layout[row], problem.d_cut))

    return {row: max(estimate(row, layout) for layout in layouts) for row in problem.rows}


def dependent_points(problem: Problem, layouts: list[Layout], order: DensityOrder) -> Links:
    """Trust the buckets within d_cut, the distance they are sized for; otherwise scan."""
    links = {}
    for row in order.rows[1:]:
        mates = {other for layout in layouts for other in layout[row] if order.precedes(other, row)}
        if near := problem.space.within(row, mates, problem.d_cut):
            links[row] = problem.link_to(order.nearest(near))
        else:
            links[row] = scan_preceding(problem, order, row)
    return links
