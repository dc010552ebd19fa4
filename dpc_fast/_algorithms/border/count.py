"""How well the data support each number of clusters. Only dpc_fast has this.

It asks two questions of the joins' evidence: whether there are clusters at all, and how many.
"""

import numpy as np

from dpc_fast._algorithms.border.basins import Basins, Landscape
from dpc_fast._algorithms.border.evidence import weigh_joins
from dpc_fast._algorithms.border.joins import Borders, Joins
from dpc_fast._algorithms.border.places import Places
from dpc_fast._arrays.types import Bools, Floats

CONVINCING = 3  # More than this above or below a bar adds nothing: no join outvotes the rest.
WIDEST_LEAP = 3  # in strength, as a logarithm. Past twenty times, a leap is as good as an island's.

CHANCE = 1  # the evidence that the best joins inside one cluster tend to get
WITNESSES = 4  # The first joins speak for any structure. Along a thin cloud, more would add up.
ANY_STRUCTURE = 6.5  # About 2% of sets with no clusters reach this score.

# The clearer the clearest join, the more it takes to be its peer: a lump on a curve is no cluster
# beside a wide gap. The bar is this many times the logarithm of that evidence, within bounds.
PEER, CLEAREST = 0.7, (5, 40)
LEAP_WEIGHT = 2  # the evidence that a factor of e in strength is worth

PILE = 8  # copies that make a crowd
MOST_PILES = 256  # More places than this are a sample of some density, whatever their weights.


def support_for_counts(
    places: Places, land: Landscape, basins: Basins, borders: Borders, joins: Joins
) -> Floats:
    """Return a score for 1, 2, ... clusters. The highest wins."""
    support = _support_of_joins(land, basins, borders, joins)
    if support.argmax() == 0 and _are_piles(land, places):
        support = np.full(len(places.rows), support[0] - 1)
        support[-1] += 1  # The best count is then a cluster for each place.
    return support


def _support_of_joins(land: Landscape, basins: Basins, borders: Borders, joins: Joins) -> Floats:
    """Parts that are infinitely far apart are never one cluster, but specks are no evidence."""
    n_apart = joins.n_unreachable
    support: Floats = np.zeros(1)
    if len(joins.order) > 1 and len(land.ids) > 1:
        evidence, is_gap = weigh_joins(land, basins, borders, joins)
        is_speck = ~is_gap & (np.arange(len(is_gap)) < n_apart)
        if not is_speck.all():
            strength = joins.strength[joins.order[1:]]
            support = _support(evidence[~is_speck], is_gap[~is_speck], strength[~is_speck])
            support = support[np.count_nonzero(is_gap[:n_apart]) :]
    return np.append(np.full(n_apart, support.min() - 1), support)


def _support(evidence: Floats, is_gap: Bools, strength: Floats) -> Floats:
    n_gaps = int(np.logical_and.accumulate(is_gap).sum())
    # A natural count is also one where the next join is far stronger than the last one undone.
    with np.errstate(divide="ignore", invalid="ignore"):
        leaps = np.diff(np.log(strength))
    leap = np.append(np.minimum(np.nan_to_num(leaps), WIDEST_LEAP), 0)
    if n_gaps:
        evidence[:n_gaps] = np.maximum(evidence[:n_gaps], ANY_STRUCTURE)
        leap[n_gaps - 1] = WIDEST_LEAP

    def total_above(bar: float) -> Floats:
        return np.cumsum(np.clip(evidence - bar, -CONVINCING, CONVINCING))

    clearest = evidence.max()
    structure = min(clearest, 2 * ANY_STRUCTURE) + (total_above(CHANCE) + leap)[:WITNESSES].max()
    support = total_above(PEER * np.log(np.clip(clearest, *CLEAREST))) + LEAP_WEIGHT * leap
    return np.append(support.max() + ANY_STRUCTURE - structure, support)


def _are_piles(land: Landscape, places: Places) -> bool:
    """Whether the data are a few crowded places, and not values rounded to a lattice."""
    copies = places.weight[places.rows]
    if len(copies) > MOST_PILES or np.mean((copies >= PILE) & (copies % 1 == 0)) < 0.75:
        return False
    return len(copies) <= PILE or bool(np.mean(land.distance[1] < 1.001 * land.distance[0]) < 0.25)
