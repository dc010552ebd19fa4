"""What may be noise: the background, and the small groups that stand apart.

The *background* is a sparse population that runs up to the clusters, with no valley between. The
weight of a row's *component* tells whether it lies in a small group.

Time: O(n), apart from a few passes over the links.
"""

import math
from collections import defaultdict
from itertools import accumulate, takewhile
from statistics import fmean, median_low

from dpc_ref._extensions.border import constants
from dpc_ref._extensions.border.places import Places, Ruler, snap
from dpc_ref._extensions.border.scales import Place, Scale

RANK = 8  # The density is that within this many neighbours.
WINDOW = 16  # bins to a factor of e in density. A window of the histogram spans so many.
SURPRISE = 2.0  # The least depth of a dip, in roots of counts, whose error is a half.
SHOULDER = 0.7  # of the greatest root of a count: there the main hump has fallen by half.
THICK = 0.75  # The thick of the sparse places reaches this far below their median log density.
ADJOINING = 0.25  # the share of them that must run up to the clusters
TOWERING = 3.4  # Places tower over a log density if a tenth of them are so far above it.
RIM = 1.5  # A cluster keeps the places beside it that are so far above that median.
OUTLYING = 2.0  # A local outlier's log density is so far below the mean of its neighbours'.


def find_background(
    scale: Scale, places: Places, component: list[float], n_clusters: int
) -> list[bool]:
    """Mark the rows, by this `scale` and the automatic count. Add those that stand alone."""
    height = log_densities(scale)
    marked = sparse_population(scale, height, n_clusters) or local_outliers(scale, height)
    fewest = constants.FEWEST * min(1, median_low(places.weight[row] for row in places.mass))
    background = [
        scale.home(leader) in marked or weight < fewest
        for leader, weight in zip(places.leader, component, strict=True)
    ]
    return [False] * len(background) if all(background[row] for row in places.mass) else background


def log_densities(scale: Scale) -> dict[int, float]:
    def within(place: Place, k: int) -> float:
        around = place.mass + sum(scale.places[link.to].mass for link in place.links[:k])
        return math.log(around) - scale.height_dimension * math.log(length_of(place, k))

    # A handful of points can be a cluster too, but fewer neighbours leave more to chance.
    k, few = min(RANK, scale.k), min(constants.HANDFUL - 1, scale.k)
    return {
        row: snap(max(within(place, k), within(place, few) - 1))
        for row, place in scale.places.items()
    }


def local_outliers(scale: Scale, height: dict[int, float]) -> set[int]:
    """A thin background makes no hump of its own, but its neighbours lie in the clusters."""
    return {
        row
        for row, own in height.items()
        if sum(height[to] - own for to in linked(scale, row, scale.k)) > OUTLYING * scale.k
    }


def sparse_population(scale: Scale, height: dict[int, float], n_clusters: int) -> set[int]:
    usual, k = fmean(place.mass for place in scale.places.values()), min(RANK, scale.k)
    count = {row: place.mass / usual for row, place in scale.places.items()}

    def sparse_among(members: set[int], n_links: int) -> set[int]:
        level, is_dip = find_level({row: height[row] for row in sorted(members)}, count)
        low = {row for row in members if height[row] < level}
        high, is_all = members - low, len(members) == len(height)
        if not (is_all and tower([height[row] for row in high], level)):
            # That one of several clusters is somewhat denser does not make the rest a background.
            is_most = is_dip and is_all and n_clusters > 2 and len(low) > len(high)
            if not is_dip or (is_most and 2 * max(map(len, groups_of(scale, high, k))) > len(high)):
                return set()
        # A valley parts a sparse cluster from dense ones. Leaving out the thin places opens it.
        thin = median_low(height[row] for row in low) - THICK
        core = median_low(height[row] for row in high)
        groups = groups_of(scale, {row for row in members if height[row] >= thin}, n_links)
        with_cores = (group for group in groups if any(height[row] >= core for row in group))
        adjoining = sum(len(group & low) for group in with_cores)
        return low if adjoining / len(low) >= ADJOINING else set()

    if not (low := sparse_among(set(height), scale.k)):
        return low
    usual_height = median_low(height[row] for row in low)
    # The background may be thicker in some regions, so each gets a second look.
    for region in groups_of(scale, height.keys() - low, k):
        if len(region) >= constants.NEIGHBOURS:
            low |= sparse_among(region, k)
    for group in groups_of(scale, height.keys() - low, k):
        if snap(sum(count[row] for row in group)) < constants.HANDFUL:
            low |= group
    beside = {link.to for row in height.keys() - low for link in scale.places[row].links}
    return low - {row for row in beside if height[row] > usual_height + RIM}


