"""Errors and warnings that carry their parameters, rows and columns as data.

The library says `n_clusters=9` and `row 3`. The command says `--n-clusters 9` and `line 5`.
"""

import sys
import warnings
from typing import NamedTuple


class Parameter(NamedTuple):
    name: str
    value: object = None

    def __str__(self) -> str:
        return self.name if self.value is None else f"{self.name}={spell(self.value)}"


class Row(NamedTuple):
    number: int

    def __str__(self) -> str:
        return f"row {self.number}"


class Column(NamedTuple):
    number: int

    def __str__(self) -> str:
        return f"column {self.number}"


Part = str | Parameter | Row | Column


class Message(str):
    """Text that remembers the parts that were joined to make it."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> "Message":
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(each for part in parts for each in getattr(part, "parts", [part]))
        return message


def bad_value(*parts: Part) -> ValueError:
    return ValueError(Message(*parts))


def bad_type(*parts: Part) -> TypeError:
    return TypeError(Message(*parts))


def warn(*parts: Part, category: type[Warning] = UserWarning) -> None:
    """Warn at the line that called into this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("dpc_fast."):
        frame, level = frame.f_back, level + 1
    warnings.warn(category(Message(*parts)), stacklevel=level)


def spell(value: object) -> str:
    """Write a value as a caller would, and exactly."""
    if isinstance(value, float):
        return "NaN" if value != value else str(value).removesuffix(".0")
    return repr(value) if isinstance(value, str) else str(value)
