"""What the algorithms give back."""

from typing import NamedTuple

from dpc_ref._inputs.problem import Links
from dpc_ref._structures.order import Densities, DensityOrder


class Solution(NamedTuple):
    rho: Densities
    order: DensityOrder  # of every row, or under S-Approx-DPC of the picks
    links: Links


class BorderTree(NamedTuple):
    """What the border linkage cuts. Removing the links of `order[1:k]` leaves k clusters."""

    parent: list[int]  # by row; the root, which is `order[0]`, is its own
    order: list[int]  # the rows that head a cluster, from the first to be split off
    looseness: list[float]  # by row; the least in a cluster makes its center
    component: list[float]  # by row, the weight of the group that it stands in
    # These have defaults so that earlier pickles, which lack them, still open.
    support: list[float] = []  # noqa: RUF012  # for 1, 2, ... clusters, the votes for that count
    background: list[bool] = []  # noqa: RUF012  # by row
