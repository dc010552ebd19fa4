"""R-tree + Scan (section 6): densities from an R-tree, and Scan's dependent points. It is exact.

The R-tree is packed by sorting and tiling, which is our choice, and is never updated.

Time: O(n log n) to build it, n searches of O(n) at worst, and then O(n^2) on any data.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from dpc_ref._algorithms.scan import dependent_points
from dpc_ref._inputs.distance import Point
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.order import Densities, density_order
from dpc_ref._structures.solution import Solution

FANOUT = 16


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


class Box(NamedTuple):
    """The bounding box of some child boxes or, in a leaf, of some rows."""

    low: Point
    high: Point
    children: list["Box"]
    rows: list[int]


def build_rtree(points: list[Point]) -> Box:
    level = [
        Box(*bounds([points[row] for row in rows]), children=[], rows=rows)
        for rows in tiles(points, list(range(len(points))))
    ]
    while len(level) > 1:
        groups = tiles([box.low for box in level], list(range(len(level))))
        level = [parent_of([level[index] for index in group]) for group in groups]
    return level[0]


def rows_near(box: Box, query: Point, radius: float) -> Iterator[int]:
    """Yield the rows of every leaf that comes closer to `query` than `radius` along each axis."""
    sides = zip(query, box.low, box.high, strict=True)
    if all(low - x < radius and x - high < radius for x, low, high in sides):
        yield from box.rows
        for child in box.children:
            yield from rows_near(child, query, radius)


def tiles(positions: list[Point], items: list[int], axis: int = 0) -> Iterator[list[int]]:
    """Cut `items` into slabs along each axis in turn, down to tiles of at most FANOUT."""
    pages = math.ceil(len(items) / FANOUT)
    if pages == 1:
        yield items
        return
    axes_left = len(positions[0]) - axis
    slabs = math.ceil(pages ** (1 / axes_left))
    size = FANOUT * math.ceil(pages / slabs)
    items = sorted(items, key=lambda item: positions[item][axis])
    for start in range(0, len(items), size):
        yield from tiles(positions, items[start : start + size], axis + 1)


def parent_of(children: list[Box]) -> Box:
    corners = [corner for child in children for corner in (child.low, child.high)]
    return Box(*bounds(corners), children=children, rows=[])


def bounds(points: list[Point]) -> tuple[Point, Point]:
    columns = list(zip(*points, strict=True))
    return tuple(map(min, columns)), tuple(map(max, columns))
