"""The joint range search (section 4.2): one descent of the tree serves a whole group of queries.

The paper's group is a grid cell. Ours is a subtree of about a hundred points, which is enough to
repay a matrix product however sparse the data is.

For example, on a line with a radius of 2, the group [10, 11] skips the node [0, 7], which is 3 from
it. All of [9.5, 11.5] is within range of all of the group, so it is counted unseen. Of the leaf
[12, 15], the points up to 13 become candidates.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import product_error, squared_gap, sum_of_squares
from dpc_fast._arrays.tree import Tree, children
from dpc_fast._arrays.types import Bools, Floats, Ints

FRONTIER_VALUES = 1 << 16  # (group, node) pairs times dimensions, held at once
BATCH_VALUES = 1 << 17  # candidates times dimensions, gathered at once
TILE_PAIRS = 1 << 17  # distances computed at once, which is about what an L2 cache holds

# Given (group, node) pairs in range and their squared farthest distances: which need no scan?
Settle = Callable[[Ints, Ints, Floats], Bools]


class Groups(NamedTuple):
    """Runs of `size` consecutive slots of a tree of queries, with their boxes."""

    first_slot: int
    size: int
    low: Floats  # (d, groups)
    high: Floats

    @property
    def slots(self) -> slice:
        return slice(self.first_slot, self.first_slot + self.size * self.low.shape[1])


class Frame(NamedTuple):
    """For each group, coordinates in which all in its range lies in the unit ball."""

    origin: Floats  # (d, groups)
    scale: Floats  # (groups,)
    half_width: Floats  # (d, groups) of the group's box, scaled
    limit: Floats  # (groups,) the squared search radius, scaled
    band: Floats  # (groups,) a bound on the float32 error of a scaled squared distance


class Candidates(NamedTuple):
    """The points near some groups, group after group."""

    slots: Ints
    lifted: Floats  # (d + 2, candidates) float32 [c, |c|^2, 1], in their group's frame
    tiles: Ints  # rows of (group, first candidate, end)
    leaves: Ints  # where the candidates came from


def groups_of(queries: Tree, nodes: slice) -> Groups:
    """Make one group of each node in a stretch of one level."""
    first = queries.slots(nodes.start)
    return Groups(
        first.start, first.stop - first.start, queries.low[:, nodes], queries.high[:, nodes]
    )


def leaves_in_range(
    tree: Tree, groups: Groups, limit: float, settle: Settle | None = None
) -> Iterator[tuple[Ints, Ints]]:
    """Yield (group, leaf) pairs, by group, whose boxes are at a squared distance below `limit`."""
    d, n_groups = groups.low.shape
    low, high = np.ascontiguousarray(groups.low), np.ascontiguousarray(groups.high)
    stack: list[tuple[Ints, Ints]] = [(np.arange(n_groups), np.ones(n_groups, np.intp))]
    while stack:
        group, node = stack.pop()
        if len(node) > max(1, FRONTIER_VALUES // d):
            half = len(node) // 2
            stack += [(group[half:], node[half:]), (group[:half], node[:half])]
            continue
        below = low.take(group, axis=1, mode="clip")
        below -= tree.high.take(node, axis=1, mode="clip")
        above = tree.low.take(node, axis=1, mode="clip")
        above -= high.take(group, axis=1, mode="clip")
        farthest = None if settle is None else sum_of_squares(np.minimum(below, above))
        open_pairs = squared_gap(below, above) < limit
        if settle is not None and farthest is not None:
            open_pairs &= ~settle(group, node, farthest)
        kept = np.flatnonzero(open_pairs)
        if not len(kept):
            continue
        if node[0] >= tree.n_leaves:
            yield group.take(kept), node.take(kept) - tree.n_leaves
        else:
            stack.append(children(group.take(kept), node.take(kept)))


def enclosing_balls(low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each box's middle, its half-widths from there, and its radius."""
    middle = (low + high) / 2
    half_width = np.maximum(high - middle, middle - low)
    return middle, half_width, np.sqrt(sum_of_squares(half_width.copy()))


