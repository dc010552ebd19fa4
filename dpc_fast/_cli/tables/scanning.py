"""One pass over a table, which turns the columns that may be wanted into numbers."""

from collections import deque
from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Ints
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.naming import named_columns
from dpc_fast._cli.tables.table import Block, Blocks, PlainBlock, Table
from dpc_fast._cli.tables.totals import FOOT_ROWS
from dpc_fast._parallel.progress import Progress


class Wishes(NamedTuple):
    """--columns, --exclude and --weights, as they were typed."""

    columns: Sequence[str] = ()
    exclude: Sequence[str] = ()
    weights: str | None = None


class Scan(NamedTuple):
    table: Table
    columns: list[Column]  # all of them, though only the candidates and the weights were read
    candidates: list[Column]  # those that the flags leave
    is_named: bool  # whether --columns chose them
    weights: list[Column]  # one or none
    reasons: dict[int, str]  # by position, why a flag keeps a column out
    lines: Ints  # of each row
    last_blocks: Sequence[Block | PlainBlock]  # where any totals are


def scan_table(table: Table, wishes: Wishes, progress: bool) -> Scan:
    columns = [Column(table, position, name) for position, name in enumerate(table.names)]
    # Names are looked up first, so that a wrong one is reported before a long file is read.
    named = named_columns(columns, wishes.columns, "--columns")
    reasons = {c.position: "excluded" for c in named_columns(columns, wishes.exclude, "--exclude")}
    weights = (
        [] if wishes.weights is None else named_columns(columns, [wishes.weights], "--weights")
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
