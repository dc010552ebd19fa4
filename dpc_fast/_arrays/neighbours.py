"""For each query, its k nearest points. Among equally near ones, the lowest id comes first.

A query's home block holds k points, so the k-th nearest of those bounds its search. It then visits
every other block whose box that ball touches. Matrix products only nominate candidates: the
definition of distance orders them.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.best import Best
from dpc_fast._arrays.distance import estimate_table, squared_distances
from dpc_fast._arrays.tree import Tree, children
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._arrays.walking import gaps_to_boxes, siblings_across_planes

FRONTIER_VALUES = 1 << 17  # (query, node) pairs times dimensions, tested at once
TILE_PAIRS = 1 << 17  # distances estimated at once


class Neighbours(NamedTuple):
    """Column i lists the neighbours of query i, from the nearest outwards."""

    ids: Ints  # (k, queries)
    squared: Floats


def find_nearest(part: slice, coords: Floats, homes: Ints, tree: Tree, found: Neighbours) -> None:
    """Search from part of the (d, m) queries. Those with one home block should stand together."""
    k, coords = len(found.ids), np.ascontiguousarray(coords[:, part])
    best = Best(coords.shape[1], k, tree.ids)
    _visit(tree, coords, best, np.arange(coords.shape[1]), homes[part])
    _visit(tree, coords, best, *_blocks_in_reach(tree, coords, homes[part], best.bound))
    _, slots, squared = best.settle()
    found.ids[:, part] = tree.ids.take(slots).reshape(-1, k).T
    found.squared[:, part] = squared.reshape(-1, k).T


def _visit(tree: Tree, coords: Floats, best: Best, query: Ints, block: Ints) -> None:
    """Offer each block's points to its visitors, unless they lie beyond the bound."""
    for visitors, slots in _tiles(tree, query, block):
        estimate, error = estimate_table(
            tree.coords.take(slots, axis=1), coords.take(visitors, axis=1)
        )
        bound = best.bound.take(visitors)
        if len(slots) >= best.k and bound[0] == np.inf:
            kth = np.partition(estimate.T, best.k - 1, axis=1)[:, best.k - 1]
            best.bound[visitors] = bound = np.minimum(bound, kth + error)
        row, column = np.divmod(np.flatnonzero(estimate <= bound + error), len(visitors))
        ours, theirs = visitors.take(column), slots.take(row)
        best.add(ours, theirs, squared_distances(coords, ours, tree.coords, theirs))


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
