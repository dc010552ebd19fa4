"""For each query, the nearest point that precedes it, or its k nearest neighbours.

The paper grows a kd-tree in density order, which is serial. Here every node knows its earliest
point instead (the priority search kd-tree of Huang, Yu and Shun, 2023), so queries are independent.
A query scans its home block, then walks to the other blocks that its ball still touches.

For example, on a line a query at 4 has rank 5. At home it finds rank 2 at 1, which is 3 away. The
block [5, 6] is nearer, but its earliest rank is 7. The block [8, 9] has rank 0, but is 4 away. So
neither is scanned. In a search for neighbours, every point precedes every query.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.best import Best, Nearest, Neighbours
from dpc_fast._arrays.distance import squared_distances, sum_of_squares
from dpc_fast._arrays.shortlist import Queries, shortlist
from dpc_fast._arrays.sorting import high_half, low_half, pack
from dpc_fast._arrays.tree import (
    Tree,
    children,
    find_homes,
    gaps_to_boxes,
    reduce_nodes,
    siblings_across_planes,
)
from dpc_fast._arrays.types import Floats, Ints

FRONTIER_VALUES = 1 << 17  # (query, node) pairs times dimensions, tested at once
PENDING_VISITS = 1 << 16  # (query, block) pairs collected before they are scanned
MANY_VISITS = 4  # for each query
FIRST_WAVE = 0.2  # of the squared bound


class Priorities(NamedTuple):
    """A slot is *open* to the queries whose key is above its gate. Ties go to the lowest rank."""

    gate: Ints  # (blocks, block size)
    rank: Ints  # (slots,)
    earliest: Ints  # for each node down to the blocks, its slot with the lowest gate
    earliest_gate: Ints


class Askers(NamedTuple):
    """Queries from anywhere."""

    points: Floats  # (m, d)
    keys: Ints
    own_id: Ints | None  # A query is not its own neighbour; -1 if it is not in the tree.
    row: Ints  # of its answers
    bound: Floats | None = None  # a squared distance beyond which no answer is wanted

    def by_home(self, tree: Tree) -> "Askers":
        """In the tree's order, the queries of one task visit the same blocks."""
        order = find_homes(tree, self.points.T, tree.n_leaves).argsort()
        return Askers._make(each if each is None else each[order] for each in self)


def prioritise(gate: Ints, rank: Ints, n_blocks: int) -> Priorities:
    by_block = gate.reshape(n_blocks, -1)
    slots = by_block.argmin(axis=1) + np.arange(0, len(gate), by_block.shape[1])
    earliest = reduce_nodes(np.minimum, pack(gate.take(slots), slots), n_blocks)
    return Priorities(by_block, rank, low_half(earliest), high_half(earliest).astype(gate.dtype))


