"""The search from points that are not in the graph."""

import numpy as np

from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.dependent_points import nearest_points
from dpc_fast._stages.distinct import find_distinct


def nearest_within(
    points: Floats, queries: Floats, d_cut: float, metric: Metric, workers: Workers
) -> Ints:
    """Return the row of each query's nearest point within `d_cut`, or -1. Ties: by coordinates."""
    rows = find_distinct(points, points).rows
    tree = build_tree(points, rows, workers)
    nearest = nearest_points(tree, queries, metric.limit(d_cut), workers).slot
    return np.where(nearest < 0, -1, rows[tree.ids[nearest]])
