"""The data at each *scale*: all the places, then a third of them, then a ninth, and so on."""

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.places import Places, Ruler, find_places, median, snap
from dpc_fast._arrays.best import Neighbours, Wanted, first_wanted, rows_with
from dpc_fast._arrays.sampling import uniform_hashes
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._stages.prepared import Prepared
from dpc_fast._stages.spaces import Space

PART_PLACES = 1 << 10  # Their links fit in the cache. This changes only the time.


class Thinning(NamedTuple):
    """Which places a scale keeps. They are numbered as at the finest scale."""

    kept: Ints
    mass: Floats  # of each kept place, with that of all which it stands for
    home: Ints  # for every place, the position in `kept` of the one that stands for it
    bequests: list[tuple[Ints, Ints, Floats]]  # by finer scale: places, their heirs and how far

    def links(self) -> tuple[Ints, Floats]:
        """Return the heir of every place, or itself if it is kept, and the length to that."""
        parent, length = np.arange(len(self.home)), np.zeros(len(self.home))
        for places, heirs, lengths in self.bequests:
            parent[places], length[places] = heirs, lengths
        return parent, length


class Scale(NamedTuple):
    """The kept places, each with a row of links, from the nearest outwards."""

    thinning: Thinning
    ids: Ints  # (places, k); where there is no link, the place itself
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
    def k(self) -> int:
        return int(self.ids.shape[1])

    @property
    def fading(self) -> int:
        """The further power of closeness in a link's pull."""
        return constants.CURVE_POWER if self.dimension < constants.CURVE_DIMENSION else 1

    @property
    def height_dimension(self) -> float:
        """In many dimensions the radii vary by chance, far more than the density does."""
        return min(self.dimension, constants.HANDFUL)

    def links_of(self, places: Ints) -> tuple[Ints, Floats, Floats]:
        """Return the ends, lengths and closeness of some places' links, in a column for each."""
        length = self.length.take(places, axis=0).T.copy()
        closeness = _closeness(length, self.radius.take(places), self.sharpness)
        return self.ids.take(places, axis=0).T.astype(np.intp, order="C"), length, closeness

    def links_across(self, label: Ints, k: int) -> tuple[Ints, Ints]:
        """Return (place, position) for those of the first `k` links whose ends differ in label."""
        ids = self.ids[:, :k]
        differ = [label.take(ids[part]) != label[part, None] for part in _parts(len(ids))]
        return np.divmod(np.flatnonzero(np.concatenate(differ)), ids.shape[1])

    def first_link(self, places: Ints, is_wanted: Wanted, longest: Floats) -> tuple[Ints, Floats]:
        """Return, by place, the nearest wanted neighbour and its length, or else itself and 0."""
        found, length = np.arange(len(self.rank)), np.zeros(len(self.rank))
        places, at = first_wanted(self.ids, self.length, places, is_wanted, longest)
        found[places], length[places] = self.ids.take(at), self.length.take(at)
        return found, length


class Survey(NamedTuple):
    """What the tree, the background and the probabilities all start from."""

    places: Places
    ruler: Ruler
    scales: list[Scale]
    first: int  # the finest scale that is of use
    evenness: float  # 1 where nearest neighbours weigh the same, and less where they differ
    handful: Floats  # by place, the squared distance within which it has a handful of neighbours

    @classmethod
    def of(cls, places: Places, points: Floats) -> "Survey":
        near, mass = neighbours_in(places.space), places.mass
        points = points if len(mass) == len(points) else points.take(places.rows, axis=0)
        ruler = Ruler.of(places.space.metric, median(near.farthest()), points)
        handful = near.squared[: constants.HANDFUL][-1].copy()
        scales = list(find_scales(places, near, ruler))
        # A neighbourhood that spans few rounding steps sees the stripes that rounding makes.
        too_fine = sum(median(each.radius) < constants.REACH * ruler.step for each in scales[:-1])
        nearest = mass.take(scales[0].ids[:, 0])
        evenness = np.mean(np.minimum(mass, nearest) / np.maximum(mass, nearest))
        return cls(places, ruler, scales, too_fine, float(evenness), handful)


def survey_of(data: Prepared) -> Survey | None:
    """There is none if the data have only one place."""
    if data.survey is None:
        data.expect_survey()
        if len((places := find_places(data)).rows) > 1:
            data.survey = Survey.of(places, data.embedded)
    return cast(Survey | None, data.survey)


def find_scales(places: Places, near: Neighbours, ruler: Ruler) -> Iterator[Scale]:
    """Thin the places for as long as enough are left, each with all its neighbours."""
    every = np.arange(len(places.rows))
    thinning = Thinning(every, places.mass, every, [])
    while True:
        yield (scale := _make_scale(thinning, near, places, ruler))
        thinning = _thin(scale)
        rows = places.rows[thinning.kept]
        if not constants.NEIGHBOURS <= len(rows) <= len(scale.mass) / 2:
            return
        near = neighbours_in(places.space.among(rows))
        if near.ids[-1].min() < 0:
            return


