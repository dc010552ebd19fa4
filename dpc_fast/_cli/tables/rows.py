"""Tells rows of data from blank rows, comments and rows that do not fit."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from dpc_fast._cli.tables import limits
from dpc_fast._cli.tables.cells import is_missing, is_word, read_number
from dpc_fast._cli.tables.table import Row, counted

SAMPLE_ROWS = 300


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
        limits.check_shape(columns=max((len(row.cells) for row in self.rows), default=0))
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
