"""The R-tree of section 6's baseline. It is packed by sorting and tiling, and never updated.

The packing is our choice. Time: O(n log n) to build, and O(n) at worst for a search.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from dpc_ref._inputs.distance import Point

FANOUT = 16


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
