"""The grid of non-empty cells (sections 4.1 and 5).

Cells are found by sorting the points on their integer coordinates. So nothing is hashed, no key
can overflow or collide, and no neighbourhood of cells is ever enumerated.
"""

import math
from typing import NamedTuple

import numpy as np

from dpc_fast._kernels.distance import sum_of_squares
from dpc_fast._kernels.sorting import sort_rows
from dpc_fast._kernels.tree import Tree
from dpc_fast._types import Floats, Ints

MAX_CELLS_PER_AXIS = 2.0**52


class Grid(NamedTuple):
    corner: Floats  # (d, 1)
    side: float


def lay_grid(tree: Tree, diagonal: float) -> Grid:
    """Cover the tree's points with cubes of the given diagonal."""
    side = diagonal / math.sqrt(len(tree.coords))
    span = tree.high[:, 1] - tree.low[:, 1]
    if not float(span.max()) < MAX_CELLS_PER_AXIS * side:
        raise ValueError(
            f"d_cut is too small for the grid: float64 cannot tell cells of side {side:g} apart "
            f"over column {span.argmax()}'s range of {span.max():g}; raise d_cut (or epsilon), "
            f"remove far outliers, or use algorithm='exact'"
        )
    return Grid(tree.low[:, 1:2].copy(), side)


def pick_within(slots: slice, tree: Tree, grid: Grid, picks: Ints) -> None:
    """Write, for each of some slots, the one among them that its cell would pick."""
    picks[slots] = slots.start + cell_picks(tree.coords[:, slots], tree.point_ids(slots), grid)


def cell_picks(coords: Floats, ids: Ints, grid: Grid) -> Ints:
    """For each point, the point nearest the middle of its cell; ties by coordinates, then id."""
    cells = np.floor((coords - grid.corner) / grid.side)
    members, first = sort_rows(_cell_keys(cells), len(ids))
    starts = np.flatnonzero(first)
    sizes = np.diff(starts, append=len(ids))
    with np.errstate(over="ignore"):
        offset = sum_of_squares(coords - (grid.corner + (cells + 0.5) * grid.side)).take(members)
    cell = np.arange(len(starts)).repeat(sizes)
    least = np.full(len(starts), np.inf)
    np.minimum.at(least, cell, offset)
    tied = np.flatnonzero(offset == least.take(cell))
    winners, cell = members.take(tied), cell.take(tied)
    if len(winners) > len(starts):
        order, _ = sort_rows([cell, *coords.take(winners, axis=1), ids.take(winners)], len(tied))
        winners = winners.take(order[np.diff(cell, prepend=-1) > 0])
    picks = np.empty(len(ids), np.intp)
    picks[members] = winners.repeat(sizes)
    return picks


def _cell_keys(cells: Floats) -> list[Ints]:
    """Combine the cell coordinates into keys, with as many axes to a key as fit in 62 bits."""
    keys: list[Ints] = []
    room = 0
    for axis in (cells - cells.min(axis=1, keepdims=True)).astype(np.int64):
        extent = int(axis.max()) + 1
        if extent > room:
            keys.append(axis)
            room = 2**62 // extent
        else:
            keys[-1] = keys[-1] * extent + axis
            room //= extent
    return keys
