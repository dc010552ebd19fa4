"""Warns of the columns that are clustered although they may be no measurements."""

import re
import warnings
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.naming import as_list, in_words
from dpc_fast._cli.tables.roles import (
    CHANCE_ROWS,
    NUMBERED_THINGS,
    counts_rows,
    is_called_time,
    is_whole,
    named_role,
    rises_evenly,
)
from dpc_fast._inputs.names import name_words

_FEW_VALUES = 12
_MOST_CLASSES = 200
_CATEGORIES = "classes or categories"
_CALENDAR_WORDS = {"year", "yr", "month", "day", "week", "decade"}
_ID_WORDS = {"number", "num", "nbr", "id", "code", "index", "serial", "ref"}


def warn_of_doubts(used: Sequence[Column], columns: Sequence[Column]) -> list[Column]:
    """Warn once of each kind of doubt, and return the columns that the warnings would exclude."""
    doubted: dict[str, list[Column]] = defaultdict(list)
    for column in used:
        if doubt := _doubt(column, used):
            doubted[doubt].append(column)
    # Among answers on a scale, counts or pixels, few values are no sign. A class is at an end.
    coded = doubted[_CATEGORIES]
    has_text = any(column.words > column.numbers for column in columns)
    is_many = len(coded) > (12 if used and used[0].table.header else 4)
    if is_many or (len(coded) == len(used) and not has_text):
        ends = [(used[0], used[1]), (used[-1], used[-2])] if len(used) > 2 else []
        coded[:] = [end for end, inner in ends if end in coded and _stands_apart(end, inner)]
    for doubt, found in doubted.items():
        if not found:
            continue
        verb, them = ("looks", "it") if len(found) == 1 else ("look", "them")
        remedy = f"leave {them} out with --exclude {as_list(found, columns)}"
        if len(found) == len(used):
            remedy = "choose the columns with --columns"
            if has_text and sum(column.holds_numbers for column in columns) == len(used):
                remedy = "write the measurements as bare numbers, since the other columns are text"
        warnings.warn(
            f"{in_words(found)} {verb} like {doubt}, and will be clustered all the "
            f"same; if that is wrong, {remedy}",
            stacklevel=2,
        )
    return [column for found in doubted.values() if len(found) < len(used) for column in found]


def _doubt(column: Column, used: Sequence[Column]) -> str | None:
    values = column.finite_values()
    words = name_words(column.name) if column.table.header else []
    if counts_rows(values, column.position):
        return "row numbers"
    if not len(values) or values.min() == values.max():
        return None
    if role := named_role(column, values):
        return role
    whole = is_whole(values)
    if whole and (column.has_leading_zeros or column.position in column.table.stored_as_text):
        return "ids"
    if len(values) < CHANCE_ROWS:
        return None
    if whole and column.position == 0 and np.all(values[1:] > values[:-1]):
        return "row numbers"
    is_clock = is_called_time(column.name) and np.mean(values[1:] >= values[:-1]) > 0.95
    if is_clock or rises_evenly(values):
        return "a time or a counter"
    if re.search(r"\.(r?bias|rct|work)$", column.name):
        return "a simulation's bias"
    if not whole:
        return None
    is_year = not words and values.min() >= 1900 and values.max() <= 2100
    if is_year or (_CALENDAR_WORDS.intersection(words) and "per" not in words):
        return "part of a date"
    if _has_few_values(values, is_at_edge=column is used[0] or column is used[-1]):
        return _CATEGORIES
    if NUMBERED_THINGS.fullmatch(" ".join(words)):
        return "ids"
    is_called_id = _ID_WORDS.intersection(words[-1:]) or column.name.lower().endswith("id")
    if "rank" in words or "ranking" in words:
        return "ranks"
    is_long = column is used[0] and _is_long(column) and not any(map(_is_long, used[1:2]))
    if (is_called_id or is_long) and len(np.unique(values)) > 0.8 * len(values):
        return "ids"
    return "ids" if column.position == 0 and _never_repeats(values, used[1:]) else None


def _never_repeats(values: Floats, beside: Sequence[Column]) -> bool:
    """Whole coordinates may all differ too, but only in a wide range, and beside their like."""
    if len(np.unique(values)) < len(values) or values.min() < 0:
        return False
    if len(values) ** 2 / 10 > np.ptp(values):
        return True
    if not all(is_whole(column.finite_values()) for column in beside):
        return True
    return any(len(np.unique(column.finite_values())) < len(values) / 2 for column in beside[:1])


def _has_few_values(values: Floats, is_at_edge: bool) -> bool:
    """A first or last column may number many classes, from 0 or 1 and with no gap."""
    most = min(_MOST_CLASSES if is_at_edge else _FEW_VALUES, len(values) // 3)
    if len(np.unique(values[:1000])) > most:
        return False
    distinct = np.unique(values)
    is_numbering = abs(distinct[0]) <= 1 and distinct[-1] - distinct[0] == len(distinct) - 1
    return len(distinct) <= (most if is_numbering else min(most, _FEW_VALUES))


def _stands_apart(end: Column, inner: Column) -> bool:
    """Whether it has neither its neighbour's values, nor a name of the same series."""
    if end.table.header and name_words(end.name) == name_words(inner.name):
        return False
    return not np.array_equal(np.unique(end.finite_values()), np.unique(inner.finite_values()))


def _is_long(column: Column) -> bool:
    values = column.finite_values()
    return bool(np.count_nonzero((values >= 1e5) & (values < 1e20)) > len(values) / 2)
