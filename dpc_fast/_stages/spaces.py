"""A *space* is some rows of the data, with every search that can be made among them.

`Flat` asks a kd-tree, `Periodic` asks again across the seams, and `Blocked` scans given distances.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TypeVar

import numpy as np
from numpy.typing import DTypeLike

from dpc_fast._arrays import blocks
from dpc_fast._arrays.best import Neighbours, first_wanted
from dpc_fast._arrays.blocks import Computed, Distances, Sparse, Stored
from dpc_fast._arrays.gaussian import Terms
from dpc_fast._arrays.nearest import Askers
from dpc_fast._arrays.seams import find_images
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Array, Bools, Floats, Ints
from dpc_fast._inputs.messages import Message, Parameter
from dpc_fast._inputs.metrics import Function, Metric
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.all_pairs import AllPairs, lift_unless_a_tree_prunes
from dpc_fast._stages.costs import cut_tasks, warn_of_a_long_pass
from dpc_fast._stages.indexes import build_tree
from dpc_fast._stages.nearest_points import (
    all_neighbours,
    dependent_points,
    nearest_points,
    positions_in,
)
from dpc_fast._stages.range_stages import halo_partners, sum_terms, weight_within

LISTED = 24  # neighbours are found at the least, since the border linkage will ask for so many
MOST_KEPT = LISTED << 18  # neighbours in all, as at its finest scale. More are found in batches.

Self = TypeVar("Self", bound="Space")
MOST_LISTED = 100  # neighbours; longer lists cost the products more than a tree does
MOST_SEAMS = 3  # Each one can double the images.


@dataclass
class Space(ABC):
    """A point's *id* is its position in `rows`. The lower id wins a tie, and -1 is none."""

    rows: Ints
    metric: Metric
    workers: Workers
    memo: dict[str, Array] = field(default_factory=dict, kw_only=True)  # It may outlive the space.

    will_be_surveyed = False  # whether the border linkage is going to ask for the neighbours

    def among(self: Self, rows: Ints) -> Self:
        return replace(self, rows=rows, memo={})

    def neighbours(self, k: int) -> Neighbours:
        """Return each point's `k` nearest others, which are at least so many."""
        if len(self.memo.get("ids", ())) < k:
            found = self.neighbours_of(self.rows, max(k, min(LISTED, len(self.rows) // 2)))
            self.memo.update(found._asdict())
        return Neighbours(self.memo["ids"][:k], self.memo["squared"][:k])

    @abstractmethod
    def neighbours_of(self, queries: Ints, k: int) -> Neighbours:
        """`neighbours` for any rows of the data. None finds itself."""

    @abstractmethod
    def nearest(self, queries: Ints, limit: float) -> Neighbours:
        """For any rows of the data, find the nearest point within the squared `limit`."""

    @abstractmethod
    def nearest_preceding(self, rank: Ints) -> Neighbours:
        """For each point, find the nearest of a lower rank. Here the lower rank wins a tie."""

    @abstractmethod
    def densities(self, weights: Floats | None, radius: float, terms: Terms | None) -> Floats:
        """Add up the whole-number weights that are closer to each point than `radius`.

        Given `terms`, each is times `terms(squared distance)`: a whole number, zero beyond that.
        """

    @abstractmethod
    def partners(self, labels: Ints, rho: Array, limit: float) -> Ints:
        """For each point, return the densest within `limit` that has another label."""


@dataclass
class Flat(Space):
    """Euclidean space. One kd-tree serves every search, or else one pass over all pairs."""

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

    def densities(self, weights: Floats | None, radius: float, terms: Terms | None) -> Floats:
        limit, workers = self.metric.limit(radius), self.workers
        if terms:  # They need float64, in which the tree's own products are as good as any.
            return self.tree.by_id(sum_terms(self.tree, weights, limit, terms, workers))
        self._limit = limit
        if self.pairs:
            return self.pairs.weight_within(weights, limit)
        return self.tree.by_id(weight_within(self.tree, weights, limit, workers))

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


class Periodic(Flat):
    """Euclidean space with columns that wrap: the flat searches, and then across the seams.

    *Images.* The distance round a seam is the plain distance to an image, bit for bit (`seams.py`).
    """

    def densities(self, weights: Floats | None, radius: float, terms: Terms | None) -> Floats:
        metric, limit = self.metric, self.metric.limit(radius)
        source, padded = self._padded(limit)
        half = min(period for period in metric.periods or () if period) / 2
        if len(source) > len(self.rows) and limit > half * half:  # An image would count as well.
            scan = Blocked(self.rows, metric, self.workers, Computed(self.points, metric.measure))
            return scan.densities(weights, radius, terms)
        weights = None if weights is None else weights.take(source)
        return padded.densities(weights, radius, terms)[: len(self.rows)]

    def nearest_preceding(self, rank: Ints) -> Neighbours:
        found = super().nearest_preceding(rank)
        return self._with_nearer_images(self.rows, found, rank, np.inf, rank)

    def nearest(self, queries: Ints, limit: float) -> Neighbours:
        found, keys = super().nearest(queries, limit), np.full(len(queries), len(self.rows))
        return self._with_nearer_images(queries, found, keys, limit, np.arange(len(self.rows)))

    def neighbours_of(self, queries: Ints, k: int) -> Neighbours:
        found = super().neighbours_of(queries, k)
        source, images = self._images(queries, found.squared[-1])
        if len(source):
            more = self._neighbours_at(images, queries.take(source), k)
            _merge(found, source, more, np.arange(len(self.rows)))
        return found

    def partners(self, labels: Ints, rho: Array, limit: float) -> Ints:
        source, padded = self._padded(limit)
        found = padded.partners(labels[source], rho[source], limit)[: len(self.rows)]
        return np.where(found < 0, -1, source[found])

    def _images(self, queries: Ints, bound: Floats | float) -> tuple[Ints, Floats]:
        ours, theirs = self.points.take(queries, axis=0), self.points.take(self.rows, axis=0)
        return find_images(ours, self.metric.periods or (), theirs, bound)

    def _padded(self, limit: float) -> tuple[Ints, Flat]:
        """Return a space of the points and then their images in range, with the id of each."""
        source, images = self._images(self.rows, limit)
        points = np.vstack([self.points.take(self.rows, axis=0), images])
        padded = Flat(np.arange(len(points)), self.metric, self.workers, points)
        return np.append(np.arange(len(self.rows)), source), padded

    def _with_nearer_images(
        self, queries: Ints, found: Neighbours, keys: Ints, limit: float, rank: Ints
    ) -> Neighbours:
        source, images = self._images(queries, found.squared[0])
        if len(source):
            askers = Askers(images, keys.take(source), None, np.arange(len(source)))
            more = nearest_points(self.tree, askers, 1, self.workers, limit, rank)
            _merge(found, source, more, rank)
        return found


def _merge(found: Neighbours, source: Ints, more: Neighbours, rank: Ints) -> None:
    """Take into `found` the nearer of what some images have found, each point at most once."""
    k = len(found.ids)
    place, image = np.nonzero((more.ids >= 0) & (more.squared <= found.squared[-1].take(source)))
    if not len(image):
        return
    changed = np.unique(source.take(image))
    query = np.append(np.tile(changed, k), source.take(image))
    ids = np.append(found.ids[:, changed], more.ids[place, image])
    squared = np.append(found.squared[:, changed], more.squared[place, image])
    order, _ = sort_rows([query, squared, np.append(rank, len(rank))[ids]], len(query))
    by_point, is_first = sort_rows([query.take(order), ids.take(order)], len(order))
    order = order.take(np.sort(by_point[is_first]))
    best = order.take(np.searchsorted(query.take(order), changed) + np.arange(k)[:, None])
    found.ids[:, changed], found.squared[:, changed] = ids.take(best), squared.take(best)


@dataclass
class Blocked(Space):
    """Any distances at all, by a scan of every pair a block at a time. Memory stays linear."""

    distances: Distances  # between all the rows of the data

    def densities(self, weights: Floats | None, radius: float, terms: Terms | None) -> Floats:
        weights = np.ones(len(self.rows)) if weights is None else weights
        answer = partial(blocks.densities, weights, self.metric.limit(radius), terms)
        return self.ask("density", self.rows, answer, float)[0]

    def nearest_preceding(self, rank: Ints) -> Neighbours:
        ranked = self.among(self.rows[order := np.argsort(rank)])
        nearest, squared = ranked.ask("dependent", ranked.rows, blocks.earlier, np.intp, float)
        return Neighbours(np.append(order, -1)[nearest][None, rank], squared[None, rank])

    def nearest(self, queries: Ints, limit: float) -> Neighbours:
        nearest, squared = self.ask("nearest", queries, blocks.nearest, np.intp, float)
        return Neighbours(np.where(squared < limit, nearest, -1)[None], squared[None])

    def neighbours_of(self, queries: Ints, k: int) -> Neighbours:
        own = positions_in(self.rows, self.distances.shape[1]).take(queries)
        answer = partial(blocks.k_nearest, own, k)
        found = self.ask("neighbours", queries, answer, (np.int32, (k,)), (float, (k,)))
        return Neighbours(*found).transposed()

    def partners(self, labels: Ints, rho: Array, limit: float) -> Ints:
        answer = partial(blocks.densest_across_border, labels, rho, limit)
        return self.ask("halo", self.rows, answer, np.intp)[0]

    def ask(self, stage: str, rows: Ints, answer: blocks.Answer, *dtypes: DTypeLike) -> list[Array]:
        """Return one array of each type, with the answer for each of any `rows` of the data."""
        distances, workers = self.distances.among(self.rows), self.workers
        width = distances.widths(rows)
        if answer is blocks.earlier:
            width = np.minimum(width, np.arange(len(rows)))
        seconds = (width + 1) * self._seconds_each()
        may_travel = self._may_travel()
        if isinstance(distances, Computed):
            wait = seconds.sum() / (workers.count if may_travel else 1)
            warn_of_a_long_pass(wait, _why_no_tree(self.metric))
        tasks, estimates = cut_tasks(seconds, workers, len(rows))
        answers = [np.empty(len(rows), dtype) for dtype in dtypes]
        reads = (rows, distances, answer)
        workers.run(
            stage, blocks.scan_rows, tasks, estimates, reads=reads, writes=tuple(answers),
            may_pool=may_travel,
        )  # fmt: skip
        return answers

    def _seconds_each(self) -> float:
        if isinstance(self.metric, Function):
            return costs.FUNCTION_CALL
        if isinstance(self.distances, Computed):
            return costs.STORED_ENTRY + costs.AXIS_ENTRY * len(self.distances.coords)
        return costs.SPARSE_ENTRY if isinstance(self.distances, Sparse) else costs.STORED_ENTRY

    def _may_travel(self) -> bool:
        """Sharing a matrix would copy it, which takes as long as a scan and as much memory."""
        if isinstance(self.metric, Function):
            return self.workers.can_receive(self.metric.function)
        return not isinstance(self.distances, Stored)


def _why_no_tree(metric: Metric) -> Message:
    if not metric.is_euclidean:
        return Message("no tree serves ", Parameter("metric", metric.name))
    return Message(
        "a tree serves only three periodic columns, and a ", Parameter("d_cut"),
        " of half a period (a tenth under the Gaussian kernel)",
    )  # fmt: skip
