"""From a file to the points to cluster."""

import re
import warnings
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._cli.tables import binary
from dpc_fast._cli.tables.cells import is_word
from dpc_fast._cli.tables.choosing import automatic_columns, in_haversine_order, named_columns
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.delimited import open_delimited
from dpc_fast._cli.tables.source import NPY, PARQUET, ZIP, Source
from dpc_fast._cli.tables.table import Blocks, PlainBlock, ReadOptions, Table, counted
from dpc_fast._parallel.progress import Progress

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
}
_TOTAL = re.compile(r"\s*(grand )?(totals?|sum|mean|average):?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Selection:
    """The points in a table, and where they came from."""

    table: Table
    points: Floats
    weights: Floats | None
    kept: Bools  # for each row of the table, whether it is a point
    lines: Ints  # for each point
    used: list[str]
    skipped: list[tuple[str, str]]  # name and reason
    decimal: str


def open_table(source: Source, options: ReadOptions) -> Table:
    """The table in a file, whose format is told by its content and not by its name."""
    head = source.head()
    for magic, problem in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise ValueError(f"it is {problem}")
    if head.startswith(NPY):
        return binary.open_npy(source.whole())
    if head.startswith(PARQUET):
        return binary.open_parquet(source.whole(), len(source.stored))
    if head.startswith(ZIP):
        return binary.open_workbook(source.whole(), len(source.stored), options)
    return open_delimited(source, options)


def read_points(
    source: Source,
    options: ReadOptions,
    *,
    columns: Sequence[str] = (),
    weights: str | None = None,
    metric: str = "euclidean",
    progress: bool = False,
) -> Selection:
    """Read a file. `columns` and `weights` are as the command's flags give them."""
    options = replace(options, matrix=metric == "precomputed")
    table = open_table(source, options)
    found, lines, has_total = _scan(table, progress, columns, weights)
    numeric = sum(column.holds_numbers for column in found)
    undecided = options.header is None and table.header is None
    if options.matrix and undecided and weights is None and len(lines) == numeric + 1:
        table = open_table(source, replace(options, header=True))  # numbers, but one row too many
        found, lines, has_total = _scan(table, progress, columns, weights)

    weight_columns = _weight_columns(found, weights)
    reasons: dict[int, str] = {}
    if columns:
        used = named_columns(found, columns, "--columns")
    else:
        others = [column for column in found if column not in weight_columns]
        used, reasons = automatic_columns(others, table.header is not None, len(lines), metric)
    if metric == "haversine":
        used = in_haversine_order(used, is_chosen=bool(columns))
    reasons.update({column.position: "weights" for column in weight_columns})

    wanted = used + weight_columns
    marks = {mark for column in wanted for mark in column.decimals}
    file_mark = marks.pop() if len(marks) == 1 else None
    values = np.empty((len(lines), len(wanted)))
    for index, column in enumerate(wanted):
        values[:, index] = column.values(options.decimal, file_mark)
    kept = _complete_rows(values, wanted, lines, table, options.matrix)
    if has_total and kept[-1] and kept.sum() > 1:
        kept[-1] = False
        warnings.warn(f"{table.line_word} {lines[-1]} is a total and has no cluster", stacklevel=2)
    if not kept.all():
        values, lines = values[kept], lines[kept]
    positions = {column.position for column in used}
    return Selection(
        table,
        points=values[:, : len(used)],
        weights=values[:, -1] if weight_columns else None,
        kept=kept,
        lines=lines,
        used=[_shown_name(column) for column in used],
        skipped=[
            (_shown_name(column), reasons.get(column.position, "not chosen"))
            for column in found
            if column.position not in positions
        ],
        decimal=options.decimal or file_mark or ".",
    )


def blocks_with_progress(table: Table, stage: str, progress: bool) -> Blocks:
    rows = 0
    with closing(Progress(stage, progress, unit=" rows")) as bar:
        for block in table.blocks():
            yield block
            rows += len(block.lines)
            bar.show(rows)


def _scan(
    table: Table, progress: bool, lists: Sequence[str], weights: str | None
) -> tuple[list[Column], Ints, bool]:
    """The columns, each row's line, and whether the last row is a spreadsheet's total."""
    found = [Column(table, position, name) for position, name in enumerate(table.names)]
    # Names are looked up first, so that a wrong one is reported before a long file is read.
    named = named_columns(found, lists, "--columns") + _weight_columns(found, weights)
    read = {column.position: column for column in (named if lists else found)}
    lines = []
    for block in blocks_with_progress(table, "reading", progress):
        waiting = list(read.values())
        if isinstance(block, PlainBlock):
            waiting = [column for column in waiting if not column.add_from_bytes(block)]
        parts = block.columns if waiting else []
        for column in waiting:
            column.add(parts[column.position], block.lines)
        lines.append(block.lines)
    if not lines:
        raise ValueError("it has no rows of data")
    words = list(filter(is_word, (str(cells[-1]) for cells in block.columns)))
    return found, np.concatenate(lines), len(words) == 1 and bool(_TOTAL.fullmatch(words[0]))


def _weight_columns(found: list[Column], weights: str | None) -> list[Column]:
    columns = [] if weights is None else named_columns(found, [weights], "--weights")
    if len(columns) > 1:
        raise ValueError(f"--weights takes one column, not {len(columns)}")
    return columns


def _complete_rows(
    values: Floats, columns: list[Column], lines: Ints, table: Table, is_matrix: bool
) -> Bools:
    missing = np.isnan(values)
    if not missing.any():
        return np.ones(len(values), bool)
    incomplete: Bools = np.any(missing, axis=1)
    row = int(incomplete.argmax())
    first = f"{table.line_word} {lines[row]}, {columns[int(missing[row].argmax())]}"
    if is_matrix:
        raise ValueError(f"{first} is empty; a matrix of distances needs every entry")
    if incomplete.all():
        emptiest = columns[int(missing.sum(axis=0).argmax())]
        raise ValueError(f"every row lacks a value, most often in {emptiest}; use other --columns")
    warnings.warn(
        f"{counted(int(incomplete.sum()), 'row')} with an empty or NA value kept with an empty "
        f"cluster (first: {first})",
        stacklevel=2,
    )
    return ~incomplete


def _shown_name(column: Column) -> str:
    return column.name or f"column_{column.position + 1}"
