"""The paper's distance, and the count of how often any distance is computed."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

Point = tuple[float, ...]
Neighbour = tuple[float, int]  # (squared distance, row)

LARGEST = 1e150  # Between these two lengths, squares and their sums stay inside float64.
SMALLEST = 1e-150
MAX_DIMENSIONS = 100_000


@dataclass
class DistanceCount:
    evaluations: int = 0


_open_counts: ContextVar[tuple[DistanceCount, ...]] = ContextVar("open_counts", default=())


def squared_distance(a: Point, b: Point) -> float:
    """Add the squares from left to right; `sum` and `math.dist` would round differently."""
    count_one()
    total = 0.0
    for axis, x in enumerate(a):
        gap = x - b[axis]
        total += gap * gap
    return total


class Space:
    """Points under the Euclidean metric. "Nearest" always compares what `measure` returns."""

    def __init__(self, points: list[Point]) -> None:
        self.points = points  # as given: they break ties in density order
        self.embedded = [self._embed(row, point) for row, point in enumerate(points)]

    def measure(self, row: int, others: Iterable[int]) -> list[Neighbour]:
        """Pair each of `others` with its squared distance from `row`."""
        point = self.embedded[row]
        return [(squared_distance(point, self.embedded[other]), other) for other in others]

    def distance(self, squared: float) -> float:
        """Convert a result of `measure` to the metric's own units."""
        return math.sqrt(squared)

    def within(self, row: int, others: Iterable[int], radius: float) -> list[Neighbour]:
        """Scan `others` for those strictly closer to `row` than `radius`."""
        return [found for found in self.measure(row, others) if self.distance(found[0]) < radius]

    def length(self, squared: float) -> float:
        """The border linkage's measure: a straight line between embedded points."""
        return math.sqrt(squared)

    def first_copies(self) -> list[int]:
        """For each row, the first that is the same point, by coordinates and then by row."""
        first: dict[Point, int] = {}
        for row in sorted(range(len(self.points)), key=self.points.__getitem__):
            first.setdefault(self.embedded[row], row)
        return [first[point] for point in self.embedded]

    def _embed(self, row: int, point: Point) -> Point:
        return point


def count_one() -> None:
    for count in _open_counts.get():
        count.evaluations += 1


def distance(a: Point, b: Point) -> float:
    return math.sqrt(squared_distance(a, b))


def widened(length: float) -> float:
    """Return `length` plus more than rounding can add to a side of a triangle.

    Computed distances can break the triangle inequality, but `ac < widened(ab + bc)` always holds:
    in MAX_DIMENSIONS a distance is off by under 6e-12 of itself, plus 8e-160 if squares underflow.
    """
    return length * (1 + 1e-10) + 1e-158


@contextmanager
def count_distances() -> Iterator[DistanceCount]:
    """Count the distances that this thread computes inside a `with` block. Blocks may be nested.

    Distances to pivots and to the middles of cells count. Comparisons along one axis, hash
    projections and look-ups in a precomputed matrix do not.

    >>> from dpc_ref import decision_graph
    >>> with count_distances() as count:
    ...     graph = decision_graph([[0], [1], [5]], 2, algorithm="scan")
    >>> count.evaluations
    12
    """
    count = DistanceCount()
    token = _open_counts.set((*_open_counts.get(), count))
    try:
        yield count
    finally:
        _open_counts.reset(token)
