"""What simulation tools write: PLUMED's COLVAR and GROMACS's .xvg, aligned numbers with names."""

import math
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace

from dpc_fast._cli.tables import limits
from dpc_fast._cli.tables.cells import read_angle, read_number
from dpc_fast._cli.tables.decoding import numbered_lines, text_chunks
from dpc_fast._cli.tables.delimited import split_blocks
from dpc_fast._cli.tables.source import Source
from dpc_fast._cli.tables.splitting import SPACES
from dpc_fast._cli.tables.table import Table, default_name

_REMARK = re.compile(r"^[^\S\n]*[#@&].*|#.*", re.MULTILINE)
_FIELDS = re.compile(r"#!\s*FIELDS\s(.*)")
_BOUND = re.compile(r"#!\s*SET\s+(min|max)_(\S+)\s+(\S+)")
_LABEL = re.compile(r'@\s*(?:([xy])axis\s+label|s(\d{1,5})\s+legend)\s+"(.*)"')


def is_colvar(top: str) -> bool:
    remarks, _ = _preamble(iter(top.split("\n")))
    return any(map(_FIELDS.match, remarks))


def is_xvg(top: str) -> bool:
    """In other tables a line that starts with @ may be a header or a row, as in `@name,7`."""
    remarks, first_row = _preamble(iter(top.split("\n")))
    has_commands = any(re.match(r"@ |@(TYPE|type|with|target) ", remark) for remark in remarks)
    return has_commands and bool(first_row) and read_number(first_row[0]) is not None


def open_colvar(source: Source, encoding: str, skipped: int) -> Table:
    remarks, _ = _preamble(line for _, line in numbered_lines(source, encoding, skipped))
    names = [fields[1].split() for fields in map(_FIELDS.match, remarks) if fields][-1]
    if not names:
        raise ValueError("its line '#! FIELDS' names no column; add the names")
    bounds = {(b[1], b[2]): read_angle(b[3]) for b in map(_BOUND.match, remarks) if b}
    periods = {}
    for position, name in enumerate(names):
        low, high = bounds.get(("min", name)), bounds.get(("max", name))
        if low is not None and high is not None and 0 < high - low < math.inf:
            periods[position] = high - low

    def check(remark: str) -> None:  # a restarted run repeats its header
        if (fields := _FIELDS.match(remark)) and fields[1].split() != names:
            raise ValueError("its lines '#! FIELDS' differ; split the file where they change")

    table = _aligned_table(source, encoding, skipped, names, "PLUMED fields", check)
    return replace(table, periods=periods, roles={0: "time"} if names[0] == "time" else {})


def open_xvg(source: Source, encoding: str, skipped: int) -> Table:
    remarks, first_row = _preamble(line for _, line in numbered_lines(source, encoding, skipped))
    labels = {m[1] or int(m[2]) + 1: m[3].strip() for m in map(_LABEL.match, remarks) if m}
    labels[0] = labels.get("x", "")
    if sum(read_number(cell) is not None for cell in first_row) == 2:  # y is of one series alone
        labels.setdefault(1, labels.get("y", ""))
    names = [labels.get(position) or default_name(position) for position in range(len(first_row))]
    chunks = text_chunks(source, encoding)
    if sum(len(re.findall(r"^&", chunk, re.MULTILINE)) for chunk in chunks) > 1:
        warnings.warn(
            "the data sets that '&' separates are clustered as one table; if they are different "
            "quantities, save them side by side",
            stacklevel=2,
        )
    table = _aligned_table(source, encoding, skipped, names, "xvg", lambda _: None)
    return replace(table, roles={0: "time"} if re.match(r"(?i)time\b", names[0]) else {})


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
    limits.check_shape(columns=len(names))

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
