"""Finds the rows at a table's foot that sum up the others."""

import re
import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from dpc_fast._cli.tables.cells import is_word
from dpc_fast._cli.tables.table import Block, PlainBlock, Table, as_text, quoted

FOOT_ROWS = 5
_TOTAL = re.compile(r"\s*(grand )?(totals?|sum|mean|average):?\s*", re.IGNORECASE)


def total_rows(table: Table, last_blocks: Iterable[Block | PlainBlock], rows: int) -> list[int]:
    """The last few rows that have a word such as `Total`, unless its column has it higher up."""
    foot = _last_rows(last_blocks, min(FOOT_ROWS, max(1, rows // 2)))
    start = rows - len(foot)
    marks = [
        (row, position, cell)
        for row, cells in enumerate(foot, start)
        for position, cell in enumerate(cells)
        if _TOTAL.fullmatch(cell)
    ]
    repeated = _used_above(table, {mark[1:] for mark in marks}, start) if marks else set()
    for word in sorted({cell for _, cell in repeated if "total" in cell.lower()}):
        warnings.warn(
            f"several rows are marked {quoted(word)}, and will be clustered all the same; remove "
            "them if they sum up others",
            stacklevel=2,
        )
    return sorted({row for row, position, cell in marks if (position, cell) not in repeated})


def earlier_total_rows(last_blocks: Iterable[Block | PlainBlock], rows: int) -> list[int]:
    """The last row, if its only word is one such as `Total`."""
    words = list(filter(is_word, _last_rows(last_blocks, 1)[0]))
    return [rows - 1] if len(words) == 1 and _TOTAL.fullmatch(words[0]) else []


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
