"""From a file to the points to cluster."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._cli.tables import distances
from dpc_fast._cli.tables.cells import is_word
from dpc_fast._cli.tables.choosing import Choice, choose_columns
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.formats import open_table
from dpc_fast._cli.tables.scanning import FOOT_ROWS, Scan, as_list, scan_table
from dpc_fast._cli.tables.source import Source
from dpc_fast._cli.tables.table import (
    Block,
    PlainBlock,
    ReadOptions,
    Table,
    array_table,
    as_text,
    counted,
    quoted,
)
from dpc_fast._inputs.messages import warn

_TOTAL = re.compile(r"\s*(grand )?(totals?|sum|mean|average):?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Selection:
    """The points in a table, and where they came from."""

    table: Table  # the rows to write: the file's, or one for each point of a list of distances
    points: Floats  # or their distances: a matrix, or one for each pair
    weights: Floats | None
    kept: Bools  # for each row of the table, whether it is a point
    lines: Ints  # for each row of `points`
    used: list[str]
    skipped: list[tuple[str, str]]  # name and reason
    decimal: str
    periods: list[float | None]  # that the file declares for the columns used
    hint: tuple[str, str] | None  # a metric that seems to suit better, and why
    point_names: list[str] | None = None  # if `points` holds distances
    pairs: distances.Pairs | None = None  # if the file names the pair of each distance
    # By place in `used`, how --exclude names each column that a warning has doubted.
    doubted: Mapping[int, str] = field(default_factory=dict)
    widths: Sequence[tuple[str, int]] = ()  # of the table's columns in use; above 1 for vectors

    def place(self, point: int) -> str:
        """Where a user finds a point."""
        if self.point_names and self.points.ndim == 1:
            return f"point {self.point_names[point]}"
        return f"{self.table.line_word} {self.lines[point]}"


def read_points(source: Source, options: ReadOptions, progress: bool = False) -> Selection:
    scan = scan_table(open_table(source, options), options, progress)
    if not options.matrix:
        choice = choose_columns(scan, options.metric)
        try:
            return _points(scan, choice, options)
        except ValueError:
            if not choice.hint or choice.hint[0] != "precomputed":
                raise
            # An infinite distance is not a cell to correct.
            raise ValueError(f"{choice.hint[1]}; use --metric precomputed") from None
    if pair_columns := distances.pair_columns(scan):
        return _pairs(scan, pair_columns, options)
    numeric = sum(column.holds_numbers for column in scan.candidates)
    undecided = options.header is None and scan.table.header is None and not scan.weights
    if undecided and len(scan.lines) == numeric + 1:  # the names are numbers
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they have just been given
            table = open_table(source, replace(options, header=True))
        scan = scan_table(table, options, progress)
    return _matrix(scan, choose_columns(scan, options.metric), options)


def _points(scan: Scan, choice: Choice, options: ReadOptions) -> Selection:
    table, lines, used = scan.table, scan.lines, choice.used
    wanted = [column for column in used + scan.weights for _ in range(column.width)]
    width = len(wanted) - len(scan.weights)
    marks = {mark for column in wanted for mark in column.decimals}
    file_mark = marks.pop() if len(marks) == 1 else None
    if all(c.first_word and c.width == 1 for c in used) and (word := used[0].first_word):
        raise used[0].word_fault(word, can_be_excluded=False)
    values, start = np.empty((len(lines), len(wanted))), 0
    for column in used + scan.weights:
        if column.width > 1 and start < width:
            values[:, start : start + column.width] = column.vectors(lines)
        else:
            may_be_infinite = options.matrix and start < width
            values[:, start] = column.values(options.decimal, file_mark, may_be_infinite)
        start += column.width
    kept = _complete_rows(values, wanted, scan, options.matrix)
    for row in _totals(scan, width, options):
        if kept[row] and kept.sum() > 1:
            kept[row] = False
            place = f"{table.line_word} {lines[row]}"
            warn(f"{place} is a total and has no cluster")
    if not kept.all():
        values, lines = values[kept], lines[kept]
    return Selection(
        table,
        points=values[:, :width],
        weights=values[:, -1] if scan.weights else None,
        kept=kept,
        lines=lines,
        used=[c.shown_name + f"[{k}]" * (c.width > 1) for c in used for k in range(c.width)],
        skipped=_skipped(scan, used, choice.reasons),
        decimal=options.decimal or file_mark or ".",
        periods=[table.periods.get(column.position) for column in wanted[:width]],
        hint=choice.hint,
        doubted={used.index(c): as_list([c], scan.columns) for c in choice.doubted},
        widths=[(column.shown_name, column.width) for column in used],
    )


def _matrix(scan: Scan, choice: Choice, options: ReadOptions) -> Selection:
    rows = len(scan.lines)
    if n := distances.condensed_size(scan, choice.used):
        values = choice.used[-1].values(options.decimal, None, may_be_infinite=True)
        return _by_point(scan, choice.used[-1:], values, n, None)
    selection = _points(scan, choice, options)
    if len(selection.points) != len(choice.used):
        raise distances.not_distances(rows, choice.used)
    return replace(selection, point_names=distances.matrix_names(scan, choice.used))


def _pairs(scan: Scan, used: list[Column], options: ReadOptions) -> Selection:
    values = used[2].values(options.decimal, None, may_be_infinite=True)
    pairs = distances.read_pairs(used, values, scan.lines)
    return _by_point(scan, used, values, len(pairs.names), pairs)


def _by_point(
    scan: Scan, used: list[Column], values: Floats, n: int, pairs: distances.Pairs | None
) -> Selection:
    """The file has a row for each pair, but the output one for each point."""
    if scan.weights:
        raise ValueError("its rows are pairs, so none has a point's weight; drop --weights")
    names = pairs.names if pairs else list(map(str, range(n)))
    form = f"the points of {counted(len(values), 'pair')}; {scan.table.form}"
    table = array_table([np.array(names, object)], ["point"], form)
    return Selection(
        replace(table, delimiter=scan.table.delimiter, needs_bom=scan.table.needs_bom),
        points=values,
        weights=None,
        kept=np.ones(n, bool),
        lines=scan.lines,
        used=[column.shown_name for column in used],
        skipped=_skipped(scan, used, scan.reasons),
        decimal=next(iter(used[-1].decimals), "."),
        periods=[],
        hint=None,
        point_names=names,
        pairs=pairs,
    )


def _skipped(scan: Scan, used: list[Column], reasons: dict[int, str]) -> list[tuple[str, str]]:
    positions = {column.position for column in used}
    return [
        (column.shown_name, reasons.get(column.position, "not chosen"))
        for column in scan.columns
        if column.position not in positions
    ]


def _complete_rows(values: Floats, columns: list[Column], scan: Scan, is_matrix: bool) -> Bools:
    missing = np.isnan(values)
    if not missing.any():
        return np.ones(len(values), bool)
    incomplete: Bools = np.any(missing, axis=1)
    row = int(incomplete.argmax())
    first = f"{scan.table.line_word} {scan.lines[row]}, {columns[int(missing[row].argmax())]}"
    if is_matrix:
        raise ValueError(f"{first} is empty; a matrix of distances needs every entry")
    gaps = missing.sum(axis=0)
    emptiest = columns[int(gaps.argmax())]
    advice = f"{emptiest} lacks {gaps.max():,}"
    if len(set(columns)) - len(scan.weights) > 1 and emptiest not in scan.weights:
        advice += f", and --exclude {as_list([emptiest], scan.columns)} leaves it out"
    if incomplete.all():
        raise ValueError(f"every row lacks a value: {advice}")
    warn(
        f"{counted(int(incomplete.sum()), 'row')} with an empty or NA value kept with an empty "
        f"cluster (first: {first})" + f"; {advice}" * bool(gaps.max() > max(9, len(values) / 5))
    )
    return ~incomplete


def _totals(scan: Scan, width: int, options: ReadOptions) -> list[int]:
    """The last few rows that have a word such as `Total`, unless its column has it higher up."""
    table, rows = scan.table, len(scan.lines)
    foot = _last_rows(scan.last_blocks, min(FOOT_ROWS, max(1, rows // 2)))
    if options.earlier_rules:  # only the last row, and only if it has no other word
        words = list(filter(is_word, foot[-1]))
        return [rows - 1] if len(words) == 1 and _TOTAL.fullmatch(words[0]) else []
    if options.matrix and rows == width:
        return []
    start = rows - len(foot)
    marks = [
        (row, position, cell)
        for row, cells in enumerate(foot, start)
        for position, cell in enumerate(cells)
        if _TOTAL.fullmatch(cell)
    ]
    repeated = _used_above(table, {mark[1:] for mark in marks}, start) if marks else set()
    for word in sorted({cell for _, cell in repeated if "total" in cell.lower()}):
        warn(
            f"several rows are marked {quoted(word)}, and will be clustered all the same; remove "
            "them if they sum up others"
        )
    return sorted({row for row, position, cell in marks if (position, cell) not in repeated})


def _last_rows(blocks: Iterable[Block | PlainBlock], count: int) -> list[Sequence[str]]:
    rows: list[Sequence[str]] = []
    for block in reversed(list(blocks)):
        if len(rows) < count:
            rows[:0] = zip(*(as_text(cells[-count:]) for cells in block.columns), strict=True)
    return rows[-count:]


def _used_above(table: Table, marks: set[tuple[int, str]], rows: int) -> set[tuple[int, str]]:
    found = set()
    for block in table.blocks():
        columns = block.columns
        for position, word in marks:
            cells = columns[position][: max(rows, 0)]
            if not isinstance(cells, np.ndarray) and word in cells:
                found.add((position, word))
        rows -= len(block.lines)
    return found
