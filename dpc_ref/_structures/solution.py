"""What every algorithm gives back."""

from typing import NamedTuple

from dpc_ref._inputs.problem import Links
from dpc_ref._structures.order import Densities, DensityOrder


class Solution(NamedTuple):
    rho: Densities
    order: DensityOrder  # of every row, or under S-Approx-DPC of the picks
    links: Links
