"""The *places* on which the tree is built, and the ruler that measures between them.

Time: O(n log n), and a search for the nearest place from each row that is not at one.
"""

import math
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from dpc_ref._extensions.border import constants
from dpc_ref._extensions.neighbours import NeighbourSearch, weigh_places
from dpc_ref._inputs.distance import LARGEST, SMALLEST, Space
from dpc_ref._inputs.problem import Problem


class Places(NamedTuple):
    mass: dict[int, float]  # by the place's row, in their order: its weight over the median one
    leader: list[int]  # by row, its own place or else the nearest
    squared: list[float]  # by row, the squared distance to that
    weight: list[float]  # by row, the weight of its point with all copies


class Ruler:
    """Measures in a unit of the data's own, so that the caller's unit leaves no trace."""

    def __init__(self, space: Space, usual_squared: float, rows: list[int]) -> None:
        self.space, self.unit = space, _clip(space.length(usual_squared))
        # The step of rounding is the widest usual gap in a column with over a handful of values.
        steps = [0.0]
        for column in zip(*(space.embedded[row] for row in rows), strict=True):
            if len(values := sorted(set(column))) > constants.HANDFUL:
                steps.append(median_low(high - low for low, high in pairwise(values)))
        self.step = snap(_clip(max(steps) / self.unit))

    def length(self, squared: float) -> float:
        return snap(_clip(self.space.length(squared) / self.unit))


def find_places(problem: Problem) -> Places:
    first_copy = problem.space.first_copies()
    whole = weigh_places(problem, first_copy)
    total = sum(whole.values())
    share = {row: weight / total for row, weight in whole.items()}
    if problem.points[0]:  # A matrix has no coordinates, and is never sampled.
        share = draw_sample(share)
    usual, search = median_low(share.values()), NeighbourSearch(problem, list(share))

    leader, squared = [], []
    for first in first_copy:
        near = [(0.0, first)] if first in share else search.nearest(first, 1)
        distance, nearest = near[0] if near else (math.inf, next(iter(share)))
        leader.append(nearest)
        squared.append(distance)
    weight = [whole.get(first, 0) * problem.kernel.unit for first in first_copy]
    return Places({row: snap(share[row] / usual) for row in share}, leader, squared, weight)


def draw_sample(share: dict[int, float]) -> dict[int, float]:
    """Priority sampling: heavy places are kept as they are, and light ones stand for the rest."""
    if len(share) <= constants.MOST_PLACES:
        return share
    priority = {row: share[row] / uniform(number) for number, row in enumerate(share, start=1)}
    bar = sorted(priority.values())[-constants.MOST_PLACES - 1]
    return {row: max(share[row], bar) for row in share if priority[row] > bar}


def uniform(number: int) -> float:
    """SplitMix64, as a number in (0, 1]."""
    bits = number * 0x9E3779B97F4A7C15 % 2**64
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        bits = (bits ^ bits >> shift) * factor % 2**64
    return ((bits >> 11) + 1) * 2.0**-53


def snap(value: float) -> float:
    """Round to BITS binary places after the leading one, so that near ties are ties."""
    fraction, exponent = math.frexp(abs(value))
    digits = math.floor(math.ldexp(fraction, constants.BITS + 1) + 0.5)
    return math.copysign(math.ldexp(digits, exponent - constants.BITS - 1), value)


def _clip(length: float) -> float:
    return min(max(length, SMALLEST), LARGEST)
