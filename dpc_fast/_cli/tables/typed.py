"""A table's whole columns as values, for the formats that tell numbers from text."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from dpc_fast._arrays.types import Array, Bools
from dpc_fast._cli.tables.cells import Stored, is_missing
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.scanning import blocks_with_progress
from dpc_fast._cli.tables.table import Cells, Table, default_name

Values = Array | list[Any]
"""Numbers, masked where there is none, or Python's values with None for an empty cell."""

# As numbers these would lose something: 00501, +4917, seventeen digits, 5%, $5.
_KEEPS_ITS_SPELLING = re.compile(r"\n[^\S\n]*(?:-?0\d|\+\d+\n|-?\d{16,}\s|')|[$€£¥%°]")


def typed_columns(
    table: Table, decimal: str, clustered: Collection[str], progress: bool
) -> list[Any]:
    """`Values` for each column, or Arrow's arrays if the input has them."""
    if table.arrow_batches:
        import pyarrow

        return list(pyarrow.Table.from_batches(table.arrow_batches()).columns)
    parts: list[list[Cells]] = [[] for _ in range(table.width)]
    for block in blocks_with_progress(table, "writing", progress):
        for position, cells in enumerate(block.columns):
            parts[position].append(cells)
    # Each column's text is let go as soon as it has been converted.
    return [
        _typed(parts.pop(0), table, at, decimal, (name.strip() or default_name(at)) in clustered)
        for at, name in enumerate(table.names)
    ]


def masked(values: Array, has_value: Bools) -> Array:
    """The values, spread over the rows that have one."""
    whole = np.zeros(len(has_value), values.dtype)
    whole[has_value] = values
    return np.ma.MaskedArray(whole, ~has_value)


def _typed(
    parts: Sequence[Any], table: Table, position: int, decimal: str, is_clustered: bool
) -> Values:
    if isinstance(parts[0], np.ndarray):
        values = np.concatenate(parts)
        values = values.astype(values.dtype.newbyteorder("=") if values.itemsize <= 8 else float)
        return masked(values[values == values], values == values)
    cells = [cell for part in parts for cell in part]
    # Only a text file leaves it open whether a cell is a number.
    is_open = table.delimiter is not None and table.roles.get(position) not in ("nominal", "text")
    if is_open and (numbers := _numbers(cells, table, position, decimal, is_clustered)) is not None:
        return numbers
    return [_value(cell) for cell in cells]


def _spells(cell: str, value: float, mark: str) -> bool:
    """Whether the cell is the number's shortest spelling, unlike `1.10`, `1E2` and `1,100`."""
    if value != value:
        return is_missing(cell)
    text, shortest = cell.strip(), repr(value).replace(".", mark)
    if text in (shortest, shortest.removesuffix(f"{mark}0")):
        return True
    return text == np.format_float_positional(value, trim="-").replace(".", mark)


def _value(cell: str) -> object:
    if isinstance(cell, Stored):
        return str(cell) if cell.value is None else cell.value
    return cell or None


def _numbers(
    cells: list[str], table: Table, position: int, decimal: str, is_clustered: bool
) -> Array | None:
    if _KEEPS_ITS_SPELLING.search("\n".join(["", *cells, ""])):
        return None
    for part in cells[:100], cells:  # the top shows most text for what it is
        column = Column(table, position, "")
        column.add(part, np.arange(len(part)))
        if column.words:
            return None
    with suppress(ValueError):
        # A point may only be the default, which says nothing of a column that was not read.
        mark = decimal if is_clustered or decimal == "," else None
        values = column.values(None, mark, may_be_infinite=True)
        own_mark = next(iter(column.decimals), decimal)
        pairs = zip(cells, values.tolist(), strict=True)
        if not (is_clustered or all(_spells(*pair, own_mark) for pair in pairs)):
            return None
        present = values[~np.isnan(values)]
        if not column.decimals and np.all((present == np.rint(present)) & (abs(present) < 2**53)):
            present = present.astype(np.int64)
        return masked(present, ~np.isnan(values)) if len(present) else None
    return None
