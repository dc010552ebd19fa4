"""Decides which columns are the coordinates."""

import re
import unicodedata
import warnings
from collections.abc import Sequence

from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.roles import name_words, reasons_to_skip, why_not_numbers
from dpc_fast._cli.tables.table import quoted

_LATITUDE = {"lat", "latitude"}
_LONGITUDE = {"lon", "lng", "long", "longitude"}


def named_columns(columns: Sequence[Column], lists: Sequence[str], flag: str) -> list[Column]:
    """The columns in comma-separated lists of names, positions from 1, and ranges such as 2-5."""
    chosen: dict[int, Column] = {}
    for text in lists:
        for item in [text] if _by_name(columns, text) else text.split(","):
            for column in _find(columns, item.strip(), flag):
                if column.position in chosen:
                    raise ValueError(f"{flag} names {column} twice")
                chosen[column.position] = column
    return list(chosen.values())


def automatic_columns(
    columns: Sequence[Column], has_header: bool, rows: int, metric: str
) -> tuple[list[Column], dict[int, str]]:
    """The columns to cluster, and by position the reason to skip each other one."""
    if metric == "precomputed":
        reasons = {c.position: why_not_numbers(c) for c in columns if not c.holds_numbers}
        if len(columns) - len(reasons) == rows + 1:
            reasons.setdefault(columns[0].position, "ids")
    else:
        reasons = reasons_to_skip(columns, has_header)
    used = [column for column in columns if column.position not in reasons]
    if metric == "haversine" and (pair := _latitude_and_longitude(used)):
        used = pair
    if not used:
        skipped = ", ".join(f"{column} ({reasons[column.position]})" for column in columns[:8])
        raise ValueError(
            f"it has no column of numbers to cluster, only {skipped or 'the weights'}; name the "
            "columns with --columns, or check --delimiter"
        )
    return used, reasons


def in_haversine_order(used: list[Column], is_chosen: bool) -> list[Column]:
    if len(used) != 2:
        raise ValueError(
            f"--metric haversine needs 2 columns, not {len(used)}; name them with "
            "--columns LATITUDE,LONGITUDE"
        )
    pair = _latitude_and_longitude(used)
    if pair != used and is_chosen == bool(pair):
        latitude, longitude = pair or used
        advice = "as their names say" if pair else "and --columns sets another order"
        warnings.warn(
            f"{latitude} is taken as the latitude and {longitude} as the longitude, {advice}",
            stacklevel=2,
        )
    return pair or used


def _latitude_and_longitude(columns: Sequence[Column]) -> list[Column] | None:
    latitudes = [c for c in columns if _LATITUDE.intersection(name_words(c.name))]
    longitudes = [c for c in columns if _LONGITUDE.intersection(name_words(c.name))]
    if len(latitudes) == len(longitudes) == 1 and latitudes != longitudes:
        return latitudes + longitudes
    return None


def _find(columns: Sequence[Column], item: str, flag: str) -> Sequence[Column]:
    matches = _by_name(columns, item)
    if len(matches) > 1:
        positions = " or ".join(str(column.position + 1) for column in matches[:8])
        raise ValueError(f"{flag}: several columns are called {quoted(item)}; write {positions}")
    span = re.fullmatch(r"@?(\d{1,9})(?:-(\d{1,9}))?", item)
    first, last = (int(span[1]), int(span[2] or span[1])) if span else (0, 0)
    by_position = list(columns[first - 1 : last]) if 1 <= first <= last <= len(columns) else []
    if matches and by_position and matches != by_position:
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


def _by_name(columns: Sequence[Column], name: str) -> list[Column]:
    exact = [column for column in columns if column.name == name]
    return exact or [column for column in columns if _loosely(column.name) == _loosely(name)]


def _loosely(name: str) -> str:
    return re.sub(r"[\s_]+|(?<=[^\W\d])-", "", unicodedata.normalize("NFKC", name).casefold())
