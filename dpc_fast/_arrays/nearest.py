"""For each query, the nearest point that precedes it.

The paper grows a kd-tree in density order, which is serial. Here every node knows its earliest
point instead (the priority search kd-tree of Huang, Yu and Shun, 2023), so queries are independent.
A query scans its home block, then walks to the other blocks that its ball still touches.

For example, on a line a query at 4 has rank 5. At home it finds rank 2 at 1, which is 3 away. The
block [5, 6] is nearer, but its earliest rank is 7. The block [8, 9] has rank 0, but is 4 away. So
neither is scanned.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import squared_distances
from dpc_fast._arrays.packing import high_half, low_half, pack
from dpc_fast._arrays.shortlist import Queries, shortlist
from dpc_fast._arrays.tree import Tree, children, reduce_nodes
from dpc_fast._arrays.triangle import nearest_at_home
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._arrays.walking import find_homes, gaps_to_boxes, siblings_across_planes

NOBODY = np.iinfo(np.int64).max  # later than every (rank, slot), with slot -1 in its low half
FRONTIER_VALUES = 1 << 17  # (query, node) pairs times dimensions, tested at once
PENDING_VISITS = 1 << 16  # (query, block) pairs collected before they are scanned


class Priorities(NamedTuple):
    """A slot is *open* to the queries whose key is above its gate. Ties go to the lowest rank."""

    gate: Ints  # (blocks, block size)
    rank: Ints  # (slots,)
    earliest: Ints  # for each node down to the blocks, its slot with the lowest gate
    earliest_gate: Ints


class Found(NamedTuple):
    slot: Ints  # -1 where no open slot is within the limit
    squared: Floats


def prioritise(gate: Ints, rank: Ints, n_blocks: int) -> Priorities:
    by_block = gate.reshape(n_blocks, -1)
    slots = by_block.argmin(axis=1) + np.arange(0, len(gate), by_block.shape[1])
    earliest = reduce_nodes(np.minimum, pack(gate.take(slots), slots), n_blocks)
    return Priorities(by_block, rank, low_half(earliest), high_half(earliest).astype(gate.dtype))


def search_from_slots(
    part: slice, slots: Ints | None, tree: Tree, priorities: Priorities, limit: float, found: Found
) -> None:
    """Search from part of `slots` (None: of all slots), each with its own rank as its key."""
    ours = np.arange(part.start, part.stop) if slots is None else slots[part]
    n_blocks, block_size = priorities.gate.shape
    search = _Search(tree, priorities, tree.coords.take(ours, axis=1), priorities.rank[ours], limit)
    found.slot[part], found.squared[part] = search.run(n_blocks + ours // block_size)


def search_from_blocks(
    part: slice, _: None, tree: Tree, priorities: Priorities, limit: float, found: Found
) -> None:
    """`search_from_slots` for all the slots of some blocks, where each one's gate is its rank."""
    n_blocks, size = priorities.gate.shape
    ours = slice(part.start * size, part.stop * size)
    coords, rank = np.ascontiguousarray(tree.coords[:, ours]), priorities.rank[ours]
    search = _Search(tree, priorities, coords, rank, limit)
    nearest, squared = nearest_at_home(coords, rank, size)
    winner = pack(rank.take(nearest), nearest + ours.start)
    np.copyto(search.winner, winner, where=squared < limit)
    np.minimum(search.bound, squared, out=search.bound)
    home = np.arange(n_blocks + part.start, n_blocks + part.stop).repeat(size)
    found.slot[ours], found.squared[ours] = search.leave(home)


def search_from_points(
    part: slice,
    queries: tuple[Floats, Ints],
    tree: Tree,
    priorities: Priorities,
    limit: float,
    found: Found,
) -> None:
    """Search from part of some (m, d) points outside the tree, each with its key."""
    points, keys = queries
    coords = np.ascontiguousarray(points[part].T)
    home = find_homes(tree, coords, len(priorities.gate))
    search = _Search(tree, priorities, coords, keys[part], limit)
    found.slot[part], found.squared[part] = search.run(home)


class _Search:
    """The best answers so far for a batch of queries."""

    def __init__(
        self, tree: Tree, priorities: Priorities, coords: Floats, keys: Ints, limit: float
    ) -> None:
        self.tree, self.priorities, self.coords, self.keys = tree, priorities, coords, keys
        # A point at the bound may still win a tie, but one at the limit is not within it.
        self.bound = np.full(len(keys), limit if limit == np.inf else np.nextafter(limit, 0))
        self.winner = np.full(len(keys), NOBODY, np.int64)  # (rank, slot), packed

    def run(self, home: Ints) -> Found:
        self._scan(np.arange(len(home)), home)
        return self.leave(home)

    def leave(self, home: Ints) -> Found:
        self._walk(*siblings_across_planes(self.tree, self.coords, home, self.bound))
        return Found(self.winner.astype(np.int32), self.bound)

    def _walk(self, query: Ints, node: Ints) -> None:
        """Descend from (query, node) pairs, depth first in chunks so that memory stays bounded."""
        stack = [(query, node)]
        pending: list[tuple[Ints, Ints, Floats]] = []
        while stack:
            query, node = stack.pop()
            if len(node) > max(1, FRONTIER_VALUES // len(self.coords)):
                half = len(node) // 2
                stack += [(query[half:], node[half:]), (query[:half], node[:half])]
                continue
            query, node, gap = self._promising(query, node)
            is_block = node >= len(self.priorities.gate)
            blocks, inner = np.flatnonzero(is_block), np.flatnonzero(~is_block)
            pending.append((query.take(blocks), node.take(blocks), gap.take(blocks)))
            if len(inner):
                query, node = query.take(inner), node.take(inner)
                # The earliest point is open, so it bounds even a query that had no answer yet.
                self._offer(query, self.priorities.earliest.take(node))
                stack.append(children(query, node))
            if not stack or sum(len(part[0]) for part in pending) > PENDING_VISITS:
                query, node, gap = (np.concatenate(parts) for parts in zip(*pending, strict=True))
                still_near = np.flatnonzero(gap <= self.bound.take(query))
                self._scan(query.take(still_near), node.take(still_near))
                pending = []

    def _promising(self, query: Ints, node: Ints) -> tuple[Ints, Ints, Floats]:
        """Keep the pairs whose node has an open slot and a box no farther than the best so far."""
        is_open = np.flatnonzero(self.priorities.earliest_gate.take(node) < self.keys.take(query))
        query, node = query.take(is_open), node.take(is_open)
        gap = gaps_to_boxes(self.tree, self.coords, query, node)
        near = np.flatnonzero(gap <= self.bound.take(query))
        return query.take(near), node.take(near), gap.take(near)

    def _scan(self, query: Ints, block: Ints) -> None:
        if len(query):
            queries = Queries(self.coords, self.keys, self.bound)
            for pairs in shortlist(self.tree, self.priorities.gate, queries, query, block):
                self._offer(*pairs)

    def _offer(self, query: Ints, slot: Ints) -> None:
        """Judge (query, open slot) pairs by the float64 definition, and ties by rank."""
        squared = squared_distances(self.coords, query, self.tree.coords, slot)
        before = self.bound.take(query)
        np.minimum.at(self.bound, query, squared)
        best = np.flatnonzero(squared == self.bound.take(query))
        query, slot = query.take(best), slot.take(best)
        self.winner[query[squared.take(best) < before.take(best)]] = NOBODY
        np.minimum.at(self.winner, query, pack(self.priorities.rank.take(slot), slot))
