"""Columns that wrap round, such as angles. Their *seam* is where they start again.

A point's *images* are its copies one period away, on the other side of the seam. With a period of
360, the angle 170 has the image -190, which lies 15 from -175: the distance across the seam.
"""

import math
from collections.abc import Sequence

import numpy as np

from dpc_fast._arrays.distance import squared_gap
from dpc_fast._arrays.types import Floats, Ints

Periods = Sequence[float | None]  # by column; None does not wrap
SEAM_CHOICES = 32


def wrap(points: Floats, periods: Periods) -> Floats:
    """Move each periodic value into [-period / 2, period / 2), rounded to the period's last bit.

    Then its image and its gap from any other value are exact, so the seam leaves no trace.
    """
    wrapped = points.copy()
    for column, period in zip(wrapped.T, periods, strict=True):
        if period is not None:
            step = math.ulp(period)
            column[:] = np.rint(np.fmod(column, period) / step) * step
            column[column >= period / 2] -= period
            column[column < -period / 2] += period
    return wrapped


def move_seams(points: Floats, periods: Periods) -> Floats:
    """*Moved seams:* turn each wrapped column until its seam lies where the points are fewest.

    The turn is a multiple of the period's last bit too, so it changes no gap.
    """
    turned = points.copy()
    for column, period in zip(turned.T, periods, strict=True):
        if period is not None:
            counts, edges = np.histogram(column, SEAM_CHOICES, (-period / 2, period / 2))
            # Neighbouring bins count too, and less the farther they are.
            for _ in range(SEAM_CHOICES // 4):
                counts = 2 * counts + np.roll(counts, 1) + np.roll(counts, -1)
            turn = wrap(edges[None, counts.argmin(), None] + period / 2, [period])
            column -= turn.item()
    return wrap(turned, periods)


def find_images(
    points: Floats, periods: Periods, others: Floats, bound: Floats | float
) -> tuple[Ints, Floats]:
    """Return the images within a squared `bound` of the box around `others`, and whose each is."""
    ranges = np.array([(column.min(), column.max()) for column in others.T])
    low, high = ranges[:, :1], ranges[:, 1:]
    bounds = np.broadcast_to(bound, len(points))
    source, images = np.arange(len(points)), points
    for axis, period in enumerate(periods):
        if period is not None:
            moved = images.T.copy()
            moved[axis] += np.where(moved[axis] < 0, period, -period)
            # Only the axes so far count, since a later move may still bring it nearer.
            gap = squared_gap(
                moved[: axis + 1] - high[: axis + 1], low[: axis + 1] - moved[: axis + 1]
            )
            near = np.flatnonzero(gap <= bounds.take(source))
            source = np.append(source, source.take(near))
            images = np.vstack([images, moved.take(near, axis=1).T])
    return source[len(points) :], images[len(points) :]


def gaps_along(ours: Floats, theirs: Floats, period: float | None) -> Floats:
    """Return the (m, c) gaps between some wrapped values of one column, the shorter way round."""
    gaps: Floats = ours[:, None] - theirs
    np.abs(gaps, out=gaps)
    return gaps if period is None else np.minimum(gaps, period - gaps, out=gaps)
