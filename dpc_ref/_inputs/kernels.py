"""From a point's neighbours to its rho: the paper's count, with weights and a Gaussian kernel.

Everything is added as integers, so rho does not depend on the order in which neighbours are found.
"""

import math
from collections.abc import Iterable

from dpc_ref._inputs.distance import Neighbour, Space

GAUSSIAN_ONE = 2**36  # A Gaussian term is a whole number of 1 / GAUSSIAN_ONE.
GAUSSIAN_REACH = 5.1  # times d_cut; from here on a term rounds to zero


class Cutoff:
    """Definition 1: the number of points within d_cut, or their total weight."""

    def __init__(self, space: Space, d_cut: float, weights: list[float] | None) -> None:
        self.space = space
        self.d_cut = d_cut
        self.weighted = weights is not None
        # Row i weighs whole[i] * unit. Without weights the unit is the integer 1, and rho a count.
        self.unit: float = 1
        self.whole = [1] * len(space.points)
        if weights is not None:
            self.unit = 2.0 ** (math.frexp(math.fsum(weights))[1] - 52)
            self.whole = [round(weight / self.unit) for weight in weights]

    @property
    def range(self) -> float:
        """The distance at which a point stops adding to a density."""
        return self.d_cut

    def rho(self, neighbours: Iterable[Neighbour]) -> float:
        """Return the density of a point, given all the points within `range` of it."""
        return sum(self.whole[row] for _, row in neighbours) * self.unit


class Gaussian(Cutoff):
    """A soft cutoff: each point adds its weight times exp(-(distance / d_cut)**2)."""

    @property
    def range(self) -> float:
        return GAUSSIAN_REACH * self.d_cut

    def rho(self, neighbours: Iterable[Neighbour]) -> float:
        total = 0
        for squared, row in neighbours:
            x = self.space.distance(squared) / self.d_cut
            total += self.whole[row] * round(math.exp(-(x * x)) * GAUSSIAN_ONE)
        return float(total) * self.unit / GAUSSIAN_ONE


KERNELS: dict[str, type[Cutoff]] = {"cutoff": Cutoff, "gaussian": Gaussian}
