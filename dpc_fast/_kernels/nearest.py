"""For each query, the nearest point that precedes it.

The paper grows a kd-tree in density order, which is serial. Here every node knows its earliest
point instead (the priority search kd-tree of Huang, Yu and Shun, 2023), so queries are independent.
A query scans its home block, then walks to the other blocks that its ball still touches.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._kernels.distance import squared_distances, squared_gap
from dpc_fast._kernels.shortlist import Queries, shortlist
from dpc_fast._kernels.tree import Tree, children, reduce_nodes
from dpc_fast._types import Floats, Ints

NOBODY = np.iinfo(np.int64).max  # after every (rank, slot), and slot -1 in its low half
FRONTIER_VALUES = 1 << 16  # (query, node) pairs times dimensions, tested at once
PENDING_VISITS = 1 << 16  # (query, block) pairs collected before they are scanned


class Priorities(NamedTuple):
    """A slot is open to the queries whose key is above its gate. Ties go to the lowest rank."""

    gate: Ints  # (slots,)
    rank: Ints  # (slots,)
    earliest: Ints  # (nodes down to the blocks,) the slot with the lowest gate
    earliest_gate: Ints


def prioritise(gate: Ints, rank: Ints, n_blocks: int) -> Priorities:
    by_block = gate.reshape(n_blocks, -1)
    slots = by_block.argmin(axis=1) + np.arange(0, len(gate), by_block.shape[1])
    earliest = reduce_nodes(np.minimum, gate.take(slots).astype(int) << 32 | slots, n_blocks)
    return Priorities(gate, rank, earliest & 0xFFFFFFFF, (earliest >> 32).astype(gate.dtype))


def search(
    queries: slice,
    tree: Tree,
    priorities: Priorities,
    coords: Floats,
    keys: Ints,
    limit: float,
    nearest: Ints,
    squared: Floats,
) -> None:
    """Write some queries' nearest open slots below `limit`, or -1, and their squared distances."""
    bound = limit if limit == np.inf else np.nextafter(limit, 0)
    batch = _Search(
        tree, priorities, np.ascontiguousarray(coords[:, queries]), keys[queries], bound
    )
    batch.run()
    nearest[queries], squared[queries] = batch.winner.astype(np.int32), batch.squared


class _Search:
    """The best answers so far for a batch of queries."""

    def __init__(
        self, tree: Tree, priorities: Priorities, coords: Floats, keys: Ints, bound: float
    ) -> None:
        self.tree, self.priorities, self.coords, self.keys = tree, priorities, coords, keys
        self.n_blocks = len(priorities.earliest) // 2
        self.squared = np.full(len(keys), bound)
        self.winner = np.full(len(keys), NOBODY)  # rank << 32 | slot

    def run(self) -> None:
        """*Plane test:* a sibling on the way home matters only if the ball crosses the split."""
        home, to_plane = self._find_home()
        self._scan(np.arange(len(home)), home)
        level, query = np.divmod(np.flatnonzero(to_plane <= self.squared), len(home))
        self._walk(query, (home.take(query) >> (len(to_plane) - 1 - level)) ^ 1)

    def _find_home(self) -> tuple[Ints, Floats]:
        """Return each query's block, and its squared distance to each split on the way there."""
        n = len(self.keys)
        query, node = np.arange(n), np.ones(n, np.intp)
        to_plane = np.empty((self.n_blocks.bit_length() - 1, n))
        for offset in to_plane:
            place = self.tree.axis.take(node, mode="clip")
            place *= n
            place += query
            self.coords.take(place, out=offset, mode="clip")
            offset -= self.tree.split.take(node, mode="clip")
            node += node
            node += offset >= 0
        to_plane *= to_plane
        return node, to_plane

    def _walk(self, query: Ints, node: Ints) -> None:
        """Descend from (query, node) pairs, depth first in chunks so that memory stays bounded."""
        stack = [(query, node)]
        pending: list[tuple[Ints, Ints, Floats]] = []
        while stack:
            query, node = stack.pop()
            if len(node) > max(1, FRONTIER_VALUES // len(self.coords)):
                half = len(node) // 2
                stack += [(query[:half], node[:half]), (query[half:], node[half:])]
                continue
            query, node, gap = self._promising(query, node)
            is_block = node >= self.n_blocks
            blocks, inner = np.flatnonzero(is_block), np.flatnonzero(~is_block)
            pending.append((query.take(blocks), node.take(blocks), gap.take(blocks)))
            if len(inner):
                query, node = query.take(inner), node.take(inner)
                self._offer(query, self.priorities.earliest.take(node))
                stack.append(children(query, node))
            if not stack or sum(len(part[0]) for part in pending) > PENDING_VISITS:
                query, node, gap = (np.concatenate(parts) for parts in zip(*pending, strict=True))
                still_near = np.flatnonzero(gap <= self.squared.take(query))
                self._scan(query.take(still_near), node.take(still_near))
                pending = []

    def _promising(self, query: Ints, node: Ints) -> tuple[Ints, Ints, Floats]:
        """Keep the pairs whose node has an open slot and a box no farther than the best so far."""
        is_open = np.flatnonzero(self.priorities.earliest_gate.take(node) < self.keys.take(query))
        query, node = query.take(is_open), node.take(is_open)
        coords = self.coords.take(query, axis=1, mode="clip")
        above = self.tree.low.take(node, axis=1, mode="clip")
        above -= coords
        coords -= self.tree.high.take(node, axis=1, mode="clip")
        gap = squared_gap(coords, above)
        near = np.flatnonzero(gap <= self.squared.take(query))
        return query.take(near), node.take(near), gap.take(near)

    def _scan(self, query: Ints, block: Ints) -> None:
        if len(query):
            gates = self.priorities.gate.reshape(self.n_blocks, -1)
            queries = Queries(self.coords, self.keys, self.squared)
            for pairs in shortlist(self.tree, gates, queries, query, block):
                self._offer(*pairs)

    def _offer(self, query: Ints, slot: Ints) -> None:
        """Judge (query, open slot) pairs by the float64 definition, ties by rank."""
        squared = squared_distances(self.coords, query, self.tree.coords, slot)
        before = self.squared.take(query)
        np.minimum.at(self.squared, query, squared)
        best = np.flatnonzero(squared == self.squared.take(query))
        query, slot = query.take(best), slot.take(best)
        self.winner[query[squared.take(best) < before.take(best)]] = NOBODY
        np.minimum.at(self.winner, query, self.priorities.rank.take(slot).astype(int) << 32 | slot)
