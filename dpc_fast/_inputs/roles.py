"""Tells measurements from the numbers that only describe a row: ids, labels, times and so on.

Each test reads a name or the values. `RULES`, at the end, says what follows from them.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.frames import name_words

_CHANCE_ROWS = 10  # fewer rows than this may count up by chance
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
_CALENDAR_WORDS = {"year", "yr", "month", "day", "week", "decade"}
_ID_WORDS = {"number", "num", "nbr", "id", "code", "index", "serial", "ref"}
_ERROR_OF = re.compile(r"(?:e|err|error)[ _.](.+)|(.+?)[ _.]?(?:err|error)")
_AXES = ("x", "y", "z")
_TICKS = (1, 1e3, 1e6, 1e9)  # of a clock, in a second
_FEW_VALUES = 12
_MOST_CLASSES = 200


class Numbers:
    """A column of numbers, as the rules see it. `header` is empty if the table has none."""

    def __init__(
        self,
        values: Floats,
        position: int,
        header: Sequence[str],
        has_words: bool = False,
        is_spelled: bool = False,  # with leading zeros, or stored as text
    ) -> None:
        self.values, self.position, self.header = values, position, header
        self.has_words, self.is_spelled = has_words, is_spelled
        self.name = header[position] if header else ""
        self.stem = self.name.partition("_old")[0]  # its name before an output renamed it
        self.words = name_words(self.stem if self.name.startswith("cluster") else self.name)
        self.last_word = self.words[-1] if self.words else ""
        self.low, self.high = values.min(), values.max()
        self.is_whole = is_whole(values)
        self.is_epoch = any(3e8 * unit < self.low <= self.high < 4e9 * unit for unit in _TICKS)
        self.is_amount = len(self.words) > 1 and (
            self.words[0] in _AMOUNTS or not _LINKS.isdisjoint(self.words[:-1])
        )
        self.is_called_label = self.is_whole and self.last_word in _LABEL_ENDINGS
        self.is_called_date = self.last_word in _DATE_ENDINGS
        self.is_called_time = not _TIME_WORDS.isdisjoint(self.words)
        self.peers: Sequence[Numbers] = ()  # the columns that will be clustered

    def distinct(self) -> float:
        """The number of different values, as a share of all."""
        return len(np.unique(self.values)) / len(self.values)


class Rule(NamedTuple):
    verdict: str
    role: str
    fits: Callable[[Numbers], object]


SKIP, SKIP_UNLESS_ALONE, DOUBT, KEEP = "skip", "skip unless alone", "doubt", "keep"
ROW_NUMBERS, _CATEGORIES = "row numbers", "classes or categories"


def is_whole(values: Floats) -> bool:
    return bool(np.all(values == np.rint(values)))


def _is_former_result(c: Numbers) -> bool:
    """`delta` and `center` are one only in the company that --details gives them."""
    if c.stem not in _RESULTS or "cluster" not in c.header:
        return False
    return c.stem == "halo" or set(c.header) >= _RESULTS - {"halo"}


def _is_bookkeeping(c: Numbers) -> bool:
    """PLUMED names a bias `LABEL.bias`, and gives the same label to all that comes with it."""
    label, dot, part = c.name.rpartition(".")
    return bool(dot) and (part in ("bias", "rbias", "rct", "work") or f"{label}.bias" in c.header)


def _is_error_of_another(c: Numbers) -> bool:
    match = _ERROR_OF.fullmatch(c.name.lower())
    return match is not None and (match[1] or match[2]) in map(str.lower, c.header)


def _is_called_thing(c: Numbers, phrase: str) -> bool:
    return c.is_whole and NUMBERED_THINGS.fullmatch(phrase) is not None


def _is_called_id(c: Numbers) -> bool:
    phrase = " ".join(c.words)
    if not c.header or not c.is_whole or c.is_called_date:
        return False
    if not c.words:  # a matrix's columns may be called 0, 1, 2
        return c.name in ("", "#")
    if re.search(r"(?<![a-z])no_?[23]\W*$", c.name.lower()):  # NO2 is a gas, and NO may be one
        return False
    if phrase in _ID_NAMES_IF_DISTINCT or c.name == "NO":
        return c.distinct() == 1
    is_numbered = _NUMBERED.fullmatch(" ".join(c.words[-2:])) is not None
    has_ending = c.last_word in _ID_ENDINGS | _ID_ENDINGS_IF_DISTINCT
    return is_numbered or has_ending or phrase in _ID_NAMES or c.words[0] == "id"


def _is_surely_id(c: Numbers) -> bool:
    ending = " ".join(c.words[-2:])
    if c.last_word not in _ID_ENDINGS_IF_DISTINCT or c.words[0] == "id":
        return True
    if c.last_word == "no" and any("yes" in name_words(name) for name in c.header):
        return False
    return bool(_NUMBERED.fullmatch(ending) or _POSTAL.fullmatch(ending)) or c.distinct() >= 0.95


def _may_be_id(c: Numbers) -> bool:
    """It is named a little like one, or is a first column that alone has long numbers."""
    if c.last_word in _ID_WORDS or c.name.lower().endswith("id"):
        return True
    return c is c.peers[0] and _is_long(c) and not any(map(_is_long, c.peers[1:2]))


def _is_long(c: Numbers) -> bool:
    return bool(np.mean((c.values >= 1e5) & (c.values < 1e20)) > 0.5)


def _never_repeats(c: Numbers) -> bool:
    """Whole coordinates may all differ too, but only in a wide range, and beside their like."""
    if c.distinct() < 1 or c.low < 0:
        return False
    if len(c.values) ** 2 / 10 > c.high - c.low or not all(p.is_whole for p in c.peers[1:]):
        return True
    return any(peer.distinct() < 0.5 for peer in c.peers[1:2])


def _in_date_range(c: Numbers) -> bool:
    return c.is_epoch or any(start <= c.low and c.high < end for start, end in _DATE_RANGES)


def _is_clock(c: Numbers) -> bool:
    return c.is_called_time and bool(np.mean(c.values[1:] >= c.values[:-1]) > 0.95)


def _spells_days(c: Numbers) -> bool:
    if c.low < 1900_01_01 or c.high > 2100_12_31 or len(c.values) < _CHANCE_ROWS or not c.is_whole:
        return False
    month, day = c.values // 100 % 100, c.values % 100
    return bool(np.all((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)))


def _is_on_calendar(c: Numbers) -> bool:
    is_year = not c.words and c.low >= 1900 and c.high <= 2100
    return bool(is_year or (_CALENDAR_WORDS.intersection(c.words) and "per" not in c.words))


def _is_even(c: Numbers) -> bool:
    """Nearly every step is the same, but for rounding. A run may restart, or miss a few frames."""
    if len(c.values) < _CHANCE_ROWS or max(-c.low, c.high) > 1e300:
        return False
    for values in c.values[:1000], c.values:  # the top rules most columns out
        usual = np.median(steps := np.diff(values))
        if usual <= 0 or np.mean(np.abs(steps - usual) <= usual / 8) < 0.9:
            return False
    return True


def _counts_rows(c: Numbers) -> bool:
    """Whole numbers that count up, or did before the rows were sorted."""
    if len(c.values) < 3 or not c.is_whole or max(-c.low, c.high) > 2**53:
        return False
    if len(c.values) < _CHANCE_ROWS:
        return c.position == 0 and bool(np.all(np.diff(c.values) == 1))
    return bool(c.high - c.low == len(c.values) - 1) and c.distinct() == 1


def _has_few_values(c: Numbers) -> bool:
    """A first or last column may number many classes, from 0 or 1 and with no gap."""
    is_at_edge = c in (c.peers[0], c.peers[-1])
    most = min(_MOST_CLASSES if is_at_edge else _FEW_VALUES, len(c.values) // 3)
    if len(np.unique(c.values[:1000])) > most:
        return False
    count = len(np.unique(c.values))
    is_numbering = abs(c.low) <= 1 and c.high - c.low == count - 1
    return count <= (most if is_numbering else min(most, _FEW_VALUES))


def _stands_apart(end: Numbers, inner: Numbers) -> bool:
    """Whether it has neither its neighbour's values, nor a name of the same series."""
    if end.header and end.words == inner.words:
        return False
    return not np.array_equal(np.unique(end.values), np.unique(inner.values))


