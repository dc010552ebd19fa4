"""Euclidean space with columns that wrap: the flat searches, and then the images across the seams.

*Images.* The distance round a seam is the plain distance to an image, bit for bit (`seams.py`).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.forms import Computed
from dpc_fast._arrays.neighbours import Neighbours
from dpc_fast._arrays.seams import find_images
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.kernels import Surroundings
from dpc_fast._stages import costs
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.halo_partners import halo_partners
from dpc_fast._stages.local_density import InTree
from dpc_fast._stages.neighbours import nearest_weight, neighbours_in_tree, positions_in
from dpc_fast._stages.spaces.blocked import Blocked
from dpc_fast._stages.spaces.flat import Flat

MOST_SEAMS = 3  # Each one can double the images.


class Periodic(Flat):
    def around(self, rows: Ints, weights: Floats | None) -> Surroundings:
        return _Around(self, rows, weights)

    def nearest_earlier(self, rows: Ints) -> tuple[Ints, Floats]:
        found = super().nearest_earlier(rows)
        return self._with_nearer_images(rows, rows, np.inf, *found, only_earlier=True)

    def nearest(self, queries: Ints, among: Ints, limit: float) -> tuple[Ints, Floats]:
        found = super().nearest(queries, among, limit)
        return self._with_nearer_images(queries, among, limit, *found, only_earlier=False)

    def neighbours(self, queries: Ints, among: Ints, k: int) -> Neighbours:
        found = super().neighbours(queries, among, k)
        source, images = self._images(queries, among, found.squared[-1])
        if len(source):
            own_id = positions_in(among, len(self.points)).take(queries.take(source))
            more = neighbours_in_tree(self.points, images, own_id, among, k, self.workers)
            _merge(found, source, more)
        return found

    def partners(self, rows: Ints, labels: Ints, rho: Array, limit: float) -> Ints:
        source, points = self.padded(rows, limit)
        found = halo_partners(points, labels[source], rho[source], limit, self.workers)[: len(rows)]
        return np.where(found < 0, -1, source[found])

    def padded(self, rows: Ints, limit: float) -> tuple[Ints, Floats]:
        """Return some points and then their images in reach, with each one's position in `rows`."""
        source, images = self._images(rows, rows, limit)
        points = np.vstack([self.points.take(rows, axis=0), images])
        return np.append(np.arange(len(rows)), source), points

    def _images(self, rows: Ints, among: Ints, bound: Floats | float) -> tuple[Ints, Floats]:
        ours, theirs = self.points.take(rows, axis=0), self.points.take(among, axis=0)
        return find_images(ours, self.metric.periods or (), theirs, bound)

    def _with_nearer_images(
        self,
        queries: Ints,
        among: Ints,
        limit: float,
        nearest: Ints,
        squared: Floats,
        only_earlier: bool,
    ) -> tuple[Ints, Floats]:
        source, images = self._images(queries, among, squared)
        if len(source):
            ids, reached = self._nearest_from(
                images, among, limit, source if only_earlier else None
            )
            _merge(
                Neighbours(nearest[None], squared[None]),
                source,
                Neighbours(ids[None], reached[None]),
            )
        return nearest, squared


class _Around(NamedTuple):
    space: Periodic
    rows: Ints
    weights: Floats | None

    def weight_within(self, radius: float) -> Floats:
        return self._sum(lambda around: around.weight_within(radius), radius)

    def sum_of_terms(self, terms: Callable[[Floats], Floats], radius: float) -> Floats:
        return self._sum(lambda around: around.sum_of_terms(terms, radius), radius)

    def nearest_places(self, k: int) -> tuple[Floats, Floats]:
        return nearest_weight(self.space.neighbours, self.rows, self.weights, k)

    def _sum(self, add_up: Callable[[Surroundings], Floats], radius: float) -> Floats:
        space, rows, weights = self
        metric, workers, limit = space.metric, space.workers, space.metric.limit(radius)
        source, points = space.padded(rows, limit)
        half = min(period for period in metric.periods or () if period) / 2
        if (
            len(points) > len(rows) and limit > half * half
        ):  # A point and its image would both count.
            blocked = Blocked(Computed(space.points, metric.measure), metric, workers)
            return add_up(blocked.around(rows, weights))
        workers.expect(costs.EXACT_POINT * len(points))
        tree = build_tree(points, np.arange(len(points)), workers)
        weights = None if weights is None else weights.take(source)
        totals = np.empty(len(points))
        totals[tree.ids] = add_up(InTree(tree, weights, metric, workers))
        return totals[: len(rows)]


def _merge(found: Neighbours, source: Ints, more: Neighbours) -> None:
    """Take into `found` the nearer of what some images have found, each point at most once."""
    k = len(found.ids)
    rank, image = np.nonzero((more.ids >= 0) & (more.squared <= found.squared[-1].take(source)))
    if not len(image):
        return
    changed = np.unique(source.take(image))
    query = np.append(np.tile(changed, k), source.take(image))
    ids = np.append(found.ids[:, changed], more.ids[rank, image])
    squared = np.append(found.squared[:, changed], more.squared[rank, image])
    order, _ = sort_rows([query, squared, ids.astype(np.uint32)], len(query))  # -1 comes last
    by_point, is_first = sort_rows([query.take(order), ids.take(order)], len(order))
    order = order.take(np.sort(by_point[is_first]))
    best = order.take(np.searchsorted(query.take(order), changed) + np.arange(k)[:, None])
    found.ids[:, changed], found.squared[:, changed] = ids.take(best), squared.take(best)