def frame_of(groups: Groups, limit: float) -> Frame:
    """Center on each group, and scale so that float32 neither overflows nor underflows.

    With |q| <= a for the group's points and |c| <= 1 for its candidates, the terms and the limit
    total at most (1 + a)^2 + 1. The norms are summed in float32 here, which doubles the error.
    """
    origin, half_width, radius = enclosing_balls(groups.low, groups.high)
    scale = 1 / (radius + np.sqrt(limit))
    band = 2 * product_error(len(origin), np.float32) * ((1 + radius * scale) ** 2 + 1)
    scaled_limit = (np.sqrt(limit) * scale) ** 2
    return Frame(origin, scale, (half_width * scale).astype(np.float32), scaled_limit, band)


def candidates(
    tree: Tree, groups: Groups, frame: Frame, limit: float, settle: Settle | None = None
) -> Iterator[Candidates]:
    """Yield, in batches, a superset of the points in range of each group's box."""
    step = max(1, BATCH_VALUES // (len(tree.coords) * tree.node_size(tree.depth)))
    tile_width = max(1, TILE_PAIRS // groups.size)
    for group, leaf in leaves_in_range(tree, groups, limit, settle):
        for start in range(0, len(leaf), step):
            pairs = slice(start, start + step)
            batch = _gather(tree, frame, group[pairs], leaf[pairs], tile_width)
            if len(batch.slots):
                yield batch


def _gather(tree: Tree, frame: Frame, group: Ints, leaf: Ints, tile_width: int) -> Candidates:
    """Move the leaves' points to their group's frame. *Box filter:* drop those out of its range."""
    d, leaf_size = len(tree.coords), tree.node_size(tree.depth)
    present = slice(int(group[0]), int(group[-1]) + 1)
    edges = np.searchsorted(group, np.arange(present.start, present.stop + 1)) * leaf_size
    counts = np.diff(edges)

    def spread(by_group: Floats) -> Floats:
        return by_group[..., present].repeat(counts, axis=-1)

    moved = tree.coords.reshape(d, -1, leaf_size).take(leaf, axis=1, mode="clip").reshape(d, -1)
    moved -= spread(frame.origin)
    with np.errstate(over="ignore"):  # What overflows is far away, and is dropped.
        moved *= spread(frame.scale)
        local = moved.astype(np.float32)
        gap = np.abs(local)
        half_width = spread(frame.half_width)
        np.maximum(gap, half_width, out=gap)
        gap -= half_width
        within = spread((frame.limit + frame.band).astype(np.float32))
        kept = np.flatnonzero(np.einsum("ij,ij->j", gap, gap) <= within)

    lifted = np.empty((d + 2, len(kept)), np.float32)
    local.take(kept, axis=1, out=lifted[:d], mode="clip")
    np.einsum("ij,ij->j", lifted[:d], lifted[:d], out=lifted[d])
    lifted[d + 1] = 1
    slots = ((leaf - np.arange(len(leaf))) * leaf_size).repeat(leaf_size).take(kept) + kept
    ends = np.searchsorted(kept, edges).tolist()
    tiles = [
        (member, start, min(start + tile_width, end))
        for member, (first, end) in enumerate(pairwise(ends), present.start)
        for start in range(first, end, tile_width)
    ]
    return Candidates(slots, lifted, np.array(tiles), leaf)


def tiles_in_range(
    tree: Tree, groups: Groups, limit: float, settle: Settle | None = None
) -> Iterator[tuple[slice, Ints]]:
    """Yield (the slots of a group, some ascending slots that may be in its range)."""
    for batch in candidates(tree, groups, frame_of(groups, limit), limit, settle):
        for group, start, end in batch.tiles.tolist():
            first = groups.first_slot + group * groups.size
            yield slice(first, first + groups.size), batch.slots[start:end]
