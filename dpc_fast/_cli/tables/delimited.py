"""Text files: finds the delimiter, then splits the rows a chunk at a time."""

import csv
import re
from collections.abc import Iterable

import numpy as np

from dpc_fast._cli.tables.cells import VECTOR, is_word, read_number
from dpc_fast._cli.tables.layout import (
    PLAIN_COMMENTS,
    SAMPLE_ROWS,
    Comments,
    Sample,
    filled_width,
    find_layout,
    fitted_rows,
)
from dpc_fast._cli.tables.source import MAX_LINE, MIB, Source, after_line, text_chunks
from dpc_fast._cli.tables.table import Blocks, PlainBlock, ReadOptions, Row, Table, block_of, quoted

SPACES = " "  # any run of blanks
WIDE_SPACES = "  "  # two or more, so that a cell may hold single ones
NO_DELIMITER = "\0"  # never in the text, so that a line is one cell
DELIMITERS = {
    "tab": "\t",
    "semicolon": ";",
    "comma": ",",
    "pipe": "|",
    "space": SPACES,
    "spaces": WIDE_SPACES,
    "none": NO_DELIMITER,
}
_SAMPLE_CHARACTERS = 1 << 16
_CHARACTERS_PER_COLUMN = 1 << 13  # a wide table needs long chunks to repay the work per column
_EXCEL_HINT = re.compile(r'"?sep=([^"\n])"?\n')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_WORD = re.compile(r'"([^"]*(?:""[^"]*)*)"(?!\S)|(\S+)')


def open_delimited(source: Source, encoding: str, options: ReadOptions) -> Table:
    top, first_line = _top(text_chunks(source, encoding), options.skip_lines)
    delimiter = options.delimiter
    if hint := _EXCEL_HINT.match(top):
        delimiter, top, first_line = delimiter or hint[1], top[hint.end() :], first_line + 1
    delimiter = delimiter or _find_delimiter(top, first_line)
    layout = find_layout(_sample(top, first_line, delimiter), options)

    def blocks() -> Blocks:
        size = min(layout.width * _CHARACTERS_PER_COLUMN, MAX_LINE)
        chunks = text_chunks(source, encoding, size)
        return split_blocks(chunks, delimiter, layout.first_line, layout.width, layout.comments)

    name = next((name for name, mark in DELIMITERS.items() if mark == delimiter), repr(delimiter))
    return Table(
        layout.header.cells if layout.header else None,
        layout.width,
        blocks,
        form=f"delimiter {name}, {layout.describe('line')}",
        delimiter=delimiter,
        needs_bom=encoding != "utf-8",
    )


def _top(chunks: Iterable[str], skipped: int) -> tuple[str, int]:
    """Enough lines to show the layout, not counting comments, and the first one's number."""
    lines: list[str] = []
    rows = length = 0
    for chunk in after_line(chunks, skipped):
        if not lines and chunk.isspace():
            skipped += chunk.count("\n")
            continue
        for line in chunk.split("\n")[:-1]:
            lines.append(line + "\n")
            if line.strip() and not line.startswith("#"):
                rows += 1
                length += len(line)
            enough = rows >= SAMPLE_ROWS or (rows >= 12 and length > _SAMPLE_CHARACTERS)
            if enough or length > MIB * 4 or len(lines) > 100 * SAMPLE_ROWS:
                return "".join(lines), skipped + 1
    return "".join(lines), skipped + 1


def _sample(top: str, first_line: int, delimiter: str) -> Sample:
    rows, unfinished = split_rows(top, first_line, delimiter)
    sample = Sample(rows)
    if delimiter == "\t" and (width := _width_if_aligned_by_tabs(sample)):
        sample = Sample(_without_doubled_tabs(row, width, is_top=True) for row in rows)
    if unfinished and not sample.rows:
        raise unclosed_quote(first_line + top.count("\n") - unfinished.count("\n"))
    if delimiter == SPACES and sample.body and (above := sample.rows_above_data()):
        # Aligned names may hold single spaces; a line that still does not fit is a title.
        last = above[-1]
        if len(last.cells) not in (sample.width, sample.width - 1):
            line = top.split("\n")[last.line - first_line]
            last.cells[:] = split_aligned(line, WIDE_SPACES)
    return sample


