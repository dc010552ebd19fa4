"""What one cell holds: a number in any common spelling, nothing, or a word."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._cli.tables.table import PlainBlock

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "+nan", "null", "none", "#n/a", "#na", "<na>", "\\n"}
    | {"?", ".", "-", "--", "\N{EN DASH}", "\N{EM DASH}"}
    | {"..", "[]", "<null>", "nan(ind)", "-nan(ind)", "-1.#ind", "1.#qnan"}
)
TRUTH = {"true": "1", "false": "0"}
# A spreadsheet's errors, in any of its languages: #DIV/0!, #NAME?, #¡VALOR!, #NV, Err:502.
_ERROR = re.compile(r"#[¡¿]?[^\Wa-z\d][^\sa-z]{1,14}[!?]|#(?:N/?[BDV]|\u041d/\u0414)|Err:\d{3}")
_LONGEST_NUMBER = 400
_SPELLINGS = str.maketrans(
    "\N{MINUS SIGN}\N{EN DASH}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
    "\N{RIGHT SINGLE QUOTATION MARK}\N{FULLWIDTH FULL STOP}\N{FULLWIDTH HYPHEN-MINUS}",
    "--   '.-",
    "\N{ZERO WIDTH SPACE}\N{LEFT-TO-RIGHT MARK}\N{RIGHT-TO-LEFT MARK}",
)
_NUMBER = re.compile(
    r"""'?(?P<before>[-+(]?(?:[$€£¥]\ ?[-(]?)?)
    (?=[.,]?\d)
    (?P<whole>\d*
        | [1-9]\d{0,2} (?P<group>[,.'\ ]) \d{3} (?:(?P=group)\d{3})*
        | [1-9]\d? (?P<lakh>,) (?:\d\d,)+ \d{3})
    (?:(?P<mark>\.|,(?=\d)) (?P<fraction>\d*))?
    (?:(?:[eE]|[dD](?=[-+])) (?P<exponent>[-+]?\d+))?
    (?P<after>(?:\ ?[$€£¥%°])?[-)]?)""",
    re.VERBOSE,
)
_INFINITY = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE | re.ASCII)
UNCLEAR = r"[1-9]\d{0,2}[.,]\d{3}"
"""The digits of a number whose mark may set off either decimals or thousands."""
_UNCLEAR = re.compile(UNCLEAR)
# As JSON, Python and NumPy print one. NumPy puts `...` for the middle of a long one.
VECTOR = re.compile(r"\[(?=[^\]\[]*\d)(?:[-+.,\d\seE)]|(?i:nan|inf|none|null)|np\.float\d\d\()+\]")
OTHER_MARK = {".": ",", ",": "."}
# Up to 15 digits are exact in float64, as is the power of ten, so one division rounds correctly.
LONGEST = 15
_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(LONGEST)])


class Number(NamedTuple):
    value: float
    decimal: str = ""  # the decimal mark that its spelling shows, if any
    unclear: bool = False  # as in 1,234: `value` and `decimal` take the mark as decimal
    grouped: bool = False  # it certainly has a thousands separator
    unit: str = ""


class Stored(str):
    """The text of a cell whose file also gives its value: a number, a date, or None if unknown."""

    __slots__ = ("value",)
    value: object

    def __new__(cls, text: str, value: object) -> "Stored":
        cell = super().__new__(cls, text)
        cell.value = value
        return cell


def as_read(cell: str) -> str:
    """The cell as it is to be parsed. With a fourth decimal, a stored 1.234 is no thousand."""
    if not isinstance(cell, Stored):
        return cell
    if isinstance(cell.value, float | Decimal) and _UNCLEAR.fullmatch(cell.removeprefix("-")):
        return cell + "0"
    return "" if cell.value is None else cell


def is_missing(cell: str) -> bool:
    text = cell.strip()
    return text.lower() in MISSING or _ERROR.fullmatch(text) is not None


def is_word(cell: str) -> bool:
    return not is_missing(cell) and read_number(cell) is None


def read_vector(cell: str) -> Floats | None:
    """The numbers in a cell such as `[0.1, 0.2]`. A gap has none, and any other cell gives None."""
    text = cell.strip()
    if not VECTOR.fullmatch(text):
        return np.empty(0) if is_missing(text) else None
    if "n" in text:  # a gap, or a list of NumPy's own floats
        text = re.sub(r"np\.float\d+\(|\)", "", re.sub("None|null", "nan", text))
    try:
        return np.array(text[1:-1].replace(",", " ").split(), np.float64)
    except ValueError:
        return None


def read_angle(text: str) -> float | None:
    """A plain number, or a multiple of pi such as `-pi` or `2pi`."""
    factor, pi = re.subn(r"\*?pi$", "", text.strip().lower())
    try:
        return float(factor + "1" if pi and factor in ("", "+", "-") else factor) * math.pi**pi
    except ValueError:
        return None


def read_number(cell: str) -> Number | None:
    text = (cell if cell.isascii() else cell.translate(_SPELLINGS)).strip()
    if len(text) > _LONGEST_NUMBER:
        return None
    match = _NUMBER.fullmatch(text)
    if match is None:
        return Number(float(text)) if _INFINITY.fullmatch(text) else None
    before, whole, group, lakh, mark, fraction, exponent, after = match.groups("")
    group = group or lakh
    signs = before + after
    minus_signs = signs.count("-") + signs.count("(")
    if (group and group == mark) or minus_signs > 1 or signs.count("(") != signs.count(")"):
        return None
    value = float(f"{whole.replace(group, '') or 0}.{fraction}e{exponent or 0}")
    return Number(
        -value if minus_signs else value,
        decimal=mark or OTHER_MARK.get(group, ""),
        unclear=not exponent and _UNCLEAR.fullmatch(whole + mark + fraction) is not None,
        grouped=bool(group),
        unit=signs.strip("+-() "),
    )


def read_short_numbers(block: PlainBlock, position: int, allow_point: bool) -> Floats | None:
    """The column's values, if every cell is like `12`, or with `allow_point` like `-1.25`.

    They are read straight from the block's bytes, making no string for a cell.
    """
    starts = block.cell_ends[position : -1 : block.width] + 1
    stops = block.cell_ends[position + 1 :: block.width]
    is_negative = block.data[starts] == ord("-")
    lengths = stops - starts - is_negative
    if lengths.max() > LONGEST:
        return None
    # One row for each place from the right, with zeros where a cell is shorter.
    places = np.arange(lengths.max())[:, None]
    characters = block.data.take(stops - 1 - places, mode="clip")
    characters[places >= lengths] = ord("0")
    is_point = characters == ord(".")
    digits = characters - np.uint8(ord("0"))  # what is below "0" wraps round to above 9
    points = is_point.sum(axis=0)
    if points.max() > allow_point or (lengths <= points).any() or ((digits > 9) != is_point).any():
        return None
    values: Floats = np.zeros(len(stops))
    for digit, skip in zip(digits[::-1], is_point[::-1], strict=True):
        values = np.where(skip, values, values * 10 + digit)
    if points.any():
        values /= _POWERS_OF_TEN[is_point.argmax(axis=0)]
    return np.where(is_negative, -values, values)
