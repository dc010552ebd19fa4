"""Text that declares its columns: Weka's and KEEL's ARFF, PLUMED's COLVAR and GROMACS's .xvg."""

import math
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dpc_fast._cli.tables.cells import read_angle, read_number
from dpc_fast._cli.tables.delimited import SPACES, as_plain, split_blocks
from dpc_fast._cli.tables.source import (
    Source,
    after_line,
    check_expansion,
    check_shape,
    numbered_lines,
    text_chunks,
)
from dpc_fast._cli.tables.table import (
    Blocks,
    ReadOptions,
    Row,
    Table,
    block_of,
    counted,
    default_name,
    quoted,
)
from dpc_fast._inputs.messages import warn

_QUOTED = r"""'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*\""""
_ATTRIBUTE = re.compile(rf"({_QUOTED}|[^\s{{]+)\s*(\S.*)")
_CELL = re.compile(rf"\s*({_QUOTED}|[^,%]*)\s*(,|%.*|$)")
_WORD = re.compile(rf"{_QUOTED}|%.*|[^\s,]+")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_SPARSE_CELLS = 1 << 20  # in one block, since a short line can stand for very many
_REMARK = re.compile(r"^[^\S\n]*[#@&].*|#.*", re.MULTILINE)
_FIELDS = re.compile(r"#!\s*FIELDS\s(.*)")
_BOUND = re.compile(r"#!\s*SET\s+(min|max)_(\S+)\s+(\S+)")
_LABEL = re.compile(r'@\s*(?:([xy])axis\s+label|s(\d{1,5})\s+legend)\s+"(.*)"')


class Attribute(NamedTuple):
    name: str
    role: str | None  # None for numbers
    default: str  # what a sparse row means by leaving it out


def opener_for(top: str) -> Callable[[Source, str, ReadOptions], Table] | None:
    """The function that reads a file that starts so, if it is in one of these formats."""
    lines = (line.split() for line in top.split("\n") if not line.lstrip().startswith(("%", "#")))
    if next(filter(None, lines), [""])[0].lower() in ("@relation", "@attribute"):
        return _open_arff
    remarks, first_row = _preamble(iter(top.split("\n")))
    if any(map(_FIELDS.match, remarks)):
        return _open_colvar
    # In other tables a line that starts with @ may be a header or a row, as in `@name,7`.
    has_commands = any(re.match(r"@ |@(TYPE|type|with|target) ", remark) for remark in remarks)
    return _open_xvg if has_commands and first_row and read_number(first_row[0]) else None


