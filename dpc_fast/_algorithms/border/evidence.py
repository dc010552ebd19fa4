"""The evidence that a join closed a real gap, in about standard errors. Four signs add up to it.

A *valley* in the density lies between the two sides. Their border is a *neck*, narrower than they
are inside. It is a *moat*, long but with no short link across. And neither side *leaks* elsewhere.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border.basins import Basins, Landscape
from dpc_fast._algorithms.border.heights import Heights, measure_heights
from dpc_fast._algorithms.border.joins import Borders, Joins
from dpc_fast._arrays.types import Bools, Floats, Ints

# What a factor of e in each ratio is worth, beside one standard error of a valley.
NECK, MOAT, LEAK = 0.75, 3, 4
ORDINARY_MOAT = 0.6  # as a logarithm: the links across any border are about half as close as usual
LUCK = 0.15  # in any dimension, the highest of more places is a little higher
NO_BORDER = 0.3  # of one link: keeps the ratio of two borders finite
CHANCE_GAP = 15  # the closeness that a chance gap in a curve can remove
SMALL_BASIN = 8  # places, all close to each other
SELF_CONTAINED = 0.9  # of its links stay inside a real cluster. The lumps of one cloud keep half.
# Groups smaller than a neighbourhood leak, however far apart they lie. So a gap of this many times
# the longest step on either side needs no other sign, if each side has more than a chance pair.
PLAIN_GAP, FEWEST_APART = 4, 3
# In more dimensions than this, distances vary less by chance, so a narrower gap is as plain.
FLAT_DIMENSIONS, NARROWEST_GAP = 4, 1.5


class Sides(NamedTuple):
    """By join, in the order of undoing them, what its two sides were like."""

    smaller: Floats  # places on the smaller side
    peak: Floats  # (scales, joins) the height of the lower of their peaks
    waist: Floats  # the links across each one's most even split, as a geometric mean
    kept: Floats  # the share of its links that the leakier side keeps inside
    longest_step: Floats  # uphill, on either side


def weigh_joins(
    land: Landscape, basins: Basins, borders: Borders, joins: Joins
) -> tuple[Floats, Bools]:
    """Return the joins' evidence in the order of undoing, and which of them span a gap."""
    n = len(joins.order)
    position = np.empty(n, np.intp)
    position[joins.order] = np.arange(n)
    parent = position[joins.parent[joins.order]]
    closed_by = _closing_joins(parent, position[borders.higher], position[borders.lower])

    heights = measure_heights(land, basins, borders)
    links = np.bincount(closed_by, heights.links_across, n).astype(np.float64)
    saddle = np.full((len(heights.peaks), n), -np.inf)
    for by_join, by_border in zip(saddle, heights.passes, strict=True):
        np.maximum.at(by_join, closed_by, by_border)
    sides = _describe_sides(parent, links, heights, joins.order)

    drop = np.clip(sides.peak - saddle[:, 1:], 0, 50)
    neck = np.log((sides.waist + NO_BORDER) / (links[1:] + NO_BORDER))
    usual = np.bincount(closed_by.take(borders.border), minlength=n) * land.closeness.mean()
    moat = np.maximum(np.log((usual + CHANCE_GAP) / (links + CHANCE_GAP))[1:] - ORDINARY_MOAT, 0)
    leak = np.log(np.clip(sides.kept / SELF_CONTAINED, 1e-9, 1))
    valley = _valley(drop, sides, heights).max(axis=0)

    shortest = np.full(n, np.inf)
    np.minimum.at(shortest, closed_by.take(borders.border), land.distance.take(borders.link))
    is_gap = (shortest[1:] > _plain_gap(land.distance) * sides.longest_step) & (
        sides.smaller >= FEWEST_APART
    )
    return valley + NECK * neck + MOAT * moat + LEAK * leak, is_gap


def _plain_gap(distance: Floats) -> float:
    """Only the nearest two neighbours tell the dimension here, since groups may be that small."""
    per_dimension = float(np.median(np.log2(distance[1] / distance[0])))
    if per_dimension < 1e-6:  # On a lattice they tie, and tell nothing.
        return PLAIN_GAP
    return float(max(NARROWEST_GAP, PLAIN_GAP ** min(1, FLAT_DIMENSIONS * per_dimension)))


def _valley(drop: Floats, sides: Sides, heights: Heights) -> Floats:
    """Turn drops in log density into standard errors, less what luck gives on so many places.

    Half the square of that is the log likelihood ratio of two Poisson rates against one.
    """
    worth = heights.worth(sides.waist)
    measured_on = heights.steadiness * np.minimum(worth, np.maximum(sides.smaller, 2))
    log_cosh = np.maximum(np.logaddexp(drop / 2, -drop / 2) - np.log(2), 0)
    # On a line any chance gap parts the data. In more dimensions there is a way round it.
    luck = np.log1p(sides.smaller / worth) * (1 / heights.dimension**2 + LUCK)
    depth: Floats = np.sqrt(4 * measured_on * log_cosh) - luck
    return depth


def _closing_joins(parent: Ints, ours: Ints, theirs: Ints) -> Ints:
    """Climb from both sides of each border until they meet. A parent's number is the lower."""
    closed_by, border = np.empty_like(ours), np.arange(len(ours))
    while len(border):
        closed_by[border] = later = np.maximum(ours, theirs)
        ours, theirs = np.minimum(ours, theirs), parent.take(later)
        left = np.flatnonzero(ours != theirs)
        ours, theirs, border = ours.take(left), theirs.take(left), border.take(left)
    return closed_by


class _Group(NamedTuple):
    size: float
    peak: list[float]  # its height at each scale
    most_even_split: tuple[float, float]  # its smaller side, and the links across
    inside: float  # the links that it keeps
    out: float  # all the links from its places
    longest_step: float


def _describe_sides(parent: Ints, links: Floats, heights: Heights, order: Ints) -> Sides:
    """Make the joins again, one by one, from the last in the order to the first."""
    # In a small basin half of the links cross its middle, and in a larger one only those near it.
    waist = heights.links_inside * np.minimum(0.5, SMALL_BASIN / 2 / heights.size)
    columns = heights.size, heights.peaks.T, waist, heights.links_inside, heights.links_out
    groups = [
        _Group(size, peak, (size / 2, across), inside, out, step)
        for size, peak, across, inside, out, step in zip(
            *(column[order].tolist() for column in (*columns, heights.longest_step)), strict=True
        )
    ]
    sides: list[_Group] = []
    for joiner in range(len(parent) - 1, 0, -1):
        head, across = int(parent[joiner]), float(links[joiner])
        a, b = groups[head], groups[joiner]
        sides += a, b
        groups[head] = _Group(
            a.size + b.size,
            list(map(max, a.peak, b.peak)),
            max(a.most_even_split, b.most_even_split, (min(a.size, b.size), across)),
            a.inside + b.inside + across,
            a.out + b.out,
            max(a.longest_step, b.longest_step),
        )
    size, peak, split, inside, out, step = (  # each (joins, 2 sides, values)
        np.array(field).reshape(len(parent) - 1, 2, -1)[::-1] for field in zip(*sides, strict=True)
    )
    return Sides(
        smaller=size.min(axis=(1, 2)),
        peak=peak.min(axis=1).T,
        waist=np.sqrt(split[:, :, 1].prod(axis=1)),
        kept=(inside / out).min(axis=(1, 2)),
        longest_step=step.max(axis=(1, 2)),
    )
