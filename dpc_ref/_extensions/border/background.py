"""The *background*: a sparse population that runs up to the clusters, with no valley between.

Time: a few passes over the links.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from itertools import accumulate, takewhile
from statistics import fmean, median_low
from typing import NamedTuple

from dpc_ref._extensions.border import constants
from dpc_ref._extensions.border.components import connect
from dpc_ref._extensions.border.places import Places, snap
from dpc_ref._extensions.border.scales import Scale

RANK = 8  # The density is that within this many neighbours, and a cluster has as many places.
WINDOW = 16  # bins to a factor of e in density. A window of the histogram spans so many.
SURPRISE = 2.0  # The least depth of a dip, in roots of counts, whose error is a half.
RIVAL = 0.4  # of the deepest dip. A lower one wins if it is so deep, which spares sparse clusters.
THICK = 0.75  # The thick of the sparse places reaches this far below their median log density.
ADJOINING = 0.25  # the share of them that must run up to the clusters


class Dip(NamedTuple):
    level: float  # the log density at its bottom
    clarity: float  # from 0 to 1


def find_background(scales: list[Scale], places: Places, component: list[float]) -> list[bool]:
    """Mark the rows, by the one of `scales` that shows a background best. Add the outliers."""
    _, marked, scale = max(((*background_at(each), each) for each in scales), key=lambda x: x[0])
    fewest = constants.FEWEST * min(1, median_low(places.weight[row] for row in places.mass))
    background = [
        scale.home(leader) in marked or weight < fewest
        for leader, weight in zip(places.leader, component, strict=True)
    ]
    return [False] * len(background) if all(background[row] for row in places.mass) else background


def background_at(scale: Scale) -> tuple[float, set[int]]:
    """Return how clearly the scale shows a background, and its places."""
    usual, k = fmean(place.mass for place in scale.places.values()), min(RANK, scale.k)
    count, height = {}, {}
    for row, place in scale.places.items():
        around = place.mass + sum(scale.places[link.to].mass for link in place.links[:k])
        length = place.links[k - 1].length if len(place.links) >= k else place.radius
        height[row] = snap(math.log(around) - scale.height_dimension * math.log(length))
        count[row] = place.mass / usual
    if (dip := lowest_dip(height, count)) is None:
        return 0, set()
    low = {row for row in height if height[row] < dip.level}
    high = height.keys() - low

    # A valley parts a sparse cluster from the dense ones. Leaving out the thin places opens it.
    thin = median_low(height[row] for row in low) - THICK
    core = median_low(height[row] for row in high)
    group = groups_of(scale, {row for row in height if height[row] >= thin}, scale.k)
    with_core = {group[row] for row in high if height[row] >= core}
    if fmean(group[row] in with_core for row in low) < ADJOINING:
        return 0, set()

    group, size = groups_of(scale, high, k), defaultdict[int, float](float)
    for row in scale.places:
        size[group[row]] += count[row]
    return dip.clarity, low | {row for row in high if snap(size[group[row]]) < RANK}


def lowest_dip(height: dict[int, float], count: dict[int, float]) -> Dip | None:
    """Find where the histogram of the log densities dips between two populations."""
    histogram = defaultdict[int, float](float)
    for row, each in height.items():
        histogram[math.floor(each * WINDOW)] += count[row]
    edges, half = range(min(histogram), max(histogram) + WINDOW // 2 + 1), WINDOW // 2
    window = [
        math.sqrt(snap(sum(histogram.get(each, 0) for each in range(edge - half, edge + half))))
        for edge in edges
    ]
    flank = list(map(min, accumulate(window, max), list(accumulate(window[::-1], max))[::-1]))
    depth = [high - low for high, low in zip(flank, window, strict=True)]
    bar = max(SURPRISE, RIVAL * max(depth))
    if max(depth) <= bar:
        return None
    start = next(i for i, each in enumerate(depth) if each > bar)
    dip = list(takewhile(lambda each: each > bar, depth[start:]))
    deepest = [start + i for i, each in enumerate(dip) if each == max(dip)]
    bottom = deepest[len(deepest) // 2]
    return Dip(edges[bottom] / WINDOW, depth[bottom] / flank[bottom])


def groups_of(scale: Scale, inside: Collection[int], k: int) -> dict[int, int]:
    """Return each place's group, by those of its first `k` links that have both ends inside."""
    links = ((row, link.to) for row in inside for link in scale.places[row].links[:k])
    return connect(list(scale.places), [(row, to) for row, to in links if to in inside])
