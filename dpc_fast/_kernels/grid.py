"""The grid of non-empty cells (sections 4.1 and 5).

Cells are found by sorting the points on their integer coordinates. So nothing is hashed, no key
can overflow or collide, and no neighbourhood of cells is ever enumerated.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dpc_fast._kernels.distance import sum_of_squares
from dpc_fast._kernels.sorting import sort_rows
from dpc_fast._types import Floats, Ints

MAX_CELLS_PER_AXIS = 2.0**52


class Grid(NamedTuple):
    members: Ints  # the points, cell after cell
    starts: Ints  # where each cell begins in `members`
    sizes: Ints
    corner: Floats  # (d,)
    side: float


def build_grid(coords: Floats, diagonal: float) -> Grid:
    """Group points (d, n) into cubes with the given diagonal."""
    d, n = coords.shape
    side = diagonal / math.sqrt(d)
    corner = coords.min(axis=1)
    span = coords.max(axis=1) - corner
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        cells_per_axis = np.floor(span / side) + 1
    if not cells_per_axis.max() <= MAX_CELLS_PER_AXIS:
        raise ValueError(
            f"d_cut is too small for the grid: float64 cannot tell cells of side {side:g} apart "
            f"over column {span.argmax()}'s range of {span.max():g}; raise d_cut (or epsilon), "
            f"remove far outliers, or use algorithm='exact'"
        )
    members, first = sort_rows(_cell_keys(coords, corner, side, cells_per_axis), n)
    starts = np.flatnonzero(first)
    return Grid(members, starts, np.diff(starts, append=n), corner, side)


def _cell_keys(
    coords: Floats, corner: Floats, side: float, cells_per_axis: Floats
) -> Iterator[Ints]:
    """Yield the cell coordinates, with as many axes to a key as fit in 63 bits."""
    key, room = np.zeros(coords.shape[1], np.int64), 2**63
    for values, low, cells in zip(coords, corner, map(int, cells_per_axis), strict=True):
        if cells > room:
            yield key
            key, room = np.zeros_like(key), 2**63
        key *= cells
        key += ((values - low) / side).astype(np.int64)
        room //= cells
    yield key


def off_middle(coords: Floats, grid: Grid) -> Floats:
    """Return each point's squared distance to the middle of its cell."""
    corner = grid.corner[:, None]
    middle = corner + (np.floor((coords - corner) / grid.side) + 0.5) * grid.side
    with np.errstate(over="ignore"):
        return sum_of_squares(coords - middle)
