"""What every file format is read into."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from dpc_fast._arrays.types import Array, Bools, Ints

Cells = Sequence[str] | Array
"""Part of a column: text, or numbers where the format stores them as such, 2-D for vectors."""

BLOCK_ROWS = 1 << 14


class Row(NamedTuple):
    line: int
    cells: list[str]


class Block(NamedTuple):
    """Consecutive rows, column by column, and the number by which a user finds each row."""

    columns: Sequence[Cells]
    lines: Ints


class PlainBlock(NamedTuple):
    """Lines of `width` unquoted cells each. They can be written again without being split."""

    text: str
    delimiter: str
    width: int
    lines: Ints
    data: Array  # a line feed, then the text, as bytes
    cell_ends: Ints  # where `data` has a delimiter or a line feed

    @property
    def columns(self) -> Sequence[Cells]:
        cells = self.text.replace("\n", self.delimiter).split(self.delimiter)
        return [cells[position : -1 : self.width] for position in range(self.width)]


Blocks = Iterator[Block | PlainBlock]


@dataclass(frozen=True)
class ReadOptions:
    """What the user has settled about a file. None leaves it to be detected."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_lines: int = 0
    sheet: str | None = None
    columns: Sequence[str] = ()  # this and the next two as their flags were typed
    exclude: Sequence[str] = ()
    weights: str | None = None
    metric: str = "euclidean"
    earlier_rules: bool = False  # by which a saved graph may have been made

    @property
    def matrix(self) -> bool:
        """Whether it holds distances, whose first row may well be 0, 1, 2."""
        return self.metric == "precomputed"


@dataclass(frozen=True)
class Table:
    """Rows that can be gone through again and again, so that their cells are never all held."""

    header: Sequence[str] | None
    width: int
    blocks: Callable[[], Blocks]
    form: str  # how the file was understood, for the summary
    delimiter: str | None = None  # None unless it is a text file
    line_word: str = "line"
    needs_bom: bool = False  # its text came from a program that takes bare UTF-8 for a code page
    # What the file declares. By position: why a column is no measurement, and where it wraps.
    roles: Mapping[int, str] = field(default_factory=dict)
    periods: Mapping[int, float] = field(default_factory=dict)
    stored_as_text: Collection[int] = ()
    index: tuple[str, range] | None = None  # row labels that have no column, but are written first
    as_arrow: Callable[[], Any] | None = None  # the whole table in its own types

    @property
    def names(self) -> list[str]:
        if self.header is None:
            return list(map(default_name, range(self.width)))
        return list(self.header)

    def cells(self, rows: Ints, positions: Sequence[int]) -> list[list[str]]:
        """For each of these columns, its text in these rows, which must be in order."""
        found, start = [list[str]() for _ in positions], 0
        for block in self.blocks():
            first, last = np.searchsorted(rows, [start, start + len(block.lines)])
            wanted, columns = (rows[first:last] - start).tolist(), block.columns
            for texts, position in zip(found, positions, strict=True):
                cells = columns[position]
                if isinstance(cells, np.ndarray):
                    texts += as_text(cells[wanted])
                else:
                    texts += (cells[at].strip() for at in wanted)
            start += len(block.lines)
        return found


def default_name(position: int) -> str:
    return f"column_{position + 1}"


def array_table(columns: Sequence[Array], header: Sequence[str] | None, form: str) -> Table:
    """A table of equally long arrays."""

    def blocks() -> Iterator[Block]:
        rows = len(columns[0])
        for start in range(0, rows, BLOCK_ROWS):
            stop = min(start + BLOCK_ROWS, rows)
            parts = [column[start:stop] for column in columns]
            cells = [p if p.dtype.kind in "iuf" else p.astype(str).tolist() for p in parts]
            yield Block(cells, np.arange(start, stop))

    return Table(header, len(columns), blocks, form, line_word="row")


def block_of(rows: Sequence[Row]) -> Block:
    lines, cells = zip(*rows, strict=True)
    return Block(list(zip(*cells, strict=True)), np.array(lines))


def as_text(cells: Cells) -> Sequence[str]:
    if not isinstance(cells, np.ndarray):
        return cells
    if cells.ndim == 2:
        return [f"[{', '.join(map(str, vector))}]" for vector in cells]
    # Python's floats would give a float32 digits that it never had.
    is_short_float = cells.dtype.kind == "f" and cells.itemsize != 8
    text = list(map(str, cells if is_short_float else cells.tolist()))
    return spread([t for t in text if t != "nan"], cells == cells) if "nan" in text else text


def spread(cells: Sequence[str], has_value: Bools) -> Sequence[str]:
    """The cells, with an empty one for each row that has no value."""
    if len(cells) == len(has_value):
        return cells
    remaining = iter(cells)
    return [next(remaining) if present else "" for present in has_value.tolist()]


def quoted(text: str) -> str:
    """A cell or a name as a message shows it: short, on one line, with no control characters."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