def _open_arff(source: Source, encoding: str, options: ReadOptions) -> Table:
    attributes, data_line = _declarations(numbered_lines(source, encoding, options.skip_lines))

    def blocks() -> Blocks:
        line, cells = data_line + 1, 0
        step = max(1, _SPARSE_CELLS // len(attributes))
        for chunk in after_line(text_chunks(source, encoding), data_line):
            if not re.search(r"[%'{ \t]", chunk) and (
                block := as_plain(chunk, line, ",", len(attributes))
            ):
                yield block
            else:
                texts = enumerate(map(str.strip, chunk.split("\n")), line)
                data = [(n, text) for n, text in texts if text and not text.startswith("%")]
                cells += len(data) * len(attributes)
                check_expansion(8 * cells, len(source.stored))
                for start in range(0, len(data), step):
                    yield block_of([_row(*each, attributes) for each in data[start : start + step]])
            line += chunk.count("\n")

    return Table(
        [attribute.name for attribute in attributes],
        len(attributes),
        blocks,
        form="ARFF",
        delimiter=",",
        needs_bom=encoding != "utf-8",
        roles={position: each.role for position, each in enumerate(attributes) if each.role},
    )


def _declarations(lines: Iterator[tuple[int, str]]) -> tuple[list[Attribute], int]:
    """The attributes, and the number of the line `@data`."""
    attributes: list[Attribute] = []
    depth = 0  # a relational attribute is one column, whatever is declared inside it
    for number, line in lines:
        keyword, rest = [*line.split(maxsplit=1), "", ""][:2]
        keyword = keyword.lower()
        if keyword == "@attribute":
            if not (match := _ATTRIBUTE.fullmatch(rest.strip())):
                raise ValueError(f"line {number} should be like '@attribute NAME numeric'; mend it")
            if not depth:
                attributes.append(_attribute(*match.groups()))
                check_shape(columns=len(attributes))
            depth += match[2].lower().startswith("relational")
        elif keyword == "@end":
            depth = max(0, depth - 1)
        elif keyword in ("@output", "@outputs"):
            outputs = _cells(rest)
            attributes = [
                a._replace(role=a.role or "labels") if a.name in outputs else a for a in attributes
            ]
        elif keyword == "@data" and attributes:
            return attributes, number
    raise ValueError("it starts like ARFF, but lacks its @attribute lines or @data; add them")


def _attribute(name: str, kind: str) -> Attribute:
    if kind.startswith("{"):
        return Attribute(_unquoted(name), "nominal", _cells(kind[1:].rpartition("}")[0])[0])
    if kind.lower().startswith(("numeric", "real", "integer")):
        return Attribute(_unquoted(name), None, "0")
    return Attribute(_unquoted(name), "dates" if kind.lower().startswith("date") else "text", "")


def _row(line: int, text: str, attributes: list[Attribute]) -> Row:
    if re.search(r",\s*\{[\d.]+\}$", text):
        raise ValueError(
            f"line {line} ends in a weight in braces; make the weights an attribute, and name it "
            "with --weights"
        )
    if text.startswith("{"):
        return _sparse_row(line, _words(text[1:].rpartition("}")[0]), attributes)
    cells = _cells(text)
    if len(cells) != len(attributes):  # blanks may separate the cells too
        words = _words(text)
        if len(words) != len(attributes):
            raise ValueError(
                f"line {line} has {counted(len(cells), 'cell')} for "
                f"{counted(len(attributes), 'attribute')}; mend or remove it"
            )
        cells = words
    return Row(line, cells)


def _sparse_row(line: int, words: list[str], attributes: list[Attribute]) -> Row:
    cells = [attribute.default for attribute in attributes]
    for at in range(0, len(words), 2):
        index = words[at]
        if at + 1 == len(words) or not re.fullmatch(r"\d{1,9}", index) or int(index) >= len(cells):
            raise ValueError(
                f"line {line}: {quoted(index)} is not an index from 0 to {len(cells) - 1} with a "
                "value after it; mend or remove the line"
            )
        cells[int(index)] = words[at + 1]
    return Row(line, cells)


def _cells(text: str) -> list[str]:
    cells = []
    for match in _CELL.finditer(text):
        cells.append(_unquoted(match[1].strip()))
        if match[2] != ",":
            break
    return cells


def _words(text: str) -> list[str]:
    return [_unquoted(word) for word in _WORD.findall(text) if not word.startswith("%")]


def _unquoted(text: str) -> str:
    if len(text) < 2 or text[0] not in "'\"" or text[-1] != text[0]:
        return text
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), text[1:-1])


def _open_colvar(source: Source, encoding: str, options: ReadOptions) -> Table:
    remarks, _ = _preamble(line for _, line in numbered_lines(source, encoding, options.skip_lines))
    names = [fields[1].split() for fields in map(_FIELDS.match, remarks) if fields][-1]
    if not names:
        raise ValueError("its line '#! FIELDS' names no column; add the names")
    bounds = {(b[1], b[2]): read_angle(b[3]) for b in map(_BOUND.match, remarks) if b}
    periods, settings = {}, {" ".join(remark.split()) for remark in remarks}
    for position, name in enumerate(names):
        low, high = bounds.get(("min", name)), bounds.get(("max", name))
        is_grid = f"#! SET periodic_{name} false" in settings  # whose ends are only its bounds
        if low is not None and high is not None and 0 < high - low < math.inf and not is_grid:
            periods[position] = high - low

    def check(remark: str) -> None:  # a restarted run repeats its header
        if (fields := _FIELDS.match(remark)) and fields[1].split() != names:
            raise ValueError("its lines '#! FIELDS' differ; split the file where they change")

    table = _aligned_table(source, encoding, options.skip_lines, names, "PLUMED fields", check)
    return replace(table, periods=periods, roles={0: "time"} if names[0] == "time" else {})


