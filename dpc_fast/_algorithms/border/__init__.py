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
from dpc_fast._parallel import Workers
from dpc_fast._stages.neighbours import farthest_found
from dpc_fast._stages.problem import TREE_NEIGHBOURS, BorderTree, Data
from dpc_fast._stages.spaces import space_of

CLOSE = 5  # The distance to this neighbour is a place's *spacing*. Fewer make it too noisy.


def border_tree(data: Data, d_cut: float, workers: Workers, near: Neighbours | None) -> BorderTree:
    """`near` may hold the neighbours of the distinct points. It serves if all are places."""
    metric, space, places = data.metric, space_of(data, workers), find_places(data, workers)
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
        near = space.neighbours(rows, rows, k)
    k = _usual_count(near)
    near = Neighbours(near.ids[:k], near.squared[:k])
    is_measured = near.squared[min(CLOSE, k) - 1] < metric.limit(d_cut)
    _fill_missing_links(near)
    land = survey(near, metric, places.mass)
    basins = find_basins(land)
    borders = find_borders(land, basins)
    joins = join_basins(borders, basins, places, space, metric)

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


def _usual_count(near: Neighbours) -> int:
    """In a sparse graph, take only as many neighbours as half of the places have."""
    if near.ids[-1].min() >= 0:
        return len(near.ids)
    return max(1, int(np.sum(2 * np.count_nonzero(near.ids >= 0, axis=1) >= near.ids.shape[1])))


def _fill_missing_links(near: Neighbours) -> None:
    """Such a link leads back to its own place, so it binds nothing. It is as long as the last."""
    if near.ids[-1].min() < 0:
        rank, place = np.nonzero(near.ids < 0)
        near.squared[rank, place] = farthest_found(near)[place]
        near.ids[rank, place] = place


def _longest_first(length: Floats) -> Ints:
    """Order the links inside the basins, for cuts into more clusters than there are peaks."""
    return sort_rows([-length], len(length))[0][: np.count_nonzero(length)]


def _looseness(places: Places, by_place: Floats) -> Floats:
    return np.where(places.weight > 0, by_place[places.leader], np.inf)
