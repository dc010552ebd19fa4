"""Which points of a block can be the nearest to a visiting query, by a float32 matrix product."""

import numpy as np

from dpc_fast._kernels.distance import sum_of_squares
from dpc_fast._kernels.tree import Tree
from dpc_fast._types import Floats, Ints

BATCH_VALUES = 1 << 16
TILE_PAIRS = 1 << 16


def shortlist(
    tree: Tree, gate: Ints, n_blocks: int, coords: Floats, keys: Ints, bound: Floats,
    query: Ints, node: Ints,
) -> tuple[Ints, Ints]:
    visitors, nodes = _tiles(query, node)
    d, height = len(coords), visitors.shape[1]
    size = len(gate) // n_blocks
    step = max(1, BATCH_VALUES // (d * height))
    found_query, found_slot = [], []
    for start in range(0, len(nodes), step):
        who, node = visitors[start : start + step], nodes[start : start + step]
        new = np.append(True, node[1:] != node[:-1])
        distinct, which = node[new], np.cumsum(new) - 1
        low, high = tree.low.take(distinct, axis=1), tree.high.take(distinct, axis=1)
        origin = (low + high) / 2
        scale = 1 / (np.sqrt(sum_of_squares(np.maximum(high - origin, origin - low))) + 1e-150)
        local = tree.coords.reshape(d, -1, size).take(distinct - n_blocks, axis=1)
        local -= origin[:, :, None]
        local *= scale[:, None]
        blocks = np.empty((d + 2, len(distinct), size), np.float32)
        blocks[:d] = local
        np.einsum("ijk,ijk->jk", blocks[:d], blocks[:d], out=blocks[d])
        blocks[d + 1] = 1
        blocks = blocks.transpose(1, 0, 2).copy()
        gates = gate.reshape(-1, 1, size).take(node - n_blocks, axis=0)

        tile_scale = scale.take(which)[:, None]
        local = coords.take(who, axis=1, mode="clip")
        local -= origin.take(which, axis=1)[:, :, None]
        local *= 2 * tile_scale
        np.clip(local, -1e18, 1e18, out=local)
        lifted = np.empty((d + 2, *who.shape), np.float32)
        lifted[:d] = local
        norm = sum_of_squares(local) / 4
        lifted[d] = -1
        lifted[d + 1] = offset = (4 * np.sqrt(norm) + 2).astype(np.float32)
        band = (2 * d + 8) * (2.0**-23 * offset + 2.0**-52 * norm)
        with np.errstate(over="ignore"):
            needed = offset + norm - bound.take(who) * tile_scale * tile_scale - band
        lifted = lifted.transpose(1, 2, 0)
        who_keys = np.where(who < 0, -1, keys.take(who))[:, :, None]

        hits = []
        per = max(1, TILE_PAIRS // (height * size))
        row_starts = np.arange(0, per * height * size, size)
        needed = np.maximum(needed, 0.5).astype(np.float32).ravel()
        band = (2 * band).astype(np.float32).ravel()
        for first in range(0, len(node), per):
            part = slice(first, first + per)
            rows = slice(first * height, (first + per) * height)
            score = lifted[part] @ blocks.take(which[part], axis=0)
            score *= gates[part] < who_keys[part]
            score = score.reshape(-1, size)
            top = score.take(score.argmax(axis=1) + row_starts[: len(score)])
            floor = np.maximum(top - band[rows], needed[rows])
            hits.append((score >= floor[:, None]).ravel().nonzero()[0] + first * height * size)
        flat = np.concatenate(hits)
        row = flat // size
        found_query.append(who.take(row))
        found_slot.append(flat + ((node - n_blocks).take(row // height) - row) * size)
    return np.concatenate(found_query), np.concatenate(found_slot)


def _tiles(query: Ints, node: Ints) -> tuple[Ints, Ints]:
    """Group visits by block into equal rows of queries, padded with -1; return each row's block."""
    packed = np.sort(node << 32 | query)
    query, node = packed & 0xFFFFFFFF, packed >> 32
    starts = np.flatnonzero(np.append(True, node[1:] != node[:-1]))
    counts = np.append(starts[1:], len(node)) - starts
    heights = np.array([2, 4, 8, 16, 32, 64, 128, min(256, counts[len(counts) // 2])])[:, None]
    height = int(heights[(-(-counts // heights) * (heights + 4)).sum(axis=1).argmin(), 0])
    rows = -(-counts // height)
    visitors = np.full((rows.sum(), height), -1)
    shift = (np.cumsum(rows) - rows) * height - starts
    visitors.ravel()[np.arange(len(query)) + shift.repeat(counts)] = query
    return visitors, node.take(starts).repeat(rows)
