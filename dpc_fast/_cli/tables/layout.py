"""Finds the header and the first row of data, below any title and comments."""

import warnings
from typing import NamedTuple

from dpc_fast._cli.tables.cells import TRUTH, is_missing, is_word, read_number
from dpc_fast._cli.tables.numeric_names import is_numeric_header, step_of
from dpc_fast._cli.tables.rows import PLAIN_COMMENTS, Comments, Sample, filled_width
from dpc_fast._cli.tables.table import ReadOptions, Row, counted, quoted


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
        or names[-1].startswith(("(", "["))
        or any(map(is_missing, names))
        or (len(names) == 1 and " " not in earlier.cells[sample.number_columns[0]].strip())
    ):
        return earlier
    warnings.warn(
        f"{line_word} {earlier.line} was taken as a title and {line_word} {header.line} as the "
        f"header; if so pass --skip-lines {header.line - 1}, and if {line_word} {header.line} "
        "holds units remove it",
        stacklevel=2,
    )
    return header


def _units_below(header: Row, sample: Sample, line_word: str) -> Row | None:
    """A row such as `cm,cm` or `(cm),(kg)` between the names and the numbers."""
    above = sample.rows_above_data() if sample.number_columns else []
    row = next((row for row in above if row.line > header.line), None)
    if not row or not sample.is_names(row.cells) or row.cells[0].startswith("#"):
        return None
    filled = {at: cell.strip() for at, cell in enumerate(row.cells) if not is_missing(cell)}
    are_bracketed = all(cell.startswith(("(", "[")) for cell in filled.values())
    if not are_bracketed and (len(filled) < 2 or not filled.keys() <= set(sample.number_columns)):
        return None
    warnings.warn(
        f"{line_word} {row.line} ({quoted(', '.join(filled.values()))}) was taken as units and "
        f"left out; if it holds the names, pass --skip-lines {row.line - 1}",
        stacklevel=2,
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
        warnings.warn(
            f"{line_word} {row.line} was taken as a header, and the first column as row names, as "
            f"R writes them; if so pass --header, and if it is a title pass --skip-lines "
            f"{row.line}",
            stacklevel=2,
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
    warnings.warn(
        f"{line_word} {row.line} ({quoted(' '.join(row.cells).strip())}) was taken as a title, "
        f"above rows with no header; if so pass --skip-lines {row.line}, or else give every "
        "column a name",
        stacklevel=2,
    )
    return None
