"""Finds the header and the rows of data, among titles, units, comments and blank rows."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from dpc_fast._cli.tables.cells import TRUTH, VECTOR, is_missing, is_word, read_number
from dpc_fast._cli.tables.source import check_shape
from dpc_fast._cli.tables.table import ReadOptions, Row, counted, quoted
from dpc_fast._inputs.messages import warn
from dpc_fast._inputs.roles import NUMBERED_THINGS

SAMPLE_ROWS = 300
_UNIT = re.compile(r"[(\[].*|\D{0,3}[$€£¥%°]\D{0,6}")
_YEARS = range(1900, 2101)
_HEADING = re.compile(
    rf"({NUMBERED_THINGS.pattern}|gene|probe|protein|name|label|class|country|region|site|species"
    r"|date|time|wavelength)s?([ _.]?(id|name|symbol))?",
    re.IGNORECASE,
)


class Comments(NamedTuple):
    """How the first cell of a comment starts, where it has as many cells as a row."""

    mark: str | None = "# "  # or "#" among numbers; `#ff0000,1,2` is data

    def include(self, cells: Sequence[str], width: int) -> bool:
        first = cells[0]
        if not first.startswith("#") or is_missing(first):
            return False
        if len(cells) != width or (first.startswith("# ") and not any(map(read_number, cells))):
            return True
        return self.mark is not None and first != "#" and first.startswith(self.mark)


PLAIN_COMMENTS = Comments(None)  # only those that could not be a row


class Sample:
    """The top of a file, split one way: how wide its rows are and which columns hold numbers."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows = [row for row in rows if not is_blank(row.cells)]
        check_shape(columns=max((len(row.cells) for row in self.rows), default=0))
        content = [row for row in self.rows if not row.cells[0].startswith("# ")]
        with_numbers = [row for row in content if any(map(read_number, row.cells))]
        firsts = [row.cells[0] for row in with_numbers if not row.cells[0].startswith("#")]
        is_numeric = 2 * sum(read_number(cell) is not None for cell in firsts) > len(firsts)
        self.comments = Comments("#" if is_numeric else "# ")
        with_numbers = [r for r in with_numbers if not self.comments.include(r.cells, len(r.cells))]
        widths = Counter(len(row.cells) for row in with_numbers or content)
        self.raw_width = max(widths, key=widths.__getitem__, default=0)
        self.body = [row for row in with_numbers if len(row.cells) == self.raw_width]
        # A separator at the end of every line makes no column.
        self.width = max((filled_width(row.cells) for row in self.body), default=self.raw_width)
        self.number_columns = []
        self.number_characters = 0
        for position in range(self.width):
            cells = [row.cells[position].strip() for row in self.body]
            numbers = list(filter(read_number, cells))
            if numbers and 2 * len(numbers) >= sum(not is_missing(cell) for cell in cells):
                self.number_columns.append(position)
                self.number_characters += sum(map(len, numbers))

    def fits(self, cells: Sequence[str]) -> bool:
        return len(cells) >= self.width and filled_width(cells) <= self.raw_width

    def where_numbers_go(self, cells: Sequence[str]) -> list[str]:
        return [cells[position].strip() for position in self.number_columns]

    def rows_above_data(self) -> list[Row]:
        """Everything before the first row that has a number wherever one is due."""
        complete = (r for r in self.body if all(map(read_number, self.where_numbers_go(r.cells))))
        first = next(complete, self.body[0])
        return [row for row in self.rows if row.line < first.line]

    def is_names(self, cells: Sequence[str]) -> bool:
        if not self.fits(cells):
            return False
        names = self.where_numbers_go(cells)
        if self.number_columns[:1] == [0] and not names[0]:  # a data frame's index has no name
            del names[0]
        # Na may be sodium, so one certain word is enough if few names are blank.
        filled = sum(map(bool, names))
        return (
            any(map(is_word, names))
            and not any(map(read_number, names))
            and 2 * filled > len(names)
        )


