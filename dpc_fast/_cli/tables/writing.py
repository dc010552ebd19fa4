"""Writes a table's rows with new columns after them, as UTF-8 text unless a name says otherwise."""

import gzip
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext, suppress
from pathlib import PurePath
from typing import IO, Any

import numpy as np

from dpc_fast._arrays.types import Array, Bools
from dpc_fast._cli.tables.arrow import write_parquet
from dpc_fast._cli.tables.cells import Stored, is_missing, is_word
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.scanning import blocks_with_progress
from dpc_fast._cli.tables.source import import_extra
from dpc_fast._cli.tables.table import Block, Cells, PlainBlock, Table, as_text, spread
from dpc_fast._cli.tables.workbook import write_workbook
from dpc_fast._inputs.messages import warn

_TYPED = {".xlsx": ".xlsx", ".parquet": ".parquet", ".parq": ".parquet", ".pq": ".parquet"}
# Any other ending, such as .txt, .dat or .v2, promises nothing and gets text.
_NOT_WRITTEN = """
    7z br bz bz2 gzip lz lz4 lzma lzo rar snappy sz tar tgz xz z zip zst zstd
    fods numbers ods xls xlsb xlsm xlt xltx doc docx odt pdf rtf htm html md tex
    arrow arrows avro feather fst ipc lance orc geoparquet
    bson geojson json jsonl msgpack ndjson toml xml yaml yml
    accdb db dbf duckdb mdb sql sqlite sqlite3 gpkg gpx kml kmz shp
    fits h5 h5ad hdf hdf5 loom mat mtx nc npy npz safetensors zarr joblib pickle pkl pt pth
    arff dta fcs jmp libsvm por qs rda rdata rds sas7bdat sav xpt xvg
    bmp eps gif jpeg jpg png svg tif tiff webp
"""
_DELIMITERS = {".tsv": "\t", ".tab": "\t", ".psv": "|"}
_FORMULA_STARTS = ("=", "+", "-", "@")
# For cells with their digits taken out, where a signed number leaves `-`, `-.` or `-.e+`.
_MAYBE_FORMULA = re.compile(r"\n[^\S\n]*(?:[=@]|[-+](?!(?:[.,](?:[eE][-+]?)?)?\n))")
Values = Array | list[Any]
"""Numbers, masked where there is none, or Python's values with None for an empty cell."""

# As numbers these would lose something: 00501, +4917, seventeen digits, 5%, $5.
_KEEPS_ITS_SPELLING = re.compile(r"\n[^\S\n]*(?:-?0\d|\+\d+\n|-?\d{16,}\s|')|[$€£¥%°]")


def output_format(name: str | None) -> str:
    """`.parquet`, `.xlsx`, or for text the ending before any `.gz`."""
    ending = PurePath((name or "").lower().removesuffix(".gz")).suffix
    return _TYPED.get(ending, ending)


def check_output_name(name: str) -> None:
    ending, packing = output_format(name), ".gz" * name.lower().endswith(".gz")
    if ending[1:] in _NOT_WRITTEN.split() or (ending in _TYPED and packing):
        raise ValueError(
            f"cannot write {ending}{packing} to {name}; use a name in .csv, .tsv, .csv.gz, "
            ".parquet or .xlsx"
        )
    if ending in _TYPED:
        import_extra(ending)


def write_table(
    file: IO[bytes],
    name: str | None,
    table: Table,
    kept: Bools,
    added: Mapping[str, Array],
    *,
    decimal: str = ".",
    clustered: Collection[int] = (),
    progress: bool = False,
) -> None:
    """Write to `file`, in the form that its `name` asks for (None for standard output).

    The `added` columns have a value for each row that is `kept`, and are empty in the others.
    """
    ending = output_format(name)
    index_name, index = table.index or ("", range(0))
    names = [*_renamed([index_name] * bool(index) + table.names, list(added)), *added]
    if ending in _TYPED:
        typed: list[Any] = [_masked(values, kept) for values in added.values()]
        if ending == ".parquet" and table.as_arrow:  # which carries a pandas index too
            return write_parquet(file, names[bool(index) :], typed, table.as_arrow())
        typed[:0] = _typed_columns(table, decimal, clustered, progress)
        typed[:0] = [np.fromiter(index, np.int64)] if index else []
        if ending == ".parquet":
            return write_parquet(file, names, typed, None)
        return write_workbook(file, names, typed)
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
            warn(f"the input's column {name!r} is written as {new!r}")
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


def _typed_columns(
    table: Table, decimal: str, clustered: Collection[int], progress: bool
) -> list[Values]:
    """Whole columns as values, for the formats that tell numbers from text."""
    parts: list[list[Cells]] = [[] for _ in range(table.width)]
    for block in blocks_with_progress(table, "writing", progress):
        for position, cells in enumerate(block.columns):
            parts[position].append(cells)
    # Each column's text is let go as soon as it has been converted.
    return [_typed(parts.pop(0), table, at, decimal, at in clustered) for at in range(table.width)]


def _masked(values: Array, has_value: Bools) -> Array:
    """The values, spread over the rows that have one."""
    whole = np.zeros(len(has_value), values.dtype)
    whole[has_value] = values
    return np.ma.MaskedArray(whole, ~has_value)


def _typed(
    parts: Sequence[Any], table: Table, position: int, decimal: str, is_clustered: bool
) -> Values:
    if all(isinstance(part, np.ndarray) and part.ndim == 1 for part in parts):
        values = np.concatenate(parts)
        values = values.astype(values.dtype.newbyteorder("=") if values.itemsize <= 8 else float)
        return _masked(values[values == values], values == values)
    cells = [cell for part in parts for cell in _as_cells(part)]
    # Only a text file leaves it open whether a cell is a number.
    is_open = table.delimiter is not None and table.roles.get(position) not in ("nominal", "text")
    if is_open and (numbers := _numbers(cells, table, position, decimal, is_clustered)) is not None:
        return numbers
    return [_value(cell) for cell in cells]


def _as_cells(part: Cells) -> Sequence[str]:
    """A column may come as numbers in one block and, having a gap, as text in the next."""
    if isinstance(part, np.ndarray) and part.ndim == 1:
        return list(map(Stored, as_text(part), part.tolist()))
    return as_text(part)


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
        return _masked(present, ~np.isnan(values)) if len(present) else None
    return None
