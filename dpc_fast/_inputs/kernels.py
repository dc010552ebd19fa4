"""Density kernels: from what surrounds a point to its rho."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

from dpc_fast._arrays import gaussian
from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.metrics import Metric


class Surroundings(Protocol):
    """What a kernel may ask about every point at once. A tree can answer, and so can a matrix."""

    def weight_within(self, radius: float) -> Floats:
        """Return the whole-number weight that is closer than `radius`."""

    def sum_of_terms(self, terms: Callable[[Floats], Floats], radius: float) -> Floats:
        """Add up weight times `terms(squared distance)`: whole numbers, zero beyond `radius`."""


class Kernel(ABC):
    name: str
    counts = False  # whether rho is an integer where there are no weights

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
        bell = gaussian.Bell(d_cut, metric.distance, metric.one_distance)
        return around.sum_of_terms(bell.terms, gaussian.REACH * d_cut) / gaussian.ONE


KERNELS = {kernel.name: kernel for kernel in (Cutoff(), Gaussian())}