def _open_xvg(source: Source, encoding: str, options: ReadOptions) -> Table:
    lines = partial(numbered_lines, source, encoding, options.skip_lines)
    remarks, first_row = _preamble(line for _, line in lines())
    labels = _labels(remarks)
    is_lone = sum(read_number(cell) is not None for cell in first_row) == 2
    names = [labels.get("x", "")]
    for series in range(len(first_row) - 1):  # The y axis names only a lone series.
        names.append(labels.get(series) or labels.get("y", "") * (is_lone and not series))
    table = _aligned_table(source, encoding, options.skip_lines, names, "xvg", lambda _: None)
    has_sets = any(re.search(r"(?m)^&", chunk) for chunk in text_chunks(source, encoding))
    if has_sets and not options.earlier_rules:
        table = _sets_side_by_side(table, list(lines()))
    in_degrees = re.search(r"(?i)\bdeg(rees?)?\b|°", labels.get("y", ""))
    return replace(
        table,
        header=[name or default_name(at) for at, name in enumerate(table.names)],
        roles={0: "time"} if re.match(r"(?i)time\b", table.names[0]) else {},
        periods=dict.fromkeys(range(1, table.width), 360.0) if in_degrees else {},
    )


def _labels(remarks: Iterable[str]) -> dict[str | int, str]:
    """The names of the axes, "x" and "y", and of the series by number."""
    return {m[1] or int(m[2]): m[3].strip() for m in map(_LABEL.match, remarks) if m}


def _sets_side_by_side(stacked: Table, lines: list[tuple[int, str]]) -> Table:
    """A line `&` ends a data set. Sets over the same times are columns, and others more rows."""
    ends = [number for number, line in lines if line.startswith("&")]
    by_set: dict[int, list[Row]] = defaultdict(list)
    for block in stacked.blocks():
        for line, *cells in zip(block.lines.tolist(), *block.columns, strict=True):
            by_set[bisect(ends, line)].append(Row(line, cells))
    if len(by_set) < 2:
        return stacked
    first, *others = sets = list(by_set.values())
    times = [[row.cells[0] for row in rows] for rows in sets]
    if len(first) == 1 or times.count(times[0]) < len(sets):
        warn(
            "the data sets that '&' separates are clustered as one table; if they are different "
            "quantities, save them side by side"
        )
        return stacked
    for rows in others:
        for row, other in zip(first, rows, strict=True):
            row.cells.extend(other.cells[1:])
    labels = _labels(line for _, line in lines)
    names = [labels.get("x", "")]
    for each in by_set:
        title = _labels(line for number, line in lines if bisect(ends, number) == each).get("y", "")
        for _ in range(stacked.width - 1):
            names.append(labels.get(len(names) - 1) or title * (stacked.width == 2))
    check_shape(columns=len(names))
    return replace(stacked, header=names, width=len(names), blocks=lambda: iter([block_of(first)]))


def _preamble(lines: Iterator[str]) -> tuple[list[str], list[str]]:
    """The remarks above the first row, and that row's cells."""
    remarks = []
    for line in lines:
        if _REMARK.match(line):
            remarks.append(line.strip())
        elif line.strip():
            return remarks, line.partition("#")[0].split()
    return remarks, []


def _aligned_table(
    source: Source,
    encoding: str,
    skipped: int,
    names: list[str],
    form: str,
    check: Callable[[str], None],
) -> Table:
    check_shape(columns=len(names))

    def blanked(remark: re.Match[str]) -> str:
        check(remark[0].strip())
        return ""

    def chunks() -> Iterator[str]:
        return (_REMARK.sub(blanked, chunk) for chunk in text_chunks(source, encoding))

    return Table(
        names,
        len(names),
        lambda: split_blocks(chunks(), SPACES, skipped + 1, len(names)),
        form=form,
        delimiter=SPACES,
        needs_bom=encoding != "utf-8",
    )
