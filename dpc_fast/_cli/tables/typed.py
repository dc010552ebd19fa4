"""A table's whole columns as values, for the formats that tell numbers from text."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from dpc_fast._arrays.types import Array, Bools
from dpc_fast._cli.tables.cells import Stored
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.scanning import blocks_with_progress
from dpc_fast._cli.tables.table import Cells, Table

Values = Array | list[Any]
"""Numbers, masked where there is none, or Python's values with None for an empty cell."""

# As numbers these would lose something: 00501, +4917, seventeen digits, 5%, $5.
_KEEPS_ITS_SPELLING = re.compile(r"\n[^\S\n]*(?:-?0\d|\+\d+\n|-?\d{16,}\s|')|[$€£¥%°]")


def typed_columns(table: Table, decimal: str, progress: bool) -> list[Any]:
    """`Values` for each column, or Arrow's arrays if the input has them."""
    if table.arrow_batches:
        import pyarrow

        return list(pyarrow.Table.from_batches(table.arrow_batches()).columns)
    parts: list[list[Cells]] = [[] for _ in range(table.width)]
    for block in blocks_with_progress(table, "writing", progress):
        for position, cells in enumerate(block.columns):
            parts[position].append(cells)
    # Each column's text is let go as soon as it has been converted.
    return [_typed(parts.pop(0), table, position, decimal) for position in range(table.width)]


def masked(values: Array, has_value: Bools) -> Array:
    """The values, spread over the rows that have one."""
    whole = np.zeros(len(has_value), values.dtype)
    whole[has_value] = values
    return np.ma.MaskedArray(whole, ~has_value)


def _typed(parts: Sequence[Any], table: Table, position: int, decimal: str) -> Values:
    if isinstance(parts[0], np.ndarray):
        values = np.concatenate(parts)
        values = values.astype(values.dtype.newbyteorder("=") if values.itemsize <= 8 else float)
        return masked(values[values == values], values == values)
    cells = [cell for part in parts for cell in part]
    # Only a text file leaves it open whether a cell is a number.
    is_open = table.delimiter is not None and table.roles.get(position) not in ("nominal", "text")
    if is_open and (numbers := _numbers(cells, table, position, decimal)) is not None:
        return numbers
    return [_value(cell) for cell in cells]


def _value(cell: str) -> object:
    if isinstance(cell, Stored):
        return str(cell) if cell.value is None else cell.value
    return cell or None


def _numbers(cells: list[str], table: Table, position: int, decimal: str) -> Array | None:
    if _KEEPS_ITS_SPELLING.search("\n".join(["", *cells, ""])):
        return None
    for part in cells[:100], cells:  # the top shows most text for what it is
        column = Column(table, position, "")
        column.add(part, np.arange(len(part)))
        if column.words:
            return None
    with suppress(ValueError):
        values = column.values(None, decimal, may_be_infinite=True)
        present = values[~np.isnan(values)]
        if not column.decimals and np.all((present == np.rint(present)) & (abs(present) < 2**53)):
            present = present.astype(np.int64)
        return masked(present, ~np.isnan(values)) if len(present) else None
    return None