def tower(heights: list[float], level: float) -> bool:
    n_far = sum(each > level + TOWERING for each in heights)
    return len(heights) >= constants.NEIGHBOURS and 10 * n_far >= len(heights)


def find_level(height: dict[int, float], count: dict[int, float]) -> tuple[float, bool]:
    """Return the log density of its histogram's lowest dip, and True, or else of its shoulder."""
    histogram = defaultdict[int, float](float)
    for row, each in height.items():
        histogram[math.floor(each * WINDOW)] += count[row]
    edges, half = range(min(histogram), max(histogram) + WINDOW // 2 + 2), WINDOW // 2
    window = [
        math.sqrt(snap(sum(histogram.get(each, 0) for each in range(edge - half, edge + half))))
        for edge in edges
    ]
    flank = list(map(min, accumulate(window, max), list(accumulate(window[::-1], max))[::-1]))
    depth = [high - low for high, low in zip(flank, window, strict=True)]
    if max(depth) <= SURPRISE:
        top = window.index(max(window))
        shoulder = next(i for i in range(top, len(window)) if window[i] < window[top] * SHOULDER)
        return edges[shoulder] / WINDOW, False
    start = next(i for i, each in enumerate(depth) if each > SURPRISE)
    dip = list(takewhile(lambda each: each > SURPRISE, depth[start:]))
    deepest = [start + i for i, each in enumerate(dip) if each == max(dip)]
    return edges[deepest[len(deepest) // 2]] / WINDOW, True


def groups_of(scale: Scale, inside: set[int], k: int) -> list[set[int]]:
    """Return the groups that the first `k` links of the places `inside` make among them."""
    links = [(row, to) for row in inside for to in linked(scale, row, k) if to in inside]
    groups = defaultdict(set)
    for row, first in connect(list(inside), links).items():
        groups[first].add(row)
    return list(groups.values())


def linked(scale: Scale, row: int, k: int) -> list[int]:
    """Follow the first `k` links, but not the long ones from a small, far group to others."""
    own = length_of(scale.places[row], min(constants.HANDFUL - 1, scale.k))
    return [
        link.to
        for link in scale.places[row].links[:k]
        if link.length <= constants.REACH**2 * max(own, scale.places[link.to].radius)
    ]


def length_of(place: Place, k: int) -> float:
    return place.links[k - 1].length if len(place.links) >= k else place.radius


def weigh_components(
    scale: Scale, cluster: dict[int, int], places: Places, weights: list[float], ruler: Ruler
) -> list[float]:
    """Links within reach hold a component together. Between clusters, the reach is shorter."""

    def reach(row: int) -> float:
        return constants.REACH * scale.places[scale.home(row)].radius

    pairs = [(row, to) for row, (to, length) in scale.dropped.items() if length <= reach(row)]
    for row, place in scale.places.items():
        for to, length, _ in place.links:
            across = constants.REACH * min(place.core, scale.places[to].core)
            if length <= (reach(to) if cluster[row] == cluster[to] else across):
                pairs.append((row, to))
    component = connect(list(places.mass), pairs)

    # A row that is not at a place goes with the nearest, if that is within reach.
    member_of = [
        component[leader] if ruler.length(squared) <= reach(leader) else None
        for leader, squared in zip(places.leader, places.squared, strict=True)
    ]
    total: dict[int | None, float] = defaultdict(float)
    for each, weight in zip(member_of, weights, strict=True):
        total[each] += weight
    return [
        places.weight[row] if each is None else total[each] for row, each in enumerate(member_of)
    ]


def connect(rows: list[int], pairs: list[tuple[int, int]]) -> dict[int, int]:
    """Map each row to the first that the pairs connect it with."""
    partners = defaultdict(list)
    for one, other in pairs:
        partners[one].append(other)
        partners[other].append(one)
    first: dict[int, int] = {}
    for start in rows:
        pending = [start]
        while pending:
            if (row := pending.pop()) not in first:
                first[row] = start
                pending += partners[row]
    return first
