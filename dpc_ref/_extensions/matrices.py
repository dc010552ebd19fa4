"""Reads the distances of metric="precomputed": a matrix, a condensed vector or a sparse graph."""

import math
import numbers
from itertools import combinations
from statistics import median_high
from typing import Any

from dpc_ref._inputs.data import as_column, as_list, as_table

NAME = "the distance matrix"
OF_LARGEST = 1e-6  # what float32 leaves of an entry
OF_SQUARES = 1e-3  # what a float32 dot-product formula, as for an RMSD, leaves of a usual square
OF_USUAL, MOST_NEGATIVE = 1e-4, 0.01  # below zero; a code such as -1 is never rounding
FAR = 100  # A greatest entry above this, and so many times the next, is a code for "far".

Entry = tuple[int, int, float]  # row, column and distance


def as_matrix(data: Any) -> list[dict[int, float]]:
    """Return each row's distances by column. A pair that is given one way counts both ways."""
    n, entries = _entries(data)
    finite = sorted(value for _, _, value in entries if 0 < value < math.inf) or [0.0]
    lower = [value for value in finite if value < finite[-1]]
    if lower and finite[-1] > FAR * max(lower[-1], 1):
        finite = lower
    largest, usual = finite[-1], median_high(finite)

    def agree(a: float, b: float) -> bool:
        if a == b or abs(a - b) <= OF_LARGEST * largest:
            return True
        scale = max(usual, min(a, b))
        return scale > 0 and abs(a - b) / scale * (a + b) <= OF_SQUARES * scale

    matrix: list[dict[int, float]] = [{} for _ in range(n)]
    for i, j, value in entries:
        if not value >= -min(OF_USUAL * usual, MOST_NEGATIVE):
            raise ValueError(
                f"{NAME} has {'NaN' if math.isnan(value) else value} in row {i}, column {j}; "
                f"distances cannot be negative, and an unknown one is inf"
            )
        if i == j and not agree(abs(value), 0):
            raise ValueError(
                f"{NAME} has {value} on its diagonal, in row {i}; "
                f"give distances, which are 0 there, and not similarities"
            )
        matrix[i].setdefault(j, value)
    for i, j, value in reversed(entries):
        if not agree(value, back := matrix[j].setdefault(i, value)):
            raise ValueError(
                f"{NAME} is not symmetric: row {i}, column {j} is {value} and row {j}, "
                f"column {i} is {back}; give each pair one distance, and inf, not 0, if unknown"
            )
    return matrix


def _entries(data: Any) -> tuple[int, list[Entry]]:
    if hasattr(data, "tocoo"):  # SciPy's sparse matrices
        _require_square(*data.shape)
        pairs = data.tocoo(copy=True)
        pairs.sum_duplicates()  # which is what repeated entries mean to SciPy
        columns = pairs.row.tolist(), pairs.col.tolist(), map(float, pairs.data.tolist())
        is_padded = getattr(data, "format", None) == "bsr"  # with zeros, to fill its blocks
        return data.shape[0], [
            each for each in zip(*columns, strict=True) if each[2] or not is_padded
        ]
    rows = as_list(data)
    if rows and isinstance(rows[0], numbers.Real):
        n = (1 + math.isqrt(1 + 8 * len(rows))) // 2
        if n * (n - 1) // 2 != len(rows):
            raise ValueError(
                f"a vector of distances has one for each pair of points, but no number of points "
                f"has {len(rows)} pairs; give each pair once, or the square matrix"
            )
        values = zip(combinations(range(n), 2), as_column(NAME, rows, len(rows)), strict=True)
        return n, [(i, j, value) for (i, j), value in values]
    table = as_table(NAME, data if rows is None else rows)
    _require_square(len(table), len(table[0]))
    return len(table), [(i, j, value) for i, row in enumerate(table) for j, value in enumerate(row)]


def _require_square(height: int, width: int = 0) -> None:
    if height != width or not height:
        raise ValueError(f"metric='precomputed' needs a square matrix, not {height} by {width}")
