"""What may be noise: the background, and the small groups that stand apart.

The *background* is a sparse population that runs up to the clusters, with no valley between. The
weight of a row's *component* tells whether it lies in a small group.
"""

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.places import Places, Ruler, median, snap
from dpc_fast._algorithms.border.scales import Scale
from dpc_fast._arrays.forest import connect, find_roots
from dpc_fast._arrays.types import Bools, Floats, Ints

RANK = 8  # The density is that within this many neighbours.
WINDOW = 16  # bins to a factor of e in density. A window of the histogram spans so many.
SURPRISE = 2.0  # The least depth of a dip, in roots of counts, whose error is a half.
SHOULDER = 0.7  # of the greatest root of a count: there the main hump has fallen by half.
THICK = 0.75  # The thick of the sparse places reaches this far below their median log density.
ADJOINING = 0.25  # the share of them that must run up to the clusters
TOWERING = 3.4  # Places tower over a log density if a tenth of them are so far above it.
RIM = 1.5  # A cluster keeps the places beside it that are so far above that median.
OUTLYING = 2.0  # A local outlier's log density is so far below the mean of its neighbours'.


def find_background(scale: Scale, n_clusters: int) -> Bools:
    """Mark places of the finest scale, by what this `scale` shows and the automatic count."""
    home, count = scale.thinning.home, scale.mass / scale.mass.mean()
    ids, length, places = scale.ids.T.copy(), scale.length.T.copy(), np.arange(len(count))

    def height_within(k: int) -> Floats:
        around = scale.mass + sum(scale.mass.take(to) * (to != places) for to in ids[:k])
        height: Floats = np.log(around) - scale.height_dimension * np.log(length[:k][-1])
        return height

    # A handful of points can be a cluster too, but fewer neighbours leave more to chance.
    height = snap(np.maximum(height_within(RANK), height_within(constants.HANDFUL - 1) - 1))

    # A small group far off has links to the clusters too, for want of nearer neighbours.
    usual = np.maximum(length[: constants.HANDFUL - 1][-1], scale.radius.take(ids))
    near = np.where(length <= constants.REACH**2 * usual, ids, places)

    def sparse_among(members: Ints, links: Ints) -> Ints:
        level, is_dip = _find_level(height[members], count[members])
        low, high = members[height[members] < level], members[height[members] >= level]
        is_all = len(members) == len(places)
        if not (is_all and _tower(height[high], level)):
            # That one of several clusters is somewhat denser does not make the rest a background.
            is_most = is_dip and is_all and n_clusters > 2 and len(low) > len(high)
            if not is_dip or (is_most and _are_one_group(near[:RANK], high)):
                return members[:0]
        # A valley parts a sparse cluster from dense ones. Leaving out the thin places opens it.
        group = _connect(links, members[height[members] >= median(height[low]) - THICK])
        cores = group[high[height[high] >= median(height[high])]]
        return low if np.isin(group[low], cores).mean() >= ADJOINING else members[:0]

    low, is_low = sparse_among(places, near), np.zeros(len(places), bool)
    if len(low):
        is_low[low] = True
        # The background may be thicker in some regions, so each gets a second look.
        region = _connect(near[:RANK], places[~is_low])
        by_region, sizes = np.argsort(region), np.bincount(region)
        ends, is_large = np.cumsum(sizes), sizes >= constants.NEIGHBOURS
        for end, size in zip(ends[is_large], sizes[is_large], strict=True):
            is_low[sparse_among(np.sort(by_region[end - size : end]), near[:RANK])] = True
        group = _connect(near[:RANK], places[~is_low])
        is_low |= snap(np.bincount(group, count).astype(np.float64)).take(group) < constants.HANDFUL
        beside = scale.ids[~is_low].ravel()
        is_low[beside[height.take(beside) > median(height[low]) + RIM]] = False
    else:  # A thin background makes no hump of its own, but its neighbours lie in the clusters.
        is_low = sum(height.take(to) - height for to in near) > OUTLYING * len(near)
    return is_low.take(home)


def _find_level(height: Floats, count: Floats) -> tuple[float, bool]:
    """Return the log density of its histogram's lowest dip, and True, or else of its shoulder."""
    bins = np.floor(height * WINDOW).astype(np.intp)
    lowest = int(bins.min())
    # Window i is around the lower edge of bin i.
    window = np.convolve(np.bincount(bins - lowest, count), np.ones(WINDOW))
    window = np.append(np.sqrt(snap(window[WINDOW // 2 - 1 :])), 0)
    flank = np.minimum(np.maximum.accumulate(window), np.maximum.accumulate(window[::-1])[::-1])
    depth = flank - window
    if not (is_deep := depth > SURPRISE).any():
        top = int(window.argmax())
        shoulder = top + int((window[top:] < window[top] * SHOULDER).argmax())
        return (lowest + shoulder) / WINDOW, False
    start = int(is_deep.argmax())
    dip = depth[start : start + is_deep[start:].argmin()]
    deepest = np.flatnonzero(dip == dip.max())
    return (lowest + start + int(deepest[len(deepest) // 2])) / WINDOW, True


def _tower(height: Floats, level: float) -> bool:
    is_far = height > level + TOWERING
    return bool(len(height) >= constants.NEIGHBOURS and 10 * is_far.sum() >= len(height))


def _are_one_group(links: Ints, places: Ints) -> bool:
    return bool(2 * np.bincount(_connect(links, places)[places]).max() > len(places))


def _connect(links: Ints, inside: Ints) -> Ints:
    """Return each place's group, by the links that have both ends inside."""
    root, is_inside = np.arange(links.shape[1]), np.zeros(links.shape[1], bool)
    is_inside[inside] = True
    for ids in links:
        there = ids.take(inside)
        holds = is_inside.take(there)
        root = connect(root, inside[holds], there[holds])
    return root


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
