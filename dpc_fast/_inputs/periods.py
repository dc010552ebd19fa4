"""Checks `period`, and gives it to a metric."""

import copy
import numbers
from collections.abc import Iterable, Mapping, Set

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
    if period is None or isinstance(period, numbers.Real):
        checked = _one_period(period)
    elif isinstance(period, Iterable) and not isinstance(period, str | bytes | Mapping | Set):
        checked = tuple(map(_one_period, period))
        checked = checked if any(checked) or not checked else None
    else:
        raise bad_type(
            Parameter("period"), f" must be a number, or one for each column with None where it "
            f"does not wrap, not {period!r}",
        )  # fmt: skip
    if checked is not None and metric.name not in BY_AXIS:
        raise bad_value(
            Parameter("period"), " has no meaning with ", Parameter("metric", metric.name),
            "; leave it out",
        )  # fmt: skip
    return checked


def with_periods(metric: Metric, period: Period | None, n_columns: int) -> Metric:
    if period is None:
        return metric
    wrapping = copy.copy(metric)
    wrapping.periods = period if isinstance(period, tuple) else (period,) * n_columns
    if len(wrapping.periods) != n_columns:
        raise bad_value(
            Parameter("period"), f" has {len(wrapping.periods)} values for {n_columns} columns; "
            "give one for each, with None for a column that does not wrap",
        )  # fmt: skip
    return wrapping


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
