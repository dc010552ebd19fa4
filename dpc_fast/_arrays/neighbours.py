"""For each query, its k nearest points. Among equally near ones, the lowest id comes first.

A query's home block holds k points, so the k-th nearest of those bounds its search. It then visits
every other block whose box that ball touches. Matrix products only nominate candidates: the
definition of distance orders them.

For example, with k = 2 a query at 4 finds 3 and 1 at home, so its bound is 3. The block [5, 6] lies
within that, and the answer becomes 3 and 5. The block [8, 9] is never visited.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.best import Best
from dpc_fast._arrays.distance import estimate_table, squared_distance_table, squared_distances
from dpc_fast._arrays.packing import high_half, low_half, pack
from dpc_fast._arrays.tree import Tree, children
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._arrays.walking import gaps_to_boxes, siblings_across_planes

FRONTIER_VALUES = 1 << 17  # (query, node) pairs times dimensions, tested at once
TILE_PAIRS = 1 << 17  # distances estimated at once
FEW_DIMENSIONS = 3  # *No estimate in few dimensions:* the definition itself is quicker.


class Neighbours(NamedTuple):
    """Column i lists the neighbours of query i, from the nearest outwards."""

    ids: Ints  # (k, queries)
    squared: Floats


class Askers(NamedTuple):
    """The queries. Those with one home block should stand together."""

    coords: Floats  # (d, m)
    home: Ints
    own_id: Ints  # a query is not its own neighbour; -1 if it is not in the tree
    column: Ints  # of its answers


def find_nearest(part: slice, askers: Askers, tree: Tree, found: Neighbours) -> None:
    coords, home = np.ascontiguousarray(askers.coords[:, part]), askers.home[part]
    k = len(found.ids)
    best = Best(len(home), k + 1, tree.ids)  # One more, since a query may find itself.
    _visit(tree, coords, best, np.arange(len(home)), home)
    _visit(tree, coords, best, *_blocks_in_reach(tree, coords, home, best.bound))
    _, slots, squared = best.settle()
    ids = tree.ids.take(slots)
    kept = ids.reshape(-1, k + 1) != askers.own_id[part, None]
    kept[kept.all(axis=1), k] = False
    for answers, values in zip(found, (ids, squared), strict=True):
        answers[:, askers.column[part]] = values[kept.ravel()].reshape(len(home), k).T


def _visit(tree: Tree, coords: Floats, best: Best, query: Ints, block: Ints) -> None:
    """Offer each block's points to its visitors, unless they lie beyond the bound."""
    error: Floats
    is_cheap = len(coords) <= FEW_DIMENSIONS
    for visitors, slots in _tiles(tree, query, block):
        ours, theirs = coords.take(visitors, axis=1), tree.coords.take(slots, axis=1)
        if is_cheap:
            table, error = squared_distance_table(ours, theirs), np.zeros(1)
        else:
            table, error = estimate_table(theirs, ours)
            table = table.T
        bound = best.bound.take(visitors)
        if len(slots) >= best.k and bound[0] == np.inf:
            kth = np.partition(table, best.k - 1, axis=1)[:, best.k - 1]
            best.bound[visitors] = bound = np.minimum(bound, kth + error)
        flat = np.flatnonzero(table <= (bound + error)[:, None])
        row = flat // len(slots)
        asker, slot = visitors.take(row), slots.take(flat - row * len(slots))
        if is_cheap:
            best.add(asker, slot, table.take(flat))
        else:
            best.add(asker, slot, squared_distances(coords, asker, tree.coords, slot))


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
        visits.append(pack(node[blocks], query[blocks]))
        if inner.any():
            stack.append(children(query[inner], node[inner]))
    by_block = np.sort(np.concatenate(visits))
    return low_half(by_block), high_half(by_block)


def _tiles(tree: Tree, query: Ints, block: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield (some visitors, their block's slots less any second copies)."""
    if not len(block):
        return
    edges = np.flatnonzero(np.diff(block, prepend=0, append=0))
    level = int(block[0]).bit_length() - 1
    size = tree.node_size(level)
    all_slots = (block.take(edges[:-1]) - (1 << level))[:, None] * size + np.arange(size)
    step = max(1, TILE_PAIRS // size)
    for (start, stop), slots, is_first in zip(
        pairwise(edges.tolist()), all_slots, tree.ids.take(all_slots) >= 0, strict=True
    ):
        slots = slots[is_first]
        for first in range(start, stop if len(slots) else start, step):
            yield query[first : min(first + step, stop)], slots
