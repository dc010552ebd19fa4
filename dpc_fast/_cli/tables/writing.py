"""Writes a table's rows with new columns after them, as UTF-8 text unless a name says otherwise."""

import gzip
import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext
from typing import IO

import numpy as np

from dpc_fast._arrays.types import Array, Bools
from dpc_fast._cli.tables.cells import is_word
from dpc_fast._cli.tables.endings import output_format
from dpc_fast._cli.tables.scanning import blocks_with_progress
from dpc_fast._cli.tables.table import Block, PlainBlock, Table, as_text, spread
from dpc_fast._cli.tables.typed import masked, typed_columns
from dpc_fast._cli.tables.typed_writing import write_parquet, write_workbook

_TYPED_WRITERS = {".parquet": write_parquet, ".xlsx": write_workbook}
_DELIMITERS = {".tsv": "\t", ".tab": "\t", ".psv": "|"}
_FORMULA_STARTS = ("=", "+", "-", "@")
# For cells with their digits taken out, where a signed number leaves `-`, `-.` or `-.e+`.
_MAYBE_FORMULA = re.compile(r"\n[^\S\n]*(?:[=@]|[-+](?!(?:[.,](?:[eE][-+]?)?)?\n))")


def write_table(
    file: IO[bytes],
    name: str | None,
    table: Table,
    kept: Bools,
    added: Mapping[str, Array],
    *,
    decimal: str = ".",
    clustered: Collection[str] = (),
    progress: bool = False,
) -> None:
    """Write to `file`, in the form that its `name` asks for (None for standard output).

    The `added` columns have a value for each row that is `kept`, and are empty in the others.
    """
    ending = output_format(name)
    index_name, index = table.index or ("", range(0))
    names = [*_renamed([index_name] * bool(index) + table.names, list(added)), *added]
    if write_typed := _TYPED_WRITERS.get(ending):
        first = [np.fromiter(index, np.int64)] if index else []
        last = [masked(values, kept) for values in added.values()]
        write_typed(
            file, names, first + typed_columns(table, decimal, clustered, progress) + last, table
        )
        return
    delimiter = _delimiter(ending, table)
    bom = "\ufeff" if name and table.needs_bom and not _is_ascii(table) else ""
    is_packed = name and name.lower().endswith(".gz")
    with gzip.GzipFile("", "wb", 6, file, mtime=0) if is_packed else nullcontext(file) as out:
        out.write(bom.encode() + _lines([_safe([each], delimiter) for each in names], delimiter))
        row = point = 0
        for block in blocks_with_progress(table, "writing", progress):
            has_value = kept[row : row + len(block.lines)]
            points = slice(point, point + int(has_value.sum()))
            columns = _carried(block, delimiter)
            if index:
                columns.insert(0, list(map(str, index[row : row + len(has_value)])))
            for values in added.values():
                cells = as_text(values[points])
                if decimal != "." and delimiter != "," and values.dtype.kind == "f":
                    cells = [cell.replace(".", decimal) for cell in cells]
                columns.append(spread(cells, has_value))
            out.write(_lines(columns, delimiter))
            row, point = row + len(has_value), points.stop


def _delimiter(ending: str, table: Table) -> str:
    if ending in _DELIMITERS:
        return _DELIMITERS[ending]
    keeps = (";",) if ending == ".csv" else (";", "\t", "|")
    return next((delimiter for delimiter in keeps if delimiter == table.delimiter), ",")


def _renamed(names: list[str], added: list[str]) -> list[str]:
    """The input's names, with those that a new column needs moved out of the way."""
    names = list(names)
    for position, name in enumerate(names):
        if name.strip() in added:
            new = name.strip() + "_old"
            while new in names:
                new += "_old"
            names[position] = new
            warnings.warn(f"the input's column {name!r} is written as {new!r}", stacklevel=2)
    return names


def _carried(block: Block | PlainBlock, delimiter: str) -> list[Sequence[str]]:
    """The input's cells ready to be joined: where none has to change, its lines as they are."""
    if (
        isinstance(block, PlainBlock)
        and block.delimiter == delimiter
        and not _may_have_formula(block.text, delimiter)
    ):
        return [block.text[:-1].split("\n")]
    return [_safe(as_text(cells), delimiter) for cells in block.columns]


def _may_have_formula(text: str, delimiter: str = "\n") -> bool:
    """Without their digits most lines are alike, which leaves few to search."""
    if not any(start in text for start in _FORMULA_STARTS):
        return False
    shapes = set(text.encode(errors="replace").translate(None, b"0123456789").split(b"\n"))
    cells = b"\n".join([b"", *shapes, b""]).decode().replace(delimiter, "\n")
    return _MAYBE_FORMULA.search(cells) is not None


def _is_ascii(table: Table) -> bool:
    columns = (cells for block in table.blocks() for cells in block.columns)
    return "".join(table.names).isascii() and all("".join(cells).isascii() for cells in columns)


def _safe(cells: Sequence[str], delimiter: str) -> Sequence[str]:
    """The cells, quoted where needed, with an apostrophe before any that would run as a formula."""
    text = "\n".join(cells)
    has_breaks = text.count("\n") >= len(cells) or "\r" in text
    if has_breaks or _may_have_formula(text):
        cells = ["'" + cell if _is_formula(cell) else cell for cell in cells]
    if has_breaks or delimiter in text or '"' in text:
        needs_quotes = re.compile(f'[{re.escape(delimiter)}"\n\r]').search
        cells = ['"' + c.replace('"', '""') + '"' if needs_quotes(c) else c for c in cells]
    return cells


def _is_formula(cell: str) -> bool:
    return cell.lstrip().startswith(_FORMULA_STARTS) and is_word(cell)


def _lines(columns: Sequence[Sequence[str]], delimiter: str) -> bytes:
    text = "\n".join(map(delimiter.join, zip(*columns, strict=True))) + "\n"
    return text.encode(errors="replace")
