"""Local density under the Gaussian kernel, added in fixed point so that order cannot matter."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays import range_search
from dpc_fast._arrays.distance import judge_distances, quiet_products
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Array, Bools, Floats, Ints

ONE = 2.0**36  # Each term is a whole number of 1 / ONE.
RANGE = 5.07  # in units of d_cut; farther terms round to zero
EXP_ERROR = 2.0**-13  # of a term: eight units in the last place of the largest

Terms = Callable[[Floats], Floats]  # of squared distances


class Bell(NamedTuple):
    """exp(-(distance / d_cut)**2) as a function of the squared distance."""

    d_cut: float
    exponent: Callable[[Floats, float], Floats]  # -(distance / d_cut)**2, in a new array
    distance: Callable[[Floats], Floats]

    def terms(self, squared: Floats) -> Floats:
        """Return whole numbers. NumPy's `exp` depends on the CPU, so `math.exp` settles doubts."""
        with np.errstate(over="ignore"):
            scaled = self.exponent(squared, self.d_cut)
        np.exp(scaled, out=scaled)
        scaled *= ONE
        terms = np.rint(scaled)
        scaled -= terms
        doubtful = np.flatnonzero(np.abs(scaled, out=scaled) > 0.5 - EXP_ERROR)
        ratios = (self.distance(squared.take(doubtful)) / self.d_cut).tolist()
        terms.put(doubtful, [round(math.exp(-(ratio * ratio)) * ONE) for ratio in ratios])
        return terms


class WideSums(NamedTuple):
    """Exact sums of integer products that overflow 64 bits.

    Unsigned arithmetic wraps, which keeps the low 64 bits. A float sum beside it tells the rest.
    In decimals: if a sum ends in 789, and is roughly 123,456,800, then it is 123,456,789.
    """

    wrapped: Array
    rough: Floats

    @classmethod
    def zeros(cls, n: int) -> "WideSums":
        return cls(np.zeros(n, np.uint64), np.zeros(n))

    @quiet_products
    def add(self, rows: slice | Ints, terms: Floats, weights: Floats) -> None:
        """Add up each row of `terms`. The rows share their weights, or each has its own."""
        dot = np.matmul if weights.ndim == 1 else np.vecdot
        rough = dot(terms, weights)
        self.rough[rows] += rough
        if weights.sum() * ONE <= 2**53:  # *Light weights:* then the float sum is exact itself.
            self.wrapped[rows] += rough.astype(np.uint64)
        else:
            self.wrapped[rows] += dot(
                terms.astype(np.int64).view(np.uint64), weights.astype(np.uint64)
            )

    def rounded(self) -> Floats:
        """Split each sum at bit 40 into two exact floats, whose addition then rounds only once."""
        high = (self.rough / 2.0**40).astype(np.int64)
        low = self.wrapped.view(np.int64) - (high << 40)
        total: Floats = (high + (low >> 40)) * 2.0**40 + (low & (2**40 - 1))
        return total


def sum_terms(
    nodes: slice, tree: Tree, mass: Floats, limit: float, terms: Terms
) -> tuple[Ints, WideSums]:
    """Add up mass times term, for each pair once. Return some slots, and what each has gained."""
    groups = range_search.groups_of(tree, nodes)

    def is_earlier(group: Ints, node: Ints, _: Floats) -> Bools:
        at_groups = int(node[0]).bit_length() == nodes.start.bit_length()  # on the same level
        earlier: Bools = (node < nodes.start + group) & at_groups
        return earlier

    sums, touched = WideSums.zeros(len(tree.ids)), np.zeros(len(tree.ids), bool)
    for ours, theirs in range_search.tiles_in_range(tree, groups, limit, is_earlier):
        table = judge_distances(tree.coords[:, ours], tree.coords.take(theirs, axis=1), terms)
        sums.add(ours, table, mass.take(theirs))
        own = int(np.searchsorted(theirs, ours.stop))  # Pairs inside the group came up both ways.
        sums.add(theirs[own:], table[:, own:].T, mass[ours])
        touched[ours] = touched[theirs] = True
    slots = np.flatnonzero(touched)
    return slots, WideSums(sums.wrapped.take(slots), sums.rough.take(slots))


def add_by_slot(found: tuple[Ints, WideSums], totals: WideSums) -> None:
    slots, gains = found
    totals.wrapped[slots] += gains.wrapped
    totals.rough[slots] += gains.rough
