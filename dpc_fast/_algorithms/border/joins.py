"""Joins the basins, the most strongly bound first, into one tree."""

from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border.basins import Basins, Landscape
from dpc_fast._algorithms.border.places import Places, as_length
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.metrics import Metric
from dpc_fast._stages.spaces.space import Space


class Borders(NamedTuple):
    """The links from a place to a neighbour in another basin, gathered by pair of basins."""

    higher: Ints  # by border, the basin with the denser peak
    lower: Ints
    weight: Floats
    link: Ints  # by link, its flat position in the landscape's (k, places) arrays
    here: Ints  # the place that it starts from
    there: Ints
    border: Ints


class Joins(NamedTuple):
    parent: Ints  # by basin, the head of the group that its own group joined
    strength: Floats  # of that join; 0 for an island, which borders on nothing
    order: Ints  # the basins, from the root and the last to join
    n_unreachable: int  # the islands that are infinitely far from all larger ones; they come first


def find_borders(land: Landscape, basins: Basins) -> Borders:
    by_rank = [np.flatnonzero(basins.basin.take(ids) != basins.basin) for ids in land.ids]
    here = np.concatenate(by_rank)
    link = np.concatenate([each + rank * len(land.mass) for rank, each in enumerate(by_rank)])
    there = land.ids.take(link).astype(np.intp)
    weight = np.minimum(land.mass.take(here), land.mass.take(there)) * land.binding.take(link)
    weight /= np.maximum(land.spread.take(here), land.spread.take(there))
    higher, lower, border = _distinct_pairs(basins.basin.take(here), basins.basin.take(there))
    return Borders(higher, lower, _add_up(border, weight, len(higher)), link, here, there, border)


def join_basins(
    borders: Borders, basins: Basins, places: Places, space: Space, metric: Metric
) -> Joins:
    """Average linkage on a graph, as in Bonald, Charpentier, Galland and Hollocou (2018)."""
    n = len(basins.peaks)
    size = _add_up(basins.basin, places.mass, n)
    parent, strength, joined_in = np.arange(n), np.zeros(n), np.zeros(n, np.intp)
    weakest_inside = np.full(n, np.inf)
    higher, lower, weight = borders[:3]
    n_rounds = 0
    while len(weight):
        bond = weight / (size.take(higher) * size.take(lower))
        best = _mutually_best(higher, lower, bond, n)
        head, joiner = higher.take(best), lower.take(best)
        n_rounds += 1
        parent[joiner], joined_in[joiner] = head, n_rounds
        # No join counts as stronger than one inside it, so that the cuts undo them in turn.
        inside = np.minimum(weakest_inside[head], weakest_inside[joiner])
        strength[joiner] = weakest_inside[head] = np.minimum(bond.take(best), inside)
        size[head] += size[joiner]
        higher, lower = parent.take(higher), parent.take(lower)
        left = np.flatnonzero(higher != lower)
        higher, lower, border = _distinct_pairs(higher.take(left), lower.take(left))
        weight = _add_up(border, weight.take(left), len(higher))

    # Islands have no border to go by, so they follow the paper: size stands in for density.
    islands = np.flatnonzero(joined_in == 0)
    islands = islands[np.argsort(-size[islands], kind="stable")]
    rows = places.rows[basins.peaks[islands]]
    nearest, squared = space.nearest_earlier(rows)
    parent[islands[1:]] = islands[np.maximum(nearest[1:], 0)]
    gamma = size[islands[1:]] * as_length(squared[1:], metric)
    islands[1:] = islands[1:][np.argsort(-gamma, kind="stable")]
    others = np.flatnonzero(joined_in)
    others = others[np.lexsort((-joined_in[others], strength[others]))]
    return Joins(parent, strength, np.append(islands, others), int(np.sum(nearest[1:] < 0)))


def _mutually_best(higher: Ints, lower: Ints, bond: Floats, n: int) -> Ints:
    """Return the borders that are the strongest of both their groups. The earlier wins a tie."""
    strongest, choice = np.zeros(n), np.full(n, len(bond))
    for side in higher, lower:
        np.maximum.at(strongest, side, bond)
    for side in higher, lower:
        tied = np.flatnonzero(bond == strongest.take(side))
        np.minimum.at(choice, side.take(tied), tied)
    chosen = choice[choice < len(bond)]
    return np.flatnonzero(np.bincount(chosen, minlength=len(bond)) == 2)


def _distinct_pairs(ours: Ints, theirs: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the distinct unordered pairs in order, and which of them each given pair is."""
    if not len(ours):
        return ours, theirs, ours
    first, second = np.minimum(ours, theirs), np.maximum(ours, theirs)
    order, starts = sort_rows([first.astype(np.int64) * (second.max() + 1) + second], len(first))
    which = np.empty_like(order)
    which[order] = np.cumsum(starts) - 1
    distinct = order[starts]
    return first.take(distinct), second.take(distinct), which


def _add_up(bins: Ints, amounts: Floats, n: int) -> Floats:
    """Add strictly in the order given, as the definitions do."""
    sums = np.zeros(n)
    np.add.at(sums, bins, amounts)
    return sums
