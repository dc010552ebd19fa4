"""Euclidean space, which kd-trees search."""

from dataclasses import dataclass

import numpy as np

from dpc_fast._arrays.neighbours import Neighbours
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.dependent_points import dependent_points, nearest_points
from dpc_fast._stages.halo_partners import halo_partners
from dpc_fast._stages.neighbours import find_neighbours


@dataclass(frozen=True)
class Flat:
    points: Floats
    metric: Metric
    workers: Workers

    def nearest_earlier(self, rows: Ints) -> tuple[Ints, Floats]:
        tree = build_tree(self.points, rows, self.workers)
        ids = tree.point_ids(slice(None))
        found = dependent_points(tree, ids, self.workers)
        nearest, squared = np.empty(len(rows), np.intp), np.empty(len(rows))
        nearest[ids], squared[ids] = np.where(found.slot < 0, -1, ids[found.slot]), found.squared
        return nearest, squared

    def nearest(self, queries: Ints, among: Ints, limit: float) -> tuple[Ints, Floats]:
        return self._nearest_from(self.points.take(queries, axis=0), among, limit)

    def neighbours(self, queries: Ints, among: Ints, k: int) -> Neighbours:
        return find_neighbours(self.points, queries, among, k, self.workers)

    def partners(self, rows: Ints, labels: Ints, rho: Array, limit: float) -> Ints:
        return halo_partners(self.points.take(rows, axis=0), labels, rho, limit, self.workers)

    def _nearest_from(
        self, queries: Floats, among: Ints, limit: float, before: Ints | None = None
    ) -> tuple[Ints, Floats]:
        tree = build_tree(self.points, among, self.workers)
        slot, squared = nearest_points(tree, queries, limit, self.workers, before)
        return np.where(slot < 0, -1, tree.point_ids(slot)), squared
