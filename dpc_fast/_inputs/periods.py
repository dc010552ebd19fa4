"""Checks `period`, and gives it to a metric."""

import copy
import numbers
from collections.abc import Iterable, Set

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.arguments import as_real
from dpc_fast._inputs.data import LARGEST, SMALLEST
from dpc_fast._inputs.messages import Column, Parameter, bad_type, bad_value, spell
from dpc_fast._inputs.metrics import Metric

Period = float | tuple[float | None, ...]  # one for all columns, or one for each
BY_AXIS = ("euclidean", "manhattan", "chebyshev")
WIDEST = 1e9  # times a column's range: wrapping rounds values to about 1e-16 of the period


def as_period(period: object, metric: Metric) -> Period | None:
    if isinstance(period, np.ndarray):
        period = period.tolist()
    checked: Period | None
    is_named = hasattr(period, "keys")  # Periods go by position, whatever their names say.
    if period is None or isinstance(period, numbers.Real):
        checked = _one_period(period)
    elif isinstance(period, Iterable) and not (is_named or isinstance(period, str | bytes | Set)):
        checked = tuple(map(_one_period, period))
    else:
        raise bad_type(
            Parameter("period"), f" must be a number, or a list of one for each column with None "
            f"where it does not wrap, not {period!r}",
        )  # fmt: skip
    if wraps(checked) and metric.name not in BY_AXIS:
        raise bad_value(
            Parameter("period"), " has no meaning with ", Parameter("metric", metric.name),
            "; leave it out" + ", and wrap the gaps in the function" * (metric.name == "function"),
        )  # fmt: skip
    return checked


def wraps(period: Period | None) -> bool:
    return any(period) if isinstance(period, tuple) else period is not None


def with_periods(metric: Metric, period: Period | None, n_columns: int) -> Metric:
    if period is None or not metric.has_points:
        return metric
    wrapping = copy.copy(metric)
    wrapping.periods = period if isinstance(period, tuple) else (period,) * n_columns
    if len(wrapping.periods) != n_columns:
        raise bad_value(
            Parameter("period"), f" has {len(wrapping.periods)} values for {n_columns} columns; "
            "give one for each, with None for a column that does not wrap",
        )  # fmt: skip
    return wrapping if wraps(period) else metric


def check_precision(points: Floats, metric: Metric) -> None:
    for column, period in enumerate(metric.periods or ()):
        if period is not None and 0 < (span := np.ptp(points[:, column])) < period / WIDEST:
            raise bad_value(
                Column(column), f" spans only {span:g}, which a ", Parameter("period"),
                f" of {spell(period)} would round away; give None for a column that does not wrap",
            )  # fmt: skip


def _one_period(value: object) -> float | None:
    if value is None:
        return None
    period = as_real("period", value)
    if not SMALLEST <= period <= LARGEST:
        raise bad_value(
            Parameter("period"), f" must be from {SMALLEST:g} to {LARGEST:g}, not {value}; "
            "give None for a column that does not wrap",
        )  # fmt: skip
    return period
