"""Text to cells."""

import csv
import re
from collections.abc import Iterable, Iterator

import numpy as np

from dpc_fast._cli.tables import limits
from dpc_fast._cli.tables.table import PlainBlock, Row

SPACES = " "  # any run of blanks
WIDE_SPACES = "  "  # two or more, so that a cell may hold single ones
NO_DELIMITER = "\0"  # never in the text, so that a line is one cell
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_WORD = re.compile(r'"([^"]*(?:""[^"]*)*)"(?!\S)|(\S+)')


def as_plain(text: str, first_line: int, delimiter: str, width: int) -> PlainBlock | None:
    """A block that splits at C speed, if there is no quote, comment, blank row or ragged row."""
    if delimiter in (SPACES, WIDE_SPACES) or not delimiter.isascii() or '"' in text:
        return None
    data = np.frombuffer(("\n" + text).encode(errors="replace"), np.uint8)
    is_line_end = data == ord("\n")
    cell_ends = np.flatnonzero(is_line_end | (data == ord(delimiter)))
    line_ends = cell_ends[::width]
    rows = np.count_nonzero(is_line_end) - 1
    if len(cell_ends) != rows * width + 1 or not is_line_end[line_ends].all():
        return None
    starts = data[line_ends[:-1] + 1]
    may_be_no_data = (starts <= ord("#")) | (starts == ord(delimiter)) | (starts > 127)
    no_data = rf"\n(?:#|[\s{re.escape(delimiter)}]*\n)"
    if may_be_no_data.any() and re.search(no_data, "\n" + text):
        return None
    lines = np.arange(first_line, first_line + rows)
    return PlainBlock(text, delimiter, width, lines, data, cell_ends)


def split_rows(text: str, first_line: int, delimiter: str) -> tuple[list[Row], str]:
    """The rows of `text`, and the last row's text if it ends inside a quoted cell."""
    lines = text.split("\n")[:-1]
    if delimiter in (SPACES, WIDE_SPACES):
        cells = (split_aligned(line, delimiter) for line in lines)
        return [Row(*row) for row in enumerate(cells, first_line)], ""
    csv.field_size_limit(2 * limits.MAX_LINE)
    rows = []
    done = 0
    while done < len(lines):
        start = done
        rest = (lines[index] + "\n" for index in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=_for_csv(delimiter), skipinitialspace=True, strict=True)
        try:
            for record in reader:
                rows.append(Row(first_line + done, record))
                done = start + reader.line_num
        except csv.Error as error:
            if "end of data" in str(error):
                return rows, "\n".join([*lines[done:], ""])
            if start + reader.line_num > done + 1 or lines[done].count('"') % 2:
                raise unclosed_quote(first_line + done) from None
            # Only text after a closing quote, as in "Big" Joe: the line still splits in one way.
            rows.append(Row(first_line + done, _split_leniently(lines[done], delimiter)))
            done += 1
    return rows, ""


def split_aligned(line: str, delimiter: str) -> list[str]:
    if line.lstrip().startswith(("# ", "#\t")):  # the mark of a comment is no cell
        first, *others = _split_at_blanks(line.lstrip()[1:], delimiter) or [""]
        return [f"# {first}", *others]
    return _split_at_blanks(line, delimiter)


def _split_at_blanks(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        return [bare or inside.replace('""', '"') for inside, bare in _WORD.findall(line)]
    if delimiter == WIDE_SPACES and line.strip():
        return _WIDE_GAP.split(line.strip())
    return line.split()


def unclosed_quote(line: int) -> ValueError:
    return ValueError(
        f"line {line} opens a quote that is not closed at the end of a cell; close it, and double "
        "any quote inside the cell"
    )


def after_line(chunks: Iterable[str], skipped: int) -> Iterator[str]:
    """The text without its first `skipped` lines."""
    for chunk in chunks:
        if skipped:
            lines = chunk.split("\n", min(skipped, len(chunk)))
            skipped -= len(lines) - 1
            chunk = lines[-1]
        if chunk:
            yield chunk


def _split_leniently(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=_for_csv(delimiter), skipinitialspace=True))


def _for_csv(delimiter: str) -> str:
    """Before Python 3.11 the csv module takes no NUL; a lone surrogate is not in text either."""
    return "\ud800" if delimiter == NO_DELIMITER else delimiter
