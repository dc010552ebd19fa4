"""From the caller's data, `metric` and `period` to a `Space`."""

import numbers
import re
from collections.abc import Callable, Iterable
from typing import Any

from dpc_ref._extensions.matrices import as_matrix
from dpc_ref._inputs import arguments as check
from dpc_ref._inputs.data import as_list, as_points
from dpc_ref._inputs.distance import LARGEST, SMALLEST, Point, Space
from dpc_ref._inputs.metrics import (
    Chebyshev,
    Cosine,
    Function,
    Haversine,
    Manhattan,
    Periods,
    Precomputed,
    Wrapping,
)

Metric = str | Callable[[Any, Any], float]
Period = float | Iterable[float | None] | None

BY_AXIS = {"euclidean": Wrapping, "manhattan": Manhattan, "chebyshev": Chebyshev}
ON_SPHERE = {"haversine": Haversine, "cosine": Cosine}
# What scikit-learn and SciPy also call them.
OTHER_NAMES = {
    "l2": "euclidean", "euclid": "euclidean", "l1": "manhattan", "cityblock": "manhattan",
    "chebychev": "chebyshev", "infinity": "chebyshev", "cos": "cosine",
}  # fmt: skip
LATITUDE, LONGITUDE = {"lat", "latitude"}, {"lon", "lng", "long", "longitude"}
WIDEST = 1e9  # times a column's range: wrapping rounds values to about 1e-16 of the period


def as_metric(metric: Metric) -> Metric:
    if callable(metric):
        return metric
    name = OTHER_NAMES.get(metric, metric) if isinstance(metric, str) else metric
    try:
        return check.choice("metric", name, [*BY_AXIS, *ON_SPHERE, "precomputed"])
    except ValueError as error:
        raise ValueError(
            f"{error}; for another of SciPy's, cluster scipy.spatial.distance.pdist(X, {name!r}) "
            "with metric='precomputed'"
        ) from None


def as_space(data: Any, metric: Metric, period: Period) -> Space:
    metric = as_metric(metric)
    if metric not in list(BY_AXIS) and any(
        each is not None for each in as_list(period) or [period]
    ):
        raise ValueError(f"period has no meaning with metric={metric!r}; leave it out")
    if metric == "precomputed":
        return Precomputed(as_matrix(data))
    if metric == "haversine":
        _check_latitude_is_first(data)
    points = as_points(data)
    if callable(metric):  # A function for the rows of an array may need them as arrays.
        is_array = hasattr(data, "tolist") and hasattr(data, "astype")
        return Function(points, metric, list(data.astype(float)) if is_array else points)
    if metric in ON_SPHERE:
        return ON_SPHERE[metric](points)
    periods = _as_periods(period, points)
    return (
        Space(points) if metric == "euclidean" and not periods else BY_AXIS[metric](points, periods)
    )


def _as_periods(period: Period, points: list[Point]) -> Periods | None:
    d = len(points[0])
    given = [period] * d if period is None or isinstance(period, numbers.Real) else as_list(period)
    if given is None or hasattr(period, "keys"):
        raise TypeError(f"period must be a number, or one for each column, not {period!r}")
    if len(given) != d:
        raise ValueError(
            f"period has {len(given)} values for {d} columns; give one for each, with None for a "
            f"column that does not wrap"
        )
    periods = [None if each is None else check.real("period", each) for each in given]
    for each, column in zip(periods, zip(*points, strict=True), strict=True):
        span = max(column) - min(column)
        if each is not None and not SMALLEST <= each <= min(LARGEST, WIDEST * span or LARGEST):
            raise ValueError(
                f"period must be from {SMALLEST:g} to {LARGEST:g}, and at most {WIDEST:g} times "
                f"its column's range, not {each}; give None for a column that does not wrap"
            )
    return periods if any(periods) else None


def _check_latitude_is_first(data: Any) -> None:
    names = [str(name) for name in getattr(data, "columns", [])]
    words = [re.split("[^a-z]", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()) for name in names]
    if len(names) == 2 and LONGITUDE.intersection(words[0]) and LATITUDE.intersection(words[1]):
        raise ValueError(
            f"metric='haversine' takes latitude first, but the columns are {names}; "
            f"select them as {names[::-1]}"
        )
