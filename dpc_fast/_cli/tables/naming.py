"""How a flag names columns: by name, by position from 1, or by a range such as 2-5 or 2-."""

import re
import unicodedata
import warnings
from collections.abc import Sequence

from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.table import listed, quoted

_SPAN = re.compile(r"(?:@|column_)?(?=-?\d)(\d{0,9})(?:(-)(\d{0,9}))?")


def named_columns(columns: Sequence[Column], lists: Sequence[str], flag: str) -> list[Column]:
    """The columns in comma-separated lists."""
    chosen: dict[int, Column] = {}
    for text in lists:
        for item in [text] if _by_name(columns, text) else text.split(","):
            for column in _find(columns, item.strip(), flag):
                if column.position in chosen and flag != "--exclude":
                    raise ValueError(f"{flag} names {column} twice")
                chosen[column.position] = column
    return list(chosen.values())


def as_list(chosen: Sequence[Column], columns: Sequence[Column]) -> str:
    """The inverse of `named_columns`, in words that no shell would change."""
    names = [column.name for column in columns]

    def item(column: Column) -> str:
        is_plain = column.table.header and re.fullmatch(r"[^\W\d][\w.-]*", column.name)
        if is_plain and names.count(column.name) == 1:
            return column.name
        position = str(column.position + 1)
        return f"@{position}" if position in names else position

    return ",".join(map(item, chosen))


def in_words(columns: Sequence[Column]) -> str:
    names = [str(column).removeprefix("column ") for column in columns]
    return f"column{'s' * (len(names) > 1)} {listed(names, 80)}"


def _find(columns: Sequence[Column], item: str, flag: str) -> Sequence[Column]:
    matches = _by_name(columns, item)
    if len(matches) > 1:
        positions = " or ".join(str(column.position + 1) for column in matches[:8])
        raise ValueError(f"{flag}: several columns are called {quoted(item)}; write {positions}")
    by_position = _by_position(columns, item)
    if matches and by_position and matches != by_position and not item.startswith("column_"):
        warnings.warn(
            f"{flag}: {item} is taken as a name; write @{item} for the position", stacklevel=2
        )
    if not matches and not by_position:
        names = ", ".join(quoted(column.name) for column in columns[:20])
        raise ValueError(
            f"{flag}: there is no column {quoted(item)}; use positions from 1 to {len(columns)}, "
            f"or the names {names}{', ...' if len(columns) > 20 else ''}"
        )
    return matches or by_position


def _by_position(columns: Sequence[Column], item: str) -> list[Column]:
    if not (span := _SPAN.fullmatch(item)):
        return []
    first = int(span[1] or 1)
    last = int(span[3] or len(columns)) if span[2] else first
    return list(columns[first - 1 : last]) if 1 <= first <= last <= len(columns) else []


def _by_name(columns: Sequence[Column], name: str) -> list[Column]:
    exact, loose = [column for column in columns if column.name == name], _loosely(name)
    return exact or [column for column in columns if _loosely(column.name) == loose]


def _loosely(name: str) -> str:
    return re.sub(r"[\s_]+|(?<=[^\W\d])-", "", unicodedata.normalize("NFKC", name).casefold())
