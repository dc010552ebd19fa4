"""Checks on single arguments. Each returns the value in its plain Python type."""

import math
import numbers
from collections.abc import Collection

import numpy as np

from dpc_fast._inputs.data import SMALLEST
from dpc_fast._inputs.messages import Parameter, bad_type, bad_value


def as_real(name: str, value: object) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise bad_type(Parameter(name), f" must be a number, not {value!r}")
    if value != value:
        raise bad_value(Parameter(name), " must be a number, not nan")
    try:
        return float(value)
    except OverflowError:
        raise bad_value(Parameter(name, value), " is too large for float64") from None


def as_positive(name: str, value: object) -> float:
    number = as_real(name, value)
    if not 0 < number < math.inf:
        raise bad_value(Parameter(name), f" must be positive and finite, not {value}")
    return number


def as_d_cut(value: object) -> float:
    d_cut = as_positive("d_cut", value)
    if d_cut < SMALLEST:
        raise bad_value(
            Parameter("d_cut", d_cut),
            " is too small to square in float64; "
            f"rescale the data so that it is at least {SMALLEST:g}",
        )
    return d_cut


def as_count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise bad_type(Parameter(name), f" must be an integer, not {value!r}")
    if int(value) < 1:
        raise bad_value(Parameter(name), f" must be at least 1, not {value}")
    return int(value)


def as_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise bad_type(Parameter(name), f" must be True or False, not {value!r}")
    return bool(value)


def as_choice(name: str, value: object, choices: Collection[str], *others: str) -> str:
    if not (isinstance(value, str) and value in choices):
        error = bad_value if isinstance(value, str) else bad_type
        listed = ", ".join([*map(repr, choices), *others])
        raise error(Parameter(name), f" must be one of {listed}, not {value!r}")
    return value
