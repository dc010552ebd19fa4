"""Tells measurements from the numbers that surely only name a row: ids, labels and times."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.naming import in_words
from dpc_fast._cli.tables.table import counted, quoted
from dpc_fast._inputs.names import name_words

CHANCE_ROWS = 10  # fewer rows than this may count up by chance
_ID_NAMES = {"", "unnamed", "index", "idx", "rownames", "n°", "row names", "serial", "index level"}
_ID_NAMES_IF_DISTINCT = {"row", "number", "obs"}  # or else a lattice's row, a count, an observation
_ID_ENDINGS = {"id", "uid", "nr", "zip", "zipcode", "postcode", "identifier", "fips", "isbn", "ssn"}
_ID_ENDINGS_IF_DISTINCT = {"no", "key", "code", "phone"}
# In `lines_of_code` and `num_species`, the last word is not what the column holds.
_LINKS = {"of", "to", "on", "per", "since", "in", "from", "by", "at", "until"}
_AMOUNTS = {"n", "num", "count", "total"}
# A sample's number names it, but an atomic number is measured, and `acid` and `grid` are no ids.
NUMBERED_THINGS = re.compile(
    r"account|case|client|code|cust|customer|employee|id|invoice|item|member|movie|object|order"
    r"|participant|passenger|patient|person|phone|product|record|respondent|row|sample|serial"
    r"|station|student|subject|ticket|transaction|user"
)
_NUMBERED = re.compile(rf"(\w+ )?({NUMBERED_THINGS.pattern}) ?(number|num|nbr|no|id)")
_POSTAL = re.compile(r"(zip|post|postal|fips) code")
_LABEL_ENDINGS = {"label", "labels", "cluster", "class", "classes", "target", "category", "group"}
_LABEL_ENDINGS |= {"species"}
_DATE_ENDINGS = {"date", "datetime", "timestamp"}
_CLOCK_WORDS = {"time", "ts", "epoch", "created", "updated"}
_TIME_WORDS = {"time", "times", "t", "timestep", "step", "frame", "iteration", "elapsed", "seconds"}
_TIME_WORDS |= {"timestamp"}
# Years, a spreadsheet's days, Julian days, and 202401 up to 20240131235959.
_DATE_RANGES = [(1900, 2101), (2e4, 6e4), (2.4e6, 2.5e6)]
_DATE_RANGES += [(1900 * 100**parts, 2101 * 100**parts) for parts in range(1, 6)]
_RESULTS = {"rho", "delta", "dependent", "center", "halo"}
_WITH_UNIT = re.compile(r"[-+]?\d[\d.,]* ?[^\d\s.,:/_-][^\d\s]{0,5}|[A-Z]{3} [-+]?\d[\d.,]*")


def reasons_to_skip(columns: Sequence[Column]) -> dict[int, str]:
    """By position, why a column is not clustered unless --columns names it."""
    reasons = why_not_numbers(columns)
    clocks, counters = [], []
    names = {name.strip() for column in columns[:1] for name in column.table.names}
    # `delta` and `center` are a former result only in the company that --details gives them.
    results = _RESULTS if names >= _RESULTS - {"halo"} else {"halo"}
    for column in [column for column in columns if column.position not in reasons]:
        values = column.finite_values()
        if "cluster" in names and column.name.partition("_old")[0] in results:
            reasons[column.position] = "a former result"
        elif reason := _sure_role(column, values):
            reasons[column.position] = reason
        elif column.words and NUMBERED_THINGS.fullmatch(column.name.lower()) and is_whole(values):
            reasons[column.position] = "ids"  # tickets 113803 and PC 17599
        elif is_called_time(column.name) and rises_evenly(values):
            clocks.append(column)
        elif counts_rows(values, column.position):
            counters.append(column)
    others = len(columns) - len(reasons) - len(clocks) - len(counters)
    if others:
        reasons |= {column.position: "evenly rising time" for column in clocks}
    for column in counters:
        if others > (column.numbers < CHANCE_ROWS) and column.name not in ("x", "y", "z"):
            reasons[column.position] = "row numbers"
    if skipped := [column for column in counters if column.position in reasons]:
        warnings.warn(
            f"{in_words(skipped)} looks like row numbers and is not clustered; choose the columns "
            "with --columns",
            stacklevel=2,
        )
    return reasons


def why_not_numbers(columns: Sequence[Column]) -> dict[int, str]:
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
        warnings.warn(f"{column} {doubt}, so it is not clustered{more}", stacklevel=2)
    return reasons


def _why_it_may_be_numbers(column: Column) -> str | None:
    if column.first_word is None:
        return None
    word = column.first_word.cell
    if column.numbers * 20 >= column.words:
        return f"has {counted(column.numbers, 'number')} but more words, such as {quoted(word)}"
    if len(word) < 40 and _WITH_UNIT.fullmatch(word):
        return f"has cells such as {quoted(word)}, which are not bare numbers"
    return None


def named_role(column: Column, values: Floats) -> str | None:
    """What the column's name suggests that it holds, if not measurements."""
    if not column.table.header:
        return None
    words = _words(column)
    last = words[-1] if words else ""
    if last in _DATE_ENDINGS:
        return "dates"
    if not is_whole(values):
        return None
    if last in _LABEL_ENDINGS:
        return "labels"
    return "ids" if _is_id(column.name, words, values) else None


