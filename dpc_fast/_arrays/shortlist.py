"""*Shortlist:* which points of a block can be the nearest to a query, by a matrix product.

A point's *score* is the query's squared bound less their squared distance, plus a proven margin
for rounding, so only a point with a positive score can beat or tie the best so far.

For example, a query's best so far is 4.0 and the margin is 0.1. Points at 3.0, 3.1, 3.9 and 6.0
score 1.1, 1.0, 0.2 and -1.9, so the last is out. If that leaves a crowd, only the scores within two
margins of the highest stay: the first two. The definition then picks between them. Where k points
are wanted, the k-th highest score takes the place of the highest.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import Precision, product_error, quiet_products, sum_of_squares
from dpc_fast._arrays.range_search import TILE_PAIRS, enclosing_balls
from dpc_fast._arrays.sorting import high_half, low_half, pack
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Bools, Floats, Ints

BATCH_VALUES = 1 << 16  # visits times dimensions, lifted at once
CROWDED = 8  # positive scores a visit, above which it pays to find each visit's best
TOO_COARSE = 8  # scores a visit that float32 cannot tell from its best
TILE_HEIGHTS = (2, 4, 8, 16, 32, 64, 128)
TILE_OVERHEAD = 4  # what starting a tile costs, in rows
SMALLEST_RADIUS = 1e-150  # Below this, squares underflow and the definition itself is coarse.
FARTHEST = 1e18  # block radii; from there on the margin admits a whole block anyway
PADDING = -1


class Queries(NamedTuple):
    coords: Floats  # (d, queries)
    keys: Ints
    bound: Floats  # the squared distance of the best so far
    k: int  # how many each wants


def shortlist(
    tree: Tree, gates: Ints, queries: Queries, query: Ints, block: Ints
) -> Iterator[tuple[Ints, Ints]]:
    """Given (query, block node) visits, yield (query, open slot) pairs that include every best.

    `gates` is (blocks, block size). The caller may lower `queries.bound` between batches.
    """
    visitors, nodes = _tiles(query, block)
    step = max(1, BATCH_VALUES // (len(tree.coords) * visitors.shape[1]))
    for start in range(0, len(nodes), step):
        batch = tree, gates, queries, visitors[start : start + step], nodes[start : start + step]
        try:
            yield _list_batch(*batch, np.float32)
        except _TooCoarse:
            yield _list_batch(*batch, np.float64)


class _TooCoarse(Exception):
    """*Wide blocks:* one far outlier can leave float32 unable to tell a block's points apart."""


