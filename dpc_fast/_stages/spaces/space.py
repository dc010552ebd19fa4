"""What every space can answer. Rows go in, and positions in the given lists come out."""

from typing import Protocol

from dpc_fast._arrays.neighbours import Neighbours
from dpc_fast._arrays.types import Array, Floats, Ints


class Space(Protocol):
    """Of equally near points the earlier in the list wins. Where there is none, it is -1."""

    def nearest_earlier(self, rows: Ints) -> tuple[Ints, Floats]:
        """For each of `rows`, return the nearest earlier one and the squared distance."""

    def nearest(self, queries: Ints, among: Ints, limit: float) -> tuple[Ints, Floats]:
        """For each query, return the nearest of `among` within the squared `limit`."""

    def neighbours(self, queries: Ints, among: Ints, k: int) -> Neighbours:
        """For each query, find the `k` nearest others of `among`, which are more than `k`."""

    def partners(self, rows: Ints, labels: Ints, rho: Array, limit: float) -> Ints:
        """For each of `rows`, return the densest of them within `limit` that has another label."""
