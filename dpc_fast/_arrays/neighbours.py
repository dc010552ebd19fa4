"""For each query, its k nearest points. Among equally near ones, the lowest id comes first.

A query's home block holds k points, so the k-th nearest of those bounds its search. It then visits
every other block whose box that ball touches. Matrix products only nominate candidates: the
definition of distance orders them.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import estimate_table, squared_distances
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.tree import Tree, children
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._arrays.walking import gaps_to_boxes, siblings_across_planes

FRONTIER_VALUES = 1 << 17  # (query, node) pairs times dimensions, tested at once
TILE_PAIRS = 1 << 17  # distances estimated at once
CROWDED = 6  # candidates for each neighbour wanted, above which they are thinned out


class Neighbours(NamedTuple):
    """Column i lists the neighbours of query i, from the nearest outwards."""

    ids: Ints  # (k, queries)
    squared: Floats


def find_nearest(part: slice, coords: Floats, homes: Ints, tree: Tree, found: Neighbours) -> None:
    """Search from part of the (d, m) queries. Those with one home block should stand together."""
    k = len(found.ids)
    search = _Search(tree, np.ascontiguousarray(coords[:, part]), k)
    search.visit(np.arange(part.stop - part.start), homes[part])
    search.visit(*_blocks_in_reach(tree, search.coords, homes[part], search.bound))
    slots, squared = search.settle()
    found.ids[:, part] = tree.ids.take(slots).reshape(-1, k).T
    found.squared[:, part] = squared.reshape(-1, k).T


class _Search:
    """The candidates so far for a batch of queries, as lists of (query, slot) pairs."""

    def __init__(self, tree: Tree, coords: Floats, k: int) -> None:
        self.tree, self.coords, self.k = tree, coords, k
        self.bound = np.full(coords.shape[1], np.inf)  # on the k-th squared distance
        self.pairs: list[tuple[Ints, Ints]] = []
        self.n_pairs = 0

    def visit(self, query: Ints, block: Ints) -> None:
        """Nominate each block's points for its visitors, unless they lie beyond the bound."""
        for visitors, slots in _tiles(self.tree, query, block):
            estimate, error = estimate_table(
                self.tree.coords.take(slots, axis=1), self.coords.take(visitors, axis=1)
            )
            bound = self.bound.take(visitors)
            if len(slots) >= self.k and bound[0] == np.inf:
                kth = np.partition(estimate.T, self.k - 1, axis=1)[:, self.k - 1]
                self.bound[visitors] = bound = np.minimum(bound, kth + error)
            row, column = np.divmod(np.flatnonzero(estimate <= bound + error), len(visitors))
            self.pairs.append((visitors.take(column), slots.take(row)))
            self.n_pairs += len(row)
            if self.n_pairs > CROWDED * self.k * len(self.bound):
                self.settle()

    def settle(self) -> tuple[Ints, Floats]:
        """Keep each query's k best, and return their slots and squared distances in order."""
        query, slot = map(np.concatenate, zip(*self.pairs, strict=True))
        squared = squared_distances(self.coords, query, self.tree.coords, slot)
        order, _ = sort_rows([query, squared, self.tree.ids.take(slot)], len(query))
        counts = np.bincount(query, minlength=len(self.bound))
        place = np.arange(len(query)) - (np.cumsum(counts) - counts).repeat(counts)
        self.bound[counts >= self.k] = squared.take(order[place == self.k - 1])
        best = order[place < self.k]
        self.pairs, self.n_pairs = [(query.take(best), slot.take(best))], len(best)
        return self.pairs[0][1], squared.take(best)


def _blocks_in_reach(tree: Tree, coords: Floats, home: Ints, bound: Floats) -> tuple[Ints, Ints]:
    """Return the (query, block) pairs, other than the homes, whose box is within the bound."""
    first_block = 1 << (int(home[0]).bit_length() - 1)
    stack, visits = [siblings_across_planes(tree, coords, home, bound)], []
    while stack:
        query, node = stack.pop()
        if len(node) > max(1, FRONTIER_VALUES // len(coords)):
            half = len(node) // 2
            stack += [(query[half:], node[half:]), (query[:half], node[:half])]
            continue
        near = gaps_to_boxes(tree, coords, query, node) <= bound.take(query)
        blocks, inner = near & (node >= first_block), near & (node < first_block)
        visits.append(node[blocks].astype(np.int64) << 32 | query[blocks])
        if inner.any():
            stack.append(children(query[inner], node[inner]))
    by_block = np.sort(np.concatenate(visits))
    return by_block & 0xFFFFFFFF, by_block >> 32


def _tiles(tree: Tree, query: Ints, block: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield (some visitors, their block's slots less any second copies)."""
    edges = np.flatnonzero(np.diff(block, prepend=0, append=0)).tolist()
    for start, stop in pairwise(edges):
        span = tree.slots(int(block[start]))
        slots = span.start + np.flatnonzero(tree.ids[span] >= 0)
        step = max(1, TILE_PAIRS // (span.stop - span.start))
        for first in range(start, stop if len(slots) else start, step):
            yield query[first : min(first + step, stop)], slots