def _words(column: Column) -> list[str]:
    name = column.name if column.table.header else "x"
    return name_words(name.partition("_old")[0] if name.startswith("cluster") else name)


def _sure_role(column: Column, values: Floats) -> str | None:
    if not len(values):
        return None
    words = _words(column)
    low, high = values.min(), values.max()
    is_epoch = any(low > 3e8 * unit and high < 4e9 * unit for unit in (1, 1e3, 1e6, 1e9))
    if is_epoch and _CLOCK_WORDS.intersection(words):
        return "dates"
    role = named_role(column, values)
    is_amount = len(words) > 1 and (words[0] in _AMOUNTS or not _LINKS.isdisjoint(words[:-1]))
    if role and not is_amount:
        if role == "dates":
            is_sure = is_epoch or any(start <= low and high < end for start, end in _DATE_RANGES)
        else:
            is_sure = role == "labels" or _is_surely_id(column, words, values)
        if is_sure:
            return role
    if low >= 1900_01_01 and high <= 2100_12_31 and len(values) >= CHANCE_ROWS and is_whole(values):
        month, day = values // 100 % 100, values % 100
        if np.all((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)):
            return "dates"
    return None


def _is_surely_id(column: Column, words: list[str], values: Floats) -> bool:
    ending = " ".join(words[-2:])
    if _ID_ENDINGS_IF_DISTINCT.isdisjoint(words[-1:]) or words[0] == "id":
        return True
    if words[-1] == "no" and any("yes" in name_words(name) for name in column.table.names):
        return False
    is_numbered = _NUMBERED.fullmatch(ending) or _POSTAL.fullmatch(ending)
    return bool(is_numbered) or len(np.unique(values)) >= 0.95 * len(values)


def _is_id(name: str, words: list[str], values: Floats) -> bool:
    phrase = " ".join(words)
    if not words:  # a matrix's columns may be called 0, 1, 2
        return name in ("", "#")
    if re.search(r"(?<![a-z])no_?[23]\W*$", name.lower()):  # NO2 is a gas, and NO may be one
        return False
    if phrase in _ID_NAMES_IF_DISTINCT or name == "NO":
        return len(np.unique(values)) == len(values)
    is_numbered = _NUMBERED.fullmatch(" ".join(words[-2:])) is not None
    has_ending = words[-1] in _ID_ENDINGS | _ID_ENDINGS_IF_DISTINCT
    return is_numbered or has_ending or phrase in _ID_NAMES or words[0] == "id"


def is_whole(values: Floats) -> bool:
    return bool(np.all(values == np.rint(values)))


def is_called_time(name: str) -> bool:
    return not _TIME_WORDS.isdisjoint(name_words(name))


def rises_evenly(values: Floats) -> bool:
    """Nearly every step is the same, but for rounding. A run may restart, or miss a few frames."""
    if len(values) < CHANCE_ROWS or np.abs(values).max() > 1e300:
        return False
    for steps in np.diff(values[:1000]), np.diff(values):  # the top rules most columns out
        usual = np.median(steps)
        if usual <= 0 or np.mean(np.abs(steps - usual) <= usual / 8) < 0.9:
            return False
    return True


def counts_rows(values: Floats, position: int) -> bool:
    """Whole numbers that count up, or did before the rows were sorted."""
    if len(values) < 3 or not is_whole(values) or np.abs(values).max() > 2**53:
        return False
    if len(values) < CHANCE_ROWS:
        return position == 0 and bool(np.all(np.diff(values) == 1))
    return bool(np.ptp(values) == len(values) - 1) and len(np.unique(values)) == len(values)
