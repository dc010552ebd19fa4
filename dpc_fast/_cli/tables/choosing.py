"""Decides which columns are the coordinates."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.distances import likely_distances
from dpc_fast._cli.tables.scanning import Scan, as_list, in_words
from dpc_fast._cli.tables.table import counted, quoted
from dpc_fast._inputs.frames import LATITUDE, LONGITUDE, name_words
from dpc_fast._inputs.messages import warn
from dpc_fast._inputs.roles import ROW_NUMBERS, Numbers, classify

_WITH_UNIT = re.compile(r"[-+]?\d[\d.,]* ?[^\d\s.,:/_-][^\d\s]{0,5}|[A-Z]{3} [-+]?\d[\d.,]*")


class Choice(NamedTuple):
    used: list[Column]
    reasons: dict[int, str]  # by position, why each other column is skipped
    hint: tuple[str, str] | None = None  # a metric that seems to suit better, and why
    doubted: Sequence[Column] = ()  # those that a warning offers to exclude


def choose_columns(scan: Scan, metric: str) -> Choice:
    if scan.is_named:
        choice = Choice(scan.candidates, {})
    elif metric == "precomputed":
        choice = _matrix(scan)
    else:
        choice = _vectors(scan, metric) or _measurements(scan, metric)
    used, reasons, hint, doubted = choice
    if not used:
        skipped = ", ".join(f"{c} ({reasons[c.position]})" for c in scan.candidates[:8])
        raise ValueError(
            f"it has no column of numbers to cluster, only {skipped or 'the weights'}; name the "
            "columns with --columns, or check --delimiter"
        )
    if metric == "haversine" and sum(column.width for column in used) != 2:
        raise ValueError(
            f"--metric haversine needs 2 columns, not {sum(column.width for column in used)}; "
            "name them with --columns LATITUDE,LONGITUDE"
        )
    if metric == "haversine" and len(used) == 2:
        used = _in_haversine_order(used, scan.is_named)
    return Choice(used, reasons | scan.reasons, hint, doubted)


def _matrix(scan: Scan) -> Choice:
    reasons = _why_not_numbers(scan.candidates)
    if len(scan.candidates) - len(reasons) == len(scan.lines) + 1:
        reasons.setdefault(scan.candidates[0].position, "ids")
    return Choice([c for c in scan.candidates if c.position not in reasons], reasons)


def _vectors(scan: Scan, metric: str) -> Choice | None:
    """Numbers beside a column of vectors, such as a count of tokens, mostly just describe them."""
    found = [column for column in scan.candidates if column.width > 1]
    if not found or (metric == "haversine" and _latitude_and_longitude(scan.candidates)):
        return None
    longest = max(found, key=lambda column: column.width)
    if len(found) > 1:
        warn(
            f"{in_words(found)} hold vectors, and only {longest} is clustered; choose with "
            f"--columns, as in --columns {as_list([longest], scan.columns)}"
        )
    reasons = {c.position: "beside vectors" if c.numbers else "text" for c in scan.candidates}
    return Choice([longest], reasons | {column.position: "other vectors" for column in found})


def _measurements(scan: Scan, metric: str) -> Choice:
    reasons, table = _why_not_numbers(scan.candidates), scan.table
    header = [column.name for column in scan.columns] if table.header else []
    numbers = [
        Numbers(values, c.position, header, c.words > 0, c.is_spelled)
        for c in scan.candidates
        if c.position not in reasons and len(values := c.finite_values())
    ]
    has_text = any(column.words > column.numbers for column in scan.columns)
    skipped, doubts = classify(numbers, has_text)
    if counters := [scan.columns[at] for at, role in skipped.items() if role == ROW_NUMBERS]:
        warn(
            f"{in_words(counters)} looks like row numbers and is not clustered; choose the columns "
            "with --columns"
        )
    reasons |= skipped
    used = [column for column in scan.candidates if column.position not in reasons]
    places = _latitude_and_longitude(used)
    if metric == "haversine":
        return Choice(places or used, reasons)
    if form := likely_distances(scan):
        return Choice(used, reasons, ("precomputed", f"the table looks like {form}, not points"))
    doubted = _warn_of_doubts(doubts, used, scan.columns, has_text)
    if places and _are_degrees(*places):
        problem = "mixed with other columns" if len(used) > 2 else "taken as a flat map"
        why = f"{places[0]} and {places[1]} look like places on Earth, but are {problem}"
        return Choice(used, reasons, ("haversine", why), doubted)
    return Choice(used, reasons, doubted=doubted)


def _warn_of_doubts(
    doubts: Mapping[int, str], used: Sequence[Column], columns: Sequence[Column], has_text: bool
) -> list[Column]:
    """Warn once of each kind of doubt, and return the columns that the warnings would exclude."""
    doubted = []
    for doubt in dict.fromkeys(doubts.values()):
        found = [columns[position] for position, role in doubts.items() if role == doubt]
        verb, them = ("looks", "it") if len(found) == 1 else ("look", "them")
        if len(found) < len(used):
            doubted += found
            remedy = f"leave {them} out with --exclude {as_list(found, columns)}"
        elif has_text and sum(column.holds_numbers for column in columns) == len(used):
            remedy = "write the measurements as bare numbers, since the other columns are text"
        else:
            remedy = "choose the columns with --columns"
        warn(
            f"{in_words(found)} {verb} like {doubt}, and will be clustered all the "
            f"same; if that is wrong, {remedy}"
        )
    return doubted


def _why_not_numbers(columns: Sequence[Column]) -> dict[int, str]:
    """By position, what the file says a column is, or else that it is text or empty."""
    reasons, doubts = {}, []
    for column in columns:
        if declared := column.table.roles.get(column.position):
            reasons[column.position] = declared
        elif not column.holds_numbers:
            reasons[column.position] = "text" if column.first_word else "empty"
            if doubt := _why_it_may_be_numbers(column):
                doubts.append((column, doubt))
    if doubts:
        (column, doubt), *others = doubts
        more = f"; likewise {in_words([other for other, _ in others])}" if others else ""
        warn(f"{column} {doubt}, so it is not clustered{more}")
    return reasons


def _why_it_may_be_numbers(column: Column) -> str | None:
    if column.first_word is None:
        return None
    word = column.first_word.cell
    if re.fullmatch(r"\[[-+.\d][^\s\]]*", word) and column.table.delimiter:
        raise column.fault(column.first_word, "starts a vector that is split; put it in quotes")
    if column.has_lists:
        return "has lists of different lengths"
    if column.numbers * 20 >= column.words:
        return f"has {counted(column.numbers, 'number')} but more words, such as {quoted(word)}"
    if len(word) < 40 and _WITH_UNIT.fullmatch(word):
        return f"has cells such as {quoted(word)}, which are not bare numbers"
    return None


def _are_degrees(latitude: Column, longitude: Column) -> bool:
    north, east = latitude.finite_values(), longitude.finite_values()
    return bool(np.all(np.abs(north) <= 90) and np.all((east >= -180) & (east <= 360)))


def _in_haversine_order(used: list[Column], is_chosen: bool) -> list[Column]:
    pair = _latitude_and_longitude(used)
    if pair != used and is_chosen == bool(pair):
        latitude, longitude = pair or used
        advice = "as their names say" if pair else "and --columns sets another order"
        warn(f"{latitude} is taken as the latitude and {longitude} as the longitude, {advice}")
    return pair or used


def _latitude_and_longitude(columns: Sequence[Column]) -> list[Column] | None:
    latitudes = [c for c in columns if LATITUDE.intersection(name_words(c.name))]
    longitudes = [c for c in columns if LONGITUDE.intersection(name_words(c.name))]
    if len(latitudes) == len(longitudes) == 1 and latitudes != longitudes:
        return latitudes + longitudes
    return None
