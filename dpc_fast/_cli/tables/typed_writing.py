"""Writes named columns as Parquet or as a workbook."""

import datetime
import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import IO, Any

import numpy as np

from dpc_fast._cli.tables import limits
from dpc_fast._cli.tables.binary import import_extra
from dpc_fast._cli.tables.cells import Stored, is_missing
from dpc_fast._cli.tables.parquet import arrow_cells
from dpc_fast._cli.tables.table import Table, as_text, default_name

_NOT_IN_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_OTHER_OUTPUT = "write a .csv or .parquet file instead"


def write_parquet(file: IO[bytes], names: list[str], columns: Sequence[Any], table: Table) -> None:
    import pyarrow

    unique: dict[str, None] = {}  # pyarrow cannot read back two columns of one name
    for position, name in enumerate(names):
        name = _encodable(name) or default_name(position)
        while name in unique:
            name += f"_{position + 1}"
        unique[name] = None
    written = pyarrow.table(list(map(_arrow_array, columns)), list(unique))
    if table.arrow_batches:
        metadata = next(table.arrow_batches()).schema.metadata or {}
        written = written.replace_schema_metadata(_updated(metadata, list(unique), table))
    import_extra(".parquet").write_table(written, file)


def _arrow_array(values: Any) -> Any:
    import pyarrow

    if isinstance(values, np.ndarray):
        return pyarrow.array(np.ma.getdata(values), mask=np.ma.getmaskarray(values))
    if not isinstance(values, list):
        return values
    # A sheet's column may mix types, and a Parquet column has one.
    stored = [None if isinstance(value, str) and is_missing(value) else value for value in values]
    kinds = set(map(type, stored)) - {type(None)}
    if kinds == {int, float} or (len(kinds) == 1 and kinds != {str}):
        with suppress(pyarrow.ArrowException, OverflowError):
            return pyarrow.array(stored)
    return pyarrow.array([None if v is None else _encodable(str(v)) for v in values], "string")


def _encodable(text: str) -> str:
    return text if text.isascii() else text.encode(errors="replace").decode()


def _updated(metadata: dict[bytes, bytes], names: list[str], table: Table) -> dict[bytes, bytes]:
    """The input's metadata, with pandas's record following the columns that were renamed."""
    others = {key: value for key, value in metadata.items() if key != b"pandas"}
    with suppress(ValueError, LookupError, TypeError):
        record = json.loads(metadata[b"pandas"])
        new_names = dict(zip(table.names, names[table.index is not None :], strict=False))
        for column in record["columns"]:
            if (new := new_names[column["field_name"]]) != column["field_name"]:
                column["name"] = column["field_name"] = new
        record["index_columns"] = [
            new_names[level] for level in record["index_columns"] if isinstance(level, str)
        ]
        if table.index:
            types = {"pandas_type": "int64", "numpy_type": "int64", "metadata": None}
            record["columns"].append({"name": names[0], "field_name": names[0], **types})
            record["index_columns"] = names[:1]
        return others | {b"pandas": json.dumps(record).encode()}
    return others


def check_fits_a_sheet(table: Table, rows: int, new_columns: int) -> None:
    for count, most, what in [
        (rows + 1, limits.SHEET_ROWS, "rows"),
        (table.width + (table.index is not None) + new_columns, limits.SHEET_COLUMNS, "columns"),
    ]:
        if count > most:
            raise ValueError(f"a sheet holds {most:,} {what}, not {count:,}; {_OTHER_OUTPUT}")
    for block in table.blocks():
        for cells in block.columns:
            if not isinstance(cells, np.ndarray) and max(map(len, cells)) > limits.SHEET_CELL:
                line = block.lines[np.argmax(list(map(len, cells)))]
                raise ValueError(
                    f"{table.line_word} {line} has a cell longer than the {limits.SHEET_CELL:,} "
                    f"characters that a sheet allows; {_OTHER_OUTPUT}"
                )


def write_workbook(file: IO[bytes], names: list[str], columns: Sequence[Any], _: Table) -> None:
    openpyxl = import_extra(".xlsx")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("clusters")

    def typed_cell(text: str, data_type: str) -> Any:
        cell = openpyxl.cell.WriteOnlyCell(sheet, text)
        cell.data_type = data_type
        return cell

    def as_cell(value: Any) -> Any:
        if isinstance(value, float) and math.isfinite(value):  # openpyxl would keep 16 digits
            return value if float(f"{value:.16g}") == value else typed_cell(repr(value), "n")
        if value is None or _fits_a_cell(value):
            return value
        text = _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", str(value))
        return typed_cell(text, "s") if text.startswith(("=", "#")) else text

    sheet.append(list(map(as_cell, names)))
    for row in zip(*map(_python_values, columns), strict=True):
        sheet.append(list(map(as_cell, row)))
    book.save(file)


def _fits_a_cell(value: object) -> bool:
    """A spreadsheet keeps 15 digits, and knows no time zone and no day before 1900."""
    if isinstance(value, int | Decimal):
        return len(Decimal(value).as_tuple().digits) <= 15
    if isinstance(value, datetime.date | datetime.time):
        return getattr(value, "tzinfo", None) is None and getattr(value, "year", 1900) >= 1900
    return isinstance(value, datetime.timedelta)


def _python_values(values: Any) -> Sequence[object]:
    if isinstance(values, list):
        return values
    if isinstance(values, np.ndarray):
        if values.dtype.kind == "f" and values.itemsize < 8:  # with no digits that it never had
            return [float(text) if text else None for text in as_text(np.ma.filled(values, np.nan))]
        return list(values.tolist())
    return [value for chunk in values.chunks for value in _from_arrow(chunk)]


def _from_arrow(column: Any) -> Sequence[object]:
    from pyarrow import ArrowException, types

    cells = arrow_cells(column)
    if isinstance(cells, np.ndarray):
        return _python_values(np.ma.masked_where(cells != cells, cells))
    if types.is_primitive(column.type):
        with suppress(ValueError, OverflowError, LookupError, ArrowException):
            return list(column.to_pylist())
    return [cell.value if isinstance(cell, Stored) else cell or None for cell in cells]
