"""Euclidean space. One kd-tree serves every search, or else one pass over all pairs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dpc_fast._arrays.best import Neighbours, first_wanted
from dpc_fast._arrays.nearest import Askers
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Array, Bools, Floats, Ints
from dpc_fast._stages import costs, local_density
from dpc_fast._stages.all_pairs import AllPairs, lift_unless_a_tree_prunes
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.halo_partners import halo_partners
from dpc_fast._stages.nearest_points import (
    all_neighbours,
    dependent_points,
    nearest_points,
    positions_in,
)
from dpc_fast._stages.spaces import LISTED, MOST_KEPT, Space

MOST_LISTED = 100  # neighbours; longer lists cost the products more than a tree does


@dataclass
class Flat(Space):
    points: Floats  # of every row of the data

    _limit = 0.0  # of the first search, which chooses between the tree and all pairs

    @cached_property
    def tree(self) -> Tree:
        self.workers.expect(costs.EXACT_POINT * len(self.rows))
        return build_tree(self.points, self.rows, self.workers)

    @cached_property
    def pairs(self) -> AllPairs | None:
        lifted = lift_unless_a_tree_prunes(self.points, self.rows, self._limit, self.workers)
        return lifted and AllPairs(lifted, self.workers, LISTED, self.memo)

    def weight_within(self, weights: Floats | None, radius: float) -> Floats:
        self._limit = limit = self.metric.limit(radius)
        if self.pairs:
            return self.pairs.weight_within(weights, limit)
        return self.tree.by_id(local_density.weight_within(self.tree, weights, limit, self.workers))

    def sum_of_terms(
        self, weights: Floats | None, radius: float, terms: Callable[[Floats], Floats]
    ) -> Floats:
        """Terms need float64, in which the tree's own products are as good as any."""
        limit = self.metric.limit(radius)
        return self.tree.by_id(
            local_density.sum_terms(self.tree, weights, limit, terms, self.workers)
        )

    def nearest_preceding(self, rank: Ints) -> Neighbours:
        if self.pairs:
            return self.pairs.nearest("dependent", 1, rank)
        tree, n, slots = self.tree, len(rank), None
        found = Neighbours(np.empty((1, n), np.intp), np.empty((1, n)))
        if n > 1 and (self.will_be_surveyed or self.memo):
            near = self.neighbours(min(LISTED, n // 2))
            slots = np.flatnonzero(~_preceding_in_lists(near, rank, found).take(tree.ids))
        by_slot = self.workers.share(rank[tree.ids])
        nearest, squared = dependent_points(tree, by_slot, self.workers, slots=slots)
        ids = tree.ids if slots is None else tree.ids[slots]
        found.ids[0][ids] = np.where(nearest < 0, -1, tree.point_ids(nearest))
        found.squared[0][ids] = squared
        if n * LISTED > MOST_KEPT:
            del self.tree  # Only a sample of so many will be searched again.
        return found

    def nearest(self, queries: Ints, limit: float) -> Neighbours:
        keys = np.broadcast_to(len(self.rows), len(queries))
        askers = Askers(self.points.take(queries, axis=0), keys, None, np.arange(len(queries)))
        return nearest_points(self.tree, askers, 1, self.workers, limit)

    def neighbours_of(self, queries: Ints, k: int) -> Neighbours:
        if queries is not self.rows:
            return self._neighbours_at(self.points.take(queries, axis=0), queries, k)
        if k <= MOST_LISTED and self.pairs:
            return self.pairs.nearest("neighbours", k)
        return all_neighbours(self.tree, k, self.workers)

    def partners(self, labels: Ints, rho: Array, limit: float) -> Ints:
        return halo_partners(self.points.take(self.rows, axis=0), labels, rho, limit, self.workers)

    def _neighbours_at(self, points: Floats, rows: Ints, k: int) -> Neighbours:
        """Search from some points, which stand for `rows`."""
        own_id = positions_in(self.rows, len(self.points)).take(rows)
        keys = np.broadcast_to(len(self.rows), len(rows))
        askers = Askers(points, keys, own_id, np.arange(len(rows)))
        return nearest_points(self.tree, askers.by_home(self.tree), k, self.workers)


def _preceding_in_lists(near: Neighbours, rank: Ints, found: Neighbours) -> Bools:
    """*Listed dependents:* most points have a neighbour of lower rank. Mark those that it settles.

    The first one is the answer, unless the next neighbour ties with it or is not known.
    """
    ids, squared = near.by_query()
    short_of_last, every = np.nextafter(squared[:, -1], -1), np.arange(len(rank))
    query, at = first_wanted(
        ids, squared, every, lambda here, to: rank.take(to) < rank.take(here), short_of_last
    )
    found.ids[0][query], found.squared[0][query] = ids.take(at), squared.take(at)
    is_settled = np.zeros(len(rank), bool)
    is_settled[query] = squared.take(at) < squared.take(at + 1)
    return is_settled
