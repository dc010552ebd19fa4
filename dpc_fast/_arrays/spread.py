"""A quick sample of an array, with no random seed."""

import numpy as np

from dpc_fast._arrays.types import Ints

GOLDEN = (5**0.5 - 1) / 2


def spread_positions(count: int, size: int) -> Ints:
    """An even stride might follow a matrix's diagonal, or meet the same slot of every node."""
    if size <= count:
        return np.arange(size)
    return (np.arange(count) * GOLDEN % 1 * size).astype(np.intp)
