"""The metrics. The paper is Euclidean; haversine and cosine are Euclidean on the unit sphere."""

import math
from collections.abc import Iterable

from dpc_ref._inputs.distance import LARGEST, SMALLEST, Neighbour, Point, squared_distance

EARTH_RADIUS_KM = 6371.0088


class Space:
    """Points under the Euclidean metric. "Nearest" always compares what `measure` returns."""

    def __init__(self, points: list[Point]) -> None:
        self.points = points  # as given: they break ties in density order
        self._embedded = [self._embed(row, point) for row, point in enumerate(points)]

    def measure(self, row: int, others: Iterable[int]) -> list[Neighbour]:
        """Pair each of `others` with its squared distance from `row`."""
        point = self._embedded[row]
        return [(squared_distance(point, self._embedded[other]), other) for other in others]

    def distance(self, squared: float) -> float:
        """Convert a result of `measure` to the metric's own units."""
        return math.sqrt(squared)

    def within(self, row: int, others: Iterable[int], radius: float) -> list[Neighbour]:
        """Scan `others` for those strictly closer to `row` than `radius`."""
        return [found for found in self.measure(row, others) if self.distance(found[0]) < radius]

    def length(self, squared: float) -> float:
        """The border linkage's measure: a straight line between embedded points."""
        return min(max(math.sqrt(squared), SMALLEST), LARGEST)

    def first_copies(self) -> list[int]:
        """For each row, the first that is the same point, by coordinates and then by row."""
        first: dict[Point, int] = {}
        for row in sorted(range(len(self.points)), key=self.points.__getitem__):
            first.setdefault(self._embedded[row], row)
        return [first[point] for point in self._embedded]

    def _embed(self, row: int, point: Point) -> Point:
        return point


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


class Precomputed(Space):
    """A distance matrix. Its points have no coordinates, so ties go by row alone."""

    def __init__(self, matrix: list[Point]) -> None:
        super().__init__([()] * len(matrix))
        self._matrix = matrix

    def measure(self, row: int, others: Iterable[int]) -> list[Neighbour]:
        return [(0.0 if other == row else self._matrix[row][other], other) for other in others]

    def distance(self, squared: float) -> float:
        return squared

    def length(self, squared: float) -> float:
        return min(max(squared, SMALLEST), LARGEST)

    def first_copies(self) -> list[int]:
        first: list[int] = []
        for row in range(len(self.points)):
            _, same = min(self.measure(row, range(row + 1)))
            first.append(row if same == row else first[same])
        return first


METRICS: dict[str, type[Space]] = {
    "euclidean": Space,
    "haversine": Haversine,
    "cosine": Cosine,
    "precomputed": Precomputed,
}
