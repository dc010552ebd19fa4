"""What every algorithm is given."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from dpc_ref._inputs.distance import Neighbour, Point, Space
from dpc_ref._inputs.kernels import Cutoff


class Link(NamedTuple):
    """A point's dependent point (definition 2) and dependent distance (definition 3).

    A point that is infinitely far from all that precede it has none, written as -1.
    """

    dependent: int
    delta: float


Links = dict[int, Link]  # by row; the first point in density order has none


@dataclass(frozen=True)
class Problem:
    space: Space
    kernel: Cutoff
    d_cut: float
    epsilon: float

    @property
    def points(self) -> list[Point]:
        return self.space.points

    @property
    def rows(self) -> range:
        return range(len(self.points))

    @property
    def is_euclidean(self) -> bool:
        return type(self.space) is Space

    def link_to(self, neighbour: Neighbour) -> Link:
        squared, row = neighbour
        return Link(-1 if squared == math.inf else row, self.space.distance(squared))
