"""The grid of non-empty cells (sections 4.1 and 5).

Time and memory: O(n), however many cells are empty, since a dictionary finds a point's cell.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from dpc_ref._inputs.distance import Point

MAX_CELLS_PER_AXIS = 2**52  # Past this, float64 cannot tell one cell's number from the next.


@dataclass(eq=False)
class Cell:
    middle: Point  # the paper's cp
    rows: list[int] = field(default_factory=list)  # P(c)


class Grid(NamedTuple):
    cells: list[Cell]
    cell_of: list[Cell]  # by row
    side: float


def build_grid(points: list[Point], diagonal: float) -> Grid:
    """Put each point in its cube, counting cubes of the given diagonal from the lowest corner."""
    side = diagonal / math.sqrt(len(points[0]))
    columns = list(zip(*points, strict=True))
    corner = [min(column) for column in columns]
    span = max(max(column) - min(column) for column in columns)
    if side == 0 or span / side >= MAX_CELLS_PER_AXIS:
        raise ValueError(
            f"d_cut is too small for the grid: across a range of {span:g}, float64 cannot number "
            f"cells of side {side:g}; raise d_cut (or epsilon), or use algorithm='exact'"
        )

    cells: dict[tuple[int, ...], Cell] = {}
    cell_of = []
    for row, point in enumerate(points):
        key = tuple(math.floor((x - low) / side) for x, low in zip(point, corner, strict=True))
        if key not in cells:
            middle = tuple(low + (k + 0.5) * side for k, low in zip(key, corner, strict=True))
            cells[key] = Cell(middle)
        cells[key].rows.append(row)
        cell_of.append(cells[key])
    return Grid(list(cells.values()), cell_of, side)
