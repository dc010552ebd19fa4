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
    for ids, distance in zip(land.ids, land.distance, strict=True):
        apart = np.flatnonzero(group.take(ids) != group)
        theirs = ids.take(apart)
        mutual = distance.take(apart) <= np.minimum(reach.take(apart), reach.take(theirs))
        group = connect(group, apart[mutual], theirs[mutual])

    follows = places.stray <= reach[places.leader]
    weight = np.bincount(group[places.leader], places.own_weight * follows, len(group))
    company = weight.copy()
    rank, here = np.nonzero(group.take(land.ids) != group)
    there, distance = land.ids[rank, here], land.distance[rank, here]
    for host, guest in (here, there), (there, here):
        reached = distance <= reach[host]
        np.maximum.at(company, group[guest[reached]], weight[group[host[reached]]])
    return np.where(follows, company[group[places.leader]], places.weight)
