"""The *basins* that the short links uphill make, and the borders between them."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border.evidence import Border
from dpc_fast._algorithms.border.scales import PART_PLACES, Scale
from dpc_fast._arrays.forest import find_roots
from dpc_fast._arrays.sorting import group_equals, pack, sort_rows
from dpc_fast._arrays.types import Floats, Ints


class Basins(NamedTuple):
    step: Ints  # by place, the next one uphill; a peak is its own
    length: Floats  # of that step
    peaks: Ints  # by basin, the densest first
    basin: Ints  # by place


class Groups(NamedTuple):
    """By basin, the group that it heads. Joins change these arrays."""

    mass: Floats
    size: Floats  # its places
    peak: Floats  # its highest log density
    core: Floats  # its longest core distance
    half: Floats  # the smaller side of its most even split,
    bisection: Floats  # and the width of the border there


class Borders(NamedTuple):
    higher: Ints  # the group with the denser peak
    lower: Ints
    border: Border


def find_basins(scale: Scale) -> Basins:
    """No step is longer than its core distance, so none leaves a group of FEWEST points."""
    rank, movers = scale.rank, np.flatnonzero(~scale.is_pile)
    step, length = scale.first_link(movers, lambda here, to: rank.take(to) < rank[here], scale.core)
    peaks = np.flatnonzero(length == 0)
    peaks = peaks[scale.rank[peaks].argsort()]
    number = np.empty_like(step)
    number[peaks] = np.arange(len(peaks))
    return Basins(step, length, peaks, number.take(find_roots(step)))


def describe_basins(scale: Scale, basins: Basins) -> tuple[Groups, Borders]:
    """Each link lies inside a basin, or is a small border of its own."""
    basin, mass, n = basins.basin, scale.mass, len(basins.peaks)
    height = np.log(scale.mass_around) - scale.height_dimension * np.log(scale.radius)
    share = mass / scale.mass_around
    relative_mass = share * (1 + scale.total_closeness)

    def merged_links(here: Ints) -> Borders:
        there, length, close = scale.links_of(here)

        def at_both_ends(combine: np.ufunc, by_place: Floats) -> Floats:
            values: Floats = by_place.take(there)
            combine(values, by_place.take(here), out=values)
            return values

        links = at_both_ends(np.multiply, relative_mass)
        flow = mass.take(there) * share.take(here)
        flow *= close if scale.fading == 1 else close**scale.fading
        flow /= at_both_ends(np.maximum, scale.sparseness)
        # The links of an outlier are all long, so they say little of a margin.
        peers = at_both_ends(np.minimum, scale.radius)
        peers /= scale.radius.take(here)
        peers *= peers
        peers *= links
        links *= close
        border = Border(flow, peers, links, at_both_ends(np.minimum, height), length)
        return merge_borders(basin.take(here), basin.take(there), border)

    # A few basins at a time, so that their links are merged while they are in the cache.
    by_basin, _ = sort_rows([basins.peaks.take(basin)], len(basin))
    starts = range(0, len(basin), PART_PLACES)
    parts = [merged_links(np.sort(by_basin[start : start + PART_PLACES])) for start in starts]
    columns = zip(*((higher, lower, *border) for higher, lower, border in parts), strict=True)
    higher, lower, *border = map(np.concatenate, columns)
    is_inside, across = higher == lower, np.flatnonzero(higher != lower)
    inside = _combine(higher[is_inside], n, np.add, Border(*border).width[is_inside])

    of_basin = partial(_combine, basin, n)
    size, peak = of_basin(np.add, np.ones(len(mass))), of_basin(np.maximum, height)
    core = of_basin(np.maximum, scale.core)
    groups = Groups(of_basin(np.add, mass), size, peak, core, size / 2, inside / 2)
    return groups, merge_borders(higher[across], lower[across], Border(*border).take(across))


def merge_borders(ours: Ints, theirs: Ints, border: Border) -> Borders:
    """Make one border of all that lie between the same two groups."""
    higher, lower = np.minimum(ours, theirs).ravel(), np.maximum(ours, theirs).ravel()
    first, pair = group_equals(pack(higher, lower))
    ways = np.add, np.add, np.add, np.maximum, np.minimum
    merged = Border._make(map(partial(_combine, pair, len(first)), ways, border))
    return Borders(higher.take(first), lower.take(first), merged)


def _combine(bins: Ints, n: int, how: np.ufunc, values: Floats) -> Floats:
    combined = np.full(n, {"add": 0.0, "maximum": -np.inf, "minimum": np.inf}[how.__name__])
    how.at(combined, bins, values.ravel())
    return combined
