"""*Collapsed duplicates:* the searches see each distinct point once, with its total weight.

Copies of a point have the same rho, and the first of them precedes the rest. So the first is the
answer wherever any copy would be, and every later copy depends on it.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Floats, Ints


class Distinct(NamedTuple):
    rows: Ints  # the first row of each distinct point, in the order that breaks ties of density
    copies: Ints  # the other rows
    originals: Ints  # for each of `copies`, its point's position in `rows`

    def weigh(self, weights: Floats | None) -> Floats | None:
        """Return each distinct point's total weight, or None where all are 1."""
        if weights is None and not len(self.copies):
            return None
        totals = np.ones(len(self.rows)) if weights is None else weights.take(self.rows)
        np.add.at(totals, self.originals, 1.0 if weights is None else weights.take(self.copies))
        return totals

    def position_by_row(self) -> Ints:
        """Return, for every row, its point's position in `rows`."""
        position = np.empty(len(self.rows) + len(self.copies), np.intp)
        position[self.rows], position[self.copies] = np.arange(len(self.rows)), self.originals
        return position


def find_distinct(points: Floats, embedded: Floats) -> Distinct:
    """Points are copies if their embeddings are equal; ties go by the coordinates as given."""
    order, first = sort_rows(points.T, len(points))
    if embedded is points:
        later = np.flatnonzero(~first)
        rows = order[first] if len(later) else order
        return Distinct(rows, order.take(later), later - np.arange(1, len(later) + 1))
    regrouped, first = sort_rows(embedded.take(order, axis=0).T, len(points))
    leaders = regrouped[first]
    kept = np.sort(leaders)
    originals = np.searchsorted(kept, leaders.take(np.cumsum(first)[~first] - 1))
    return Distinct(order.take(kept), order.take(regrouped[~first]), originals)
