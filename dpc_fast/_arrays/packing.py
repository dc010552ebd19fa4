"""Two 32-bit numbers in one int64, which then sorts by the first and next by the second."""

import numpy as np

from dpc_fast._arrays.types import Ints


def pack(high: Ints, low: Ints) -> Ints:
    packed: Ints = high.astype(np.int64) << 32 | low
    return packed


def high_half(packed: Ints) -> Ints:
    """Halves come back as indices, which on a 32-bit Python are narrower than int64."""
    return (packed >> 32).astype(np.intp, copy=False)


def low_half(packed: Ints) -> Ints:
    return (packed & 0xFFFFFFFF).astype(np.intp, copy=False)
