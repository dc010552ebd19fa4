"""Local density under the Gaussian kernel, added in fixed point so that order cannot matter."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays import range_search
from dpc_fast._arrays.distance import judge_distances
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Floats

ONE = 2.0**36  # Each term is a whole number of 1 / ONE.
REACH = 5.07  # in units of d_cut; farther terms round to zero
EXP_ERROR = 2.0**-13  # of a term: eight units in the last place of the largest


class Bell(NamedTuple):
    """exp(-(distance / d_cut)**2) as a function of the squared distance."""

    d_cut: float
    distance: Callable[[Floats], Floats]
    one_distance: Callable[[float], float]

    def terms(self, squared: Floats) -> Floats:
        """Return whole numbers. NumPy's `exp` depends on the CPU, so `math.exp` settles doubts."""
        scaled = np.minimum(self.distance(squared), 2 * REACH * self.d_cut)
        scaled /= self.d_cut
        scaled *= scaled
        np.exp(np.negative(scaled, out=scaled), out=scaled)
        scaled *= ONE
        terms = np.rint(scaled)
        scaled -= terms
        doubtful = np.flatnonzero(np.abs(scaled, out=scaled) > 0.5 - EXP_ERROR)
        for index in doubtful.tolist():
            ratio = self.one_distance(float(squared.flat[index])) / self.d_cut
            terms.flat[index] = round(math.exp(-(ratio * ratio)) * ONE)
        return terms


class WideSums:
    """Exact sums of integer products that overflow 64 bits.

    Unsigned arithmetic wraps, which keeps the low 64 bits. A float sum beside it tells the rest.
    """

    def __init__(self, n: int) -> None:
        self.wrapped = np.zeros(n, np.uint64)
        self.rough = np.zeros(n)

    def add(self, rows: slice, terms: Floats, weights: Floats) -> None:
        self.wrapped[rows] += terms.astype(np.int64).view(np.uint64) @ weights.astype(np.uint64)
        self.rough[rows] += terms @ weights

    def rounded(self) -> Floats:
        """Split each sum at bit 40 into two exact floats, whose addition then rounds only once."""
        high = (self.rough / 2.0**40).astype(np.int64)
        low = self.wrapped.view(np.int64) - (high << 40)
        total: Floats = (high + (low >> 40)) * 2.0**40 + (low & (2**40 - 1))
        return total


def sum_terms(
    nodes: slice,
    tree: Tree,
    mass: Floats,
    limit: float,
    terms: Callable[[Floats], Floats],
    totals: Floats,
) -> None:
    """Write the sum of mass times term around every slot under `nodes` to `totals`."""
    groups = range_search.groups_of(tree, nodes)
    sums = WideSums(groups.slots.stop - groups.slots.start)
    first = groups.first_slot
    for ours, theirs in range_search.tiles_in_reach(tree, groups, limit):
        table = judge_distances(tree.coords[:, ours], tree.coords.take(theirs, axis=1), terms)
        sums.add(slice(ours.start - first, ours.stop - first), table, mass.take(theirs))
    totals[groups.slots] = sums.rounded()
