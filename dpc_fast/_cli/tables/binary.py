"""The formats that another library decodes: .npy, .parquet and .xlsx."""

import importlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np

from dpc_fast._cli.tables import limits
from dpc_fast._cli.tables.cells import UNCLEAR
from dpc_fast._cli.tables.layout import find_layout
from dpc_fast._cli.tables.rows import SAMPLE_ROWS, Sample, filled_width, fitted_rows, is_blank
from dpc_fast._cli.tables.table import (
    BLOCK_ROWS,
    Block,
    Cells,
    ReadOptions,
    Row,
    Table,
    array_table,
    block_of,
    quoted,
)
from dpc_fast._storage.npy import read_npy

_UNCLEAR = re.compile(f"-?{UNCLEAR}")


def open_npy(data: bytes) -> Table:
    with _decoding(".npy"):
        array = read_npy(io.BytesIO(data), len(data), "it")
    names = array.dtype.names
    if array.ndim not in ((1,) if names else (1, 2)) or not array.nbytes:
        raise ValueError(f"its array has shape {array.shape}; save one of shape (points, columns)")
    limits.check_shape(*array.shape)
    columns = [array[name] for name in names] if names else list(array.reshape(len(array), -1).T)
    for column in columns:
        if column.ndim != 1 or column.dtype.kind not in "iufbUM":
            raise ValueError(f"its array holds {array.dtype}; save real numbers")
    return array_table(columns, names, "NumPy array")


def open_parquet(data: bytes, stored_size: int) -> Table:
    parquet = _import_extra("pyarrow.parquet", ".parquet", "parquet")
    with _decoding(".parquet"):
        metadata = parquet.read_metadata(io.BytesIO(data))
        # Repeated text stays in its dictionary until its size has been counted.
        leaves = [metadata.schema.column(index).path for index in range(metadata.num_columns)]
        file = parquet.ParquetFile(io.BytesIO(data), read_dictionary=leaves)
        names = file.schema_arrow.names
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        unpacked = sum(group.total_byte_size for group in groups)
        values = sum(g.column(index).num_values for g in groups for index in range(len(leaves)))
    limits.check_shape(metadata.num_rows, len(names))
    limits.check_expansion(max(unpacked, 8 * values), stored_size)

    def blocks() -> Iterator[Block]:
        batches = file.iter_batches(BLOCK_ROWS, use_threads=False)
        start = characters = 0
        while True:
            with _decoding(".parquet"):
                if (batch := next(batches, None)) is None:
                    return
                columns = [_arrow_cells(column) for column in batch.columns]
            characters += sum(sum(map(len, cells)) for cells in columns if isinstance(cells, list))
            limits.check_expansion(characters, stored_size)
            yield Block(columns, np.arange(start, start + len(batch)))
            start += len(batch)

    return Table(names, len(names), blocks, "Parquet", line_word="row")


