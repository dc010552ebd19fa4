"""How well the data support each number of clusters. Only dpc_fast has this.

Each join gets *evidence* that it closed a real gap, in about standard errors: the depth of the
valley between its two sides, plus how much narrower their border is than they are inside,
less how much of a side leaks to other places.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border.basins import Basins, Landscape
from dpc_fast._algorithms.border.heights import Heights, measure_heights
from dpc_fast._algorithms.border.joins import Borders, Joins
from dpc_fast._algorithms.border.places import Places
from dpc_fast._arrays.types import Floats, Ints

SHARE = 0.3  # of the clearest join's evidence, which another must pass to count as its peer
CLEAREST = 3, 7  # That evidence is taken within these: less is chance, and more is all as certain.
CONVINCING = 3  # More than this above or below the bar adds nothing: no join outvotes the rest.
GAP_WEIGHT = 2  # for the leap in strength, as a logarithm, from the last join undone to the next
WIDEST_GAP = 3  # Past twenty times, a leap is as good as an island's.
ANY_STRUCTURE = 5.7  # what under two in a hundred sets with no clusters reach
SELF_CONTAINED = 0.9  # of its links stay inside a real cluster. The lumps of one cloud keep half.
LEAK_WEIGHT = 4
LUCK = 1.4  # how the deepest chance valley on a line grows with the logarithm of its length
NO_BORDER = 0.3  # of one link: keeps the ratio of two borders finite

PILE = 8  # copies that make a crowd
MOST_PILES = 256  # More places than this are a sample of some density, whatever their weights.


class Sides(NamedTuple):
    """By join, in the order of undoing them, what its two sides were like."""

    smaller: Floats  # places on the smaller side
    peak: Floats  # (scales, joins) the height of the lower of their peaks
    waist: Floats  # the links across each one's most even split, as a geometric mean
    kept: Floats  # the share of its links that the leakier side keeps inside


def support_for_counts(land: Landscape, basins: Basins, borders: Borders, joins: Joins) -> Floats:
    """Return a score for 1, 2, ... clusters, up to one for each basin. The highest wins."""
    if len(joins.order) == 1 or len(land.ids) < 2:
        return np.zeros(1)
    evidence = weigh_joins(land, basins, borders, joins)
    with np.errstate(divide="ignore", invalid="ignore"):
        leaps = np.diff(np.log(joins.strength[joins.order[1:]]))
    gap = np.append(np.minimum(np.nan_to_num(leaps), WIDEST_GAP), 0)
    clearest = evidence.max()
    above_bar = np.clip(evidence - SHARE * np.clip(clearest, *CLEAREST), -CONVINCING, CONVINCING)
    support = np.cumsum(above_bar) + GAP_WEIGHT * gap
    # One cluster holds unless the clearest join and half of the best support speak against it.
    return np.append(2 * (ANY_STRUCTURE - min(clearest, 2 * ANY_STRUCTURE)), support)


def weigh_joins(land: Landscape, basins: Basins, borders: Borders, joins: Joins) -> Floats:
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
    narrowing = np.log((sides.waist + NO_BORDER) / (links[1:] + NO_BORDER))
    leak = LEAK_WEIGHT * np.log(np.clip(sides.kept / SELF_CONTAINED, 1e-9, 1))
    evidence: Floats = _valley(drop, sides, heights).max(axis=0) + narrowing + leak
    return evidence


def are_piles(land: Landscape, places: Places) -> bool:
    """Whether the data are a few crowded places, and not values rounded to a lattice."""
    n = len(places.rows)
    if n > MOST_PILES or np.median(places.weight[places.rows]) < PILE:
        return False
    return n <= PILE or bool(np.mean(land.distance[1] < 1.001 * land.distance[0]) < 0.25)


def _valley(drop: Floats, sides: Sides, heights: Heights) -> Floats:
    """Turn drops in log density into standard errors, less what luck gives on so many places.

    Half the square of that is the log likelihood ratio of two Poisson rates against one.
    """
    worth = heights.worth(sides.waist)
    measured_on = heights.steadiness * np.minimum(worth, np.maximum(sides.smaller, 2))
    log_cosh = np.maximum(np.logaddexp(drop / 2, -drop / 2) - np.log(2), 0)
    # On a line any chance gap parts the data. In more dimensions there is a way round it.
    luck = LUCK * np.log1p(sides.smaller / worth) / heights.dimension**2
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
    # (the smaller side, the links across) for a group's most even split. A basin splits in half.
    split = list(
        zip(
            (heights.size / 2)[order].tolist(),
            (heights.links_inside / 2)[order].tolist(),
            strict=True,
        )
    )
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
