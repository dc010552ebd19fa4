"""The *basins* that the short links uphill make, and the borders between them.

Time: O(m log m) for m places, apart from a pass over their links.
"""

import math
from collections import defaultdict

from dpc_ref._extensions.border.evidence import Border, Group
from dpc_ref._extensions.border.scales import Scale, Step

Borders = dict[tuple[int, int], Border]  # by pair of groups, the one with the denser peak first


def steps_uphill(scale: Scale) -> dict[int, Step]:
    """Link each place to its nearest denser one, within its core distance. The rest are peaks.

    So no step leaves a group of FEWEST points.
    """
    rank = {row: rank for rank, row in enumerate(scale.densest_first())}
    steps = {}
    for row, place in scale.places.items():
        uphill = [link for link in place.links if rank[link.to] < rank[row]]
        if uphill and uphill[0].length <= place.core and not place.is_pile:
            steps[row] = Step(uphill[0].to, uphill[0].length)
    return steps


def describe_basins(scale: Scale, basin: dict[int, int]) -> tuple[list[Group], Borders]:
    """Each link lies inside a basin, or adds to a border."""
    places = scale.places
    height, relative_mass, members = {}, {}, defaultdict(list)
    for row, place in places.items():
        height[row] = math.log(place.mass_around) - scale.height_dimension * math.log(place.radius)
        usual_mass = place.mass_around / (1 + sum(link.closeness for link in place.links))
        relative_mass[row] = place.mass / usual_mass
        members[basin[row]].append(row)

    inside = [0.0] * len(members)
    borders: Borders = defaultdict(Border)
    for row, place in places.items():
        for to, length, closeness in place.links:
            count = relative_mass[row] * relative_mass[to]
            if basin[to] == basin[row]:
                inside[basin[row]] += count * closeness
                continue
            # More flows along a link that is short, and in the thick of the data.
            flow = place.mass * places[to].mass * closeness**scale.fading / place.mass_around
            flow /= max(place.sparseness, places[to].sparseness)
            # The links of an outlier are all long, so they say little of a margin.
            peers = count * min(places[to].radius / place.radius, 1) ** 2
            link = Border(flow, peers, count * closeness, min(height[row], height[to]), length)
            pair = ordered(basin[row], basin[to])
            borders[pair] = borders[pair].merged(link)

    groups = [
        Group(
            mass=sum(places[row].mass for row in rows),
            size=len(rows),
            peak=max(height[row] for row in rows),
            core=max(places[row].core for row in rows),
            half=len(rows) / 2,
            bisection=inside[number] / 2,
        )
        for number, rows in sorted(members.items())
    ]
    return groups, borders


def ordered(one: int, other: int) -> tuple[int, int]:
    return min(one, other), max(one, other)
