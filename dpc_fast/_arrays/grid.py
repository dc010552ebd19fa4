"""The grid of non-empty cells (sections 4.1 and 5).

Cells are found by sorting the points on their integer coordinates. So nothing is hashed, no key
can overflow or collide, and no neighbourhood of cells is ever enumerated.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import sum_of_squares
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Floats, Ints


class Grid(NamedTuple):
    corner: Floats  # (d, 1)
    side: float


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
