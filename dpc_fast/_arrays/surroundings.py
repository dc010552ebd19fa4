"""*Shared surroundings:* in few dimensions, the points of a leaf have their neighbours in common.

So each leaf takes a fixed number of the points that are nearest to its box, and its own points
choose among those by one matrix product. The nearest point that was left out is its *horizon*. A
list that ends inside the horizon is complete. The few that do not are left to `nearest.py`.
"""

import numpy as np

from dpc_fast._arrays.best import Neighbours, rows_with
from dpc_fast._arrays.distance import product_error, quiet_products, squared_gap, sum_of_squares
from dpc_fast._arrays.range_search import TILE_PAIRS, enclosing_balls
from dpc_fast._arrays.shortlist import FARTHEST, SMALLEST_RADIUS
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Floats, Ints

LEAVES, POINTS = 4, 64  # around a leaf, times two for each dimension
SHORTER = 1 - 1e-12  # A length times this is below the true one, however it was rounded.


@quiet_products
def search_subtree(root: int, tree: Tree, lists: Neighbours) -> None:
    """Fill in a row of the `lists` for each point under `root`.

    An unsure row starts with -1, and its last distance is still a bound on the true one.
    """
    d, k, size = len(tree.coords), lists.ids.shape[1], tree.node_size(tree.depth)
    slots = tree.slots(root)
    leaves = slice(tree.n_leaves + slots.start // size, tree.n_leaves + slots.stop // size)
    low, high, own_id = tree.low[:, leaves], tree.high[:, leaves], tree.ids[slots]
    queries = tree.coords[:, slots].reshape(d, -1, size)
    coords, ids, horizon = _surround(tree, low, high)
    if ids.shape[1] < k + 2:
        lists.ids[own_id, 0], lists.squared[own_id, -1] = -1, np.inf
        return

    origin, _, radius = enclosing_balls(low, high)
    scale = 1 / (radius[:, None] + SMALLEST_RADIUS)
    ours, theirs = ((points - origin[:, :, None]) * scale for points in (queries, coords))
    chosen, runner_up = _estimate_nearest(ours, theirs, k + 1)  # A query finds itself too.
    is_own = ids.take(chosen[..., 0]) == own_id.reshape(-1, size)
    chosen = chosen[..., 1:].ravel()
    differences = coords.reshape(d, -1).take(chosen, axis=1, mode="wrap")
    differences -= tree.coords[:, slots].repeat(k, axis=1)
    squared = sum_of_squares(differences).reshape(-1, k)
    ids = ids.take(chosen, mode="wrap").reshape(-1, k)
    muddled = rows_with(squared.ravel()[1:] <= squared.ravel()[:-1], k)
    order = muddled[:, None], np.lexsort((ids[muddled], squared[muddled]))
    ids[muddled], squared[muddled] = ids[order], squared[order]

    last = np.sqrt(squared[:, -1]).reshape(-1, size) + SMALLEST_RADIUS
    to_edge = np.minimum(queries - low[:, :, None], high[:, :, None] - queries).min(axis=0)
    is_sure = (last < SHORTER * (np.sqrt(horizon) + to_edge)) & (horizon > 0)
    # In the leaf's units a query's norm is at most 1, and a rival's at most 1 + last.
    last *= scale
    is_sure &= last**2 + 2 * product_error(d, np.float32) * (2 + last) ** 2 < runner_up
    ids[~(is_sure & is_own).ravel(), 0], squared[~is_own.ravel(), -1] = -1, np.inf
    firsts = np.flatnonzero(own_id >= 0)  # A point's second slot may be another task's.
    for table, rows in (lists.ids, ids), (lists.squared, squared):
        whole_row = f"V{k * table.itemsize}"  # As single items, rows are far quicker to scatter.
        table.view(whole_row).put(own_id.take(firsts), rows.view(whole_row).take(firsts))


def _surround(tree: Tree, low: Floats, high: Floats) -> tuple[Floats, Ints, Floats]:
    """Return, for each box, its surroundings' coordinates and ids, and its squared horizon.

    They narrow in three steps: to leaves near all the boxes, to leaves near each, and to points.
    """
    (d, n_boxes), size = low.shape, tree.node_size(tree.depth)
    low, high = low[:, :, None], high[:, :, None]
    lows, highs = tree.low[:, tree.n_leaves :], tree.high[:, tree.n_leaves :]
    gaps = squared_gap(low.min(axis=1) - highs, lows - high.max(axis=1))
    (leaves,), far = _least(gaps[None], 2 * d * n_boxes + (LEAVES << d))

    gaps = squared_gap(low - highs[:, None, leaves], lows[:, None, leaves] - high)
    nearer, beyond = _least(gaps, LEAVES << d)
    leaves = leaves.take(nearer)

    coords = tree.coords.reshape(d, -1, size).take(leaves, axis=1).reshape(d, n_boxes, -1)
    ids = tree.ids.reshape(-1, size).take(leaves, axis=0).reshape(n_boxes, -1)
    coords[0][ids < 0] = np.inf  # A point that fills two slots is found once.
    nearer, left_out = _least(squared_gap(low - coords, coords - high), POINTS << d)
    nearer = nearer + np.arange(0, ids.size, ids.shape[1])[:, None]
    horizon = np.minimum(np.minimum(far, beyond), left_out)[:, None]
    return coords.reshape(d, -1).take(nearer, axis=1), ids.take(nearer), horizon


def _least(gaps: Floats, count: int) -> tuple[Ints, Floats]:
    """Return the positions of each row's `count` least gaps, and the least of its others."""
    if gaps.shape[1] <= count:
        return np.indices(gaps.shape)[1], np.full(len(gaps), np.inf)
    keys = (gaps.view(np.int64) >> 32).astype(np.int32)  # rounded down to their leading halves
    mask = _partition_with_columns(keys, count)
    least_other = (keys[:, count] & ~mask).astype(np.int64) << 32
    return (keys[:, :count] & mask).astype(np.intp), least_other.view(np.float64)


def _partition_with_columns(keys: Ints, count: int) -> int:
    """Round floats down by their last bits, to make room for the columns. Return that mask.

    As integers they keep their order, and one partition then moves both.
    """
    mask = (1 << int(keys.shape[-1] - 1).bit_length()) - 1
    keys &= ~mask
    keys |= np.arange(keys.shape[-1], dtype=keys.dtype)
    keys.partition(count)
    return mask


@quiet_products
def _estimate_nearest(queries: Floats, points: Floats, count: int) -> tuple[Ints, Floats]:
    """Return each query's nearest, by position in all `points`, and its next least estimate."""
    (d, n_leaves, size), width = queries.shape, points.shape[2]
    rows = np.ones((n_leaves, size, d + 2), np.float32)
    columns = np.ones((n_leaves, d + 2, width), np.float32)
    rows[..., :d] = -2 * queries.transpose(1, 2, 0)
    columns[:, :d] = np.clip(points, -FARTHEST, FARTHEST, out=points).transpose(1, 0, 2)
    rows[..., d + 1], columns[:, d] = sum_of_squares(queries), sum_of_squares(points)

    at_once = max(1, TILE_PAIRS // (size * width))
    best = np.empty((n_leaves, size, count + 1), np.int32)
    for first in range(0, n_leaves, at_once):
        tile = slice(first, first + at_once)
        keys = (rows[tile] @ columns[tile]).view(np.int32)
        mask = _partition_with_columns(keys, count)
        best[tile] = keys[..., : count + 1]
    best.sort()
    chosen = (best[..., :-1] & mask) + np.arange(0, n_leaves * width, width)[:, None, None]
    return chosen, (best[..., -1] & ~mask).view(np.float32)
