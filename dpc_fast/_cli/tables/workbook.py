"""Excel workbooks, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple

from dpc_fast._cli.tables import limits
from dpc_fast._cli.tables.binary import decoding, import_extra
from dpc_fast._cli.tables.cells import Stored, as_read
from dpc_fast._cli.tables.layout import find_layout
from dpc_fast._cli.tables.rows import SAMPLE_ROWS, Sample, filled_width, fitted_rows, is_blank
from dpc_fast._cli.tables.table import (
    BLOCK_ROWS,
    ReadOptions,
    Row,
    Table,
    block_of,
    counted,
    quoted,
)

_FORMULA_END = rb"(?:</f>|<f [^<>]*/>)"
_NO_VALUE = re.compile(_FORMULA_END + rb"(?:<v ?/>|<v></v>)?</c>")
_ZERO, _NOT_ZERO = (re.compile(_FORMULA_END + v) for v in (rb"<v>0<", rb"<v>(?!0?<)"))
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
    limits.check_expansion(8 * width * len(rows), stored_size)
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
    with decoding(".xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
    if "[Content_Types].xml" not in sizes:
        raise ValueError(
            "it is a zip archive, not an .xlsx workbook; unpack the table in it, or if it is a "
            "saved graph use dpc cut"
        )
    limits.check_expansion(sum(sizes.values()), stored_size)
    load = import_extra(".xlsx").load_workbook
    with decoding(".xlsx"):
        book = load(io.BytesIO(data), read_only=True, data_only=True)
        # Formulas take a second reading, which few workbooks need.
        unsaved = _stand_ins_for_values(data)
        formulas = load(io.BytesIO(data), read_only=True) if unsaved else None

    def sheet_of(saved: Any) -> Sheet:
        def rows() -> Iterator[Row]:
            values = _values(saved, formulas and formulas[saved.title], unsaved)
            return (row for row in _rows(values, stored_size) if row.line > skipped)

        return Sheet(saved.title, saved.sheet_state == "visible", rows)

    return list(map(sheet_of, book.worksheets))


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
    for first_line in range(1, limits.SHEET_ROWS + 2, SAMPLE_ROWS):
        with decoding(".xlsx"):
            batch = list(islice(rows, SAMPLE_ROWS))
        for line, values in enumerate(batch, first_line):
            if not values:
                continue
            cells = ["" if value is None else _text(value) for value in values]
            size += 64 * len(cells) + sum(map(len, cells))
            limits.check_expansion(size, stored_size)
            if not is_blank(cells):
                yield Row(line, cells[: filled_width(cells)])
        if len(batch) < SAMPLE_ROWS:
            return
    raise ValueError("a sheet has more rows than a workbook can hold")


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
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
        warnings.warn(
            f"only sheet {quoted(sheet.title)} was read; choose among {titles} with --sheet",
            stacklevel=2,
        )
    return sheet


def _warn_of_unsaved_formulas(rows: list[Row]) -> list[int]:
    """Return the positions of the columns that hold nothing else."""
    found = [(row, position) for row in rows for position in _unsaved(row.cells)]
    if found:
        row, position = found[0]
        warnings.warn(
            f"{counted(len(found), 'formula')} with no saved value cannot be clustered (first: row "
            f"{row.line}, column {position + 1}, {quoted(row.cells[position])}); {_REMEDY}",
            stacklevel=2,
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
