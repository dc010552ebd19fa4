"""Errors and warnings that carry their parameters, rows and columns as data.

The library says `n_clusters=9` and `row 3`. The command says `--n-clusters 9` and `line 5`.
"""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

LIST_CHARACTERS = 130

_record: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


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
    label: object = None  # in a data frame

    def __str__(self) -> str:
        return f"column {self.number if self.label is None else repr(self.label)}"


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
    if (record := _record.get()) is not None:
        record.append("".join(map(str, parts)))
    warnings.warn(category(Message(*parts)), stacklevel=level)


@contextmanager
def recording() -> Iterator[list[str]]:
    """Also keep the text of each warning, whatever the caller's filters do with it."""
    record: list[str] = []
    token = _record.set(record)
    try:
        yield record
    finally:
        _record.reset(token)


def spell(value: object) -> str:
    """Write a value as a caller would, and exactly."""
    if isinstance(value, float):
        return "NaN" if value != value else str(value).removesuffix(".0")
    return repr(value) if isinstance(value, str) else str(value)


def listed(names: Sequence[str], room: int = LIST_CHARACTERS) -> str:
    """As many names as there is room for, and a count of the rest."""
    ends = np.cumsum([len(name) + 2 for name in names[:room]])
    shown = max(1, int(np.sum(ends <= room)))
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more
