"""One pass over a table, which turns the columns that the flags leave into numbers.

A flag names columns by name, by position from 1, or by a range such as 2-5 or 2-.
"""

import re
import unicodedata
from collections import deque
from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Ints
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.table import Block, Blocks, PlainBlock, ReadOptions, Table, quoted
from dpc_fast._inputs.messages import listed, warn
from dpc_fast._parallel.progress import Progress

FOOT_ROWS = 5  # where totals are looked for
_SPAN = re.compile(r"(?:@|column_)?(?=-?\d)(\d{0,9})(?:(-)(\d{0,9}))?")


class Scan(NamedTuple):
    table: Table
    columns: list[Column]  # all of them, though only the candidates and the weights were read
    candidates: list[Column]  # those that the flags leave
    is_named: bool  # whether --columns chose them
    weights: list[Column]  # one or none
    reasons: dict[int, str]  # by position, why a flag keeps a column out
    lines: Ints  # of each row
    last_blocks: Sequence[Block | PlainBlock]  # where any totals are


def scan_table(table: Table, options: ReadOptions, progress: bool) -> Scan:
    columns = [Column(table, position, name) for position, name in enumerate(table.names)]
    # Names are looked up first, so that a wrong one is reported before a long file is read.
    named = named_columns(columns, options.columns, "--columns")
    reasons = {c.position: "excluded" for c in named_columns(columns, options.exclude, "--exclude")}
    weights = (
        [] if options.weights is None else named_columns(columns, [options.weights], "--weights")
    )
    if len(weights) > 1:
        raise ValueError(f"--weights takes one column, not {len(weights)}")
    candidates = named or [column for column in columns if column not in weights]
    candidates = [column for column in candidates if column.position not in reasons]
    if reasons and not candidates:
        raise ValueError("--exclude leaves no column to cluster; exclude fewer")
    reasons |= {column.position: "weights" for column in weights}
    for column in named + weights:
        column.reads_truth = True
    lines, last_blocks = _feed(table, list(dict.fromkeys(candidates + weights)), progress)
    for column in candidates:
        if column.has_lists and not column.holds_numbers:
            column.read_vectors()
    return Scan(table, columns, candidates, bool(named), weights, reasons, lines, last_blocks)


def blocks_with_progress(table: Table, stage: str, progress: bool) -> Blocks:
    rows = 0
    with closing(Progress(stage, progress, unit=" rows")) as bar:
        for block in table.blocks():
            yield block
            rows += len(block.lines)
            bar.show(rows)


def _feed(
    table: Table, columns: list[Column], progress: bool
) -> tuple[Ints, deque[Block | PlainBlock]]:
    lines = []
    last_blocks = deque[Block | PlainBlock](maxlen=FOOT_ROWS)
    for block in blocks_with_progress(table, "reading", progress):
        waiting = columns
        if isinstance(block, PlainBlock):
            waiting = [column for column in columns if not column.add_from_bytes(block)]
        parts = block.columns if waiting else []
        for column in waiting:
            column.add(parts[column.position], block.lines)
        lines.append(block.lines)
        last_blocks.append(block)
    if not lines:
        raise ValueError("it has no rows of data")
    return np.concatenate(lines), last_blocks


def named_columns(columns: Sequence[Column], lists: Sequence[str], flag: str) -> list[Column]:
    """The columns in comma-separated lists."""
    chosen: dict[int, Column] = {}
    for text in lists:
        for item in [text] if _by_name(columns, text) else text.split(","):
            for column in _find(columns, item.strip(), flag):
                if column.position in chosen and flag != "--exclude":
                    raise ValueError(f"{flag} names {column} twice")
                chosen[column.position] = column
    return list(chosen.values())


def as_list(chosen: Sequence[Column], columns: Sequence[Column]) -> str:
    """The inverse of `named_columns`, in words that no shell would change."""
    names = [column.name for column in columns]

    def item(column: Column) -> str:
        is_plain = column.table.header and re.fullmatch(r"[^\W\d][\w.-]*", column.name)
        if is_plain and names.count(column.name) == 1:
            return column.name
        position = str(column.position + 1)
        return f"@{position}" if position in names else position

    return ",".join(map(item, chosen))


def in_words(columns: Sequence[Column]) -> str:
    names = [str(column).removeprefix("column ") for column in columns]
    return f"column{'s' * (len(names) > 1)} {listed(names, 80)}"


def _find(columns: Sequence[Column], item: str, flag: str) -> Sequence[Column]:
    matches = _by_name(columns, item)
    if len(matches) > 1:
        positions = " or ".join(str(column.position + 1) for column in matches[:8])
        raise ValueError(f"{flag}: several columns are called {quoted(item)}; write {positions}")
    by_position = _by_position(columns, item)
    if matches and by_position and matches != by_position and not item.startswith("column_"):
        warn(f"{flag}: {item} is taken as a name; write @{item} for the position")
    if not matches and not by_position:
        names = ", ".join(quoted(column.name) for column in columns[:20])
        raise ValueError(
            f"{flag}: there is no column {quoted(item)}; use positions from 1 to {len(columns)}, "
            f"or the names {names}{', ...' if len(columns) > 20 else ''}"
        )
    return matches or by_position


def _by_position(columns: Sequence[Column], item: str) -> list[Column]:
    if not (span := _SPAN.fullmatch(item)):
        return []
    first = int(span[1] or 1)
    last = int(span[3] or len(columns)) if span[2] else first
    return list(columns[first - 1 : last]) if 1 <= first <= last <= len(columns) else []


def _by_name(columns: Sequence[Column], name: str) -> list[Column]:
    exact, loose = [column for column in columns if column.name == name], _loosely(name)
    return exact or [column for column in columns if _loosely(column.name) == loose]


def _loosely(name: str) -> str:
    return re.sub(r"[\s_]+|(?<=[^\W\d])-", "", unicodedata.normalize("NFKC", name).casefold())
