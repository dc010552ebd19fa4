"""A *space* is some rows of the data, with every search that can be made among them.

`Flat` asks a kd-tree, `Periodic` asks again across the seams, and `Blocked` scans given distances.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from dpc_fast._arrays.best import Neighbours
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.metrics import Metric
from dpc_fast._parallel import Workers

LISTED = 24  # neighbours are found at the least, since the border linkage will ask for so many
MOST_KEPT = LISTED << 18  # neighbours in all, as at its finest scale. More are found in batches.

Self = TypeVar("Self", bound="Space")


@dataclass
class Space(ABC):
    """A point's *id* is its position in `rows`. The lower id wins a tie, and -1 is none."""

    rows: Ints
    metric: Metric
    workers: Workers
    memo: dict[str, Array] = field(default_factory=dict, kw_only=True)  # It may outlive the space.

    will_be_surveyed = False  # whether the border linkage is going to ask for the neighbours

    def among(self: Self, rows: Ints) -> Self:
        return replace(self, rows=rows, memo={})

    def neighbours(self, k: int) -> Neighbours:
        """Return each point's `k` nearest others, which are at least so many."""
        if len(self.memo.get("ids", ())) < k:
            found = self.neighbours_of(self.rows, max(k, min(LISTED, len(self.rows) // 2)))
            self.memo.update(found._asdict())
        return Neighbours(self.memo["ids"][:k], self.memo["squared"][:k])

    @abstractmethod
    def neighbours_of(self, queries: Ints, k: int) -> Neighbours:
        """`neighbours` for any rows of the data. None finds itself."""

    @abstractmethod
    def nearest(self, queries: Ints, limit: float) -> Neighbours:
        """For any rows of the data, find the nearest point within the squared `limit`."""

    @abstractmethod
    def nearest_preceding(self, rank: Ints) -> Neighbours:
        """For each point, find the nearest of a lower rank. Here the lower rank wins a tie."""

    @abstractmethod
    def weight_within(self, weights: Floats | None, radius: float) -> Floats:
        """Return the whole-number weight that is closer to each point than `radius`."""

    @abstractmethod
    def sum_of_terms(
        self, weights: Floats | None, radius: float, terms: Callable[[Floats], Floats]
    ) -> Floats:
        """Add up weight times `terms(squared distance)`: whole numbers, zero beyond `radius`."""

    @abstractmethod
    def partners(self, labels: Ints, rho: Array, limit: float) -> Ints:
        """For each point, return the densest within `limit` that has another label."""
