"""Tables of distances: a square matrix, lines of `i j distance`, or one condensed column."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.scanning import Scan
from dpc_fast._cli.tables.table import as_text, counted, quoted
from dpc_fast._inputs.roles import is_whole

_ROUNDING = 1e-3  # of the largest distance: enough for a guess that is only a hint
_WHOLE = re.compile(r"-?\d{1,18}", re.ASCII)
_WHOLE_AS_FLOAT = re.compile(r"\d{1,15}\.0*|\d\.\d+[eE]\+?0?\d", re.ASCII)


class Pairs(NamedTuple):
    names: list[str]  # of the points
    first: Ints  # for each line, a place in `names`
    second: Ints


def matrix_names(scan: Scan, used: Sequence[Column]) -> list[str]:
    """The names of a matrix's points: those above it, or else those beside it."""
    beside = scan.columns[0]
    if scan.table.header is None and beside not in [*used, *scan.weights]:
        return scan.table.cells(np.arange(len(scan.lines)), [0])[0]
    return [column.shown_name for column in used]


def pair_columns(scan: Scan) -> list[Column] | None:
    """The columns i, j and distance, if the table can be read so and is no small matrix."""
    columns = [column for column in scan.candidates if column.numbers or column.words]
    if len(columns) == 4 and not scan.is_named:  # with a data frame's index
        columns = [c for c in columns if c.name and c.position not in scan.table.roles]
    if len(columns) != 3 or not columns[2].holds_numbers or _square(scan) is not None:
        return None
    return columns if all(c.words or is_whole(c.finite_values()) for c in columns[:2]) else None


def read_pairs(columns: Sequence[Column], distances: Floats, lines: Ints) -> Pairs:
    pairs = _number_the_points(*columns[:2])
    is_blank = np.array([not name for name in pairs.names])
    rounding = 1e-6 * distances[np.isfinite(distances)].max(initial=0)
    faults = {
        "lacks a point or a distance; fill it in, or remove the line": (
            np.isnan(distances) | is_blank[pairs.first] | is_blank[pairs.second]
        ),
        "has a negative distance; correct it": distances < -rounding,
        "puts a point at a distance from itself; if the numbers are similarities convert them, "
        "and otherwise remove the line": (pairs.first == pairs.second) & (distances > rounding),
    }
    for fault, is_faulty in faults.items():
        if is_faulty.any():
            raise ValueError(f"{columns[0].table.line_word} {lines[is_faulty.argmax()]} {fault}")
    return pairs


def condensed_size(scan: Scan, used: Sequence[Column]) -> int | None:
    """How many points there are, if the only column but an index has a distance for every pair."""
    rows, (first, *others) = len(scan.lines), scan.columns
    if others:
        counts = first in used and bool(np.all(np.diff(first.rough_values()) == 1))
        is_set_aside = first not in used and (first not in scan.candidates or not first.name)
        if others != used[-1:] or not (counts or is_set_aside):
            return None
    n = math.isqrt(2 * rows) + 1
    return n if rows > 1 and n * (n - 1) == 2 * rows else None


def not_distances(rows: int, used: Sequence[Column]) -> ValueError:
    return ValueError(
        f"it has {counted(rows, 'row')} and {counted(len(used), 'column')} of numbers, from "
        f"{quoted(used[0].shown_name)} on, but --metric precomputed takes a square matrix, lines "
        "of i j distance, or a lone column of all n(n-1)/2 distances as from pdist; give it one "
        "of these, with --columns if it has more, or drop the flag if rows are points"
    )


def likely_distances(scan: Scan) -> str | None:
    """What the table looks like, if it was taken for points but seems to hold distances."""
    matrix = _square(scan)
    if matrix is not None and len(matrix) > 2 and _is_mirrored(matrix, matrix.T):
        return "a matrix of distances"
    columns = pair_columns(scan)
    if columns and len(scan.lines) > 5 and _are_likely_pairs(columns):
        return "lines of i j distance"
    return None


def _square(scan: Scan) -> Floats | None:
    """The table's numbers, less any that name rows and columns, if their diagonal is zero."""
    columns = [column for column in scan.candidates if column.holds_numbers]
    longer = max(len(columns), len(scan.lines))
    for n in longer, longer - 1:
        if 2 <= n <= min(len(columns), len(scan.lines)):
            matrix = np.array([column.rough_values()[-n:] for column in columns[-n:]])
            largest = matrix[np.isfinite(matrix)].max(initial=0)
            if matrix.any() and np.all(np.abs(matrix.diagonal()) <= _ROUNDING * largest):
                return matrix
    return None


def _is_mirrored(one_way: Floats, other_way: Floats) -> bool:
    rounding = _ROUNDING * one_way[np.isfinite(one_way)].max(initial=0)
    if not np.all(one_way >= -rounding):
        return False
    return bool(np.allclose(one_way, other_way, rtol=0, atol=rounding))


def _are_likely_pairs(columns: Sequence[Column]) -> bool:
    """Unlike a value on a grid, a distance is the same both ways and zero on the diagonal."""
    distances = columns[2].rough_values()
    if columns[0].words and columns[1].words:
        _, first, second = _number_the_points(*columns[:2])
    else:
        ends = np.array([column.rough_values() for column in columns[:2]])
        if not 0 <= ends.min() <= ends.max() < np.inf:
            return False
        ids, places = np.unique(ends, return_inverse=True)
        first, second = places.reshape(2, -1)
        # Ids with gaps are more like whole coordinates, so each must be in more pairs.
        if np.ptp(ids) >= len(ids) and len(first) < len(ids) * min(4, (len(ids) - 1) / 2):
            return False
    n = max(first.max(), second.max()) + 1
    as_first, as_second = (np.bincount(end, minlength=n) > 0 for end in (first, second))
    if not (as_first | as_second).all() or np.mean(as_first & as_second) < 0.5:
        return False
    if len(first) < 1.5 * n or distances[first == second].any() or not np.all(distances >= 0):
        return False
    keys, mirrored = first * n + second, second * n + first
    _, here, there = np.intersect1d(keys, mirrored, return_indices=True)
    return len(np.unique(keys)) == len(keys) and _is_mirrored(distances[here], distances[there])


def _number_the_points(*ends: Column) -> Pairs:
    """Whole numbers are put in their order, and other names in the order they come."""
    spellings: dict[str, int] = {}
    found: list[Ints] = []
    for block in ends[0].table.blocks():
        parts = block.columns
        rows = zip(*(as_text(parts[end.position]) for end in ends), strict=True)
        found.append(np.array([spellings.setdefault(c, len(spellings)) for r in rows for c in r]))
    spelled = list(map(_point_name, spellings))
    names = list(dict.fromkeys(spelled))
    if all(map(_WHOLE.fullmatch, names)):
        names.sort(key=int)
    place = {name: index for index, name in enumerate(names)}
    places = np.array([place[name] for name in spelled])[np.concatenate(found)]
    return Pairs(names, places[::2], places[1::2])


def _point_name(cell: str) -> str:
    """An array of floats spells point 3 as 3.0 or 3.000e+00."""
    name = cell.strip()
    is_float = _WHOLE_AS_FLOAT.fullmatch(name) and float(name).is_integer()
    return str(int(float(name))) if is_float else name
