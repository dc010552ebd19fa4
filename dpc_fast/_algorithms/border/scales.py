"""The data at each *scale*: all the places, then a third of them, then a ninth, and so on."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.places import Places, Ruler, median, snap
from dpc_fast._arrays.best import Neighbours
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._stages.sample import uniform_hashes
from dpc_fast._stages.spaces import Space

PART_PLACES = 1 << 10  # Their links fit in the cache. This changes only the time.

Wanted = Callable[[Ints, Ints], Bools]  # of links, by the places at their two ends


class Thinning(NamedTuple):
    """Which places a scale keeps. All but `kept` and `mass` are by place of the finest scale."""

    kept: Ints
    mass: Floats  # of each kept place, with that of all which it stands for
    home: Ints  # the position in `kept` of the place that stands for it
    parent: Ints  # the place that it left its mass to; itself if it is kept
    length: Floats  # to that


class Scale(NamedTuple):
    """The kept places and their links. Tables have a row for each rank, from the nearest."""

    thinning: Thinning
    ids: Ints  # (k, places); where there is no link, the place itself
    length: Floats
    radius: Floats
    core: Floats  # the distance within which it has FEWEST points
    is_pile: Bools
    total_closeness: Floats  # of its links
    mass_around: Floats  # its own and its neighbours', by closeness
    sparseness: Floats  # the lower, the denser
    rank: Ints  # by sparseness
    dimension: float
    sharpness: float  # the power to which closeness is raised

    @property
    def mass(self) -> Floats:
        return self.thinning.mass

    @property
    def fading(self) -> int:
        """The further power of closeness in a link's pull."""
        return constants.CURVE_POWER if self.dimension < constants.CURVE_DIMENSION else 1

    @property
    def height_dimension(self) -> float:
        """In many dimensions the radii vary by chance, far more than the density does."""
        return min(self.dimension, constants.HANDFUL)

    def links_of(self, places: Ints) -> tuple[Ints, Floats, Floats]:
        """Return the tables of some places' links: their ends, lengths and closeness."""
        length = self.length.take(places, axis=1)
        closeness = _closeness(length, self.radius.take(places), self.sharpness)
        return self.ids.take(places, axis=1).astype(np.intp), length, closeness

    def first_link(self, places: Ints, is_wanted: Wanted, longest: Floats) -> tuple[Ints, Floats]:
        """Return, by place, the nearest wanted neighbour and its length, or else itself and 0."""
        found, length = np.arange(len(self.rank)), np.zeros(len(self.rank))
        for ids, lengths in zip(self.ids, self.length, strict=True):
            places = places[lengths.take(places) <= longest.take(places)]
            is_hit = is_wanted(places, ids.take(places))
            hits, places = places[is_hit], places[~is_hit]
            found[hits], length[hits] = ids.take(hits), lengths.take(hits)
        return found, length


class Survey(NamedTuple):
    """What the tree, the background and the probabilities all start from."""

    places: Places
    ruler: Ruler
    scales: list[Scale]
    first: int  # the finest scale that is of use
    evenness: float  # 1 where nearest neighbours weigh the same, and less where they differ

    @classmethod
    def of(cls, places: Places, points: Floats) -> "Survey":
        near, mass = neighbours_in(places.space), places.mass
        points = points if len(mass) == len(points) else points[places.rows]
        ruler = Ruler.of(places.space.metric, median(near.farthest()), points)
        scales = list(find_scales(places, near, ruler))
        # A neighbourhood that spans few rounding steps sees the stripes that rounding makes.
        too_fine = sum(median(each.radius) < constants.REACH * ruler.step for each in scales[:-1])
        nearest = mass.take(scales[0].ids[0])
        evenness = np.mean(np.minimum(mass, nearest) / np.maximum(mass, nearest))
        return cls(places, ruler, scales, too_fine, float(evenness))


def find_scales(places: Places, near: Neighbours, ruler: Ruler) -> Iterator[Scale]:
    """Thin the places for as long as enough are left, each with all its neighbours."""
    every = np.arange(len(places.rows))
    thinning = Thinning(every, places.mass, every, every, np.zeros(len(every)))
    while True:
        yield (scale := _survey(thinning, near, places, ruler))
        thinning = _thin(scale)
        rows = places.rows[thinning.kept]
        if not constants.NEIGHBOURS <= len(rows) <= len(scale.mass) / 2:
            return
        near = neighbours_in(places.space.among(rows))
        if near.ids[-1].min() < 0:
            return


