"""Keep the best of the (query, point) pairs that a search offers. Ties go to the lowest rank."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.sorting import pack, sort_rows
from dpc_fast._arrays.types import Bools, Floats, Ints

NOBODY = np.iinfo(np.int64).max  # later than every (rank, point), with point -1 in its low half
SPARSE, CROWDED = 1.25, 6  # pairs for each one wanted: too few to sort, and too many to keep

Wanted = Callable[[Ints, Ints], Bools]  # of pairs, by the points at their two ends


class Neighbours(NamedTuple):
    """Column i lists what query i found, from the nearest outwards, and then -1 and infinity."""

    ids: Ints  # (k, queries)
    squared: Floats

    def transposed(self) -> "Neighbours":
        return Neighbours(self.ids.T, self.squared.T)

    def by_query(self) -> tuple[Ints, Floats]:
        """Return both tables with a row for each query. Those stored so are not copied."""
        return np.ascontiguousarray(self.ids.T), np.ascontiguousarray(self.squared.T)

    def farthest(self) -> Floats:
        """Return the squared distance of each query's last neighbour."""
        squared: Floats = self.squared[-1].copy()
        short = np.flatnonzero(self.ids[-1] < 0)
        squared[short] = self.squared[np.count_nonzero(self.ids[:, short] >= 0, axis=0) - 1, short]
        return squared


def first_wanted(
    ids: Ints, length: Floats, queries: Ints, is_wanted: Wanted, longest: Floats
) -> tuple[Ints, Ints]:
    """Go along each query's row of neighbours, as far as its `longest`.

    Return the queries that meet a wanted one, and where in the flattened rows they first do.
    """
    k, hits = ids.shape[1], []
    for position in range(k):
        at = queries * k + position
        is_near = length.take(at) <= longest.take(queries)
        is_hit = is_near & is_wanted(queries, ids.take(at))
        hits.append(at.compress(is_hit))
        if not len(queries := queries.compress(is_near ^ is_hit)):
            break
    at = np.concatenate(hits)
    return at // k, at


def rows_with(is_pair: Bools, k: int) -> Ints:
    """Given a flag for each two adjacent entries of a flattened table, list the rows with one."""
    is_pair[k - 1 :: k] = False  # These span two rows.
    return np.flatnonzero(np.bincount(np.flatnonzero(is_pair) // k))


class Nearest:
    """The nearest point of each query. A pair may be offered many times."""

    k = 1

    def __init__(self, n_queries: int, rank: Ints, limit: float) -> None:
        # A point at the bound may still win a tie, but one at the limit is not within it.
        self.bound = np.full(n_queries, limit if limit == np.inf else np.nextafter(limit, 0))
        self.rank, self.winner = rank, np.full(n_queries, NOBODY, np.int64)

    def offer(self, query: Ints, point: Ints, squared: Floats) -> None:
        before = self.bound.take(query)
        np.minimum.at(self.bound, query, squared)
        best = np.flatnonzero(squared == self.bound.take(query))
        query, point = query.take(best), point.take(best)
        self.winner[query[squared.take(best) < before.take(best)]] = NOBODY
        np.minimum.at(self.winner, query, pack(self.rank.take(point), point))

    def tighten(self) -> None:
        """The bounds are always tight."""

    def settle(self) -> Neighbours:
        return Neighbours(self.winner.astype(np.int32)[None], self.bound[None])


class Best:
    """The `k` nearest points of each query. Each pair may be offered only once."""

    def __init__(self, n_queries: int, rank: Ints, k: int) -> None:
        self.k, self.rank = k, rank
        self.bound = np.full(n_queries, np.inf)  # on each query's k-th squared distance
        none = np.empty(0, np.intp)
        self._pairs: list[tuple[Ints, Ints, Floats]] = [(none, none, np.empty(0))]
        self._count = 0

    def offer(self, query: Ints, point: Ints, squared: Floats) -> None:
        self._pairs.append((query, point, squared))
        self._count += len(query)
        if self._count > CROWDED * self.k * len(self.bound):
            self.tighten()

    def tighten(self) -> None:
        """Any k of its pairs bound a query. That needs no sorting while there are few more."""
        if self._count > SPARSE * self.k * len(self.bound):
            points, squared = self.settle()
            found = np.flatnonzero(points >= 0)
            self._pairs = [(found % len(self.bound), points.take(found), squared.take(found))]
            self._count = len(found)
            np.minimum(self.bound, squared[-1], out=self.bound)
            return
        query, _, squared = self._gathered()
        farthest, counts = np.zeros(len(self.bound)), np.bincount(query, minlength=len(self.bound))
        np.maximum.at(farthest, query, squared)
        np.minimum(self.bound, farthest, out=self.bound, where=counts >= self.k)

    def settle(self) -> Neighbours:
        query, point, squared = self._gathered()
        counts, place = np.bincount(query, minlength=len(self.bound)), np.arange(self.k)[:, None]
        if not len(query):
            return Neighbours(np.full((self.k, len(counts)), -1), np.inf + place + counts)
        best = self._order().take(np.cumsum(counts) - counts + place, mode="clip")
        found = Neighbours(point.take(best), squared.take(best))
        if counts.min() < self.k:
            found.ids[place >= counts], found.squared[place >= counts] = -1, np.inf
        return found

    def _order(self) -> Ints:
        """One key holds the query, the distance's leading bits and the position. Few pairs tie."""
        query, point, squared = self._gathered()
        query_bits, position_bits = len(self.bound).bit_length(), len(query).bit_length()
        key = query.astype(np.int64, copy=False) << (63 - query_bits)
        key |= squared.view(np.int64) >> query_bits
        key &= -1 << position_bits
        key |= np.arange(len(key))
        key.sort()
        order = (key & ((1 << position_bits) - 1)).astype(np.intp, copy=False)
        key >>= position_bits
        is_tied = np.append(key[1:] == key[:-1], False)
        is_tied[1:] |= is_tied[:-1].copy()
        if len(tied := np.flatnonzero(is_tied)):
            pairs = order.take(tied)
            columns = key.take(tied), squared.take(pairs), self.rank.take(point.take(pairs))
            order[tied] = pairs.take(sort_rows(columns, len(tied))[0])
        return order

    def _gathered(self) -> tuple[Ints, Ints, Floats]:
        if len(self._pairs) > 1:
            query, point, squared = map(np.concatenate, zip(*self._pairs, strict=True))
            self._pairs = [(query, point, squared)]
        return self._pairs[0]
