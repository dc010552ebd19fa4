"""Checks the distances of metric="precomputed": a matrix, a condensed vector or a sparse graph."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dpc_fast._arrays.blocks import Distances, Matrix, Sparse, Stored, condensed_points
from dpc_fast._arrays.sampling import spread_positions
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Array, Bools, Floats, Ints
from dpc_fast._inputs.data import as_numbers, as_table, is_sparse, spell_entry
from dpc_fast._inputs.messages import Column, Message, Parameter, Row, bad_value, warn

NAME = "the distance matrix"
TRIED_ROWS = 16
TILE = 512
OF_LARGEST = 1e-6  # what float32 leaves of an entry
OF_SQUARES = 1e-3  # what a float32 dot-product formula, as for an RMSD, leaves of a usual square
OF_USUAL, MOST_NEGATIVE = 1e-4, 0.01  # below zero; a code such as -1 is never rounding
FAR = 100  # A greatest entry above this, and so many times the next, is a code for "far".
SAMPLED = 1 << 12


class Rounding(NamedTuple):
    """How far rounding can have moved the entries of one matrix. More than that is a fault."""

    largest: float
    usual: float  # the median

    @classmethod
    def of(cls, entries: Array) -> "Rounding":
        """Judge by a sample's positive entries, without a code such as 1e9 for "far"."""
        sample = np.sort(entries.flat[spread_positions(SAMPLED, entries.size)].astype(np.float64))
        sample = sample[(sample > 0) & (sample < np.inf)]
        if not len(sample):
            return cls(0.0, 0.0)
        lower = sample[sample < sample[-1]]
        sample = lower if len(lower) and sample[-1] > FAR * max(lower[-1], 1) else sample
        return cls(float(sample[-1]), float(sample[len(sample) // 2]))

    @property
    def lowest(self) -> float:
        return -min(OF_USUAL * self.usual, MOST_NEGATIVE)

    def differ(self, ours: Array, theirs: Array) -> Bools:
        with np.errstate(invalid="ignore", over="ignore"):  # Infinity less infinity is no gap.
            gap = np.abs(np.subtract(ours, theirs, dtype=np.float64))
            differs: Bools = gap > OF_LARGEST * self.largest
            if differs.any():
                total = np.add(ours, theirs, dtype=np.float64)
                scale = np.maximum(self.usual, np.minimum(ours, theirs))
                differs &= ~(gap / scale * total <= OF_SQUARES * scale)
        return differs


class SparseGraph(NamedTuple):
    """What is needed of a sparse matrix, under SciPy's names, for callers without SciPy."""

    shape: tuple[int, int]
    row: Ints
    col: Ints
    data: Floats

    def tocoo(self) -> "SparseGraph":
        return self


def as_matrix(distances: Any) -> Matrix:
    """Check the distances between every two of some points. An array is not copied."""
    if is_sparse(distances):
        _require_square(distances.shape)
        return _as_graph(distances)
    if isinstance(distances, np.ma.MaskedArray) and distances.mask.any():
        raise ValueError(f"{NAME} has masked values; mark them as unknown with .filled(np.inf)")
    array = as_numbers(distances, NAME)
    if array.ndim == 1 and array.size:
        return _as_condensed(array)
    _require_square(as_table(array, NAME).shape)
    rounding = Rounding.of(array)
    _check_diagonal(np.arange(len(array)), array.diagonal(), rounding)
    _check_entries(array, rounding)
    for rows in _tiles(len(array)):
        for columns in _tiles(rows.stop):
            if (differs := rounding.differ(array[rows, columns], array[columns, rows].T)).any():
                i, j = np.argwhere(differs)[0] + (rows.start, columns.start)
                raise _asymmetry(i, j, array[i, j], array[j, i])
    _warn_of_zeros_for_unknown(array)
    return array


def as_distances_to(distances: Any) -> Distances:
    """Check the distances from some new points, one a row, to the fitted ones."""
    if len(getattr(distances, "shape", ())) == 1:
        raise ValueError(
            f"{NAME} has one dimension. Reshape your data to one row for each new point"
        )
    if not is_sparse(distances):
        array = as_table(distances, NAME)
        _check_entries(array, Rounding.of(array))
        return Stored(array, is_square=False)
    row, column, length, _ = _read_pairs(distances)
    return Sparse(*_by_row(distances.shape[0], row, column, length), distances.shape[1])


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        remedy = (
            "for a condensed vector drop the axis of length 1"
            if 1 in shape
            else "give inf for each pair that is missing"
        )
        raise bad_value(
            Parameter("metric", "precomputed"), f" needs a square distance matrix, but got shape "
            f"{shape}; {remedy}, or if the rows are points, use ", Parameter("metric", "euclidean"),
        )  # fmt: skip


def _as_condensed(vector: Array) -> Array:
    n = condensed_points(len(vector))
    if n * (n - 1) // 2 != len(vector):
        raise ValueError(
            f"a vector of distances has one for each pair of points, as from pdist, but this has "
            f"{len(vector)}: {n} points have {n * (n - 1) // 2} pairs, and {n + 1} have "
            f"{n * (n + 1) // 2}; give each pair once, or the square matrix"
        )
    rounding = Rounding.of(vector)
    if not vector.min() >= rounding.lowest:
        entry = int(np.argmin(vector >= rounding.lowest))
        raise _bad_entry(vector[entry], Message(f"entry {entry}"))
    return vector


def _as_graph(graph: Any) -> tuple[Ints, Ints, Floats]:
    """Add each point's 0 to itself, and the way back of each pair that is given one way."""
    row, column, length, rounding = _read_pairs(graph)
    apart, points = row != column, np.arange(graph.shape[0])
    _check_diagonal(row[~apart], length[~apart], rounding)
    row, column, length = row[apart], column[apart], length[apart]
    if len(length) > len(points) and (length == 1).all():
        warn(
            "every pair in the sparse graph is at distance 1; if it marks neighbours, give their "
            "distances instead, as kneighbors_graph does with mode='distance'"
        )
    ours, theirs = np.concatenate([row, column, points]), np.concatenate([column, row, points])
    lengths = np.concatenate([length, length, np.zeros(len(points))])
    return _by_row(len(points), ours, theirs, lengths, rounding)


def _read_pairs(graph: Any) -> tuple[Ints, Ints, Floats, Rounding]:
    pairs = graph.tocoo()
    if not getattr(graph, "has_canonical_format", True):  # To SciPy, repeated entries add up.
        pairs = pairs.copy()
        pairs.sum_duplicates()
    if getattr(graph, "format", None) == "bsr":  # Its blocks are padded with zeros.
        pairs = pairs.copy()
        pairs.eliminate_zeros()
    row, column = np.asarray(pairs.row, np.intp), np.asarray(pairs.col, np.intp)
    length = as_numbers(pairs.data, NAME).astype(np.float64)
    rounding = Rounding.of(length)
    for bad in np.flatnonzero(~(length >= rounding.lowest))[:1]:
        raise _bad_entry(length[bad], Message(Row(row[bad]), ", ", Column(column[bad])))
    return row, column, np.where(length > 0, length, 0.0), rounding


def _by_row(
    n: int, row: Ints, column: Ints, length: Floats, rounding: Rounding | None = None
) -> tuple[Ints, Ints, Floats]:
    """Of a pair's entries, keep the first. Given `rounding`, the others must agree with it."""
    if len(row):
        order, is_first = sort_rows([row, column], len(row))
        row, column, length = row.take(order), column.take(order), length.take(order)
        again = np.flatnonzero(~is_first)
        if rounding is not None:
            for bad in again[rounding.differ(length[again - 1], length[again])][:1]:
                raise bad_value(
                    f"{NAME} is not symmetric: ", Row(row[bad]), " and ",
                    Row(column[bad]), f" are apart by both {length[bad - 1]} and {length[bad]}; "
                    "keep one entry for each pair, which then counts both ways",
                )  # fmt: skip
        row, column, length = row[is_first], column[is_first], length[is_first]
    return np.searchsorted(row, np.arange(n + 1)), column, length


def _check_entries(array: Array, rounding: Rounding) -> None:
    for rows in _tiles(len(array)):
        if not array[rows].min() >= rounding.lowest:
            row, column = np.argwhere(~(array[rows] >= rounding.lowest))[0]
            where = Message(Row(rows.start + row), ", ", Column(column))
            raise _bad_entry(array[rows][row, column], where)


def _check_diagonal(rows: Ints, entries: Array, rounding: Rounding) -> None:
    for bad in np.flatnonzero(rounding.differ(np.maximum(entries, 0), np.zeros(len(rows))))[:1]:
        remedy = "set the diagonal to 0"
        if 0.99 * rounding.largest <= entries[bad] < np.inf:
            remedy = "these look like similarities, so subtract each stored value from the greatest"
        raise bad_value(
            f"{NAME} has {entries[bad]} on its diagonal, in ", Row(int(rows[bad])),
            f", but a point is at distance 0 from itself; {remedy}",
        )  # fmt: skip


def _warn_of_zeros_for_unknown(matrix: Array) -> None:
    """Rows at distance 0 are copies, and have the same zeros. Those of a dense graph do not."""
    step = -(-len(matrix) // TRIED_ROWS)
    zeros = matrix[::step] == 0
    twins = len(matrix) - 1 - zeros[:, ::-1].argmax(axis=1)
    if zeros.mean() > 0.25 and np.mean((zeros != (matrix[twins] == 0)).any(axis=1)) > 0.5:
        warn(
            f"{zeros.mean():.0%} of {NAME} is 0, which makes those points the same; if 0 stands "
            "for an unknown distance, give inf instead"
        )


def _bad_entry(value: float, where: Message) -> ValueError:
    # scikit-learn's checks look for these very words.
    opening = "Negative values in data: " if value < 0 else ""
    return bad_value(
        f"{opening}{NAME} has {spell_entry(value)} in ", where,
        "; a distance is a number that is not negative, and an unknown one is inf",
    )  # fmt: skip


def _asymmetry(i: int, j: int, there: float, back: float) -> ValueError:
    remedy, lesser = "average it with its transpose", "take the lesser of each entry and its mirror"
    if max(there, back) == np.inf:
        remedy = lesser
    elif not min(there, back):
        remedy = f"if 0 stands for a pair that was left out, put inf there, and {lesser}"
    return bad_value(
        f"{NAME} is not symmetric: ", Row(i), ", ", Column(j), f" is {there} but ",
        Row(j), ", ", Column(i), f" is {back}; {remedy}",
    )  # fmt: skip


def _tiles(n: int) -> Iterator[slice]:
    return (slice(start, min(n, start + TILE)) for start in range(0, n, TILE))
