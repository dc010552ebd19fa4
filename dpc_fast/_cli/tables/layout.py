"""Finds the header and the first row of data, below any title and comments."""

import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from dpc_fast._cli.tables.cells import is_missing, is_word, read_number
from dpc_fast._cli.tables.rows import Sample, filled_width, is_comment
from dpc_fast._cli.tables.table import ReadOptions, Row, counted, quoted

_YEARS = range(1900, 2101)


class Layout(NamedTuple):
    header: Row | None
    first_line: int  # of the data
    width: int

    def describe(self, line_word: str) -> str:
        return f"header in {line_word} {self.header.line}" if self.header else "no header"


def find_layout(sample: Sample, options: ReadOptions, line_word: str = "line") -> Layout:
    if not sample.width:
        raise ValueError("it has no rows")
    if not sample.number_columns:  # selection reports this, unless numbers start further down
        top = next((row for row in sample.rows if sample.fits(row.cells)), sample.rows[0])
        return _starting_at(top, sample, is_header=options.header is not False)
    if options.header is not False and (header := _named_header(sample, line_word)):
        return _starting_at(header, sample, is_header=True)
    top = next(row for row in sample.rows if _may_be_data(sample, row, options))
    if options.header is not None:
        return _starting_at(top, sample, is_header=options.header)
    above = [row for row in sample.rows if row.line < top.line]
    if above and (header := _odd_header(sample, above[-1], line_word)):
        return _starting_at(header, sample, is_header=True)
    is_header = _is_numeric_header(sample, top, options.matrix, line_word)
    return _starting_at(top, sample, is_header=is_header)


def _starting_at(top: Row, sample: Sample, is_header: bool) -> Layout:
    if not is_header:
        return Layout(None, top.line, sample.width)
    width = max(sample.width, filled_width(top.cells))
    names = (top.cells + [""] * width)[:width]
    return Layout(Row(top.line, names), top.line + 1 + "".join(top.cells).count("\n"), width)


def _named_header(sample: Sample, line_word: str) -> Row | None:
    """The row above the data that has words where the data has numbers."""
    above = sample.rows_above_data()
    candidates = [
        row
        for row in above
        if sample.is_names(row.cells) and not is_comment(row.cells, sample.raw_width)
    ]
    if not candidates:
        return None
    header = candidates.pop()
    if not candidates:
        return header
    # A title above names, or names above units or stray words, which must not be lost.
    earlier = candidates[-1]
    between = [row for row in above if earlier.line < row.line < header.line]
    names = sample.where_numbers_go(header.cells)
    is_adjacent = earlier.line + len(between) + 1 == header.line
    if is_adjacent and (
        len(set(names)) < len(names)
        or names[-1].startswith(("(", "["))
        or any(map(is_missing, names))
        or (len(names) == 1 and " " not in earlier.cells[sample.number_columns[0]].strip())
    ):
        return earlier
    warnings.warn(
        f"{line_word} {earlier.line} was taken as a title and {line_word} {header.line} as the "
        "header",
        stacklevel=2,
    )
    return header


def _may_be_data(sample: Sample, row: Row, options: ReadOptions) -> bool:
    if row is sample.body[0]:
        return True
    if is_comment(row.cells, sample.raw_width):
        return False
    if not sample.fits(row.cells):  # a short row of numbers is a fault, not a title
        return not any(map(is_word, row.cells))
    cells = sample.where_numbers_go(row.cells)
    if options.header is not None:
        return all(cells)
    return any(map(read_number, cells)) or (any(cells) and all(map(is_missing, cells)))


def _odd_header(sample: Sample, row: Row, line_word: str) -> Row | None:
    """The names in the row just above the data, where they are not simply one to a column."""
    first, *others = row.cells
    if first.startswith("#"):  # as numpy.savetxt writes them
        cells = [first.lstrip("# "), *others] if first.strip("# ") else others
        return Row(row.line, cells) if sample.is_names(cells) else None
    names = filled_width(row.cells)
    if names == sample.width and not first.strip():  # only a frame's unnamed index has numbers
        return row
    row_names = [data.cells[0].strip() for data in sample.body]
    if len(row.cells) == names == sample.width - 1 > 1 and (  # R leaves its row names unnamed
        all(map(is_word, row_names)) or _step(row_names) == 1
    ):
        return Row(row.line, ["", *row.cells])
    if names > 1 and row.line + 1 == sample.body[0].line:
        raise ValueError(
            f"{line_word} {row.line} has {counted(names, 'name')} but the rows below have "
            f"{counted(sample.width, 'cell')}; mend the header or quote cells that hold the "
            f"delimiter, or if it is a title pass --skip-lines {row.line}"
        )
    warnings.warn(
        f"{line_word} {row.line} ({quoted(' '.join(row.cells).strip())}) was taken as a title, "
        "above rows with no header",
        stacklevel=2,
    )
    return None


def _is_numeric_header(sample: Sample, top: Row, matrix: bool, line_word: str) -> bool:
    """Whether a first row with numbers in it holds names, such as years or 0, 1, 2."""
    if not sample.fits(top.cells):
        return False
    cells = sample.where_numbers_go(top.cells)
    numbers = list(filter(read_number, cells))
    below = [sample.where_numbers_go(row.cells) for row in sample.body if row.line > top.line]
    if matrix and sample.number_columns[0] == 0 and not read_number(cells[0]):
        return True  # the corner above the rows' ids
    step = _step(numbers)
    years = all(map(_is_year, numbers)) and not any(_is_year(row[-1]) for row in below)
    from_zero = step == 1 and numbers[0] == "0"
    if word := next(filter(is_word, cells), None):
        if years or step:
            return True
        raise ValueError(
            f"{line_word} {top.line}, column {sample.number_columns[cells.index(word)] + 1}: "
            f"{quoted(word)} is not a number; correct it, or pass --header if that row holds names"
        )
    if not top.cells[0].strip() and (step or numbers == ["0"]):  # a data frame with no names
        return True
    if matrix or not below or (len(numbers) < 2 and cells != ["0"]):
        return False
    only_decimals = not any(cell.lstrip("-").isdigit() for row in below for cell in row[-1:])
    is_header = years or (from_zero and only_decimals and len(below) >= 5)
    if is_header or from_zero or (step and len(numbers) > 2) or _stands_out(numbers, below):
        taken, flag = ("names", "--no-header") if is_header else ("data", "--header")
        warnings.warn(
            f"{line_word} {top.line} ({quoted(', '.join(cells))}) was taken as {taken}; "
            f"pass {flag} if it is not",
            stacklevel=2,
        )
    return is_header


def _stands_out(numbers: list[str], below: list[list[str]]) -> bool:
    """Whether a first row is unlike the others: whole among decimals, or a scale of wavelengths."""
    others = [cell for row in below for cell in row]
    if all(map(str.isdigit, numbers)) and not any(cell.lstrip("-").isdigit() for cell in others):
        return True
    first, rest = ([n.value for n in map(read_number, cells) if n] for cells in (numbers, others))
    return (
        len(first) > 1 and first == sorted(first) and first[0] > 10 * max(map(abs, rest), default=0)
    )


def _is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and int(cell) in _YEARS


def _step(cells: Sequence[str]) -> int:
    """The step by which the cells count up, or 0 if they do not."""
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return 0
    steps = {int(after) - int(before) for before, after in pairwise(cells)}
    return max(steps.pop(), 0) if len(steps) == 1 else 0
