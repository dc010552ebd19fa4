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
    for k in 1, constants.HANDFUL - 1, scale.k:  # The shortest links leave few that still matter.
        here, position = scale.links_across(root, k)
        at = here * scale.k + position
        there = scale.ids.take(at).astype(np.intp)
        across = constants.REACH * np.minimum(scale.core.take(here), scale.core.take(there))
        is_inside = cluster.take(here) == cluster.take(there)
        holds = scale.length.take(at) <= np.where(is_inside, reach.take(there), across)
        root = connect(root, here.compress(holds), there.compress(holds))

    reach, (heir, length) = reach.take(thinning.home), thinning.links()
    parent = np.where(length <= reach, heir, np.arange(len(heir)))
    parent[thinning.kept] = thinning.kept.take(root)
    follows = ruler.lengths(places.squared) <= reach[places.leader]
    component = find_roots(parent).astype(np.int32)[places.leader]
    weight = np.bincount(component, places.own_weight * follows)
    return np.where(follows, weight[component], places.weight)
