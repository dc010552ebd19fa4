"""Counts all points by node of a tree and density, so that a sampled page has true sizes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Array, Bools, Floats, Ints

DECADES = 7
MOST_ENTRIES = 200_000


class Tally(NamedTuple):
    """`size[i]` points at `node[i]` have a rho from `edges[level[i]]` up to the next edge.

    Sizes are exact for a rho_min on an edge, so the edges are the numbers that people type.
    """

    edges: Floats  # from the least rho to just above the greatest
    node: Ints
    level: Ints
    size: Ints
    weight: Floats | None  # of those points, where a cut needs it


def count_members(
    node_of: Ints, rho: Array, weights: Floats | None, rho_min: float, room: int
) -> Tally:
    """Use as many edges as there is `room` for entries."""
    least, most = rho.min(), rho.max()
    counted = rho.dtype.kind == "i"
    end = most + 1 if counted else np.nextafter(most, np.inf)
    highest = math.floor(math.log10(most or 1))
    powers = range(max(0, highest - DECADES + 1) if counted else highest - DECADES + 1, highest + 1)
    steps = np.array([[float(f"{m}e{power - 1}") for m in range(10, 100)] for power in powers])
    needed = np.array([least, rho_min, end], float)
    if counted:
        steps, needed = np.ceil(steps), np.ceil(needed)
    edges = np.unique(np.clip(np.append(steps, needed), least, end))

    keys = node_of * len(edges) + np.searchsorted(edges, rho, side="right") - 1
    entries, counts = np.unique(keys, return_counts=True)
    nodes, levels = np.divmod(entries, len(edges))
    for kept in _coarser(edges, steps, needed):
        coarse = (np.cumsum(kept) - 1)[levels]
        starts = np.flatnonzero(np.diff(nodes * len(edges) + coarse, prepend=-1))
        if len(starts) <= room:
            break
    if weights is not None:
        entry_of = np.searchsorted(entries[starts], keys, side="right") - 1
        weights = np.bincount(entry_of, weights).astype(np.float64)
    sizes = np.add.reduceat(counts, starts)
    return Tally(edges[kept], nodes[starts], coarse[starts], sizes, weights)


def _coarser(edges: Floats, steps: Floats, needed: Floats) -> Iterator[Bools]:
    """Yield ever fewer edges: two digits, then one from the top decade down, then powers of ten."""
    for fine in range(len(steps), -1, -1):
        yield np.isin(edges, np.concatenate([needed, steps[:fine], steps[:, ::10]], axis=None))
    yield np.isin(edges, np.append(needed, steps[:, 0]))