def neighbours_in(space: Space) -> Neighbours:
    """A sparse graph may give fewer neighbours than usual."""
    near = space.neighbours(min(constants.NEIGHBOURS, len(space.rows) // 2))
    if near.ids[-1].min() >= 0:
        return near
    return space.neighbours(max(1, int(median(np.count_nonzero(near.ids >= 0, axis=0)))))


def sharpness_for(n: int, dimension: float) -> float:
    """In small data the neighbours span whole groups, so closeness falls faster. Tiny data has
    fewer neighbours instead, and beyond a plane most of them are near the radius anyway."""
    in_a_plane = min(constants.NEIGHBOURS**2 / n, n / constants.NEIGHBOURS)
    return max(1, in_a_plane * min(1, 2 / dimension))


def _survey(thinning: Thinning, near: Neighbours, places: Places, ruler: Ruler) -> Scale:
    mass, radius = thinning.mass, ruler.lengths(near.farthest())
    ids, length = np.empty(near.ids.shape, np.int32), np.empty(near.ids.shape)
    parts = [slice(start, start + PART_PLACES) for start in range(0, len(mass), PART_PLACES)]
    log_ratio = 0.0
    for part in parts:
        ids[:, part], length[:, part] = _links(near, part, radius[part], ruler)
        log_ratio -= float(np.log(length[:, part] / radius[part]).sum()) / len(mass)
    # In d dimensions, the logarithm of the radius over a link's length has the mean 1 / d.
    dimension = 1 / min(1, max(log_ratio / max(1, len(ids) - 1), 1 / constants.NEIGHBOURS))

    sharpness = sharpness_for(len(places.rows), dimension)
    closeness, mass_around = np.empty(len(mass)), mass.copy()
    for part in parts:
        close = _closeness(length[:, part], radius[part], sharpness)
        closeness[part] = close.sum(axis=0)
        mass_around[part] += (mass.take(ids[:, part]) * close).sum(axis=0)

    sparseness = snap(radius / np.sqrt(mass_around))
    rank = np.empty(len(mass), np.int32)
    rank[sort_rows([sparseness], len(mass))[0]] = np.arange(len(mass))
    core = length[: constants.FEWEST - 1][-1]
    is_pile = places.mass[thinning.kept] >= constants.FEWEST * median(mass)
    core = np.maximum(np.where(is_pile, np.minimum(core, median(core)), core), ruler.step)
    return Scale(
        thinning, ids, length, radius, core, is_pile, closeness, mass_around, sparseness, rank,
        dimension, sharpness,
    )  # fmt: skip


def _closeness(length: Floats, radius: Floats, sharpness: float) -> Floats:
    """From 1 at the place itself to 0 at its radius."""
    return (1 - (length / radius) ** 2) ** (2 * sharpness)


def _links(near: Neighbours, part: slice, radius: Floats, ruler: Ruler) -> tuple[Ints, Floats]:
    """Only neighbours inside the radius are linked, since rounding picks among those on it.

    The `radius` of a place that would lose all of its links, or has too few, is widened.
    """
    # The lists may be stored place by place, and what follows is quicker rank by rank.
    found, length = near.ids[:, part].copy(), ruler.lengths(near.squared[:, part].copy())
    radius[(found[-1] < 0) | (length[0] == radius)] *= 1 + 2.0**-constants.BITS
    is_link = (found >= 0) & (length < radius)
    ids = np.where(is_link, found, np.arange(part.start, part.start + len(radius), dtype=np.int32))
    np.copyto(length, radius, where=~is_link)

    # Links that now tie go by number.
    is_swapped = (length[1:] == length[:-1]) & (ids[1:] < ids[:-1]) & is_link[1:]
    tied = np.flatnonzero(is_swapped.any(axis=0))
    order = np.lexsort((ids[:, tied], length[:, tied]), axis=0)
    ids[:, tied] = ids[order, tied]
    return ids, length


def _thin(scale: Scale) -> Thinning:
    """Keep each place that outranks its nearest ones. That leaves them more even than a sample."""
    old, places = scale.thinning, np.arange(len(scale.mass))
    priority = scale.mass / uniform_hashes(len(places)).take(scale.rank)
    is_kept = priority.take(scale.ids[: constants.FEWEST - 1]).max(axis=0) <= priority
    heir, length = scale.first_link(places[~is_kept], lambda _, to: is_kept[to], scale.radius)
    stays = heir == places
    position = (np.cumsum(stays) - 1).take(heir)
    parent, lengths = old.parent.copy(), old.length.copy()
    parent[old.kept], lengths[old.kept] = old.kept.take(heir), length
    mass = np.bincount(position, scale.mass).astype(np.float64)
    return Thinning(old.kept[stays], mass, position.take(old.home), parent, lengths)