def open_workbook(data: bytes, stored_size: int, options: ReadOptions) -> Table:
    with _decoding(".xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
    if "[Content_Types].xml" not in sizes:
        raise ValueError(
            "it is a zip archive, not an .xlsx workbook; unpack the table in it, or if it is a "
            "saved graph use dpc cut"
        )
    limits.check_expansion(sum(sizes.values()), stored_size)
    openpyxl = _import_extra("openpyxl", ".xlsx", "excel")
    with _decoding(".xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheet = _choose_sheet(book.worksheets, options, stored_size)
    rows = list(_sheet_rows(sheet, options.skip_lines, stored_size))
    layout = find_layout(_sheet_sample(rows[:SAMPLE_ROWS]), options, "row")
    rows = [row for row in rows if row.line >= layout.first_line]
    width = max([layout.width, *(len(row.cells) for row in rows)])
    limits.check_expansion(8 * width * len(rows), stored_size)
    rows = list(fitted_rows((_padded(row, width) for row in rows), width, "row"))
    return Table(
        _padded(layout.header, width).cells if layout.header else None,
        width,
        lambda: (block_of(rows[at : at + BLOCK_ROWS]) for at in range(0, len(rows), BLOCK_ROWS)),
        form=f"sheet {quoted(sheet.title)}, {layout.describe('row')}",
        line_word="row",
        needs_bom=True,
    )


def _choose_sheet(sheets: list[Any], options: ReadOptions, stored_size: int) -> Any:
    """The sheet asked for, or else the visible one whose top has the most numbers."""
    titles = ", ".join(quoted(sheet.title) for sheet in sheets)
    if options.sheet is not None:
        for sheet in sheets:
            if sheet.title.casefold() == options.sheet.casefold():
                return sheet
        raise ValueError(f"--sheet {quoted(options.sheet)} is not among its sheets: {titles}")
    tables = []
    for sheet in sheets:
        top = list(islice(_sheet_rows(sheet, options.skip_lines, stored_size), SAMPLE_ROWS))
        if sheet.sheet_state == "visible" and (numbered_rows := len(_sheet_sample(top).body)):
            tables.append((numbered_rows, sheet))
    if not tables:
        raise ValueError(f"no visible sheet has numbers; name one of {titles} with --sheet")
    _, sheet = max(tables, key=lambda table: table[0])
    if len(tables) > 1:
        warnings.warn(
            f"only sheet {quoted(sheet.title)} was read; choose among {titles} with --sheet",
            stacklevel=2,
        )
    return sheet


def _sheet_rows(sheet: Any, skipped: int, stored_size: int) -> Iterator[Row]:
    """The rows that are not blank, as text."""
    sheet.reset_dimensions()  # some programs declare a wrong size
    rows = sheet.iter_rows(values_only=True)
    size = 0
    for first_line in range(1, 2**20 + 2, SAMPLE_ROWS):  # a sheet ends at row 2**20
        with _decoding(".xlsx"):
            batch = list(islice(rows, SAMPLE_ROWS))
        for line, values in enumerate(batch, first_line):
            cells = ["" if value is None else _sheet_text(value) for value in values]
            size += 64 * len(cells) + sum(map(len, cells))
            limits.check_expansion(size, stored_size)
            if line > skipped and not is_blank(cells):
                yield Row(line, cells[: filled_width(cells)])
        if len(batch) < SAMPLE_ROWS:
            return
    raise ValueError(f"sheet {quoted(sheet.title)} has more rows than a workbook can hold")


def _sheet_text(value: object) -> str:
    return str(value).removesuffix(" 00:00:00") if isinstance(value, datetime) else _text(value)


def _sheet_sample(rows: list[Row]) -> Sample:
    width = max((len(row.cells) for row in rows), default=0)
    return Sample(_padded(row, width) for row in rows)


def _padded(row: Row, width: int) -> Row:
    return Row(row.line, row.cells + [""] * (width - len(row.cells)))


def _arrow_cells(column: Any) -> Cells:
    from pyarrow import types

    if types.is_dictionary(column.type):
        words = [_text(word) for word in column.dictionary.to_pylist()]
        return ["" if index is None else words[index] for index in column.indices.to_pylist()]
    # Integers with gaps would come as floats, which lose the end of a long id.
    if types.is_floating(column.type) or (types.is_integer(column.type) and not column.null_count):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    if types.is_timestamp(column.type):  # Python's own type has no nanoseconds
        column = column.cast("string")
    return [_text(value) for value in column.to_pylist()]


def _text(value: object) -> str:
    text = "" if value is None else str(value)
    # With a fourth decimal, a stored 1.234 cannot be taken for a thousand.
    return text + "0" if isinstance(value, float | Decimal) and _UNCLEAR.fullmatch(text) else text


def _import_extra(module: str, suffix: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ValueError(
            f"reading {suffix} needs {module.partition('.')[0]}: "
            f"pip install 'density-peaks[{extra}]'"
        ) from None


@contextmanager
def _decoding(suffix: str) -> Iterator[None]:
    """These libraries meet a damaged file with almost any exception, and warn of its styles."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        raise ValueError(f"it is not a readable {suffix} file ({str(error)[:200]})") from None