def _width_if_aligned_by_tabs(sample: Sample) -> int | None:
    """The rows of numbers differ in their count of tabs, but not in that of filled cells."""
    rows = [row.cells for row in sample.rows if any(map(read_number, row.cells))]
    filled = {sum(bool(cell.strip()) for cell in cells) for cells in rows}
    is_ragged = len(set(map(len, rows))) > 1 and len(set(map(filled_width, rows))) > 1
    return filled.pop() if is_ragged and len(filled) == 1 else None


def _without_doubled_tabs(row: Row, width: int, is_top: bool = False) -> Row:
    """A row of numbers that is too long, and fits without its empty cells, can mean one thing."""
    if len(row.cells) <= width or filled_width(row.cells) <= width:
        return row
    filled = [cell for cell in row.cells if cell.strip()]
    fits = len(filled) == width and (is_top or sum(map(is_word, filled)) <= 1)
    return Row(row.line, filled) if fits else row


def _find_delimiter(top: str, first_line: int) -> str:
    """The delimiter that leaves the most text in whole numbers, under names if there are any."""
    best, best_score, best_sample = NO_DELIMITER, 0.0, None
    faults = []
    top = VECTOR.sub(lambda vector: "0.5" + "\n" * vector[0].count("\n"), top)  # one cell
    for delimiter in DELIMITERS.values():
        if delimiter not in top:
            continue
        try:
            sample = _sample(top, first_line, delimiter)
        except ValueError as fault:
            faults.append(fault)
            continue
        if sample.raw_width < 2:
            continue
        score = sample.number_characters + 0.5
        if sample.body and any(sample.is_names(row.cells) for row in sample.rows_above_data()):
            score *= 2
        if delimiter in (SPACES, WIDE_SPACES):  # these also occur inside cells
            score *= 0.6
        if score > best_score:
            best, best_score, best_sample = delimiter, score, sample
    if best_sample and best_sample.number_columns:
        _check_splits_one_way(best_sample, best)
    elif faults:
        raise faults[0]
    elif _sample(top, first_line, NO_DELIMITER).number_columns:
        return NO_DELIMITER
    return best


def _check_splits_one_way(sample: Sample, delimiter: str) -> None:
    """Lines such as `1,5` and `1 234` may be two numbers or one, and `7,1 509,5` three or two."""
    joined = [delimiter.join(row.cells) for row in sample.body]
    above = [row.cells for row in sample.rows_above_data() if not row.cells[0].startswith("#")]
    if delimiter not in (",", SPACES) or any(map(sample.is_names, above)):
        return
    at_blanks = (line.split() for line in joined)
    if delimiter == "," and all(len(c) > 1 and all(map(read_number, c)) for c in at_blanks):
        raise ValueError(
            f"line {sample.body[0].line}: {quoted(joined[0])} splits into numbers in two ways; "
            "pass --delimiter space or --delimiter comma"
        )
    if not all(map(read_number, joined)):
        return
    one_name = above and len(above[-1]) == 1 and is_word(above[-1][0])
    if one_name or any(re.match(r"0\d", row.cells[-1]) for row in sample.body):
        raise ValueError(
            f"line {sample.body[0].line}: {quoted(joined[0])} may be one number or several; pass "
            f"--delimiter none or --delimiter {'comma' if delimiter == ',' else 'space'}"
        )


def split_blocks(
    chunks: Iterable[str],
    delimiter: str,
    line: int,
    width: int,
    comments: Comments = PLAIN_COMMENTS,
) -> Blocks:
    """The rows from `line` on."""
    unfinished = ""
    for chunk in after_line(chunks, line - 1):
        text = unfinished + chunk
        if unfinished and '"' not in chunk:
            unfinished = text
        elif block := as_plain(text, line, delimiter, width):
            yield block
            line += len(block.lines)
        else:
            rows, unfinished = split_rows(text, line, delimiter)
            if delimiter == "\t":
                rows = [_without_doubled_tabs(row, width) for row in rows]
            if data := list(fitted_rows(rows, width, comments)):
                yield block_of(data)
            line += text.count("\n") - unfinished.count("\n")
        if len(unfinished) > MAX_LINE:
            break
    if unfinished:
        raise unclosed_quote(line)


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
    csv.field_size_limit(2 * MAX_LINE)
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


def _split_leniently(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=_for_csv(delimiter), skipinitialspace=True))


def _for_csv(delimiter: str) -> str:
    """Before Python 3.11 the csv module takes no NUL; a lone surrogate is not in text either."""
    return "\ud800" if delimiter == NO_DELIMITER else delimiter