def fitted_rows(
    rows: Iterable[Row], width: int, comments: Comments = PLAIN_COMMENTS, line_word: str = "line"
) -> Iterator[Row]:
    """The rows of data, each `width` cells long."""
    for row in rows:
        cells = row.cells
        if is_blank(cells) and not (width == 1 and cells == [""]):
            continue
        if cells[0].startswith("#") and comments.include(cells, width):
            continue
        if len(cells) == width:
            yield row
        elif len(cells) > width >= filled_width(cells):
            yield Row(row.line, cells[:width])
        else:
            raise ValueError(
                f"{line_word} {row.line} has {counted(len(cells), 'cell')} where the table has "
                f"{width}; mend or remove it, quote any cell that holds the delimiter, or name "
                "another --delimiter"
            )


def is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


def filled_width(cells: Sequence[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


class Layout(NamedTuple):
    header: Row | None
    first_line: int  # of the data
    width: int
    comments: Comments

    def describe(self, line_word: str) -> str:
        return f"header in {line_word} {self.header.line}" if self.header else "no header"


def find_layout(sample: Sample, options: ReadOptions, line_word: str = "line") -> Layout:
    if not sample.width:
        raise ValueError("it has no rows")
    comments = PLAIN_COMMENTS if options.earlier_rules else sample.comments
    top, is_header = _first_row(sample, options, line_word)
    if not is_header:
        return Layout(None, top.line, sample.width, comments)
    width = max(sample.width, filled_width(top.cells))
    header = Row(top.line, (top.cells + [""] * width)[:width])
    last = _units_below(top, sample, line_word) or top
    return Layout(header, last.line + 1 + "".join(last.cells).count("\n"), width, comments)


def _first_row(sample: Sample, options: ReadOptions, line_word: str) -> tuple[Row, bool]:
    """The table's first row, and whether it is the header."""
    if not sample.number_columns:  # selection reports this, unless numbers start further down
        top = next((row for row in sample.rows if sample.fits(row.cells)), sample.rows[0])
        has_names = not all(cell.strip().lower() in TRUTH for cell in top.cells)
        has_names &= not any(VECTOR.fullmatch(cell.strip()) for cell in top.cells)
        return top, has_names if options.header is None else options.header
    if options.header is not False and (
        header := _named_header(sample, line_word) or _short_header(sample, options, line_word)
    ):
        return header, True
    top = next(row for row in sample.rows if _may_be_data(sample, row, options))
    if not options.header:
        _refuse_a_count(sample, top, options, line_word)
    if options.header is not None:
        return top, options.header
    above = [row for row in sample.rows if row.line < top.line]
    if above and (header := _odd_header(sample, above[-1], line_word)):
        return header, True
    return top, is_numeric_header(sample, top, options.matrix, line_word)


def _named_header(sample: Sample, line_word: str) -> Row | None:
    """The row above the data that has words where the data has numbers."""
    above = sample.rows_above_data()
    candidates = [
        row
        for row in above
        if sample.is_names(row.cells) and not PLAIN_COMMENTS.include(row.cells, sample.raw_width)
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
        or _UNIT.fullmatch(names[-1])
        or any(map(is_missing, names))
        or (len(names) == 1 and " " not in earlier.cells[sample.number_columns[0]].strip())
    ):
        return earlier
    warn(
        f"{line_word} {earlier.line} was taken as a title and {line_word} {header.line} as the "
        f"header; if so pass --skip-lines {header.line - 1}, and if {line_word} {header.line} "
        "holds units remove it"
    )
    return header


def _units_below(header: Row, sample: Sample, line_word: str) -> Row | None:
    """A row such as `cm,cm`, `(cm),(kg)` or `$,` between the names and the numbers."""
    above = sample.rows_above_data() if sample.number_columns else []
    row = next((row for row in above if row.line > header.line), None)
    if not row or not sample.fits(row.cells) or row.cells[0].startswith("#"):
        return None
    filled = {at: cell.strip() for at, cell in enumerate(row.cells) if not is_missing(cell)}
    are_marked = all(_UNIT.fullmatch(cell) and is_word(cell) for cell in filled.values())
    are_over_numbers = len(filled) > 1 and filled.keys() <= set(sample.number_columns)
    if not filled or not (are_marked or (are_over_numbers and sample.is_names(row.cells))):
        return None
    warn(
        f"{line_word} {row.line} ({quoted(', '.join(filled.values()))}) was taken as units and "
        f"left out; if it holds the names, pass --skip-lines {row.line - 1}"
    )
    return row


def _short_header(sample: Sample, options: ReadOptions, line_word: str) -> Row | None:
    """R gives no name to the column of its row names."""
    row = _row_above_body(sample)
    if not row or not _has_row_names(sample, row) or (options.earlier_rules and options.header):
        return None
    names = [cell.strip() for cell in row.cells]
    row_names = [data.cells[0].strip() for data in sample.body]
    # Two or three other numbers may as well be counts.
    are_names = any(map(is_word, names)) or len(names) > 3 or step_of(names) == 1
    if not (options.header or are_names or names == row_names):
        return None
    is_plain = step_of(row_names) == 1 or all(map(is_word, row_names)) or names == row_names
    if not (options.header or is_plain):
        warn(
            f"{line_word} {row.line} was taken as a header, and the first column as row names, as "
            f"R writes them; if so pass --header, and if it is a title pass --skip-lines "
            f"{row.line}"
        )
    return Row(row.line, ["", *row.cells])


def _row_above_body(sample: Sample) -> Row | None:
    above = [row for row in sample.rows if row.line < sample.body[0].line]
    return above[-1] if above and not above[-1].cells[0].startswith("#") else None


def _has_row_names(sample: Sample, header: Row) -> bool:
    if not len(header.cells) == filled_width(header.cells) == sample.width - 1 > 1:
        return False
    names = [row.cells[0].strip() for row in sample.body]
    if all(map(is_word, names)) and all(map(is_word, header.cells)):
        return True
    is_adjacent = header.line + 1 == sample.body[0].line
    are_names = all(name.isdecimal() or is_word(name) for name in names)
    return step_of(names) == 1 or (is_adjacent and are_names and len(set(names)) == len(names))


def _refuse_a_count(sample: Sample, top: Row, options: ReadOptions, line_word: str) -> None:
    """Some formats start with the number of rows, but so might a row that lost cells."""
    rows = [row for row in sample.rows if not sample.comments.include(row.cells, sample.raw_width)]
    misfits = [row.line for row in rows if not sample.fits(row.cells)]
    if top.line in misfits and misfits[-1] < sample.body[0].line:
        may_be_names = options.header is None and _has_row_names(sample, top)
        raise ValueError(
            f"{line_word} {top.line} has {counted(len(top.cells), 'cell')} where the table has "
            f"{sample.width}; mend it, or if it is a count or a title pass --skip-lines "
            f"{misfits[-1]}{', or if it holds names --header' * may_be_names}"
        )


def _may_be_data(sample: Sample, row: Row, options: ReadOptions) -> bool:
    if row is sample.body[0]:
        return True
    comments = PLAIN_COMMENTS if options.header or options.earlier_rules else sample.comments
    if comments.include(row.cells, sample.raw_width):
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
    if names > 1 and row.line + 1 == sample.body[0].line:
        raise ValueError(
            f"{line_word} {row.line} has {counted(names, 'name')} but the rows below have "
            f"{counted(sample.width, 'cell')}; mend the header or quote cells that hold the "
            f"delimiter, or if it is a title pass --skip-lines {row.line}"
        )
    warn(
        f"{line_word} {row.line} ({quoted(' '.join(row.cells).strip())}) was taken as a title, "
        f"above rows with no header; if so pass --skip-lines {row.line}, or else give every "
        "column a name"
    )
    return None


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
        warn(
            f"{line_word} {top.line} ({quoted(', '.join(cells))}) was taken as {taken}; "
            f"pass {flag} if it is not"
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
