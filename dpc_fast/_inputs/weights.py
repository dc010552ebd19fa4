"""Weights in fixed point, so that a sum is the same in any order and in any chunks."""

import math
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Floats


class Weights(NamedTuple):
    """Row i weighs `whole[i] * unit`. The whole numbers total under 2**53, so they add exactly."""

    whole: Floats | None  # None: every row weighs 1
    unit: float


def fixed_point(weights: Floats | None) -> Weights:
    if weights is None:
        return Weights(None, 1.0)
    unit = 2.0 ** (math.frexp(math.fsum(weights))[1] - 52)
    whole = np.rint(weights / unit).astype(np.int64)
    # Cancel the common power of two: integer weights become small again, and add faster.
    bits = int(np.bitwise_or.reduce(whole))
    common = bits & -bits
    return Weights(whole / common, unit * common)
