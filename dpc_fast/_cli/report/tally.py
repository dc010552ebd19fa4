"""Counts all points by plausible center and density, so that a sampled page has true sizes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Array, Bools, Floats, Ints

DECADES = 7
MOST_ENTRIES = 200_000


class Tally(NamedTuple):
    """`size[i]` points under `anchor[i]` have a rho from `edges[level[i]]` up to the next edge.

    Sizes are exact for a rho_min on an edge, so the edges are the numbers that people type.
    """

    edges: Floats  # from the least rho to just above the greatest
    anchor: Ints
    level: Ints
    size: Ints


def count_members(anchor_of: Ints, rho: Array, rho_min: float, room: int = MOST_ENTRIES) -> Tally:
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

    keys = anchor_of * len(edges) + np.searchsorted(edges, rho, side="right") - 1
    keys, counts = np.unique(keys, return_counts=True)
    anchors, levels = np.divmod(keys, len(edges))
    for kept in _coarser(edges, steps, needed):
        coarse = (np.cumsum(kept) - 1)[levels]
        starts = np.flatnonzero(np.diff(anchors * len(edges) + coarse, prepend=-1))
        if len(starts) <= room:
            break
    return Tally(edges[kept], anchors[starts], coarse[starts], np.add.reduceat(counts, starts))


def _coarser(edges: Floats, steps: Floats, needed: Floats) -> Iterator[Bools]:
    """Yield ever fewer edges: two digits, then one from the top decade down, then powers of ten."""
    for fine in range(len(steps), -1, -1):
        yield np.isin(edges, np.concatenate([needed, steps[:fine], steps[:, ::10]], axis=None))
    yield np.isin(edges, np.append(needed, steps[:, 0]))