# The first rule that fits decides. A column that none skips goes through the others.
RULES = [
    Rule(SKIP, "a former result", _is_former_result),
    Rule(SKIP, "dates", lambda c: c.is_epoch and _CLOCK_WORDS.intersection(c.words)),
    Rule(SKIP, "dates", lambda c: c.is_called_date and not c.is_amount and _in_date_range(c)),
    Rule(SKIP, "labels", lambda c: c.is_called_label and not c.is_amount),
    Rule(SKIP, "ids", lambda c: _is_called_id(c) and not c.is_amount and _is_surely_id(c)),
    Rule(SKIP, "dates", _spells_days),
    # tickets 113803 and PC 17599
    Rule(SKIP, "ids", lambda c: c.has_words and _is_called_thing(c, c.name.lower())),
    Rule(SKIP_UNLESS_ALONE, "evenly rising time", lambda c: c.is_called_time and _is_even(c)),
    Rule(SKIP_UNLESS_ALONE, ROW_NUMBERS, lambda c: _counts_rows(c) and c.name not in _AXES),
    Rule(DOUBT, "a simulation's bias", _is_bookkeeping),
    Rule(DOUBT, "measurement errors", _is_error_of_another),
    Rule(DOUBT, ROW_NUMBERS, _counts_rows),
    Rule(KEEP, "a constant", lambda c: c.low == c.high),
    Rule(DOUBT, "dates", lambda c: c.is_called_date),
    Rule(DOUBT, "labels", lambda c: c.is_called_label),
    Rule(DOUBT, "ids", lambda c: _is_called_id(c) or (c.is_whole and c.is_spelled)),
    Rule(KEEP, "too short to tell", lambda c: len(c.values) < _CHANCE_ROWS),
    Rule(
        DOUBT,
        ROW_NUMBERS,
        lambda c: not c.position and c.is_whole and np.all(c.values[1:] > c.values[:-1]),
    ),
    Rule(DOUBT, "a time or a counter", lambda c: _is_clock(c) or _is_even(c)),
    Rule(KEEP, "fractions", lambda c: not c.is_whole),
    Rule(DOUBT, "part of a date", _is_on_calendar),
    Rule(DOUBT, _CATEGORIES, _has_few_values),
    Rule(DOUBT, "ids", lambda c: _is_called_thing(c, " ".join(c.words))),
    Rule(DOUBT, "ranks", lambda c: {"rank", "ranking"}.intersection(c.words)),
    Rule(DOUBT, "ids", lambda c: _may_be_id(c) and c.distinct() > 0.8),
    Rule(DOUBT, "ids", lambda c: not c.position and _never_repeats(c)),
]


