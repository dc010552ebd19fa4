"""Copies the caller's points and weights into floats, or says which entry is wrong."""

import math
import numbers
from collections.abc import Iterable, Mapping, Set
from typing import Any

from dpc_ref._inputs.distance import LARGEST, MAX_DIMENSIONS, SMALLEST, Point

LEAST_TOTAL_WEIGHT, MOST_TOTAL_WEIGHT = 1e-250, 1e250


def as_points(data: object) -> list[Point]:
    points = as_table("points", data)
    if len(points[0]) > MAX_DIMENSIONS:
        raise ValueError(
            f"points have {len(points[0])} dimensions, and the limit is {MAX_DIMENSIONS}; "
            f"reduce them, or transpose the table if each column is a point"
        )
    for row, point in enumerate(points):
        for column, x in enumerate(point):
            if not math.isfinite(x):
                raise ValueError(
                    f"points has {'NaN' if math.isnan(x) else x} in row {row}, column {column}; "
                    f"remove the row or fill it in"
                )
            if abs(x) > LARGEST:
                raise ValueError(
                    f"points has {x} in row {row}, column {column}, too large to square in "
                    f"float64; rescale to at most {LARGEST:g}"
                )
    span = max(max(column) - min(column) for column in zip(*points, strict=True))
    if 0 < span < SMALLEST:
        raise ValueError(
            f"points span only {span:g}, too small to square in float64; "
            f"rescale to at least {SMALLEST:g}"
        )
    return points


def as_weights(data: object, n: int) -> list[float]:
    weights = as_column("weights", data, n)
    for row, weight in enumerate(weights):
        if not 0 <= weight < math.inf:
            raise ValueError(
                f"weights has {weight} in row {row}; weights must be finite and not negative"
            )
    if not any(weights):
        raise ValueError("weights are all zero; make at least one positive")
    if not LEAST_TOTAL_WEIGHT <= sum(weights) <= MOST_TOTAL_WEIGHT:
        raise ValueError(
            f"weights total {sum(weights):g}; rescale them to a total between "
            f"{LEAST_TOTAL_WEIGHT:g} and {MOST_TOTAL_WEIGHT:g}"
        )
    return weights


def as_column(name: str, data: object, n: int) -> list[float]:
    """Return one float for each of `n` rows. They may be infinite or NaN."""
    values = as_list(data)
    if values is None:
        raise TypeError(f"{name} must be a sequence of numbers, not {type(data).__name__}")
    if len(values) != n:
        raise ValueError(f"{name} has {len(values)} values; give one for each of the {n} rows")
    return [_as_float(name, value, f"row {row}") for row, value in enumerate(values)]


def as_table(name: str, data: object) -> list[Point]:
    """Return equally long rows of floats, at least one row and one column."""
    rows = as_list(data)
    if rows is None:
        raise TypeError(f"{name} must be a sequence of rows, not {type(data).__name__}")
    if hasattr(data, "columns") and all(len(row) == 1 for row in rows):  # perhaps of vectors
        rows = [as_list(row[0]) or row for row in rows]
    table = [_as_row(name, entries, row) for row, entries in enumerate(rows)]
    for row, entries in enumerate(table):
        if len(entries) != len(table[0]):
            raise ValueError(
                f"{name} is ragged: row {row} has {len(entries)} values and row 0 has "
                f"{len(table[0])}; give rows of equal length"
            )
    if not table or not table[0]:
        raise ValueError(f"{name} is empty; give at least one row and one column")
    return table


def _as_row(name: str, data: object, row: int) -> Point:
    values = as_list(data)
    if values is None:
        raise ValueError(
            f"{name} must be 2-D, but row {row} is {data!r}; "
            f"write one-dimensional points as [[x] for x in values], "
            f"and give distances with metric='precomputed'"
        )
    return tuple(_as_float(name, x, f"row {row}, column {i}") for i, x in enumerate(values))


def as_list(data: Any) -> list[Any] | None:
    """Return the items of an ordered collection, or None if `data` is not one."""
    if hasattr(data, "to_pylist"):  # Arrow's tables give each row by name.
        return [list(row.values()) if isinstance(row, dict) else row for row in data.to_pylist()]
    if hasattr(data, "to_numpy"):  # Iterating over a data frame would give its column names.
        data = data.to_numpy()
    if hasattr(data, "tocoo"):  # SciPy's sparse matrices
        data = data.toarray()
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, str | bytes | Mapping | Set) or not isinstance(data, Iterable):
        return None
    return list(data)


def _as_float(name: str, value: Any, where: str) -> float:
    is_complex = isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)
    if not is_complex and not isinstance(value, str | bytes):
        try:
            return float(value)
        except OverflowError:
            raise ValueError(f"{name} has a number beyond float64 in {where}; rescale it") from None
        except (TypeError, ValueError):
            pass
    raise ValueError(f"{name} has {value!r} in {where}; give real numbers only")
