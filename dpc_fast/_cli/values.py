"""Reads the values of flags, and writes them so that they read back exactly."""

import math
from argparse import ArgumentTypeError
from collections.abc import Sequence

from dpc_fast._cli.tables.cells import read_angle
from dpc_fast._cli.tables.delimited import DELIMITERS
from dpc_fast._inputs.messages import spell
from dpc_fast._inputs.metrics import METRICS, OTHER_NAMES

DECIMALS = {"point": ".", "comma": ","}


def spell_periods(periods: Sequence[float | None]) -> str:
    words = [{None: "none", math.tau: "2pi"}.get(each) or spell(each) for each in periods]
    return words[0] if len(set(words)) == 1 else ",".join(words)


def periods(text: str) -> list[float | None]:
    return [None if word.strip().lower() == "none" else _period(word) for word in text.split(",")]


def _period(text: str) -> float:
    value = read_angle(text)
    if value is None or not 0 < value < math.inf:
        raise ArgumentTypeError(f"{text!r} is not a positive number such as 360 or 2pi, or none")
    return value


def metric(text: str) -> str:
    if text not in METRICS | OTHER_NAMES:
        raise ArgumentTypeError(
            f"invalid choice: {text!r} is not one of {', '.join(METRICS)}; for another of SciPy's, "
            f"save pdist(X, {text!r}) with numpy.save and use --metric precomputed"
        )
    return OTHER_NAMES.get(text, text)


def delimiter(text: str) -> str:
    text = "tab" if text == r"\t" else text
    if text in DELIMITERS or (len(text) == 1 and text not in '"\r\n'):
        return text
    raise ArgumentTypeError(f"{text!r} is not one character or {', '.join(DELIMITERS)}")


def decimal(text: str) -> str:
    for name, mark in DECIMALS.items():
        if text in (name, mark):
            return name
    raise ArgumentTypeError(f"{text!r} is neither point nor comma")


def count(text: str) -> int:
    if not text.isdecimal():
        raise ArgumentTypeError(f"{text!r} is not a whole number from 0 up")
    return int(text)


def rows(text: str) -> list[int]:
    return [count(row.strip()) for row in text.split(",")]


def jobs(text: str) -> int:
    if not text.removeprefix("-").isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"{text!r} is not a count of processes, or -1 for all")
    return int(text)
