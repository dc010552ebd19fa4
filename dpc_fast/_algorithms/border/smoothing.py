"""Joins are greedy, so they leave ragged borders. Each place's neighbours can tell where it is."""

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.scales import Scale
from dpc_fast._arrays.forest import find_roots
from dpc_fast._arrays.types import Floats, Ints


def find_firmness(scale: Scale, cluster: Ints) -> Floats:
    """Return how firmly each place is in its cluster, from -1 to 1. Inside a cluster it is 1."""
    border = np.flatnonzero(np.bincount(scale.links_across(cluster, scale.k)[0]))
    (ids, _, closeness), own = scale.links_of(border), scale.mass[border]
    pull = scale.mass.take(ids) * closeness**scale.fading
    total = own + pull.sum(axis=0)
    pull[cluster.take(ids) != cluster[border]] *= -1
    firmness = np.ones(len(cluster))
    for _ in range(len(ids) // 2):
        firmness[border] = (
            own * firmness[border] + (pull * firmness.take(ids)).sum(axis=0)
        ) / total
    return firmness


def smooth_borders(scale: Scale, parent: Ints, cluster: Ints, heads: Ints) -> Ints:
    """Return each place's parent, after those that are outvoted have moved. No head moves."""
    is_outvoted = find_firmness(scale, cluster) < 0
    is_outvoted[heads] = False
    target, length = scale.first_link(
        np.flatnonzero(is_outvoted),
        lambda here, to: (cluster[to] != cluster[here]) & ~is_outvoted[to],
        constants.REACH * scale.core,
    )
    moves = length > 0
    # What hung on a moved place stays behind, on its first ancestor that stays.
    staying = find_roots(np.where(moves, parent, np.arange(len(parent))))
    return np.where(moves, target, staying.take(parent))
