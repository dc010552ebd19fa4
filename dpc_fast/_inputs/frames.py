"""Data frames of pandas, polars and Arrow, none of which is imported: their names and faults."""

import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from dpc_fast._inputs.messages import listed

LATITUDE = {"lat", "latitude"}
LONGITUDE = {"lon", "lng", "long", "longitude"}


class Dialect(NamedTuple):
    """Lines that mend `X`, as each package spells them."""

    drop: str
    drop_gaps: str
    scale: str
    same_rows: str  # the rows of `table` that `drop_gaps` left in X


ARRAYS = Dialect(
    "X = X.drop_columns({})",
    "X = X.filter(~np.isnan(X).any(axis=1))",
    "X = (X - np.mean(X, axis=0)) / np.where(np.ptp(X, axis=0), np.std(X, axis=0), 1)",
    "",
)
_DIALECTS = {
    "pandas": Dialect(
        "X = X.drop(columns={})",
        "X = X.dropna()",
        "X = (X - X.mean()) / X.std().replace(0, 1)",
        "table.loc[X.index]",
    ),
    "polars": Dialect(
        "X = X.drop({})",
        "X = X.fill_nan(None).drop_nulls()",
        "X = X.with_columns((c - c.mean()) / (c.std() or 1) for c in X.cast(float))",
        "table.fill_nan(None).drop_nulls(X.columns)",
    ),
}


def dialect_of(data: object) -> Dialect:
    packages = (kind.__module__.partition(".")[0] for kind in type(data).__mro__)
    return next((_DIALECTS[package] for package in packages if package in _DIALECTS), ARRAYS)


def columns_of(frame: Any) -> list[tuple[Any, Any]]:
    """Each column of a frame with its label. Anything else has none."""
    if hasattr(type(frame), "column_names"):
        return list(zip(frame.column_names, frame.columns, strict=True))
    if hasattr(type(frame), "get_columns"):
        return [(column.name, column) for column in frame.get_columns()]
    return list(frame.items()) if hasattr(type(frame), "columns") else []


def as_list(column: Any, rows: Iterable[int] | None = None) -> list[Any]:
    """A column's values, or those of some rows, as Python's own, with None for any kind of gap."""
    convert = next((m for m in ("to_pylist", "to_list", "tolist") if hasattr(column, m)), None)
    values = getattr(column, convert)() if convert else column
    chosen = values if rows is None else (values[row] for row in rows)
    return [None if _is_gap(value) else value for value in chosen]


def holds_vectors(data: Any) -> bool:
    """Whether it is one column, or a frame of one, with a list or an array in each row."""
    shape = getattr(data, "shape", ())
    if not hasattr(data, "__array__") or shape[1:] not in ((), (1,)):
        return False
    array = np.asarray(data)
    if array.dtype == object:
        return any(map(np.ndim, array.flat[:1000]))
    return array.ndim > len(shape) > 0  # as polars gives a column of arrays


def fault_of(frame: object) -> str | None:
    """Name the columns that keep a frame from being points, and give the line that mends it."""
    columns = columns_of(frame)
    if vectors := [label for label, column in columns if holds_vectors(column)]:
        advice = f"column {vectors[0]!r} holds vectors; cluster it alone: X = X[{vectors[0]!r}]"
        return advice if len(columns) > 1 else None
    faults, dropped, has_gaps = [], [], False
    for label, column in columns:
        is_numeric = (array := np.asarray(column)).dtype.kind in "biuf"
        values = [] if is_numeric else as_list(column)
        gaps = np.isnan(array) if is_numeric else np.array([value is None for value in values])
        if words := [(row, v) for row, v in enumerate(values) if not _is_number_or_gap(v)][:1]:
            row, word = words[0]
            faults.append(f"column {label!r} is not numbers ({word!r:.40} in row {row})")
        elif gaps.any():
            faults.append(f"column {label!r} has NaN or gaps (first in row {gaps.argmax()})")
        if words or 2 * gaps.sum() > len(gaps):  # which would take most rows with it
            dropped.append(label)
        else:
            has_gaps |= bool(gaps.any())
    if not faults:
        return None
    if len(dropped) == len(columns):
        return f"{listed(faults, 200)}; give at least one column that is mostly numbers"
    dialect = dialect_of(frame)
    lines = [dialect.drop.format(dropped)] * bool(dropped) + [dialect.drop_gaps] * has_gaps
    faults.sort(key=lambda fault: "has NaN" in fault)
    return f"{listed(faults, 300)}; convert or fill them, or leave them out: {'; '.join(lines)}"


def _is_number_or_gap(value: object) -> bool:
    return value is None or isinstance(value, numbers.Real | Decimal | np.bool_)


def _is_gap(value: object) -> bool:
    is_nan = isinstance(value, float | np.floating) and value != value
    return is_nan or type(value).__name__ in ("NAType", "NaTType")


def column_names(X: object) -> list[str]:
    """Return the names of a data frame's or an Arrow table's columns if all are text, or none."""
    # pandas offers each column as an attribute too, so only the class is asked.
    names = list(getattr(X, "column_names" if hasattr(type(X), "column_names") else "columns", []))
    return names if all(isinstance(name, str) for name in names) else []


def name_words(name: str) -> list[str]:
    """The words of `customerID` or `Row_No.`, in lower case and without digits."""
    return re.findall(r"[^\W\d_]+°?", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
