"""The border linkage's tree. It is ours, not the paper's; docs/definitions.md defines it.

The paper links a peak to its nearest denser point, however wide a gap lies between them. Here only
the short links stay. They make small *basins*, which are then joined along their shared borders.
"""

import numpy as np

from dpc_fast._algorithms.border.basins import find_basins, survey
from dpc_fast._algorithms.border.company import find_company
from dpc_fast._algorithms.border.count import support_for_counts
from dpc_fast._algorithms.border.joins import find_borders, join_basins
from dpc_fast._algorithms.border.places import Places, find_places
from dpc_fast._arrays.neighbours import Neighbours
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._stages.neighbours import find_neighbours
from dpc_fast._stages.problem import TREE_NEIGHBOURS, BorderTree, Data

CLOSE = 5  # The distance to this neighbour is a place's *spacing*. Fewer make it too noisy.


def border_tree(
    data: Data, metric: Metric, d_cut: float, workers: Workers, near: Neighbours | None
) -> BorderTree:
    """`near` may hold the neighbours of the distinct points. It serves if all are places."""
    places = find_places(data, metric, workers)
    rows = places.rows
    if len(rows) == 1:
        return BorderTree(
            parent=rows[places.leader],
            order=rows,
            looseness=_looseness(places, np.zeros(1)),
            company=np.full(len(places.leader), places.own_weight.sum()),
            support=np.zeros(1),
        )

    k = min(TREE_NEIGHBOURS, len(rows) // 2)
    if near is None or near.ids.shape != (k, len(rows)):
        near = find_neighbours(data.embedded, metric, rows, rows, k, workers)
    is_measured = near.squared[min(CLOSE, k) - 1] < metric.limit(d_cut)
    land = survey(near, metric, places.mass)
    basins = find_basins(land)
    borders = find_borders(land, basins)
    joins = join_basins(borders, basins, places, data, metric, workers)

    step = basins.step.copy()
    step[basins.peaks] = basins.peaks[joins.parent]
    parent = rows[places.leader]
    parent[rows] = rows[step]
    order = np.append(basins.peaks[joins.order], _longest_first(basins.length))
    return BorderTree(
        parent=parent,
        order=rows[order],
        looseness=_looseness(places, np.where(is_measured, 0, land.spread)),
        company=find_company(land, min(CLOSE, k), places),
        support=support_for_counts(places, land, basins, borders, joins),
    )


def _longest_first(length: Floats) -> Ints:
    """Order the links inside the basins, for cuts into more clusters than there are peaks."""
    return sort_rows([-length], len(length))[0][: np.count_nonzero(length)]


def _looseness(places: Places, by_place: Floats) -> Floats:
    return np.where(places.weight > 0, by_place[places.leader], np.inf)
