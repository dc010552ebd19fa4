"""The border linkage's tree. It is ours, not the paper's; docs/definitions.md defines it.

The paper links a peak to its nearest denser point, however wide a gap lies between them. Here only
the short links stay. They make small *basins*, which are then joined along their shared borders.

Places are numbered from 0, and every sum runs in a stated order, which fixes its rounding.

Time: mostly the search for each place's neighbours (see `landscape.py`). Then each round of joins
sorts the b borders that are left, in O(b log b), and joins at least one pair. Groups that end with
no border, the *islands*, are compared in pairs.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from dpc_ref._cut.labels import propagate_labels
from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.landscape import Landscape, find_company, survey
from dpc_ref._structures.solution import BorderTree

FEWEST_CHOICES, MOST_CHOICES = 3, 12  # neighbours among which a step uphill chooses
PLACES_A_CHOICE = 4000
CURVE_RATIO = 0.44  # of the second neighbour to the eighth: 0.48 in a plane, and 0.23 on a line

Borders = dict[
    tuple[int, int], float
]  # weight by pair of groups, the one with the denser peak first


class Step(NamedTuple):
    to: int
    length: float


class Join(NamedTuple):
    strength: float
    round: int
    joiner: int
    head: int


def border_tree(problem: Problem) -> BorderTree:
    land = survey(problem)
    steps = steps_uphill(land)
    peaks = [place for place in land.densest_first() if place not in steps]
    basin = propagate_labels({place: step.to for place, step in steps.items()}, peaks)
    size = [0.0] * len(peaks)
    for place, mass in enumerate(land.mass):
        size[basin[place]] += mass
    joins = join_basins(find_borders(land, basin), size)
    joins.sort(key=lambda join: (join.strength, -join.round, join.joiner))
    islands = set(range(len(peaks))) - {join.joiner for join in joins}

    # From here on by row. The links stand in the order in which the cuts remove them.
    peak_rows = [land.rows[peak] for peak in peaks]
    links = join_islands(problem, {peak_rows[island]: size[island] for island in sorted(islands)})
    links |= {peak_rows[join.joiner]: peak_rows[join.head] for join in joins}
    for place in sorted(steps, key=lambda place: (-steps[place].length, place)):
        links[land.rows[place]] = land.rows[steps[place].to]
    parent = [links.get(row, land.rows[land.leader[row]]) for row in problem.rows]
    looseness = [land.looseness(row) for row in problem.rows]
    return BorderTree(parent, list(links), looseness, find_company(problem, land))


def steps_uphill(land: Landscape) -> dict[int, Step]:
    """Link each place to its nearest denser one, if that is close. The others are the peaks."""
    rank = {place: rank for rank, place in enumerate(land.densest_first())}
    k = min(max(len(rank) // PLACES_A_CHOICE, FEWEST_CHOICES), MOST_CHOICES)
    steps = {}
    for place, links in enumerate(land.links):
        for link in links[:k]:
            nearest, last = links[0].length, links[-1].length
            is_close = link.length <= min(k * nearest, nearest + (last - nearest) * (2 / 3))
            if is_close and rank[link.to] < rank[place]:
                steps[place] = Step(link.to, link.length)
                break
    return steps


def find_borders(land: Landscape, basin: dict[int, int]) -> Borders:
    """Each link between two basins adds to their border: more if it is short, and in the thick."""
    borders: Borders = defaultdict(float)
    sharpen = lie_along_curves(land)
    for links_of_one_rank in zip(*land.links, strict=True):
        for here, (there, _, closeness) in enumerate(links_of_one_rank):
            if basin[here] != basin[there]:
                if sharpen:
                    closeness = (closeness * closeness) * (closeness * closeness)
                weight = min(land.mass[here], land.mass[there]) * closeness
                spread = max(land.spread[here], land.spread[there])
                borders[_pair(basin[here], basin[there])] += weight / spread
    return borders


def lie_along_curves(land: Landscape) -> bool:
    """There the same neighbours reach much farther, as far as the next arm of a spiral."""
    thin = [links[1].length < CURVE_RATIO * links[7].length for links in land.links if links[7:]]
    return 2 * sum(thin) > len(land.links)


def join_basins(borders: Borders, size: list[float]) -> list[Join]:
    """In each round, join the groups that are each other's best partner. Updates `size`."""
    joins: list[Join] = []
    weakest_inside = [math.inf] * len(size)
    while borders:
        this_round = joins[-1].round + 1 if joins else 1
        bond = {(a, b): borders[a, b] / (size[a] * size[b]) for a, b in sorted(borders)}
        best: dict[int, tuple[int, int]] = {}
        for pair in sorted(bond, key=bond.__getitem__, reverse=True):
            for group in pair:
                best.setdefault(group, pair)

        head_of = {b: a for a, b in bond if best[a] == best[b]}
        for joiner, head in head_of.items():
            # No join counts as stronger than one inside it, so that the cuts undo them in turn.
            strength = min(bond[head, joiner], weakest_inside[head], weakest_inside[joiner])
            joins.append(Join(strength, this_round, joiner, head))
            weakest_inside[head] = strength
            size[head] += size[joiner]

        merged: Borders = defaultdict(float)
        for a, b in bond:
            if head_of.get(b) != a:
                merged[_pair(head_of.get(a, a), head_of.get(b, b))] += borders[a, b]
        borders = merged
    return joins


def join_islands(problem: Problem, size: dict[int, float]) -> dict[int, int]:
    """Islands have no border to go by, so their peaks follow the paper: size stands in for rho."""
    rows = sorted(size, key=size.__getitem__, reverse=True)
    parent, gamma = {rows[0]: rows[0]}, {rows[0]: math.inf}
    for index, row in enumerate(rows[1:], start=1):
        squared, parent[row] = min(problem.space.measure(row, rows[:index]), key=lambda n: n[0])
        gamma[row] = size[row] * problem.space.length(squared)
    return {row: parent[row] for row in sorted(rows, key=gamma.__getitem__, reverse=True)}


def _pair(one: int, other: int) -> tuple[int, int]:
    return min(one, other), max(one, other)
