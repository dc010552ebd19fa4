"""Density order, which stands in for the paper's assumption that no two densities are equal.

Time: O(n log n) to sort (section 2.2, step 2). Then `precedes` is O(1), and `before` copies O(n)
rows. The rule for ties is ours; section 3 adds a random fraction to each density.
"""

from collections.abc import Iterable, Mapping

from dpc_ref._inputs.distance import Neighbour, Point

Densities = Mapping[int, float]  # rho by row


class DensityOrder:
    """Rows from the densest down. A row *precedes* those after it."""

    def __init__(self, rows: list[int]) -> None:
        self.rows = rows
        self.rank = {row: rank for rank, row in enumerate(rows)}

    def precedes(self, row: int, other: int) -> bool:
        return self.rank[row] < self.rank[other]

    def before(self, row: int) -> list[int]:
        return self.rows[: self.rank[row]]

    def nearest(self, neighbours: Iterable[Neighbour]) -> Neighbour:
        """Return the nearest neighbour; among equally near ones, the first in density order."""
        return min(neighbours, key=lambda neighbour: (neighbour[0], self.rank[neighbour[1]]))


def density_order(points: list[Point], rho: Densities) -> DensityOrder:
    """Sort the rows of `rho` by density descending, then by coordinates, then by row."""
    return DensityOrder(sorted(rho, key=lambda row: (-rho[row], points[row], row)))
