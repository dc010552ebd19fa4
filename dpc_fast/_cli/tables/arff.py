"""Weka's ARFF, and KEEL's variant of it: declared columns, then rows that may be sparse."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dpc_fast._cli.tables import limits
from dpc_fast._cli.tables.decoding import numbered_lines, text_chunks
from dpc_fast._cli.tables.source import Source
from dpc_fast._cli.tables.splitting import after_line, as_plain
from dpc_fast._cli.tables.table import Blocks, Row, Table, block_of, counted, quoted

_QUOTED = r"""'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*\""""
_ATTRIBUTE = re.compile(rf"({_QUOTED}|[^\s{{]+)\s*(\S.*)")
_CELL = re.compile(rf"\s*({_QUOTED}|[^,%]*)\s*(,|%.*|$)")
_WORD = re.compile(rf"{_QUOTED}|%.*|[^\s,]+")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_SPARSE_CELLS = 1 << 20  # in one block, since a short line can stand for very many


class Attribute(NamedTuple):
    name: str
    role: str | None  # None for numbers
    default: str  # what a sparse row means by leaving it out


def is_arff(top: str) -> bool:
    lines = (line.split() for line in top.split("\n") if not line.lstrip().startswith(("%", "#")))
    return next(filter(None, lines), [""])[0].lower() in ("@relation", "@attribute")


def open_arff(source: Source, encoding: str, skipped: int) -> Table:
    attributes, data_line = _declarations(numbered_lines(source, encoding, skipped))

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
                limits.check_expansion(8 * cells, len(source.stored))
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
                limits.check_shape(columns=len(attributes))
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