def search_from_slots(
    part: slice,
    slots: Ints | None,
    tree: Tree,
    priorities: Priorities,
    limit: float,
    found: Neighbours,
) -> None:
    """Find the nearest slot from part of `slots` (None: of all), each with its rank as its key."""
    ours = np.arange(part.start, part.stop) if slots is None else slots[part]
    n_blocks, block_size = priorities.gate.shape
    best = Nearest(len(ours), priorities.rank, limit)
    search = _Search(tree, priorities, tree.coords.take(ours, axis=1), priorities.rank[ours], best)
    found.ids[:, part], found.squared[:, part] = search.run(n_blocks + ours // block_size)


def search_from_blocks(
    part: slice, _: None, tree: Tree, priorities: Priorities, limit: float, found: Neighbours
) -> None:
    """`search_from_slots` for all the slots of some blocks, where each one's gate is its rank."""
    n_blocks, size = priorities.gate.shape
    ours = slice(part.start * size, part.stop * size)
    coords, rank = np.ascontiguousarray(tree.coords[:, ours]), priorities.rank[ours]
    best = Nearest(len(rank), priorities.rank, limit)
    nearest, squared = nearest_at_home(coords, rank, size)
    np.copyto(best.winner, pack(rank.take(nearest), nearest + ours.start), where=squared < limit)
    np.minimum(best.bound, squared, out=best.bound)
    home = np.arange(n_blocks + part.start, n_blocks + part.stop).repeat(size)
    search = _Search(tree, priorities, coords, rank, best)
    found.ids[:, ours], found.squared[:, ours] = search.leave(home)


def search_from_points(
    part: slice, askers: Askers, tree: Tree, priorities: Priorities, limit: float, lists: Neighbours
) -> None:
    """Find ids for part of the `askers`: neighbours if they have own ids, else the nearest."""
    coords, k = np.ascontiguousarray(askers.points[part].T), lists.ids.shape[1]
    m, rank = coords.shape[1], priorities.rank
    # One more neighbour, since a query may find itself.
    best = Nearest(m, rank, limit) if askers.own_id is None else Best(m, rank, k + 1)
    if askers.bound is not None:
        np.minimum(best.bound, askers.bound[part], out=best.bound)
    search = _Search(tree, priorities, coords, askers.keys[part].astype(np.int32), best)
    slots, squared = search.run(find_homes(tree, coords, len(priorities.gate)))
    ids = tree.ids.take(slots)
    ids[slots < 0] = -1
    if askers.own_id is not None:
        # Most find themselves first. In any other list, move what lies before it one place on.
        query = np.flatnonzero(ids[0] != askers.own_id[part])
        is_before = ~np.logical_or.accumulate(ids[:-1, query] == askers.own_id[part][query])
        for each in ids, squared:
            each[1:, query] = np.where(is_before, each[:-1, query], each[1:, query])
        ids, squared = ids[1:], squared[1:]
    lists.ids[askers.row[part]], lists.squared[askers.row[part]] = ids.T, squared.T


class _Search(NamedTuple):
    """A batch of queries on its way through the tree."""

    tree: Tree
    priorities: Priorities
    coords: Floats
    keys: Ints
    best: Nearest | Best

    def run(self, home: Ints) -> Neighbours:
        self._scan(np.arange(len(home)), home)
        self.best.tighten()
        return self.leave(home)

    def leave(self, home: Ints) -> Neighbours:
        self._walk(*siblings_across_planes(self.tree, self.coords, home, self.best.bound))
        return self.best.settle()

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
                if isinstance(self.best, Nearest):
                    # The earliest point is open, so it bounds even a query that had no answer yet.
                    self._offer(query, self.priorities.earliest.take(node))
                stack.append(children(query, node))
            if not stack or sum(len(part[0]) for part in pending) > PENDING_VISITS:
                self._visit(*(np.concatenate(parts) for parts in zip(*pending, strict=True)))
                pending = []

    def _promising(self, query: Ints, node: Ints) -> tuple[Ints, Ints, Floats]:
        """Keep the pairs whose node has an open slot and a box no farther than the best so far."""
        is_open = np.flatnonzero(self.priorities.earliest_gate.take(node) < self.keys.take(query))
        query, node = query.take(is_open), node.take(is_open)
        gap = gaps_to_boxes(self.tree, self.coords, query, node)
        near = np.flatnonzero(gap <= self.best.bound.take(query))
        return query.take(near), node.take(near), gap.take(near)

    def _visit(self, query: Ints, block: Ints, gap: Floats) -> None:
        """*Nearest blocks first:* where there are many, those lower the bound for the rest."""
        if len(query) > MANY_VISITS * len(self.keys):
            is_first = gap <= FIRST_WAVE * self.best.bound.take(query)
            self._scan(query[is_first], block[is_first])
            self.best.tighten()
            query, block, gap = query[~is_first], block[~is_first], gap[~is_first]
        still_near = np.flatnonzero(gap <= self.best.bound.take(query))
        self._scan(query.take(still_near), block.take(still_near))

    def _scan(self, query: Ints, block: Ints) -> None:
        if len(query):
            queries = Queries(self.coords, self.keys, self.best.bound, self.best.k)
            for pairs in shortlist(self.tree, self.priorities.gate, queries, query, block):
                self._offer(*pairs)

    def _offer(self, query: Ints, slot: Ints) -> None:
        """Judge (query, open slot) pairs by the float64 definition."""
        self.best.offer(query, slot, squared_distances(self.coords, query, self.tree.coords, slot))


def nearest_at_home(coords: Floats, rank: Ints, size: int) -> tuple[Ints, Floats]:
    """*Ranked triangles:* each point's nearest preceding one in its own block, in few dimensions.

    Sort a block by rank, and a point's candidates are just those before it. So compare every point
    with the one 1 back, then 2 back, and so on: half of the pairs, with no mask and no estimate.

        block by rank    4.0  9.0  5.0  8.0
        1 back             .    5    4    3
        2 back             .    .    1    1
        3 back             .    .    .    4
        steps back         .    1    2    2

    >>> nearest, squared = nearest_at_home(np.array([[4.0, 9, 5, 8]]), np.arange(4), size=4)
    >>> nearest[1:].tolist(), squared.tolist()
    ([0, 0, 1], [inf, 25.0, 1.0, 1.0])
    """
    n, n_blocks = len(rank), len(rank) // size
    # Interleaved: the first of every block, then the second. A step back is then one long slice.
    order = (rank.reshape(-1, size).argsort(axis=1) + np.arange(0, n, size)[:, None]).T.ravel()
    ranked, rank = coords.take(order, axis=1), rank.take(order)
    best, steps = np.full(n, np.inf), np.zeros(n, np.min_scalar_type(size))
    differences = np.empty_like(ranked)
    for step in range(1, size):
        later, earlier = slice(step * n_blocks, None), slice(-step * n_blocks)
        squared = sum_of_squares(
            np.subtract(ranked[:, later], ranked[:, earlier], out=differences[:, later])
        )
        if step == 1:  # A point that fills two slots does not precede itself.
            squared[rank[later] == rank[earlier]] = np.inf
        np.minimum(best[later], squared, out=best[later])
        # A tie goes to the longer step, which is the lower rank.
        np.maximum(
            steps[later], (squared == best[later]) * steps.dtype.type(step), out=steps[later]
        )
    nearest, squared = np.empty(n, np.intp), np.empty(n)
    nearest[order] = order.take(np.arange(n) - steps.astype(np.intp) * n_blocks)
    squared[order] = best
    return nearest, squared