@quiet_products
def _list_batch(
    tree: Tree, gates: Ints, queries: Queries, visitors: Ints, nodes: Ints, precision: Precision
) -> tuple[Ints, Ints]:
    (n_blocks, size), height = gates.shape, visitors.shape[1]
    is_new = np.append(True, nodes[1:] != nodes[:-1])
    which = np.cumsum(is_new) - 1
    blocks, origin, scale = _lift_blocks(tree, nodes[is_new], n_blocks, precision)
    lifted, margin = _lift_visitors(queries, visitors, origin[:, which], scale[which], precision)
    keys = queries.keys.take(visitors)

    hits = []
    at_once = max(1, TILE_PAIRS // (height * size))
    for first in range(0, len(nodes), at_once):
        tiles = slice(first, first + at_once)
        score = lifted[tiles] @ blocks.take(which[tiles], axis=0)
        listed, visits = score > 0, score.size / size
        if np.count_nonzero(listed) > (CROWDED + 2 * queries.k) * visits:
            score *= gates.take(nodes[tiles] - n_blocks, axis=0)[:, None] < keys[tiles, :, None]
            listed = _near_best(score.reshape(-1, size), margin[tiles].ravel(), queries.k)
            unclear = np.count_nonzero(listed) / visits - queries.k
            if precision is np.float32 and unclear > TOO_COARSE:
                raise _TooCoarse
        hits.append(listed.ravel().nonzero()[0] + first * height * size)
    flat = np.concatenate(hits)
    row = flat // size
    slot = flat + ((nodes - n_blocks).take(row // height) - row) * size
    is_open = np.flatnonzero(gates.take(slot) < keys.take(row))
    return visitors.take(row.take(is_open)), slot.take(is_open)


def _near_best(score: Floats, margin: Floats, k: int) -> Bools:
    """Mark the positive scores that rounding could have put behind the k best of their row."""
    if k == 1:
        best = score.take(score.argmax(axis=1) + np.arange(0, score.size, score.shape[1]))
    else:  # Integers are quicker to partition, and positive floats have the order of their bits.
        place = max(0, score.shape[1] - k)
        best = np.partition(score.view(f"i{score.itemsize}"), place)[:, place].view(score.dtype)
    near: Bools = score > np.maximum(best - 2 * margin, 0)[:, None]
    return near


def _lift_blocks(
    tree: Tree, nodes: Ints, n_blocks: int, precision: Precision
) -> tuple[Floats, Floats, Floats]:
    """Move each block into the unit ball; return (blocks, d + 2, size) columns [c, |c|^2, 1]."""
    d = len(tree.coords)
    origin, _, radius = enclosing_balls(tree.low.take(nodes, axis=1), tree.high.take(nodes, axis=1))
    scale = 1 / (radius + SMALLEST_RADIUS)
    local = tree.coords.reshape(d, n_blocks, -1).take(nodes - n_blocks, axis=1)
    local -= origin[:, :, None]
    local *= scale[:, None]
    lifted = np.empty((len(nodes), d + 2, local.shape[2]), precision)
    lifted[:, :d] = local.transpose(1, 0, 2)
    lifted[:, d] = sum_of_squares(local)
    lifted[:, d + 1] = 1
    return lifted, origin, scale


def _lift_visitors(
    queries: Queries, visitors: Ints, origin: Floats, scale: Floats, precision: Precision
) -> tuple[Floats, Floats]:
    """Return (tiles, height, d + 2) rows [2q, -1, bound - |q|^2 + margin], and the margins.

    With |c| <= 1, the terms' magnitudes total under 4(|q| + 1). The constant term and the
    definition are sums in float64, and each errs like a product of magnitude (|q| + 1)^2.
    """
    d = len(origin)
    local = queries.coords.take(visitors, axis=1, mode="clip")
    local -= origin[:, :, None]
    local *= scale[:, None]
    np.clip(local, -FARTHEST, FARTHEST, out=local)
    lifted = np.empty((d + 2, *visitors.shape), precision)
    lifted[:d] = local
    lifted[:d] *= 2
    lifted[d] = -1
    norm = sum_of_squares(local)
    span = np.sqrt(norm) + 1
    margin = 4 * product_error(d, precision) * span + 2 * product_error(d, np.float64) * span**2
    with np.errstate(over="ignore"):
        room = queries.bound.take(visitors) * (scale * scale)[:, None] - norm
    # Beyond twice the span, either way, the bound admits the whole block or none of it.
    span *= 2
    lifted[d + 1] = np.maximum(np.minimum(room, span), -span) + margin
    lifted[d + 1][visitors == PADDING] = -(FARTHEST**2)
    return lifted.transpose(1, 2, 0), margin.astype(precision)


def _tiles(query: Ints, node: Ints) -> tuple[Ints, Ints]:
    """Group visits by block into padded tiles of one height; return (queries, block) by tile."""
    packed = np.sort(pack(node, query))
    query, node = low_half(packed), high_half(packed)
    starts = np.flatnonzero(np.append(True, node[1:] != node[:-1]))
    counts = np.append(starts[1:], len(node)) - starts
    typical = min(counts[len(counts) // 2], 2 * TILE_HEIGHTS[-1])
    heights = np.array([*TILE_HEIGHTS, typical])[:, None]
    cost = (-(-counts // heights) * (heights + TILE_OVERHEAD)).sum(axis=1)
    height = int(heights[cost.argmin(), 0])
    tiles = -(-counts // height)
    visitors = np.full((tiles.sum(), height), PADDING)
    shift = (np.cumsum(tiles) - tiles) * height - starts
    visitors.ravel()[np.arange(len(query)) + shift.repeat(counts)] = query
    return visitors, node.take(starts).repeat(tiles)
