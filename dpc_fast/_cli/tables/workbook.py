"""Reads and writes Excel workbooks, through openpyxl."""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import IO, Any, NamedTuple

import numpy as np

from dpc_fast._arrays.types import Array
from dpc_fast._cli.tables.cells import Stored, as_read
from dpc_fast._cli.tables.layout import (
    SAMPLE_ROWS,
    Sample,
    filled_width,
    find_layout,
    fitted_rows,
    is_blank,
)
from dpc_fast._cli.tables.source import check_expansion, decoding, import_extra
from dpc_fast._cli.tables.table import (
    BLOCK_ROWS,
    ReadOptions,
    Row,
    Table,
    as_text,
    block_of,
    counted,
    quoted,
)
from dpc_fast._inputs.messages import warn

_FORMULA_END = rb"(?:</f>|<f [^<>]*/>)"
_NO_VALUE = re.compile(_FORMULA_END + rb"(?:<v ?/>|<v></v>)?</c>")
_ZERO, _NOT_ZERO = (re.compile(_FORMULA_END + v) for v in (rb"<v>0<", rb"<v>(?!0?<)"))
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
# What XML cannot hold, and the start of text that would read as an escape.
_NEEDS_ESCAPE = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_OTHER_OUTPUT = "write a .csv or .parquet file instead"
SHEET_ROWS, SHEET_COLUMNS, SHEET_CELL = 1 << 20, 1 << 14, 32_767  # what a workbook can hold
_UNSAVED = "formulas with no saved value"
_REMEDY = "open the workbook in a spreadsheet program, recalculate it and save it again"


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    rows: Callable[[], Iterator[Row]]


def open_workbook(data: bytes, stored_size: int, options: ReadOptions) -> Table:
    sheet = _choose_sheet(_sheets(data, stored_size, options.skip_lines), options.sheet)
    rows = list(sheet.rows())
    layout = find_layout(_sample(rows[:SAMPLE_ROWS]), options, "row")
    header = next((row for row in rows if layout.header and row.line == layout.header.line), None)
    rows = [row for row in rows if row.line >= layout.first_line]
    width = max([layout.width, *(len(row.cells) for row in rows)])
    check_expansion(8 * width * len(rows), stored_size)
    rows = list(fitted_rows((_padded(row, width) for row in rows), width, layout.comments, "row"))
    return Table(
        list(map(str, _padded(header, width).cells[:width])) if header else None,
        width,
        lambda: (block_of(rows[at : at + BLOCK_ROWS]) for at in range(0, len(rows), BLOCK_ROWS)),
        form=f"sheet {quoted(sheet.title)}, {layout.describe('row')}",
        line_word="row",
        needs_bom=True,
        roles=dict.fromkeys(_warn_of_unsaved_formulas(rows), _UNSAVED),
    )


def _sheets(data: bytes, stored_size: int, skipped: int) -> list[Sheet]:
    with decoding(".xlsx file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
    if "[Content_Types].xml" not in sizes:
        raise ValueError(
            "it is a zip archive, not an .xlsx workbook; unpack the table in it, or if it is a "
            "saved graph use dpc cut"
        )
    check_expansion(sum(sizes.values()), stored_size)
    openpyxl = import_extra(".xlsx")
    with decoding(".xlsx file"):
        book = _load(openpyxl, data)
        # Formulas take a second reading, which few workbooks need.
        unsaved = _stand_ins_for_values(data)
        formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if unsaved else None
    if not book.worksheets:  # openpyxl finds none under the strict form's names
        raise ValueError(
            "it has no sheet of cells, or is a Strict Open XML workbook; save it as an ordinary "
            "Excel workbook (.xlsx) or as CSV"
        )

    def sheet_of(saved: Any) -> Sheet:
        def rows() -> Iterator[Row]:
            values = _values(saved, formulas and formulas[saved.title], unsaved)
            return (row for row in _rows(values, stored_size) if row.line > skipped)

        return Sheet(saved.title, saved.sheet_state == "visible", rows)

    return list(map(sheet_of, book.worksheets))


def _load(openpyxl: Any, data: bytes) -> Any:
    """openpyxl undoes `_x005F_` alone, after which an escape and its literal text look alike."""
    reader = openpyxl.reader.excel.ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    reader.read()
    for name in reader.archive.namelist():
        if name.endswith("sharedStrings.xml") and b"x005F_" in (xml := reader.archive.read(name)):
            hidden = io.BytesIO(xml.replace(b"_x005F_", b"_x005f_"))
            reader.shared_strings[:] = openpyxl.reader.strings.read_string_table(hidden)
    return reader.wb


def _stand_ins_for_values(data: bytes) -> tuple[int | None, ...]:
    """What a program that cannot calculate left for a formula's value: nothing, or always 0."""
    patterns = set()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        is_stale = False
        for name in archive.namelist():
            if name.endswith("workbook.xml"):
                is_stale = b'fullCalcOnLoad="1"' in archive.read(name)
            elif "worksheets/" in name and (b"<f>" in (xml := archive.read(name)) or b"<f " in xml):
                patterns |= {each for each in (_NO_VALUE, _ZERO, _NOT_ZERO) if each.search(xml)}
    if is_stale and _ZERO in patterns and _NOT_ZERO not in patterns:
        return None, 0
    return (None,) if _NO_VALUE in patterns else ()


def _values(saved: Any, formulas: Any, unsaved: Sequence[object]) -> Iterator[Sequence[object]]:
    saved.reset_dimensions()  # some programs declare a wrong size
    if formulas is None:
        yield from saved.iter_rows(values_only=True)
        return
    formulas.reset_dimensions()
    for cells, sources in zip(saved.iter_rows(), formulas.iter_rows(), strict=True):
        yield [
            Stored(str(getattr(source.value, "text", source.value)), None)
            if source.data_type == "f" and cell.data_type == "n" and cell.value in unsaved
            else cell.value
            for cell, source in zip(cells, sources, strict=True)
        ]


def _rows(rows: Iterator[Sequence[object]], stored_size: int) -> Iterator[Row]:
    """The rows that are not blank, as text."""
    size = 0
    for first_line in range(1, SHEET_ROWS + 2, SAMPLE_ROWS):
        with decoding(".xlsx file"):
            batch = list(islice(rows, SAMPLE_ROWS))
        for line, values in enumerate(batch, first_line):
            if not values:
                continue
            cells = ["" if value is None else _text(value) for value in values]
            size += 64 * len(cells) + sum(map(len, cells))
            check_expansion(size, stored_size)
            if not is_blank(cells):
                yield Row(line, cells[: filled_width(cells)])
        if len(batch) < SAMPLE_ROWS:
            return
    raise ValueError("a sheet has more rows than a workbook can hold")


def _text(value: object) -> str:
    if isinstance(value, str):
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value) if "_x" in value else value
    return Stored(str(value).removesuffix(" 00:00:00" * isinstance(value, datetime)), value)


