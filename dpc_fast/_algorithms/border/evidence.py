"""The evidence that a join closed a real gap, in about standard errors. Four signs add up to it.

A *valley* in the density lies between the two sides. Their border is a *neck*, narrower than they
are inside. It is a *moat*, long but with no short link across. And neither side *leaks* elsewhere.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border.basins import Basins, Landscape
from dpc_fast._algorithms.border.heights import Heights, measure_heights
from dpc_fast._algorithms.border.joins import Borders, Joins
from dpc_fast._arrays.types import Floats, Ints

# What a factor of e in each ratio is worth, beside one standard error of a valley.
NECK, MOAT, LEAK = 0.75, 3, 4
ORDINARY_MOAT = 0.6  # as a logarithm: the links across any border are about half as close as usual
LUCK = 0.15  # in any dimension, the highest of more places is a little higher
NO_BORDER = 0.3  # of one link: keeps the ratio of two borders finite
CHANCE_GAP = 15  # the closeness that a chance gap in a curve can remove
SMALL_BASIN = 8  # places, all close to each other
SELF_CONTAINED = 0.9  # of its links stay inside a real cluster. The lumps of one cloud keep half.


class Sides(NamedTuple):
    """By join, in the order of undoing them, what its two sides were like."""

    smaller: Floats  # places on the smaller side
    peak: Floats  # (scales, joins) the height of the lower of their peaks
    waist: Floats  # the links across each one's most even split, as a geometric mean
    kept: Floats  # the share of its links that the leakier side keeps inside


def weigh_joins(land: Landscape, basins: Basins, borders: Borders, joins: Joins) -> Floats:
    """Return the evidence for each join, in the order in which the cuts undo them."""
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
    evidence: Floats = valley + NECK * neck + MOAT * moat + LEAK * leak
    return evidence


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


def _describe_sides(parent: Ints, links: Floats, heights: Heights, order: Ints) -> Sides:
    """Make the joins again, one by one."""
    size, across = heights.size[order].tolist(), links.tolist()
    peak = heights.peaks.T[order].tolist()
    # (the smaller side, the links across) for a group's most even split. In a small basin half of
    # the links cross that, and in a larger one only those near the middle.
    crossing = heights.links_inside * np.minimum(0.5, SMALL_BASIN / 2 / heights.size)
    split = list(zip((heights.size / 2)[order].tolist(), crossing[order].tolist(), strict=True))
    inside, out = heights.links_inside[order].tolist(), heights.links_out[order].tolist()
    smaller, lower_peak, waists, kept = [], [], [], []
    for joiner, head in zip(range(len(parent) - 1, 0, -1), parent[:0:-1].tolist(), strict=True):
        smaller.append(min(size[head], size[joiner]))
        lower_peak.append((peak[head], peak[joiner]))
        waists.append(split[head][1] * split[joiner][1])
        kept.append(min(inside[head] / out[head], inside[joiner] / out[joiner]))
        size[head] += size[joiner]
        inside[head] += inside[joiner] + across[joiner]
        out[head] += out[joiner]
        peak[head] = list(map(max, peak[head], peak[joiner]))
        split[head] = max(split[head], split[joiner], (smaller[-1], across[joiner]))
    return Sides(
        np.array(smaller[::-1]),
        np.min(lower_peak[::-1], axis=1).T,
        np.sqrt(waists[::-1]),
        np.array(kept[::-1]),
    )
