"""Samples that need no random seed."""

import numpy as np

from dpc_fast._arrays.types import Floats, Ints

GOLDEN = (5**0.5 - 1) / 2


def draw_sample(mass: Floats, size: int) -> tuple[Ints, Floats]:
    """Return the positions of up to `size` items, and the mass that each stands for.

    This is priority sampling (Duffield, Lund and Thorup, 2007). An item's priority is its mass over
    a hash of its position. Heavy items are kept as they are, and light ones stand for the rest.
    """
    if len(mass) <= size:
        return np.arange(len(mass)), mass
    priority = mass / uniform_hashes(len(mass))
    bar = np.partition(priority, -size - 1)[-size - 1]
    kept = np.flatnonzero(priority > bar)
    return kept, np.maximum(mass[kept], bar)


def uniform_hashes(n: int) -> Floats:
    """SplitMix64 of 1 to n, in (0, 1]. NumPy's generators may change between versions."""
    bits = np.arange(1, n + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    return ((bits >> np.uint64(11)).view(np.int64) + 1) * 2.0**-53


def spread_positions(count: int, size: int) -> Ints:
    """An even stride might follow a matrix's diagonal, or meet the same slot of every node."""
    if size <= count:
        return np.arange(size)
    return (np.arange(count) * GOLDEN % 1 * size).astype(np.intp)
