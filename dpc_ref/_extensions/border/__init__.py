"""The border linkage's tree. It is ours, not the paper's; docs/definitions.md defines it.

The paper links a peak to its nearest denser point, however wide a gap lies between them. Here only
the short links stay. They make small *basins*, which are then joined along their shared borders.
That is done at several scales, and the scales vote on whose tree to keep, and where to cut it.

Read `places`, `scales`, `basins`, `joins`, `evidence`, `votes` and `smoothing` in that order.
"""

import math
from statistics import median_low
from typing import NamedTuple

from dpc_ref._cut.labels import propagate_labels
from dpc_ref._extensions.border import constants
from dpc_ref._extensions.border.joins import Hierarchy, build_hierarchy
from dpc_ref._extensions.border.noise import find_background, weigh_components
from dpc_ref._extensions.border.places import Places, Ruler, find_places
from dpc_ref._extensions.border.scales import (
    Neighbours,
    Scale,
    farthest,
    find_neighbours,
    find_scales,
)
from dpc_ref._extensions.border.smoothing import smooth_borders
from dpc_ref._extensions.border.votes import elect
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.solution import BorderTree


class Survey(NamedTuple):
    found: Neighbours
    ruler: Ruler
    scales: list[Scale]
    first: int  # the finest scale that is of use


def survey(problem: Problem, places: Places) -> Survey:
    found, k = find_neighbours(problem, list(places.mass))
    ruler = Ruler(problem.space, median_low(map(farthest, found.values())), list(places.mass))
    scales = list(find_scales(problem, places, found, k, ruler))
    return Survey(found, ruler, scales, sum(sees_rounding(scale, ruler) for scale in scales[:-1]))


def border_tree(problem: Problem) -> BorderTree:
    places, space = find_places(problem), problem.space
    rows, weights = list(places.mass), [w * problem.kernel.unit for w in problem.kernel.whole]
    if len(rows) == 1:
        looseness = _looseness(places, {rows[0]: 0.0})
        component, background = [sum(weights)] * len(weights), [False] * len(weights)
        return BorderTree(places.leader, rows, looseness, component, [1.0], background)

    found, ruler, scales, first = survey(problem, places)
    hierarchies = [build_hierarchy(scales, i, ruler) for i in range(first, len(scales))]
    winner, support = elect(hierarchies, places.mass)

    count, links = support.index(max(support)) + 1, link_places(winner, rows)
    cluster = propagate_labels(links, list(links)[:count])
    links |= smooth_borders(winner.scale, links, cluster, set(list(links)[: len(support)]))
    parent = [links.get(row, leader) for row, leader in enumerate(places.leader)]
    cluster = propagate_labels(links, list(links)[:count])
    if count == 1 and are_piles(scales[0], places):
        support = [*(support + [0.0] * len(rows))[: len(rows) - 1], 1.0]
        cluster = {row: row for row in rows}
    component = weigh_components(winner.scale, cluster, places, weights, ruler)

    sparseness = {row: place.sparseness for row, place in scales[0].places.items()}
    for row, near in found.items():  # With a handful of neighbours, rho means something.
        last = near[min(constants.HANDFUL, scales[0].k) - 1 :]
        if last and space.distance(last[0][0]) < problem.d_cut:
            sparseness[row] = 0.0
    background = find_background(scales[first], places, component, support.index(max(support)) + 1)
    looseness = _looseness(places, sparseness)
    return BorderTree(parent, list(links), looseness, component, support, background)


def sees_rounding(scale: Scale, ruler: Ruler) -> bool:
    """A neighbourhood that spans few rounding steps sees the stripes that rounding makes."""
    radius = median_low(place.radius for place in scale.places.values())
    return radius < constants.REACH * ruler.step


def link_places(hierarchy: Hierarchy, rows: list[int]) -> dict[int, int]:
    """Map each place to its parent, in the order of the cuts: the peaks, then the longest links."""
    peaks, steps = hierarchy.peaks, hierarchy.steps | hierarchy.scale.dropped
    links = {peaks[hierarchy.root]: peaks[hierarchy.root]}
    links |= {peaks[join.joiner]: peaks[join.head] for join in hierarchy.joins}
    others = sorted((row for row in rows if row in steps), key=lambda row: -steps[row].length)
    return links | {row: steps[row].to for row in others}


def are_piles(finest: Scale, places: Places) -> bool:
    """Whether the data are a few crowded places, and not values rounded to a lattice."""
    copies = [0 if places.weight[row] % 1 else places.weight[row] for row in finest.places]
    if len(copies) > constants.MOST_PILES or median_low(copies) <= constants.HANDFUL:
        return False
    lengths = [
        [*(link.length for link in place.links), place.radius, place.radius]
        for place in finest.places.values()
    ]
    return finest.k < constants.HANDFUL or median_low(each[1] - each[0] for each in lengths) > 0


def _looseness(places: Places, by_place: dict[int, float]) -> list[float]:
    pairs = zip(places.leader, places.weight, strict=True)
    return [by_place[leader] if weight else math.inf for leader, weight in pairs]
