"""The *background*: a sparse population that runs up to the clusters, with no valley between."""

from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.places import median, snap
from dpc_fast._algorithms.border.scales import Scale
from dpc_fast._arrays.forest import connect
from dpc_fast._arrays.types import Bools, Floats, Ints

RANK = 8  # The density is that within this many neighbours.
WINDOW = 16  # bins to a factor of e in density. A window of the histogram spans so many.
SURPRISE = 2.0  # The least depth of a dip, in roots of counts, whose error is a half.
RIVAL = 0.4  # of the deepest dip. A lower one wins if it is so deep, which spares sparse clusters.
THICK = 0.75  # The thick of the sparse places reaches this far below their median log density.
ADJOINING = 0.25  # the share of them that must run up to the clusters
RIM = 1.5  # A cluster keeps the places beside it that are so far above that median.


class Dip(NamedTuple):
    level: float  # the log density at its bottom
    clarity: float  # from 0 to 1


def find_background(scales: list[Scale]) -> Bools:
    """Mark places of the finest scale, by the one of `scales` that shows a background best."""
    _, marked = max(map(_background_at, scales), key=lambda found: found[0])
    return marked


def _background_at(scale: Scale) -> tuple[float, Bools]:
    home, count = scale.thinning.home, scale.mass / scale.mass.mean()
    ids, places = scale.ids[:RANK], np.arange(len(count))

    def height_within(k: int) -> Floats:
        around = scale.mass + sum(scale.mass.take(to) * (to != places) for to in ids[:k])
        height: Floats = np.log(around) - scale.height_dimension * np.log(scale.length[:k][-1])
        return height

    # A handful of points can be a cluster too, but fewer neighbours leave more to chance.
    height = snap(np.maximum(height_within(RANK), height_within(constants.HANDFUL - 1) - 1))

    # A small group far off has links to the clusters too, for want of nearer neighbours.
    usual = np.maximum(scale.length[: constants.HANDFUL - 1][-1], scale.radius.take(scale.ids))
    near = np.where(scale.length <= constants.REACH**2 * usual, scale.ids, places)

    def sparse_among(members: Ints, links: Ints) -> tuple[float, Ints]:
        if (dip := _lowest_dip(height[members], count[members])) is None:
            return 0, members[:0]
        low, high = members[height[members] < dip.level], members[height[members] >= dip.level]
        # A valley parts a sparse cluster from dense ones. Leaving out the thin places opens it.
        group = _connect(links, members[height[members] >= median(height[low]) - THICK])
        cores = group[high[height[high] >= median(height[high])]]
        adjoins = np.isin(group[low], cores).mean() >= ADJOINING
        return (dip.clarity, low) if adjoins else (0, members[:0])

    clarity, low = sparse_among(places, near)
    is_low = np.zeros(len(places), bool)
    if clarity:
        is_low[low] = True
        # The background may be thicker in some regions, so each gets a second look.
        region = _connect(near[:RANK], places[~is_low])
        by_region, sizes = np.argsort(region), np.bincount(region)
        ends, is_large = np.cumsum(sizes), sizes >= constants.NEIGHBOURS
        for end, size in zip(ends[is_large], sizes[is_large], strict=True):
            is_low[sparse_among(np.sort(by_region[end - size : end]), near[:RANK])[1]] = True
        group = _connect(near[:RANK], places[~is_low])
        is_low |= snap(np.bincount(group, count).astype(np.float64)).take(group) < constants.HANDFUL
        beside = scale.ids[:, ~is_low].ravel()
        is_low[beside[height.take(beside) > median(height[low]) + RIM]] = False
    return clarity, is_low.take(home)


def _lowest_dip(height: Floats, count: Floats) -> Dip | None:
    """Find where the histogram of the log densities dips between two populations."""
    bins = np.floor(height * WINDOW).astype(np.intp)
    lowest = int(bins.min())
    # Window i is around the lower edge of bin i.
    window = np.convolve(np.bincount(bins - lowest, count), np.ones(WINDOW))
    window = np.sqrt(snap(window[WINDOW // 2 - 1 :]))
    flank = np.minimum(np.maximum.accumulate(window), np.maximum.accumulate(window[::-1])[::-1])
    depth = flank - window
    is_deep = depth > max(SURPRISE, RIVAL * depth.max())
    if not is_deep.any():
        return None
    start = int(is_deep.argmax())
    dip = depth[start : start + is_deep[start:].argmin()]
    deepest = np.flatnonzero(dip == dip.max())
    bottom = start + int(deepest[len(deepest) // 2])
    return Dip((lowest + bottom) / WINDOW, depth[bottom] / flank[bottom])


def _connect(links: Ints, inside: Ints) -> Ints:
    """Return each place's group, by the links that have both ends inside."""
    root, is_inside = np.arange(links.shape[1]), np.zeros(links.shape[1], bool)
    is_inside[inside] = True
    for ids in links:
        there = ids.take(inside)
        holds = is_inside.take(there)
        root = connect(root, inside[holds], there[holds])
    return root


def stands_alone(component: Floats, place_weights: Floats) -> Bools:
    """Mark the rows whose component is too light to be a group."""
    return component < constants.FEWEST * min(1, median(place_weights))
