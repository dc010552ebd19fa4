"""Tells measurements from the numbers that only name a row: ids, labels and dates."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._cli.tables.columns import Column
from dpc_fast._cli.tables.table import counted, quoted

_ID_NAMES = {"", "unnamed", "index", "idx", "row", "rownames", "rowid", "n°", "number", "obs"}
_ID_NAMES |= {"row number", "row num", "row names", "serial", "serial number", "index level"}
_ID_ENDINGS = {"id", "uid", "no", "nr", "key", "code", "zip", "zipcode", "postcode", "phone"}
_LABEL_ENDINGS = {"label", "labels", "cluster", "class", "target", "category", "group", "species"}
_DATE_ENDINGS = {"date", "datetime", "timestamp"}
_CLOCK_WORDS = {"time", "ts", "epoch", "created", "updated"}
_RESULTS = {"rho", "delta", "dependent", "center", "halo"}
_WITH_UNIT = re.compile(r"[-+]?\d[\d.,]* ?[^\d\s.,:/_-][^\d\s]{0,5}|[A-Z]{3} [-+]?\d[\d.,]*")
_CHANCE_ROWS = 10  # fewer rows than this may count up by chance


def name_words(name: str) -> list[str]:
    """The words of `customerID` or `Row_No.`, in lower case and without digits."""
    return re.findall(r"[^\W\d_]+°?", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def reasons_to_skip(columns: Sequence[Column], has_header: bool) -> dict[int, str]:
    """By position, why a column is not clustered unless --columns names it."""
    reasons = {}
    counters = []
    names = {column.name for column in columns}
    # `delta` and `center` are a former result only in the company that --details gives them.
    results = _RESULTS if names >= _RESULTS - {"halo"} else {"halo"}
    for column in columns:
        if not column.holds_numbers:
            reasons[column.position] = why_not_numbers(column)
            continue
        values = column.rough_values()
        values = values[np.isfinite(values)]
        if "cluster" in names and column.name.partition("_old")[0] in results:
            reasons[column.position] = "a former result"
        elif reason := _role(column.name if has_header else "x", values):
            reasons[column.position] = reason
        elif _counts_rows(values, column.position):
            counters.append((column, len(values)))
    others = len(columns) - len(reasons) - len(counters)
    for column, rows in counters:
        is_axis = column.name in ("x", "y", "z")
        is_counter = others > (rows < _CHANCE_ROWS) and not is_axis and _is_gapless(column)
        if is_counter:
            reasons[column.position] = "row numbers"
        verdict = "is not clustered" if is_counter else "is clustered all the same"
        warnings.warn(
            f"{column} looks like row numbers and {verdict}; choose the columns with --columns",
            stacklevel=2,
        )
    return reasons


def why_not_numbers(column: Column) -> str:
    """The reason to skip a column of text, with a warning if it may be meant as numbers."""
    if column.first_word is None:
        return "empty"
    word = column.first_word.cell
    if column.numbers * 20 >= column.words:
        doubt = f"has {counted(column.numbers, 'number')} but more words, such as {quoted(word)}"
    elif len(word) < 40 and _WITH_UNIT.fullmatch(word):
        doubt = f"has cells such as {quoted(word)}, which are not bare numbers"
    else:
        return "text"
    warnings.warn(f"{column} {doubt}, so it is not clustered", stacklevel=2)
    return "text"


def _role(name: str, values: Floats) -> str | None:
    if not len(values):
        return None
    words = name_words(name.partition("_old")[0] if name.startswith("cluster") else name)
    last = words[-1] if words else ""
    low, high = values.min(), values.max()
    is_epoch = any(low > 3e8 * unit and high < 4e9 * unit for unit in (1, 1e3, 1e6, 1e9))
    if last in _DATE_ENDINGS or (is_epoch and _CLOCK_WORDS.intersection(words)):
        return "dates"
    if not _is_whole(values):
        return None
    if last in _LABEL_ENDINGS:
        return "labels"
    if last in _ID_ENDINGS or words[:1] == ["id"]:
        return "ids"
    # A matrix's columns may be called 0, 1, 2, and a lattice's `row` and `col`.
    is_id_name = " ".join(words) in _ID_NAMES and (words or name in ("", "#"))
    if is_id_name and (name.lower() != "row" or len(np.unique(values)) == len(values)):
        return "ids"
    if low >= 1900_01_01 and high <= 2100_12_31 and len(values) >= _CHANCE_ROWS:
        month, day = values // 100 % 100, values % 100
        if np.all((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)):
            return "dates"
    return None


def _is_whole(values: Floats) -> bool:
    return bool(np.all(values == np.rint(values)))


def _counts_rows(values: Floats, position: int) -> bool:
    """Whole numbers that count up, or did before the rows were sorted or filtered."""
    if len(values) < 3 or not _is_whole(values) or np.abs(values).max() > 2**53:
        return False
    steps = np.diff(values)
    if len(values) < _CHANCE_ROWS:
        return position == 0 and bool(np.all(steps == 1))
    if values.max() - values.min() == len(values) - 1:
        return len(np.unique(values)) == len(values)
    return position == 0 and bool(np.all(steps > 0))


def _is_gapless(column: Column) -> bool:
    values = column.rough_values()
    return bool(np.nanmax(values) - np.nanmin(values) == column.numbers - 1)
