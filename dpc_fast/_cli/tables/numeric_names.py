"""Tells whether a first row of numbers holds names, such as years or wavelengths."""

import re
import warnings
from collections.abc import Sequence
from itertools import pairwise

from dpc_fast._cli.tables.cells import is_word, read_number
from dpc_fast._cli.tables.roles import NUMBERED_THINGS
from dpc_fast._cli.tables.rows import Sample
from dpc_fast._cli.tables.table import Row, quoted

_YEARS = range(1900, 2101)
_HEADING = re.compile(
    rf"({NUMBERED_THINGS.pattern}|gene|probe|protein|name|label|class|country|region|site|species"
    r"|date|time|wavelength)s?([ _.]?(id|name|symbol))?",
    re.IGNORECASE,
)


def is_numeric_header(sample: Sample, top: Row, matrix: bool, line_word: str) -> bool:
    """Whether a first row with numbers in it holds names, such as years or 0, 1, 2."""
    if not sample.fits(top.cells):
        return False
    cells = sample.where_numbers_go(top.cells)
    numbers = list(filter(read_number, cells))
    below = [sample.where_numbers_go(row.cells) for row in sample.body if row.line > top.line]
    if matrix and sample.number_columns[0] == 0 and not read_number(cells[0]):
        return True  # the corner above the rows' ids
    step = step_of(numbers)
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
    has_heading = _has_heading(sample, top)
    if matrix or not below or (len(numbers) < 2 and cells != ["0"] and not has_heading):
        return False
    only_decimals = not any(cell.lstrip("-").isdigit() for row in below for cell in row[-1:])
    is_header = (years and len(numbers) > 1) or (from_zero and only_decimals and len(below) >= 5)
    is_odd = has_heading or _stands_out(numbers, below) or _rises_alone(numbers, below)
    if is_header or is_odd or from_zero or (step and len(numbers) > 2):
        taken, flag = ("names", "--no-header") if is_header else ("data", "--header")
        warnings.warn(
            f"{line_word} {top.line} ({quoted(', '.join(cells))}) was taken as {taken}; "
            f"pass {flag} if it is not",
            stacklevel=2,
        )
    return is_header


def _has_heading(sample: Sample, top: Row) -> bool:
    """Whether a text cell is a word such as `gene`, which no row below repeats."""
    below = [row.cells for row in sample.body if row.line > top.line]
    return any(
        _HEADING.fullmatch(cell.strip()) and all(cells[position] != cell for cells in below)
        for position, cell in enumerate(top.cells[: sample.width])
    )


def _rises_alone(numbers: list[str], below: list[list[str]]) -> bool:
    """Among many columns, a few other rows may rise as well."""
    if len(below) < 5 or not _rises(numbers):
        return False
    return sum(map(_rises, below)) <= (len(below) / 10 if len(numbers) > 3 else 0)


def _rises(cells: list[str]) -> bool:
    values = [number.value for number in map(read_number, cells) if number]
    return len(values) > 1 and all(before < after for before, after in pairwise(values))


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


def step_of(cells: Sequence[str]) -> int:
    """The step by which the cells count up, or 0 if they do not."""
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return 0
    steps = {int(after) - int(before) for before, after in pairwise(cells)}
    return max(steps.pop(), 0) if len(steps) == 1 else 0
