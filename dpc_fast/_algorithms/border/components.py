"""The weight of each row's *component*, which tells the small groups that stand apart."""

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.places import Places, Ruler
from dpc_fast._algorithms.border.scales import Scale
from dpc_fast._arrays.forest import connect, find_roots
from dpc_fast._arrays.types import Floats, Ints


def weigh_components(scale: Scale, cluster: Ints, places: Places, ruler: Ruler) -> Floats:
    """Links within reach hold a component together. Between clusters, the reach is shorter."""
    thinning, reach = scale.thinning, constants.REACH * scale.radius
    root, cluster = np.arange(len(reach)), cluster.take(thinning.kept)
    for ids, length in zip(scale.ids, scale.length, strict=True):
        here = np.flatnonzero(root.take(ids) != root)
        there = ids.take(here)
        across = constants.REACH * np.minimum(scale.core[here], scale.core[there])
        holds = length[here] <= np.where(cluster[here] == cluster[there], reach[there], across)
        root = connect(root, here[holds], there[holds])

    reach, parent = reach.take(thinning.home), np.arange(len(thinning.home))
    np.copyto(parent, thinning.parent, where=thinning.length <= reach)
    parent[thinning.kept] = thinning.kept.take(root)
    follows = ruler.lengths(places.squared) <= reach[places.leader]
    component = find_roots(parent).astype(np.int32)[places.leader]
    weight = np.bincount(component, places.own_weight * follows)
    return np.where(follows, weight[component], places.weight)
