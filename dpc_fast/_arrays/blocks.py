"""Distances that no tree can index, in each form that people have them, read a block at a time.

Every search among them is a plain scan of the blocks. Ties go to the lowest column.
"""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import quiet_products
from dpc_fast._arrays.gaussian import Terms, WideSums
from dpc_fast._arrays.types import Array, Floats, Ints

BLOCK_ENTRIES = 1 << 16

# A square matrix, a condensed vector, or a graph's (row starts, columns, distances).
# These are plain, since a pickled graph holds them.
Matrix = Array | tuple[Ints, Ints, Floats]


class Block(NamedTuple):
    """Some rows' distances. Whatever is left out of it is infinitely far."""

    table: Floats  # (rows, width), a new array
    column: Ints  # of each entry, ascending: (width,) if the rows share them, or (rows, width)

    def column_at(self, row: Ints, position: Ints) -> Ints:
        columns: Ints = np.broadcast_to(self.column, self.table.shape)[row, position]
        return columns


class Distances(ABC):
    """A table whose columns can be narrowed to some points, and put in any order."""

    def __init__(self, n_rows: int, n_columns: int) -> None:
        self.shape, self.columns = (n_rows, n_columns), np.arange(n_columns)

    def among(self, columns: Ints) -> "Distances":
        """Return the distances to these points only. Column i of a block is then `columns[i]`."""
        narrowed = copy.copy(self)
        narrowed.columns = columns
        narrowed._prepare()
        return narrowed

    def _prepare(self) -> None:  # noqa: B027
        """Get ready for many blocks of the present columns."""

    def widths(self, rows: Ints) -> Ints:
        """Return how many entries each of `rows` has in a block."""
        return np.full(len(rows), len(self.columns))

    def parts(self, rows: Ints) -> Iterator[slice]:
        """Cut `rows` into blocks that fit the cache. Each is as wide as its widest row."""
        widths, start = np.maximum(self.widths(rows), 1), 0
        while start < len(rows):
            widest = np.maximum.accumulate(widths[start : start + BLOCK_ENTRIES // widths[start]])
            fits = widest * np.arange(1, len(widest) + 1) <= BLOCK_ENTRIES
            height = max(1, int(fits.sum()))
            yield slice(start, start + height)
            start += height

    @abstractmethod
    def block(self, rows: Ints, stop: int | None = None) -> Block:
        """Return the distances from `rows`. The columns from `stop` on are not needed."""

    def dense(self, rows: Ints) -> Floats:
        table, column = self.block(rows)
        if column.ndim == 1:
            return table
        spread = np.full((len(rows), len(self.columns)), np.inf)
        row, position = np.nonzero(table < np.inf)
        spread[row, column[row, position]] = table[row, position]
        return spread


class Stored(Distances):
    """The caller's own array, never copied: a matrix, or a vector of the pairs i < j in order."""

    def __init__(self, array: Array, is_square: bool = True) -> None:
        n = len(array) if array.ndim == 2 else condensed_points(len(array))
        super().__init__(n, array.shape[1] if array.ndim == 2 else n)
        self.array, self.is_square = array, is_square

    def block(self, rows: Ints, stop: int | None = None) -> Block:
        columns = self.columns[:stop]
        if self.array.ndim == 2:  # Two steps are quicker than one with two indices.
            table = self._cleaned(self.array[rows].take(columns, axis=1), rows[:, None], columns)
        else:
            table = self.entries(rows[:, None], columns)
        return Block(table, np.arange(len(columns)))

    def entries(self, rows: Ints, columns: Ints) -> Floats:
        if self.array.ndim == 2:
            return self._cleaned(self.array[rows, columns], rows, columns)
        first = np.minimum(rows, columns, dtype=np.int64)
        before = first * (2 * self.shape[0] - 3 - first) // 2
        return self._cleaned(self.array[before + np.maximum(rows, columns) - 1], rows, columns)

    def _cleaned(self, entries: Array, rows: Ints, columns: Ints) -> Floats:
        """Rounding may have left a trace on the diagonal, or below zero."""
        table = entries.astype(np.float64, copy=False)
        table[(table <= 0) | (self.is_square & (rows == columns))] = 0
        return table


class Sparse(Distances):
    """A neighbour graph. A block holds only the pairs that are there, so the time is linear too."""

    def __init__(self, starts: Ints, ends: Ints, lengths: Floats, n_columns: int) -> None:
        super().__init__(len(starts) - 1, n_columns)
        self.starts, self.ends, self.lengths = starts, ends, lengths
        self._prepare()

    def widths(self, rows: Ints) -> Ints:
        return self.starts.take(rows + 1) - self.starts.take(rows)

    def _prepare(self) -> None:
        self.position = np.full(self.shape[1], len(self.columns))
        self.position[self.columns] = np.arange(len(self.columns))

    def block(self, rows: Ints, stop: int | None = None) -> Block:
        first, last = self.starts.take(rows)[:, None], self.starts.take(rows + 1)[:, None]
        entry = first + np.arange(max(1, (last - first).max()))
        is_there, closed = entry < last, len(self.columns)
        column, table = np.full(entry.shape, closed), np.full(entry.shape, np.inf)
        column[is_there] = self.position.take(self.ends.take(entry[is_there]))
        table[is_there] = self.lengths.take(entry[is_there])
        table[column == closed] = np.inf
        order = column.argsort(axis=1)
        column = np.minimum(np.take_along_axis(column, order, axis=1), closed - 1)
        return Block(np.take_along_axis(table, order, axis=1), column)


class Computed(Distances):
    """Points, and a function from (d, m) and (d, c) of them to the (m, c) table between them."""

    def __init__(self, points: Floats, measure: Callable[[Floats, Floats], Floats]) -> None:
        super().__init__(len(points), len(points))
        self.points, self.measure, self.coords = points, measure, points.T

    def _prepare(self) -> None:
        self.coords = np.ascontiguousarray(self.points.take(self.columns, axis=0).T)

    def block(self, rows: Ints, stop: int | None = None) -> Block:
        table = self.measure(self.points.take(rows, axis=0).T, self.coords[:, :stop])
        return Block(table, np.arange(table.shape[1]))


def form_of(matrix: Matrix) -> Distances:
    return Sparse(*matrix, len(matrix[0]) - 1) if isinstance(matrix, tuple) else Stored(matrix)


def condensed_points(n_pairs: int) -> int:
    """Return the most points that have no more than so many pairs."""
    return (1 + math.isqrt(1 + 8 * n_pairs)) // 2


# Given a block and the positions of its rows, it returns some arrays with an entry for each row.
Answer = Callable[[Block, Ints], tuple[Array, ...]]


def scan_rows(part: slice, rows: Ints, distances: Distances, answer: Answer, *found: Array) -> None:
    for within in distances.parts(rows[part]):
        start, stop = part.start + within.start, part.start + within.stop
        block = distances.block(rows[start:stop], stop if answer is earlier else None)
        for whole, piece in zip(found, answer(block, np.arange(start, stop)), strict=True):
            whole[start:stop] = piece


@quiet_products
def densities(
    weights: Floats, limit: float, terms: Terms | None, block: Block, _: Ints
) -> tuple[Floats]:
    if terms is None:
        return (np.vecdot(block.table < limit, weights.take(block.column)),)
    sums = WideSums.zeros(len(block.table))
    sums.add(slice(None), terms(block.table), weights.take(block.column))
    return (sums.rounded(),)


def nearest(block: Block, _: Ints) -> tuple[Ints, Floats]:
    """Return the nearest column and its distance, or -1 where all are infinitely far."""
    row, position = np.arange(len(block.table)), block.table.argmin(axis=1)
    least = block.table[row, position]
    return np.where(least < np.inf, block.column_at(row, position), -1), least


def earlier(block: Block, at: Ints) -> tuple[Ints, Floats]:
    """Like `nearest`, where row i has only the columns before i."""
    block.table[block.column >= at[:, None]] = np.inf
    return nearest(block, at)


def k_nearest(own_column: Ints, k: int, block: Block, at: Ints) -> tuple[Ints, Floats]:
    """Like `nearest`, with k answers a row. A row is not its own neighbour."""
    table = block.table
    table[block.column == own_column[at, None]] = np.inf
    last = min(k, table.shape[1]) - 1
    bound = np.minimum(np.partition(table, last, axis=1)[:, last], np.finfo(float).max)
    row, position = np.nonzero(table <= bound[:, None])
    position = position[np.lexsort((table[row, position], row))]
    place = np.arange(len(row)) - np.searchsorted(row, row)
    row, position, place = row[place < k], position[place < k], place[place < k]
    columns, distances = np.full((len(table), k), -1), np.full((len(table), k), np.inf)
    columns[row, place] = block.column_at(row, position)
    distances[row, place] = table[row, position]
    return columns, distances


def densest_across_border(
    labels: Ints, rho: Array, limit: float, block: Block, at: Ints
) -> tuple[Ints]:
    """Return the densest column within `limit` that has another label, or -1."""
    across = (block.table < limit) & (labels[at, None] != labels.take(block.column))
    return nearest(Block(np.where(across, -rho.take(block.column), np.inf), block.column), at)[:1]


def extremes(is_counted: Array, block: Block, _: Ints) -> tuple[Floats, Floats]:
    """Return the farthest and the nearest of the counted columns, of those not at 0 or infinity."""
    table = block.table
    counted = is_counted.take(block.column) & (table > 0) & (table < np.inf)
    farthest = table.max(axis=1, where=counted, initial=0)
    return farthest, table.min(axis=1, where=counted, initial=np.inf)
