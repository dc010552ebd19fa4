"""Collects (query, point) pairs, and keeps the k nearest of each query."""

import numpy as np

from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Floats, Ints

CROWDED = 6  # pairs for each one wanted, above which they are thinned out


class Best:
    def __init__(self, n_queries: int, k: int, tie_break: Ints) -> None:
        """Among equally near points, the one with the lowest `tie_break` comes first."""
        self.k, self.tie_break = k, tie_break
        self.bound = np.full(n_queries, np.inf)  # on each query's k-th squared distance
        self._pairs: list[tuple[Ints, Ints, Floats]] = []
        self._count = 0

    def add(self, query: Ints, point: Ints, squared: Floats) -> None:
        self._pairs.append((query, point, squared))
        self._count += len(query)
        if self._count > CROWDED * self.k * len(self.bound):
            self.settle()

    def settle(self) -> tuple[Ints, Ints, Floats]:
        """Drop all but the best, and return those by query and from the nearest outwards."""
        query, point, squared = map(np.concatenate, zip(*self._pairs, strict=True))
        if len(query):
            # One key holds the query and then the distance's leading bits, which are in its order.
            # Few pairs tie on that, and only they are sorted again.
            spare = len(self.bound).bit_length()
            lead = query.astype(np.int64) << (63 - spare) | squared.view(np.int64) >> spare
            order, _ = sort_rows([lead, squared, self.tie_break.take(point)], len(query))
            counts = np.bincount(query, minlength=len(self.bound))
            places = (np.cumsum(counts) - counts)[:, None] + np.arange(self.k)
            is_full = counts >= self.k
            self.bound[is_full] = squared.take(order.take(places[is_full, -1]))
            best = order.take(places[np.arange(self.k) < counts[:, None]])
            query, point, squared = query.take(best), point.take(best), squared.take(best)
        self._pairs, self._count = [(query, point, squared)], len(query)
        return query, point, squared
