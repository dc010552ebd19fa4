"""Our other metrics, and periods. Pickled graphs name this module, so it stays where it is.

Haversine and cosine are Euclidean on the unit sphere. For the others, what is called a squared
distance is just the distance.
"""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from dpc_ref._inputs.distance import Neighbour, Point, Space, count_one

EARTH_RADIUS_KM = 6371.0088
BELOW_ZERO = 1e-6  # what float32 leaves of one less a similarity

Periods = Sequence[float | None]  # by column; None does not wrap


class Haversine(Space):
    """Kilometres along a great circle, from the chord through the unit sphere."""

    def distance(self, squared: float) -> float:
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(squared) / 2))

    def _embed(self, row: int, point: Point) -> Point:
        if len(point) != 2:
            raise ValueError(
                f"metric='haversine' needs 2 columns, not {len(point)}; "
                f"give latitude then longitude, in degrees"
            )
        latitude, longitude = point
        if abs(latitude) > 90:
            raise ValueError(
                f"row {row} has latitude {latitude}, which is not between -90 and 90; "
                f"give latitude then longitude, in degrees"
            )
        # A place gets one embedding, however its longitude is written, and so does a pole.
        if not -180 <= longitude < 180:
            longitude = (longitude + 180) % 360 - 180
        north, east = math.radians(latitude), math.radians(longitude)
        ring = 0.0 if abs(latitude) == 90 else math.cos(north)
        return ring * math.cos(east), ring * math.sin(east), math.sin(north)


class Cosine(Space):
    """One minus the cosine similarity: half the squared distance between unit vectors."""

    def distance(self, squared: float) -> float:
        return squared / 2

    def _embed(self, row: int, point: Point) -> Point:
        largest = max(map(abs, point))
        if largest == 0:
            raise ValueError(
                f"row {row} is a zero vector, so metric='cosine' finds no direction in it; "
                f"remove it or use metric='euclidean'"
            )
        scaled = [x / largest for x in point]  # so that no square leaves float64
        total = 0.0
        for x in scaled:
            total += x * x
        return tuple(x / math.sqrt(total) for x in scaled)


class Wrapping(Space):
    """The Euclidean metric where columns may wrap round. A gap goes the shorter way."""

    def __init__(self, points: list[Point], periods: Periods | None = None) -> None:
        self.periods = periods or [None] * len(points[0])
        super().__init__(points)

    def measure(self, row: int, others: Iterable[int]) -> list[Neighbour]:
        point = self.embedded[row]
        return [(self._between(point, self.embedded[other]), other) for other in others]

    def _between(self, a: Point, b: Point) -> float:
        count_one()
        total = 0.0
        for x, y, period in zip(a, b, self.periods, strict=True):
            gap = abs(x - y)
            total = self._add(total, gap if period is None else min(gap, period - gap))
        return total

    def _add(self, total: float, gap: float) -> float:
        return total + gap * gap

    def _embed(self, row: int, point: Point) -> Point:
        return tuple(map(_wrap, point, self.periods))


def _wrap(x: float, period: float | None) -> float:
    """Rounded to the period's last bit, values have exact gaps, wherever the seam lies."""
    if period is None:
        return x
    x = round(math.fmod(x, period) / math.ulp(period)) * math.ulp(period)
    return x - period if x >= period / 2 else x + period if x < -period / 2 else x


class Unsquared(Space):
    def distance(self, squared: float) -> float:
        return squared

    def length(self, squared: float) -> float:
        return squared


class Manhattan(Unsquared, Wrapping):
    def _add(self, total: float, gap: float) -> float:
        return total + gap


class Chebyshev(Unsquared, Wrapping):
    def _add(self, total: float, gap: float) -> float:
        return max(total, gap)


class Function(Unsquared):
    """The caller's function of two rows. It is given those of `arguments`."""

    def __init__(
        self, points: list[Point], function: Callable[[Any, Any], float], arguments: Sequence[Any]
    ) -> None:
        super().__init__(points)
        self._function, self._arguments = function, arguments

    def measure(self, row: int, others: Iterable[int]) -> list[Neighbour]:
        return [(self._between(row, other), other) for other in others]

    def _between(self, row: int, other: int) -> float:
        if self.points[row] == self.points[other]:
            return 0.0
        count_one()
        result = self._function(self._arguments[row], self._arguments[other])
        if not (isinstance(result, numbers.Real) and float(result) >= -BELOW_ZERO):
            raise ValueError(
                f"metric returned {result!r} for rows {row} and {other}; "
                f"it must return one number that is not negative"
            )
        return max(0.0, float(result))


class Precomputed(Unsquared):
    """Each row's distances by column; an absent one is infinite. Ties go by row alone."""

    def __init__(self, matrix: Sequence[Mapping[int, float]]) -> None:
        super().__init__([()] * len(matrix))
        self._matrix = matrix

    def measure(self, row: int, others: Iterable[int]) -> list[Neighbour]:
        entries = self._matrix[row]
        return [(0.0 if i == row else max(0.0, entries.get(i, math.inf)), i) for i in others]

    def first_copies(self) -> list[int]:
        first: list[int] = []
        for row in range(len(self.points)):
            _, same = min(self.measure(row, range(row + 1)))
            first.append(row if same == row else first[same])
        return first
