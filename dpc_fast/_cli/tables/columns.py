"""Turns a column's cells into numbers, and keeps the evidence on how they are spelled."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._cli.tables.cells import (
    OTHER_MARK,
    TRUTH,
    UNCLEAR,
    VECTOR,
    as_read,
    is_missing,
    read_number,
    read_short_numbers,
    read_vector,
)
from dpc_fast._cli.tables.table import (
    Cells,
    PlainBlock,
    Table,
    as_text,
    counted,
    default_name,
    quoted,
)

_SURELY_TEXT = 10_000  # words, after which a column with hardly a number is no longer parsed
_USUAL_GAPS = dict.fromkeys(["", "NA", "N/A", "NULL", "null"], "nan")
_CLEAR_DECIMAL = re.compile(rf"^(?![^\S\n]*[-+]?{UNCLEAR}[^\S\n]*$).*?[.,]", re.MULTILINE)
_LEADING_ZERO = re.compile(r"^ *0\d{2,} *$", re.MULTILINE)
_DIGITS_TO_ONES = str.maketrans("023456789", "1" * 9)


class Example(NamedTuple):
    line: int
    cell: str


class Column:
    """One column, fed a block at a time. Its faults are raised only if its values are wanted."""

    def __init__(self, table: Table, position: int, name: str) -> None:
        self.position = position
        self.name = name.strip()
        self.numbers = 0
        self.words = 0
        self.first_word: Example | None = None
        self.decimals: dict[str, Example] = {}  # for each decimal mark, the first proof of it
        self.is_spelled = position in table.stored_as_text  # or has leading zeros, as an id may
        self.has_lists = False  # whether a block starts with cells such as [0.1, 0.2]
        self.width = 1  # the numbers in a cell: more for vectors
        self.reads_truth = False  # whether TRUE and FALSE are 1 and 0
        self.table = table
        self._parts: list[Floats] = []
        self._vectors: list[Floats | None] = []
        self._grouped = False
        self._units: dict[str, Example] = {}
        self._infinite: Example | None = None
        self._first_unclear: dict[str, Example] = {}
        self._unclear: list[tuple[str, int, Bools]] = []  # mark, part, and which of its cells

    def __str__(self) -> str:
        named = self.name and self.table.header is not None
        return f"column {quoted(self.name) if named else self.position + 1}"

    @property
    def shown_name(self) -> str:
        return self.name or default_name(self.position)

    @property
    def holds_numbers(self) -> bool:
        return self.numbers > 0 and self.numbers >= self.words

    def add_from_bytes(self, block: PlainBlock) -> bool:
        """Take the column from `block` if it is short numbers that tell nothing new of spelling."""
        if self.words or "" not in self._units:
            return False
        values = read_short_numbers(block, self.position, allow_point="." in self.decimals)
        if values is not None:
            self.add(values, block.lines)
        return values is not None

    def add(self, cells: Cells, lines: Ints) -> None:
        if isinstance(cells, np.ndarray) and cells.ndim == 2:
            cells = as_text(cells[:1])  # enough to tell that `read_vectors` is needed
        if isinstance(cells, np.ndarray):
            values: Floats = cells.astype(np.float64, copy=False)
        elif self.words > max(_SURELY_TEXT, 20 * self.numbers):
            values = np.broadcast_to(np.nan, len(cells))
        else:
            if self.table.delimiter is None:
                cells = list(map(as_read, cells))
            text = "\n".join(cells)
            plain = self._read_plain(cells, text, lines)
            self.has_lists |= "[" in text and any(
                map(VECTOR.fullmatch, islice(filter(None, map(str.strip, cells)), 99))
            )
            if not self._parts:
                self.is_spelled |= _LEADING_ZERO.search(text) is not None
            if plain is None and self.reads_truth:
                cells = [TRUTH.get(cell.strip().lower(), cell) for cell in cells]
                text = "\n".join(cells)
            values = self._read_any(cells, text, lines) if plain is None else plain
        self.numbers += len(values) - int(np.count_nonzero(np.isnan(values)))
        if self._infinite is None and (infinite := np.isinf(values)).any():
            self._infinite = _example(cells, lines, int(infinite.argmax()))
        self._parts.append(values)

    def read_vectors(self) -> None:
        """Go over a column that `has_lists` again. They are vectors if most have one length."""
        for block in self.table.blocks():
            cells = block.columns[self.position]
            self._vectors += list(
                cells if isinstance(cells, np.ndarray) else map(read_vector, cells)
            )
        lengths = Counter(len(each) if each is not None else 1 for each in self._vectors)
        del lengths[0]
        width, count = max(lengths.items(), key=lambda item: item[1], default=(1, 0))
        self.width = width if 2 * count > lengths.total() else 1
        self.has_lists = lengths[1] < lengths.total() / 2
        if self.first_word and "..." in self.first_word.cell:
            self.width = max(self.width, 2)  # so that `vectors` refuses it

    def vectors(self, lines: Ints) -> Floats:
        """One row of numbers for each cell, NaN where missing."""
        values = np.full((len(lines), self.width), np.nan)
        for row, vector in enumerate(self._vectors):
            if vector is None or len(vector) not in (0, self.width) or np.isinf(vector).any():
                cell = self.table.cells(np.array([row]), [self.position])[0][0]
                problem = f"is not a vector of {counted(self.width, 'finite number')}; correct it"
                if "..." in cell:
                    problem = "has lost numbers to '...'; save the vectors as lists, or as Parquet"
                raise self.fault(Example(lines[row], cell), f"{problem}, or --exclude the column")
            if len(vector):
                values[row] = vector
        return values

    def values(
        self, given_mark: str | None, file_mark: str | None, may_be_infinite: bool = False
    ) -> Floats:
        """The numbers, NaN where missing. The marks are --decimal and what other columns show."""
        self._check_spelling(may_be_infinite)
        values = self.rough_values()
        if not self._unclear:
            return values
        starts = np.cumsum([0, *map(len, self._parts)])
        unclear = {mark: np.zeros(len(values), bool) for mark in self._first_unclear}
        for mark, part, rows in self._unclear:
            unclear[mark][starts[part] : starts[part + 1]] = rows
        own_mark = next(iter(self.decimals), None)
        if given_mark and own_mark and given_mark != own_mark:
            raise self.fault(self.decimals[own_mark], f"does not fit --decimal '{given_mark}'")
        decimal = given_mark or self._decimal_mark(values, unclear, own_mark, file_mark)
        if (thousands := unclear.get(OTHER_MARK[decimal])) is not None:
            values[thousands] = np.rint(values[thousands] * 1000)
        return values

    def rough_values(self) -> Floats:
        """The numbers with 1,234 taken as a decimal, and NaN for anything else."""
        return np.concatenate(self._parts)

    def finite_values(self) -> Floats:
        values = self.rough_values()
        return values[np.isfinite(values)]

    def word_fault(self, word: Example, can_be_excluded: bool) -> ValueError:
        other_way = ", or --exclude the column" * can_be_excluded
        return self.fault(word, f"is not a number; correct or empty the cell{other_way}")

    def _read_plain(self, cells: Sequence[str], text: str, lines: Ints) -> Floats | None:
        """The values at C speed, if `float` can read them all. It would read 2020_01 too."""
        mark = "," if "," in text else "."
        if "_" in text or (mark == "," and "." in text):
            return None
        plain = text.replace(",", ".").split("\n") if mark == "," else cells
        values = _floats(plain) if len(plain) == len(cells) else None
        if values is None:
            return None
        if "" not in self._units and not (missing := np.isnan(values)).all():
            self._units[""] = _example(cells, lines, int(missing.argmin()))
        if mark in text and mark not in self.decimals:
            if clear := _CLEAR_DECIMAL.search(text):
                row = min(text.count("\n", 0, clear.start()), len(cells) - 1)
                self.decimals[mark] = _example(cells, lines, row)
            else:
                self._note_unclear(mark, np.array([mark in cell for cell in cells]), cells, lines)
        return values

    def _read_any(self, cells: Sequence[str], text: str, lines: Ints) -> Floats:
        # Dates and categories come in few shapes, which shows quickly that none is a number.
        shapes = Counter(text.translate(_DIGITS_TO_ONES).split("\n"))
        if self.first_word and shapes.total() == len(cells) and not any(map(read_number, shapes)):
            self.words += sum(count for shape, count in shapes.items() if not is_missing(shape))
            return np.broadcast_to(np.nan, len(cells))
        values = np.full(len(cells), np.nan)
        unclear = {mark: np.zeros(len(cells), bool) for mark in OTHER_MARK}
        for row, cell in enumerate(cells):
            number = read_number(cell)
            if number is None:
                if not is_missing(cell):
                    self.words += 1
                    self.first_word = self.first_word or _example(cells, lines, row)
                continue
            values[row] = number.value
            self._grouped |= number.grouped
            if number.unit not in self._units:
                self._units[number.unit] = _example(cells, lines, row)
            if number.unclear:
                unclear[number.decimal][row] = True
            elif number.decimal and number.decimal not in self.decimals:
                self.decimals[number.decimal] = _example(cells, lines, row)
        for mark, rows in unclear.items():
            if rows.any():
                self._note_unclear(mark, rows, cells, lines)
        return values

    def _note_unclear(self, mark: str, rows: Bools, cells: Sequence[str], lines: Ints) -> None:
        self._first_unclear.setdefault(mark, _example(cells, lines, int(rows.argmax())))
        self._unclear.append((mark, len(self._parts), rows))

    def _check_spelling(self, may_be_infinite: bool) -> None:
        if self.first_word:
            raise self.word_fault(self.first_word, can_be_excluded=not may_be_infinite)
        if self._infinite and not may_be_infinite:
            raise self.fault(self._infinite, "is not finite; correct or empty the cell")
        for seen, what in (self.decimals, "decimal mark"), (self._units, "unit"):
            if len(seen) > 1:
                first, second, *_ = sorted(seen.values())
                raise self.fault(
                    second,
                    f"has another {what} than {quoted(first.cell)} in {self.table.line_word} "
                    f"{first.line}; write them alike",
                )

    def _decimal_mark(
        self, values: Floats, unclear: dict[str, Bools], own_mark: str | None, file_mark: str | None
    ) -> str:
        """The mark by which to read cells such as 1,234, if the evidence settles it."""
        if own_mark:
            # A lone 1,234 among 0.567 and 8.901 is as likely a slip as a thousand.
            if self._grouped or OTHER_MARK[own_mark] not in unclear:
                return own_mark
        elif "," in unclear:
            # The points in a workbook's stored numbers say nothing about its text.
            if "." not in unclear and file_mark and (self.table.delimiter or file_mark == ","):
                return file_mark
        elif file_mark:
            return file_mark
        elif self.table.delimiter != ";" and not _looks_grouped(values, unclear["."]):
            return "."
        example = self._first_unclear.get(OTHER_MARK[own_mark or "."]) or self._first_unclear["."]
        raise self.fault(
            example,
            "may have decimals or a thousands separator; name the decimal mark with "
            "--decimal point or --decimal comma",
        )

    def fault(self, example: Example, problem: str) -> ValueError:
        where = f"{self.table.line_word} {example.line}, {self}"
        return ValueError(f"{where}: {quoted(example.cell)} {problem}")


def _example(cells: Cells, lines: Ints, row: int) -> Example:
    return Example(int(lines[row]), str(cells[row]).strip())


def _looks_grouped(values: Floats, dotted: Bools) -> bool:
    """Whoever writes 987 and not 987.000 would write 1.23 and not 1.230, unless it is 1230."""
    has_hundreds = np.any(np.abs(values[~dotted]) >= 100)
    return bool(has_hundreds and np.any(np.rint(values[dotted] * 1000) % 10 == 0))


def _floats(cells: Sequence[str]) -> Floats | None:
    for spelled in cells, map(_USUAL_GAPS.get, cells, cells):
        try:
            return np.fromiter(map(float, spelled), np.float64, len(cells))
        except ValueError:
            continue
    return None
