"""Text to cells."""

import csv
import re
from collections.abc import Iterable, Iterator

import numpy as np

from dpc_fast._tables import limits
from dpc_fast._tables.table import Block, Row

SPACES = " "  # any run of blanks
WIDE_SPACES = "  "  # two or more, so that a cell may hold single ones
NO_DELIMITER = "\0"  # never in the text, so that a line is one cell
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


def split_plain(text: str, first_line: int, delimiter: str, width: int) -> Block | None:
    """Split at C speed, if every line is `width` cells with no quote, comment or blank row."""
    if delimiter in (SPACES, WIDE_SPACES) or '"' in text:
        return None
    if re.search(rf"\n(?:#|[\s{re.escape(delimiter)}]*\n)", "\n" + text):
        return None
    rows = text.count("\n")
    # Each line end becomes a cell of its own, which must then fall at every stride.
    cells = text.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
    stride = width + 1
    if len(cells) != rows * stride + 1 or cells[width::stride].count("\n") != rows:
        return None
    columns = [cells[position:-1:stride] for position in range(width)]
    return Block(columns, np.arange(first_line, first_line + rows))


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
