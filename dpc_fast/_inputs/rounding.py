"""Tells ordinary rounding in some distances from a real fault."""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.spread import spread_positions
from dpc_fast._arrays.types import Array, Bools

OF_LARGEST = 1e-6  # what float32 leaves of an entry
OF_SQUARES = 1e-3  # what a float32 dot-product formula, as for an RMSD, leaves of a usual square
OF_USUAL, MOST_NEGATIVE = 1e-4, 0.01  # below zero; a code such as -1 is never rounding
FAR = 100  # A greatest entry above this, and so many times the next, is a code for "far".
SAMPLED = 1 << 12


class Rounding(NamedTuple):
    """How far rounding can have moved the entries of one matrix."""

    largest: float
    usual: float  # the median

    @classmethod
    def of(cls, entries: Array) -> "Rounding":
        """Judge by a sample's positive entries, without a code such as 1e9 for "far"."""
        sample = np.sort(entries.flat[spread_positions(SAMPLED, entries.size)].astype(np.float64))
        sample = sample[(sample > 0) & (sample < np.inf)]
        if not len(sample):
            return cls(0.0, 0.0)
        lower = sample[sample < sample[-1]]
        sample = lower if len(lower) and sample[-1] > FAR * max(lower[-1], 1) else sample
        return cls(float(sample[-1]), float(sample[len(sample) // 2]))

    @property
    def lowest(self) -> float:
        return -min(OF_USUAL * self.usual, MOST_NEGATIVE)

    def differ(self, ours: Array, theirs: Array) -> Bools:
        with np.errstate(invalid="ignore", over="ignore"):  # Infinity less infinity is no gap.
            gap = np.abs(np.subtract(ours, theirs, dtype=np.float64))
            differs: Bools = gap > OF_LARGEST * self.largest
            if differs.any():
                total = np.add(ours, theirs, dtype=np.float64)
                scale = np.maximum(self.usual, np.minimum(ours, theirs))
                differs &= ~(gap / scale * total <= OF_SQUARES * scale)
        return differs