def neighbours_in(space: Space) -> Neighbours:
    """Take over the space's lists. A sparse graph may give fewer neighbours than usual."""
    near = space.neighbours(min(constants.NEIGHBOURS, len(space.rows) // 2))
    if near.ids[-1].min() < 0:
        near = space.neighbours(max(1, int(median(np.count_nonzero(near.ids >= 0, axis=0)))))
    space.memo.clear()
    return near


def sharpness_for(n: int, dimension: float) -> float:
    """In small data the neighbours span whole groups, so closeness falls faster. Tiny data has
    fewer neighbours instead, and beyond a plane most of them are near the radius anyway."""
    in_a_plane = min(constants.NEIGHBOURS**2 / n, n / constants.NEIGHBOURS)
    return max(1, in_a_plane * min(1, 2 / dimension))


def _make_scale(thinning: Thinning, near: Neighbours, places: Places, ruler: Ruler) -> Scale:
    """The lists of neighbours become the links in place, since they are the bulk of the memory."""
    mass, radius = thinning.mass, ruler.lengths(near.farthest())
    ids, length = near.by_query()
    log_ratio = 0.0
    for part in _parts(len(mass)):
        _make_links(ids[part], length[part], radius[part], part.start, ruler)
        log_ratio -= float(np.log(length[part] / radius[part, None]).sum()) / len(mass)
    # In d dimensions, the logarithm of the radius over a link's length has the mean 1 / d.
    dimension = 1 / min(1, max(log_ratio / max(1, ids.shape[1] - 1), 1 / constants.NEIGHBOURS))

    sharpness = sharpness_for(len(places.rows), dimension)
    closeness, mass_around = np.empty(len(mass)), mass.copy()
    for part in _parts(len(mass)):
        close = _closeness(length[part], radius[part, None], sharpness)
        closeness[part] = np.einsum("ij->i", close)
        mass_around[part] += np.einsum("ij,ij->i", mass.take(ids[part]), close)

    sparseness = snap(radius / np.sqrt(mass_around))
    rank = np.empty(len(mass), np.int32)
    rank[sort_rows([sparseness], len(mass))[0]] = np.arange(len(mass))
    core = length[:, : constants.FEWEST - 1][:, -1].copy()
    is_pile = places.mass[thinning.kept] >= constants.FEWEST * median(mass)
    core = np.maximum(np.where(is_pile, np.minimum(core, median(core)), core), ruler.step)
    return Scale(
        thinning, ids, length, radius, core, is_pile, closeness, mass_around, sparseness, rank,
        dimension, sharpness,
    )  # fmt: skip


def _closeness(length: Floats, radius: Floats, sharpness: float) -> Floats:
    """From 1 at the place itself to 0 at its radius."""
    return (1 - (length / radius) ** 2) ** (2 * sharpness)


def _parts(n: int) -> Iterator[slice]:
    return (slice(start, start + PART_PLACES) for start in range(0, n, PART_PLACES))


def _make_links(ids: Ints, length: Floats, radius: Floats, first: int, ruler: Ruler) -> None:
    """Only neighbours inside the radius are linked, since rounding picks among those on it.

    The `radius` of a place that would lose all of its links, or has too few, is widened.
    """
    length[...], k = ruler.lengths(length), ids.shape[1]
    radius[(ids[:, -1] < 0) | (length[:, 0] == radius)] *= 1 + 2.0**-constants.BITS
    unlinked = np.flatnonzero((ids < 0) | (length >= radius[:, None]))
    flat_ids, flat_length = ids.ravel(), length.ravel()
    flat_ids[unlinked], flat_length[unlinked] = first + unlinked // k, radius.take(unlinked // k)

    # Links that now tie go by number.
    is_swapped = (flat_length[1:] == flat_length[:-1]) & (flat_ids[1:] < flat_ids[:-1])
    if len(tied := rows_with(is_swapped, k)):
        ids[tied] = ids[tied[:, None], np.lexsort((ids[tied], length[tied]))]


def _thin(scale: Scale) -> Thinning:
    """Keep each place that outranks its nearest ones. That leaves them more even than a sample."""
    old, places = scale.thinning, np.arange(len(scale.mass))
    priority = scale.mass / uniform_hashes(len(places)).take(scale.rank)
    is_kept = priority.take(scale.ids.T[: constants.FEWEST - 1]).max(axis=0) <= priority
    heir, length = scale.first_link(
        np.flatnonzero(~is_kept), lambda _, to: is_kept.take(to), scale.radius
    )
    stays = heir == places
    position = (np.cumsum(stays) - 1).take(heir)
    bequests = [*old.bequests, (old.kept, old.kept.take(heir), length)]
    mass = np.bincount(position, scale.mass).astype(np.float64)
    return Thinning(old.kept.compress(stays), mass, position.take(old.home), bequests)
