"""Local density under the cutoff kernel: the total weight within `d_cut` of each query."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays import range_search
from dpc_fast._arrays.distance import are_within, quiet_products, squared_distances, sum_of_squares
from dpc_fast._arrays.range_search import Candidates, Frame, Groups, Settle
from dpc_fast._arrays.sampling import spread_positions
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Bools, Floats, Ints

FLOAT32_TOTAL = 2**24  # Whole numbers up to this total add exactly in float32.
SHRINK = 1 / 8  # No squared distance in the unit ball is above 4. A power of two rounds nothing.
MOSTLY_DOUBTFUL = 0.1  # of a tile; above this, a whole table is quicker than pair by pair
STRAY_SAMPLE = 256
WILD = 20  # times the range of the middle values plus the radius; the gap starts half as far out
LEAST_SHARE = 2e-4  # Fewer strays spoil too few groups to repay a new tree.


class Mass(NamedTuple):
    """Weights as whole numbers, in a type that adds them exactly in any order."""

    of_slot: Floats  # 0 for a point's second copy
    of_node: Floats


def count_within(
    nodes: slice, queries: Tree, tree: Tree, mass: Mass, limit: float, totals: Floats
) -> None:
    """Write the mass of `tree` within `limit` of every slot of `queries` under `nodes`."""
    groups = range_search.groups_of(queries, nodes)
    counter = _Counter(groups, queries, tree, mass, limit)
    for batch in counter.candidates(counter.add_enclosed):
        counter.count(batch)
    totals[groups.slots] = counter.found.ravel()


def count_pairs(nodes: slice, tree: Tree, mass: Mass, limit: float) -> tuple[Ints, Floats]:
    """Like `count_within` on a tree's own points, with half the work.

    *Each pair once.* Distance is symmetric, so a group scans only itself and later groups, and
    credits those with its own mass. Credits cross between tasks, so they are returned for the
    caller to add up: some leaves, and an amount for each of their slots.
    """
    groups = range_search.groups_of(tree, nodes)
    counter = _Counter(groups, tree, tree, mass, limit)

    def settle(group: Ints, node: Ints, farthest: Floats) -> Bools:
        # Between whole groups, enclosure is mutual, so each side can count it for itself.
        below_groups = int(node[0]).bit_length() - nodes.start.bit_length()
        if below_groups > 0:
            return np.zeros(len(node), bool)
        enclosed = counter.add_enclosed(group, node, farthest)
        return enclosed | (node < nodes.start + group) if below_groups == 0 else enclosed

    own_mass = mass.of_slot[groups.slots].reshape(-1, groups.size)
    leaf_size = tree.node_size(tree.depth)
    credit = np.zeros(len(tree.ids), own_mass.dtype)
    credited = np.zeros(tree.n_leaves, bool)
    for batch in counter.candidates(settle):
        amounts = counter.count(batch, own_mass)
        group, start, end = batch.tiles.T
        next_group = groups.first_slot + (group + 1) * groups.size
        amounts *= batch.slots >= next_group.repeat(end - start)
        np.add.at(credit, batch.slots, amounts)
        credited[batch.leaves] = True
    credit[groups.slots] += counter.found.ravel()
    credited[groups.slots.start // leaf_size : groups.slots.stop // leaf_size] = True
    leaves = np.flatnonzero(credited)
    return leaves, credit.reshape(-1, leaf_size).take(leaves, axis=0)


def add_by_leaf(found: tuple[Ints, Floats], totals: Floats) -> None:
    leaves, amounts = found
    totals[leaves] += amounts


class _Counter:
    """The mass found so far around the points of some groups."""

    def __init__(self, groups: Groups, queries: Tree, tree: Tree, mass: Mass, limit: float) -> None:
        self.groups, self.tree, self.mass, self.limit = groups, tree, mass, limit
        self.frame = range_search.frame_of(groups, limit)
        self.coords = np.ascontiguousarray(queries.coords[:, groups.slots])
        self.lifted = _lift_queries(self.coords, groups, self.frame)
        self.found = np.zeros(self.lifted.shape[:2], mass.of_slot.dtype)

    def candidates(self, settle: Settle) -> Iterator[Candidates]:
        return range_search.candidates(self.tree, self.groups, self.frame, self.limit, settle)

    def add_enclosed(self, group: Ints, node: Ints, farthest: Floats) -> Bools:
        """*Enclosed nodes:* a node within range of a group's whole box is counted unscanned."""
        inside = farthest < self.limit
        if inside.any():
            masses = self.mass.of_node[node[inside]]
            self.found += np.bincount(group[inside], masses, len(self.found))[:, None]
        return inside

    @quiet_products
    def count(self, batch: Candidates, own_mass: Floats | None = None) -> Floats:
        """Add the candidates within the limit. Given `own_mass`, return what each has near it.

        *Banded product.* One float32 matrix product gives each squared distance, less the limit,
        plus a proven bound on its error. Negative entries are within for certain, and entries
        above twice the bound are not. The few in between go to the float64 definition.

        With a limit of 1 and a bound of 0.01, squared distances of 0.5, 0.995, 1.005 and 2 give
        about -0.49, 0.005, 0.015 and 1.01: one is within, two are in doubt, and one is beyond.

        The entries are shrunk to lie between -1 and 1, so that `floor` makes each -1 or 0.
        """
        their_mass = self.mass.of_slot.take(batch.slots)
        returned = np.zeros_like(their_mass)
        # Read as unsigned integers, negative floats are huge, so one comparison finds the band.
        band_top = (2 * SHRINK * self.frame.band).astype(np.float32).view(np.uint32)
        doubtful = []
        for group, start, end in batch.tiles.tolist():
            excess = self.lifted[group] @ batch.lifted[:, start:end]
            in_band = (excess.view(np.uint32) <= band_top[group]).ravel().nonzero()[0]
            minus_within = excess if excess.dtype == their_mass.dtype else np.empty(excess.shape)
            if len(in_band) > MOSTLY_DOUBTFUL * excess.size:
                within, in_band = self._by_definition(group, batch.slots[start:end]), in_band[:0]
                minus_within[...] = -within.view(np.int8)
            else:
                np.floor(excess, out=minus_within)
            doubtful.append(in_band)
            self.found[group] -= minus_within.dot(their_mass[start:end])
            if own_mass is not None:
                own_mass[group].dot(minus_within, out=returned[start:end])

        np.subtract(0, returned, out=returned)
        query, candidate = self._confirm(doubtful, batch)
        np.add.at(self.found.ravel(), query, their_mass.take(candidate))
        if own_mass is not None:
            np.add.at(returned, candidate, own_mass.take(query))
        return returned

    def _by_definition(self, group: int, slots: Ints) -> Bools:
        """*Wide groups:* one far outlier swells the band, so do the whole tile in float64."""
        ours = self.coords[:, group * self.groups.size : (group + 1) * self.groups.size]
        return are_within(ours, self.tree.coords.take(slots, axis=1), self.limit)

    def _confirm(self, doubtful: list[Ints], batch: Candidates) -> tuple[Ints, Ints]:
        """Return the (query, candidate) pairs, of flat positions in each tile, that are within."""
        group, start, end = batch.tiles.T.repeat(list(map(len, doubtful)), axis=1)
        row, column = np.divmod(np.concatenate(doubtful), end - start)
        query, candidate = group * self.groups.size + row, start + column
        squared = squared_distances(self.coords, query, self.tree.coords, batch.slots[candidate])
        within = squared < self.limit
        return query[within], candidate[within]


