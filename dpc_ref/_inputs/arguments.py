"""Checks on single arguments. Each returns the value in its plain Python type."""

import math
import numbers
from collections import Counter
from collections.abc import Collection, Iterable


def choice(name: str, value: object, choices: Collection[str]) -> str:
    message = f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}"
    if not isinstance(value, str):
        raise TypeError(message)
    if value not in choices:
        raise ValueError(message)
    return value


def real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for float64; give a smaller number") from None


def positive(name: str, value: object, *, allow_infinite: bool = False) -> float:
    number = real(name, value)
    if not number > 0:
        raise ValueError(f"{name} must be positive, not {value}")
    if number == math.inf and not allow_infinite:
        raise ValueError(f"{name} must be finite, not {value}")
    return number


def not_negative(name: str, value: object) -> float:
    number = real(name, value)
    if not number >= 0:
        raise ValueError(f"{name} must be zero or more, not {value}")
    return number


def integer(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    return int(value)


def count(name: str, value: object) -> int:
    number = integer(name, value)
    if number < 1:
        raise ValueError(f"{name} must be at least 1, not {value}")
    return number


def flag(name: str, value: object) -> bool:
    if type(value).__name__ not in ("bool", "bool_"):  # NumPy has its own.
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def distinct_rows(name: str, value: object, n: int) -> list[int]:
    if not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a sequence of row numbers, not {value!r}")
    rows = [integer(f"each of {name}", row) for row in value]
    for row, times in Counter(rows).items():
        if not 0 <= row < n:
            raise ValueError(f"{name} has row {row}, but the rows are 0 to {n - 1}")
        if times > 1:
            raise ValueError(f"{name} has row {row} more than once; give each row once")
    return rows


def one_rule(**rules: object) -> None:
    given = [name for name, value in rules.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"give only one of {' and '.join(given)}, since each chooses the centers")
