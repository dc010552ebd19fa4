"""The search for the one nearest point, from points outside a set."""

import numpy as np

from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.dependent_points import nearest_points
from dpc_fast._stages.distinct import find_distinct
from dpc_fast._stages.neighbours import find_neighbours


def nearest_within(
    points: Floats, queries: Floats, d_cut: float, metric: Metric, workers: Workers
) -> tuple[Ints, Floats]:
    """Return each query's nearest row within `d_cut`, or -1, and the squared distance.

    Ties go by coordinates.
    """
    rows = find_distinct(points, points).rows
    tree = build_tree(points, rows, workers)
    nearest, squared = nearest_points(tree, queries, metric.limit(d_cut), workers)
    return np.where(nearest < 0, -1, rows[tree.ids[nearest]]), squared


def nearest_rows(
    values: Array, metric: Metric, queries: Ints, among: Ints, workers: Workers
) -> tuple[Ints, Floats]:
    """For rows outside `among`, return the nearest position in it and the squared distance."""
    if not metric.has_points:
        near = find_neighbours(values, metric, queries, among, 1, workers)
        return near.ids[0], near.squared[0]
    tree = build_tree(values, among, workers)
    found = nearest_points(tree, values.take(queries, axis=0), np.inf, workers)
    return tree.point_ids(found.slot), found.squared