def _lift_queries(coords: Floats, groups: Groups, frame: Frame) -> Floats:
    """Return (groups, size, d + 2) rows SHRINK * [-2q, 1, |q|^2 - limit + band], in each frame."""
    d = len(coords)
    local = (coords.reshape(d, -1, groups.size) - frame.origin[:, :, None]) * frame.scale[:, None]
    lifted = np.empty((d + 2, *local.shape[1:]), np.float32)
    lifted[:d] = -2 * SHRINK * local
    lifted[d] = SHRINK
    lifted[d + 1] = SHRINK * (sum_of_squares(local) + (frame.band - frame.limit)[:, None])
    return lifted.transpose(1, 2, 0)


def find_strays(tree: Tree, limit: float) -> Bools | None:
    """*Strays apart:* mark by slot the points with a wild value, such as a -99999 for "missing".

    One such point swells the rounding error of its whole group, which then needs float64. But if a
    gap wider than the radius lies between the strays and the rest, neither adds to the other's
    densities. Return None if they are few, or are not cleanly apart.
    """
    slots = spread_positions(STRAY_SAMPLE, len(tree.ids))
    sample = np.sort(tree.coords.take(slots, axis=1), axis=1)
    tenth = sample.shape[1] // 10
    low, high = sample[:, tenth], sample[:, -1 - tenth]
    middle, wild = (low + high) / 2, WILD * (high - low + np.sqrt(limit))
    is_stray, is_inside = np.zeros(len(tree.ids), bool), np.ones(len(tree.ids), bool)
    for axis in np.flatnonzero(
        np.maximum(tree.high[:, 1] - middle, middle - tree.low[:, 1]) > wild
    ):
        offset = np.abs(tree.coords[axis] - middle[axis])
        is_stray |= offset > wild[axis]
        is_inside &= offset <= wild[axis] / 2
    is_worthwhile = LEAST_SHARE < is_stray.mean() < 0.5
    return is_stray if is_worthwhile and (is_stray | is_inside).all() else None