def _choose_sheet(sheets: list[Sheet], wanted: str | None) -> Sheet:
    """The sheet asked for, or else the visible one whose top has the most numbers."""
    titles = ", ".join(quoted(sheet.title) for sheet in sheets)
    if wanted is not None:
        for sheet in sheets:
            if sheet.title.casefold() == wanted.casefold():
                return sheet
        raise ValueError(f"--sheet {quoted(wanted)} is not among its sheets: {titles}")
    tops = {sheet: list(islice(sheet.rows(), SAMPLE_ROWS)) for sheet in sheets if sheet.is_visible}
    tables = {sheet: count for sheet, top in tops.items() if (count := len(_sample(top).body))}
    if not tables:
        if any(_unsaved(row.cells) for top in tops.values() for row in top):
            raise ValueError(f"it has no numbers, only {_UNSAVED}; {_REMEDY}")
        raise ValueError(f"no visible sheet has numbers; name one of {titles} with --sheet")
    sheet = max(tables, key=tables.__getitem__)
    if len(tables) > 1:
        warn(f"only sheet {quoted(sheet.title)} was read; choose among {titles} with --sheet")
    return sheet


def _warn_of_unsaved_formulas(rows: list[Row]) -> list[int]:
    """Return the positions of the columns that hold nothing else."""
    found = [(row, position) for row in rows for position in _unsaved(row.cells)]
    if found:
        row, position = found[0]
        warn(
            f"{counted(len(found), 'formula')} with no saved value cannot be clustered (first: row "
            f"{row.line}, column {position + 1}, {quoted(row.cells[position])}); {_REMEDY}"
        )
    positions = {position for _, position in found}
    return [p for p in positions if not any(as_read(row.cells[p]) for row in rows)]


def _unsaved(cells: Iterable[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if isinstance(cell, Stored) and cell.value is None]


def _sample(rows: list[Row]) -> Sample:
    width = max((len(row.cells) for row in rows), default=0)
    return Sample(_padded(Row(row.line, list(map(as_read, row.cells))), width) for row in rows)


def _padded(row: Row, width: int) -> Row:
    return Row(row.line, row.cells + [""] * (width - len(row.cells)))


def check_fits_a_sheet(table: Table, rows: int, new_columns: int) -> None:
    for count, most, what in [
        (rows + 1, SHEET_ROWS, "rows"),
        (table.width + (table.index is not None) + new_columns, SHEET_COLUMNS, "columns"),
    ]:
        if count > most:
            raise ValueError(f"a sheet holds {most:,} {what}, not {count:,}; {_OTHER_OUTPUT}")
    for block in table.blocks():
        for cells in block.columns:
            if not isinstance(cells, np.ndarray) and max(map(len, cells)) > SHEET_CELL:
                line = block.lines[np.argmax(list(map(len, cells)))]
                raise ValueError(
                    f"{table.line_word} {line} has a cell longer than the {SHEET_CELL:,} "
                    f"characters that a sheet allows; {_OTHER_OUTPUT}"
                )


def write_workbook(file: IO[bytes], names: list[str], columns: Sequence[Any]) -> None:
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
        text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", str(value))
        return typed_cell(text, "s") if text.startswith(("=", "#")) else text

    sheet.append(list(map(as_cell, names)))
    for row in zip(*map(_python_values, columns), strict=True):
        sheet.append(list(map(as_cell, row)))
    book.save(file)


def _fits_a_cell(value: object) -> bool:
    """A spreadsheet keeps 15 digits, and knows no time zone and no day before 1900."""
    if isinstance(value, int | Decimal):
        return len(Decimal(value).as_tuple().digits) <= 15
    if isinstance(value, date | time):
        return getattr(value, "tzinfo", None) is None and getattr(value, "year", 1900) >= 1900
    return isinstance(value, timedelta)


def _python_values(values: Array | list[object]) -> Sequence[object]:
    if isinstance(values, list):
        return values
    if values.dtype.kind == "f" and values.itemsize < 8:  # with no digits that it never had
        return [float(text) if text else None for text in as_text(np.ma.filled(values, np.nan))]
    return list(values.tolist())
