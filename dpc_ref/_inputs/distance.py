"""The paper's distance, and the count of how often any distance is computed."""

import math
from collections.abc import Iterator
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
