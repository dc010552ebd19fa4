"""The data at each *scale*: all the places, then a third of them, then a ninth, and so on.

A place is known by its row. Time: a search for NEIGHBOURS neighbours from each place of each scale,
which is half as much again as at the finest.
"""

import math
from collections.abc import Iterator
from statistics import fmean, median_low
from typing import NamedTuple

from dpc_ref._extensions.border import constants
from dpc_ref._extensions.border.places import Places, Ruler, snap, uniform
from dpc_ref._extensions.neighbours import NeighbourSearch
from dpc_ref._inputs.distance import Neighbour
from dpc_ref._inputs.problem import Problem

Neighbours = dict[int, list[Neighbour]]  # by place, the nearest first


class Step(NamedTuple):
    to: int
    length: float


class Link(NamedTuple):
    to: int
    length: float
    closeness: float  # from 1 at the place itself to 0 at its radius


class Place(NamedTuple):
    mass: float  # its own, and that of all which it stands for
    links: list[Link]  # the nearest first
    radius: float
    core: float  # the distance within which it has FEWEST points
    is_pile: bool
    mass_around: float  # its own and its neighbours', by closeness
    sparseness: float  # the lower, the denser


class Scale(NamedTuple):
    places: dict[int, Place]
    k: int  # neighbours of each
    dimension: float
    sharpness: float  # the power to which closeness is raised
    dropped: dict[int, Step]  # for each place of the finer scales, the one that it left its mass to

    @property
    def fading(self) -> int:
        """The further power of closeness in a link's pull."""
        return constants.CURVE_POWER if self.dimension < constants.CURVE_DIMENSION else 1

    @property
    def height_dimension(self) -> float:
        """In many dimensions the radii vary by chance, far more than the density does."""
        return min(self.dimension, constants.HANDFUL)

    def densest_first(self) -> list[int]:
        return sorted(self.places, key=lambda row: self.places[row].sparseness)

    def evenness(self) -> float:
        """Return 1 where nearest neighbours weigh the same, and less where they differ."""
        pairs = (
            (place.mass, self.places[place.links[0].to if place.links else row].mass)
            for row, place in self.places.items()
        )
        return fmean(min(pair) / max(pair) for pair in pairs)

    def home(self, row: int) -> int:
        """Return the place that stands for one of the finest scale."""
        while row in self.dropped:
            row = self.dropped[row].to
        return row


def find_neighbours(problem: Problem, rows: list[int]) -> tuple[Neighbours, int]:
    """Also return how many each should have. In a sparse graph, that is what half of them have."""
    search, k = NeighbourSearch(problem, rows), min(constants.NEIGHBOURS, len(rows) // 2)
    found = {row: search.nearest(row, k) for row in rows}
    k = max(1, median_low(map(len, found.values())))
    return {row: near[:k] for row, near in found.items()}, k


def farthest(near: list[Neighbour]) -> float:
    return near[-1][0] if near else math.inf


def find_scales(
    problem: Problem, places: Places, found: Neighbours, k: int, ruler: Ruler
) -> Iterator[Scale]:
    """Thin the places for as long as enough are left, each with all its neighbours."""
    mass, dropped = places.mass, dict[int, Step]()
    while True:
        yield (scale := survey(mass, dropped, found, k, places, ruler))
        heirs = thin(scale)
        mass = {row: 0.0 for row in scale.places if row not in heirs}
        for row, place in scale.places.items():
            mass[heirs[row].to if row in heirs else row] += place.mass
        if not constants.NEIGHBOURS <= len(mass) <= len(scale.places) / 2:
            return
        dropped, (found, k) = dropped | heirs, find_neighbours(problem, list(mass))
        if any(len(near) < k for near in found.values()):
            return


def sharpness_for(n: int, dimension: float) -> float:
    """In small data the neighbours span whole groups, so closeness falls faster. Tiny data has
    fewer neighbours instead, and beyond a plane most of them are near the radius anyway."""
    in_a_plane = min(constants.NEIGHBOURS**2 / n, n / constants.NEIGHBOURS)
    return max(1, in_a_plane * min(1, 2 / dimension))


def survey(
    mass: dict[int, float],
    dropped: dict[int, Step],
    found: Neighbours,
    k: int,
    places: Places,
    ruler: Ruler,
) -> Scale:
    number, usual_mass = {row: i for i, row in enumerate(mass)}, median_low(mass.values())
    radii, inside = {}, {}
    for row, near in found.items():
        lengths = sorted((ruler.length(squared), number[to], to) for squared, to in near)
        radii[row] = ruler.length(farthest(near))
        if len(near) < k or lengths[0][0] == radii[row]:
            radii[row] *= 1 + 2.0**-constants.BITS
        # Only neighbours inside the radius are linked, since rounding picks among those on it.
        inside[row] = {to: length for length, _, to in lengths if length < radii[row]}

    # In d dimensions, the logarithm of the radius over a link's length has the mean 1 / d.
    log_ratios = (
        sum(math.log(radii[row] / each) for each in inside[row].values()) for row in found
    )
    dimension = 1 / min(1, max(fmean(log_ratios) / max(1, k - 1), 1 / constants.NEIGHBOURS))

    sharpness, surveyed = sharpness_for(len(places.mass), dimension), {}
    for row, radius in radii.items():
        links = [
            Link(to, length, (1 - (length / radius) ** 2) ** (2 * sharpness))
            for to, length in inside[row].items()
        ]
        around = mass[row] + sum(mass[link.to] * link.closeness for link in links)
        nth = min(constants.FEWEST - 1, k)
        core = links[nth - 1].length if len(links) >= nth else radius
        is_pile = places.mass[row] >= constants.FEWEST * usual_mass
        sparseness = snap(radius / math.sqrt(around))
        surveyed[row] = Place(mass[row], links, radius, core, is_pile, around, sparseness)

    # A pile is as tight as any group, and no group is tighter than the data's rounding.
    usual_core = median_low(place.core for place in surveyed.values())
    for row, place in surveyed.items():
        core = min(place.core, usual_core) if place.is_pile else place.core
        surveyed[row] = place._replace(core=max(core, ruler.step))
    return Scale(surveyed, k, dimension, sharpness, dropped)


def thin(scale: Scale) -> dict[int, Step]:
    """Keep each place that outranks its nearest ones. Return the heirs of the others.

    That leaves the places more even than a sample would, and no small group is lost.
    """
    priority = {
        row: scale.places[row].mass / uniform(rank)
        for rank, row in enumerate(scale.densest_first(), start=1)
    }
    kept = {
        row
        for row, place in scale.places.items()
        if all(priority[link.to] <= priority[row] for link in place.links[: constants.FEWEST - 1])
    }
    heirs = {}
    for row, place in scale.places.items():
        if row not in kept and (links := [link for link in place.links if link.to in kept]):
            heirs[row] = Step(links[0].to, links[0].length)
    return heirs
