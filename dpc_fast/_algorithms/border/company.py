"""How much company each row has, which tells the small groups that stand apart."""

import numpy as np

from dpc_fast._algorithms.border.basins import Landscape
from dpc_fast._algorithms.border.places import Places
from dpc_fast._arrays.forest import connect
from dpc_fast._arrays.types import Floats

REACH = 2  # times the longest link in reach: enough for chance gaps, even along a line


def find_company(land: Landscape, close: int, places: Places) -> Floats:
    """Neighbours that reach each other form a group. A heavier one may still reach into it."""
    reach, group = REACH * land.distance[close - 1], np.arange(len(land.mass))
    for distance in land.distance[close:]:
        np.copyto(reach, REACH * distance, where=distance <= reach)
    one_way = []
    for ids, distance in zip(land.ids, land.distance, strict=True):
        here = np.flatnonzero(group.take(ids) != group)
        there, length = ids.take(here), distance.take(here)
        goes, returns = length <= reach.take(here), length <= reach.take(there)
        group = connect(group, here[goes & returns], there[goes & returns])
        one_way += [(here[goes > returns], there[goes > returns])]
        one_way += [(there[returns > goes], here[returns > goes])]

    follows = places.stray <= reach[places.leader]
    weight = np.bincount(group[places.leader], places.own_weight * follows, len(group))
    company = weight.copy()
    for host, guest in one_way:
        np.maximum.at(company, group[guest], weight[group[host]])
    return np.where(follows, company[group[places.leader]], places.weight)