def classify(columns: Sequence[Numbers], has_text: bool) -> tuple[dict[int, str], dict[int, str]]:
    """By position, the roles of columns that are surely no measurements, and of doubtful ones."""

    def first_rules(among: Sequence[Numbers], *verdicts: str) -> dict[Numbers, Rule]:
        rules = [rule for rule in RULES if rule.verdict in verdicts]
        return {c: rule for c in among if (rule := next((r for r in rules if r.fits(c)), None))}

    sure = first_rules(columns, SKIP, SKIP_UNLESS_ALONE)
    others = len(columns) - len(sure)
    # A few rows may count up by chance, which takes two other columns to overrule.
    skipped = {
        column.position: rule.role
        for column, rule in sure.items()
        if rule.verdict == SKIP or others > (len(column.values) < _CHANCE_ROWS)
    }
    used = [column for column in columns if column.position not in skipped]
    for column in used:
        column.peers = used
    doubts = {c: r.role for c, r in first_rules(used, DOUBT, KEEP).items() if r.verdict == DOUBT}
    # Among answers on a scale, counts or pixels, few values are no sign. A class is at an end.
    coded = [column for column, role in doubts.items() if role == _CATEGORIES]
    is_many = len(coded) > (12 if used and used[0].header else 4)
    if is_many or (len(coded) == len(used) and not has_text):
        ends = {used[0]: used[1], used[-1]: used[-2]} if len(used) > 2 else {}
        for column in coded:
            if column not in ends or not _stands_apart(column, ends[column]):
                del doubts[column]
    return skipped, {column.position: role for column, role in doubts.items()}
