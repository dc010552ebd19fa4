"""Euclidean space with columns that wrap: the flat searches, and then the images across the seams.

*Images.* The distance round a seam is the plain distance to an image, bit for bit (`seams.py`).
"""

from collections.abc import Callable

import numpy as np

from dpc_fast._arrays.best import Neighbours
from dpc_fast._arrays.forms import Computed
from dpc_fast._arrays.nearest import Askers
from dpc_fast._arrays.seams import find_images
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._stages.nearest_points import nearest_points
from dpc_fast._stages.spaces import Space
from dpc_fast._stages.spaces.blocked import Blocked
from dpc_fast._stages.spaces.flat import Flat

MOST_SEAMS = 3  # Each one can double the images.


class Periodic(Flat):
    def weight_within(self, weights: Floats | None, radius: float) -> Floats:
        space, weights = self._for_sums(weights, radius)
        return space.weight_within(weights, radius)[: len(self.rows)]

    def sum_of_terms(
        self, weights: Floats | None, radius: float, terms: Callable[[Floats], Floats]
    ) -> Floats:
        space, weights = self._for_sums(weights, radius)
        return space.sum_of_terms(weights, radius, terms)[: len(self.rows)]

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

    def _for_sums(self, weights: Floats | None, radius: float) -> tuple[Space, Floats | None]:
        metric, limit = self.metric, self.metric.limit(radius)
        source, padded = self._padded(limit)
        half = min(period for period in metric.periods or () if period) / 2
        if len(source) > len(self.rows) and limit > half * half:  # An image would count as well.
            distances = Computed(self.points, metric.measure)
            return Blocked(self.rows, metric, self.workers, distances), weights
        return padded, None if weights is None else weights.take(source)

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
