"""Density kernels: from what surrounds a point to its rho."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

import numpy as np

from dpc_fast._arrays import gaussian
from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.arguments import as_count
from dpc_fast._inputs.data import LARGEST, SMALLEST
from dpc_fast._inputs.messages import Parameter, bad_value
from dpc_fast._inputs.metrics import Metric


class Surroundings(Protocol):
    """What a kernel may ask about every point at once. A tree can answer, and so can a matrix."""

    def weight_within(self, radius: float) -> Floats:
        """Return the whole-number weight that is closer than `radius`."""

    def sum_of_terms(self, terms: Callable[[Floats], Floats], radius: float) -> Floats:
        """Add up weight times `terms(squared distance)`: whole numbers, zero beyond `radius`."""

    def nearest_places(self, k: int) -> tuple[Floats, Floats]:
        """Return the weight at a point and its `k` nearest other places, and how far the last is.

        That is a squared distance. A *place* is a distinct point that has some weight.
        """


class Kernel(ABC):
    name: str
    counts = False  # whether rho is an integer where there are no weights
    n_neighbors: int | None = None

    def with_neighbours(self, n_neighbors: object) -> "Kernel":
        raise bad_value(
            Parameter("n_neighbors", n_neighbors), " has no meaning without ",
            Parameter("kernel", "knn"), "; add that, or leave it out",
        )  # fmt: skip

    def highest(self, total_weight: float) -> float:
        """Return a bound on rho, for checking a saved graph."""
        return total_weight

    @abstractmethod
    def densities(self, around: Surroundings, d_cut: float, metric: Metric) -> Floats:
        """Return each point's rho, in the unit of the whole-number weights."""


class Cutoff(Kernel):
    """The paper's definition 1."""

    name, counts = "cutoff", True

    def densities(self, around: Surroundings, d_cut: float, metric: Metric) -> Floats:
        return around.weight_within(d_cut)


class Gaussian(Kernel):
    name = "gaussian"

    def densities(self, around: Surroundings, d_cut: float, metric: Metric) -> Floats:
        bell = gaussian.Bell(d_cut, metric.exponent, metric.distance)
        return around.sum_of_terms(bell.terms, gaussian.REACH * d_cut) / gaussian.ONE


class NearestNeighbours(Kernel):
    """The weight of the nearest places, over the distance that it takes to reach them."""

    name = "knn"
    n_neighbors: int

    def __init__(self, n_neighbors: int = 20) -> None:
        self.n_neighbors = n_neighbors

    def with_neighbours(self, n_neighbors: object) -> Kernel:
        return NearestNeighbours(as_count("n_neighbors", n_neighbors))

    def highest(self, total_weight: float) -> float:
        return sys.float_info.max / 2

    def densities(self, around: Surroundings, d_cut: float, metric: Metric) -> Floats:
        weight, squared = around.nearest_places(self.n_neighbors)
        return weight / np.clip(metric.distance(squared), SMALLEST, LARGEST)


KERNELS = {kernel.name: kernel for kernel in (Cutoff(), Gaussian(), NearestNeighbours())}
