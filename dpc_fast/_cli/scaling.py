"""`--scale` and `--period`: the units of the columns."""

from collections.abc import Sequence

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._cli.tables.table import counted
from dpc_fast._inputs.names import listed

Periods = Sequence[float | None]


def periods_by_column(given: Periods | None, names: Sequence[str]) -> Periods | None:
    if given is None or len(given) == len(names):
        return given
    if len(given) == 1:
        return [*given] * len(names)
    raise ValueError(
        f"--period has {len(given)} values for {counted(len(names), 'column')} ({listed(names)}); "
        "give one for all, or one for each with none where it does not wrap"
    )


def scaled(
    points: Floats, periods: Periods | None, scale: str | None
) -> tuple[Floats, Periods | None]:
    """The points with each column in [0, 1], or of mean 0 and deviation 1, and their periods.

    A constant becomes 0. A column that wraps has no ends, so its whole period counts as its range.
    """
    if scale is None:
        return points, periods
    wrapping = {column: period for column, period in enumerate(periods or ()) if period}
    points = unwrapped(points, periods or ())
    # A power of two changes no digit, and keeps the squares inside float64.
    exponents = -np.frexp(np.abs(points).max(axis=0))[1]
    np.ldexp(points, exponents, out=points)
    span = np.ptp(points, axis=0)
    if scale == "minmax":
        points -= points.min(axis=0)
        for column, period in wrapping.items():
            span[column] = np.ldexp(period, exponents[column])
    else:
        points -= points.mean(axis=0)
        span = np.where(span > 0, points.std(axis=0), 0)
    points /= np.where(span > 0, span, np.inf)
    if periods is not None:
        periods = [
            float(np.ldexp(period, exponents[column]) / span[column])
            if period and span[column]
            else None
            for column, period in enumerate(periods)
        ]
    return points, periods


def unwrapped(points: Floats, periods: Periods) -> Floats:
    """A copy where a column that wraps has the shortest way from its circular mean, so no seam."""
    points = points.copy()
    for values, period in zip(points.T, periods, strict=False):
        if period:
            mean = np.angle(np.exp(2j * np.pi * (values % period / period)).mean()) / (2 * np.pi)
            values[:] = (values - mean * period + period / 2) % period - period / 2
    return points
