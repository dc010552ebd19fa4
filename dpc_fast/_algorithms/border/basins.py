"""The *basins* that the short links uphill make, and the borders between them."""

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
    step, length = scale.first_link(movers, lambda here, to: rank[to] < rank[here], scale.core)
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
        links = relative_mass.take(there) * relative_mass.take(here)
        flow = share.take(here) * mass.take(there) * close**scale.fading
        flow /= np.maximum(scale.sparseness.take(here), scale.sparseness.take(there))
        saddle = np.minimum(height.take(here), height.take(there))
        # The links of an outlier are all long, so they say little of a margin.
        peers = links * np.minimum(scale.radius.take(there) / scale.radius.take(here), 1) ** 2
        fields = flow, peers, links * close, saddle, length
        border = Border._make(each.ravel() for each in fields)
        return merge_borders(basin.take(here), basin.take(there), border)

    # A few basins at a time, so that their links are merged while they are in the cache.
    by_basin, _ = sort_rows([basins.peaks.take(basin)], len(basin))
    starts = range(0, len(basin), PART_PLACES)
    parts = [merged_links(np.sort(by_basin[start : start + PART_PLACES])) for start in starts]
    columns = zip(*((higher, lower, *border) for higher, lower, border in parts), strict=True)
    higher, lower, *border = map(np.concatenate, columns)
    is_inside, across = higher == lower, np.flatnonzero(higher != lower)
    inside = _add_up(higher[is_inside], Border(*border).width[is_inside], n)

    size = _add_up(basin, np.ones(len(mass)), n)
    groups = Groups(
        _add_up(basin, mass, n), size, _highest(basin, height, n), _highest(basin, scale.core, n),
        size / 2, inside / 2,
    )  # fmt: skip
    return groups, merge_borders(higher[across], lower[across], Border(*border).take(across))


def merge_borders(ours: Ints, theirs: Ints, border: Border) -> Borders:
    """Make one border of all that lie between the same two groups."""
    higher, lower = np.minimum(ours, theirs).ravel(), np.maximum(ours, theirs).ravel()
    first, pair = group_equals(pack(higher, lower))
    n = len(first)
    merged = Border(
        _add_up(pair, border.flow, n), _add_up(pair, border.links, n),
        _add_up(pair, border.width, n), _highest(pair, border.saddle, n),
        -_highest(pair, -border.shortest, n),
    )  # fmt: skip
    return Borders(higher.take(first), lower.take(first), merged)


def _add_up(bins: Ints, amounts: Floats, n: int) -> Floats:
    return np.bincount(bins, amounts, n).astype(np.float64, copy=False)


def _highest(bins: Ints, values: Floats, n: int) -> Floats:
    highest = np.full(n, -np.inf)
    np.maximum.at(highest, bins, values)
    return highest
