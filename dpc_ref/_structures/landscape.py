"""What the border linkage knows of the data: each place's neighbours, and how dense it is.

It is ours. Time: one search for NEIGHBOURS neighbours from each place (see `places.py`), and one
for the nearest place from each row that is not at one. Apart from sorting, the rest is O(n).
"""

import math
from collections import defaultdict
from statistics import median_high
from typing import NamedTuple

from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.places import NeighbourSearch, weigh_places

MOST_PLACES = 2**18  # Beyond this, a sample stands in.
NEIGHBOURS = 24
CLOSE = 5  # The distance to this neighbour is a place's *spacing*.
REACH = 2  # times the longest link in reach
RIM = 1.001  # just over 1, so that neighbours which are all equally far still count


class NeighbourLink(NamedTuple):
    to: int
    length: float
    closeness: float  # from 1 at the place itself to nearly 0 at its last neighbour


class Landscape(NamedTuple):
    rows: list[int]  # by place
    mass: list[float]  # its share of all the weight
    links: list[list[NeighbourLink]]  # to its neighbours, the nearest first
    spread: list[float]  # the lower, the denser
    is_measured: list[bool]  # whether its spacing is within d_cut, so that its rho means something
    leader: list[int]  # by row, its own place or else the nearest
    stray: list[float]  # by row, how far that is
    weight: list[int]  # by row, the whole-number weight of its point with all copies

    def densest_first(self) -> list[int]:
        return sorted(range(len(self.rows)), key=self.spread.__getitem__)

    def looseness(self, row: int) -> float:
        if not self.weight[row]:
            return math.inf
        return 0.0 if self.is_measured[self.leader[row]] else self.spread[self.leader[row]]


def survey(problem: Problem) -> Landscape:
    space, first_copy = problem.space, problem.space.first_copies()
    weight = weigh_places(problem, first_copy)
    total = sum(weight.values())
    sample = {row: whole / total for row, whole in weight.items()}
    if problem.points[0]:  # A matrix has no coordinates, and is never sampled.
        sample = draw_sample(sample)
    rows, mass = list(sample), list(sample.values())
    search, k = NeighbourSearch(problem, rows), min(NEIGHBOURS, len(rows) // 2)

    found = [search.nearest(row, k) for row in rows]
    k = min(k, max(1, median_high(map(len, found))))  # In a sparse graph, what half of them have.

    all_links, spread, is_measured = [], [], []
    for place, (row, near) in enumerate(zip(rows, found, strict=True)):
        close = near[min(CLOSE, k) - 1 :]
        is_measured.append(bool(close) and space.distance(close[0][0]) < problem.d_cut)
        # A missing link leads back to its own place, and is as long as the last.
        near = (near + k * [(near[-1][0] if near else math.inf, row)])[:k]
        radius = space.length(near[-1][0]) if near else 0.0
        links, mass_around = [], mass[place]
        for squared, other in near:
            ratio = space.length(squared) / radius
            taper = RIM - ratio * ratio
            links.append(NeighbourLink(search.rank[other], space.length(squared), taper * taper))
            mass_around += sample[other] * (taper * taper)
        all_links.append(links)
        spread.append(radius / math.sqrt(mass_around))

    leader, stray = [], []
    for first in first_copy:
        near = [(0.0, first)] if first in sample else search.nearest(first, 1)
        squared, nearest = near[0] if near else (math.inf, rows[0])
        leader.append(search.rank[nearest])
        stray.append(space.length(squared))
    by_row = [weight.get(first, 0) for first in first_copy]
    return Landscape(rows, mass, all_links, spread, is_measured, leader, stray, by_row)


def draw_sample(mass: dict[int, float]) -> dict[int, float]:
    """Priority sampling: heavy places are kept as they are, and light ones stand for the rest."""
    if len(mass) <= MOST_PLACES:
        return mass
    priority = {row: mass[row] / _uniform(number) for number, row in enumerate(mass, start=1)}
    bar = sorted(priority.values())[-MOST_PLACES - 1]
    return {row: max(mass[row], bar) for row in mass if priority[row] > bar}


def find_company(problem: Problem, land: Landscape) -> list[float]:
    """Neighbours that reach each other form a group. A heavier one may still reach into it."""
    reach = [_reach(links) if links else math.inf for links in land.links]
    reaches: dict[int, set[int]] = defaultdict(set)
    for here, links in enumerate(land.links):
        for there, length, _ in links:
            for host, guest in (here, there), (there, here):
                if length <= reach[host]:
                    reaches[host].add(guest)

    group: dict[int, int] = {}
    for start in range(len(land.rows)):
        pending = [start]
        while pending:
            if (place := pending.pop()) not in group:
                group[place] = start
                pending += [other for other in reaches[place] if place in reaches[other]]

    follows = [land.stray[row] <= reach[land.leader[row]] for row in problem.rows]
    weight = dict.fromkeys(group.values(), 0)
    for row in problem.rows:
        weight[group[land.leader[row]]] += problem.kernel.whole[row] * follows[row]
    company = dict(weight)
    for host, guests in reaches.items():
        for guest in guests:
            company[group[guest]] = max(company[group[guest]], weight[group[host]])
    return [
        (company[group[land.leader[row]]] if follows[row] else land.weight[row])
        * problem.kernel.unit
        for row in problem.rows
    ]


def _reach(links: list[NeighbourLink]) -> float:
    """Start from the spacing, and go on outwards until there is a leap."""
    reach = REACH * links[:CLOSE][-1].length
    for link in links[CLOSE:]:
        if link.length <= reach:
            reach = REACH * link.length
    return reach


def _uniform(number: int) -> float:
    """SplitMix64, as a number in (0, 1]."""
    bits = number * 0x9E3779B97F4A7C15 % 2**64
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        bits = (bits ^ bits >> shift) * factor % 2**64
    return ((bits >> 11) + 1) * 2.0**-53
