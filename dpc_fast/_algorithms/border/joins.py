"""Joins one scale's basins, the most strongly bound first, into a tree."""

from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border.basins import (
    Basins,
    Borders,
    Groups,
    describe_basins,
    find_basins,
    merge_borders,
)
from dpc_fast._algorithms.border.evidence import Border, Sides, weigh_joins
from dpc_fast._algorithms.border.places import Ruler, snap
from dpc_fast._algorithms.border.scales import Scale, Survey
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.data import SMALLEST
from dpc_fast._stages.spaces import Space


class Hierarchy(NamedTuple):
    """Here the basins are numbered in the order of the cuts, so a parent's number is the lower."""

    scale: Scale
    basins: Basins
    parent: Ints  # by basin, the head of the group that its own group joined
    evidence: Floats  # of that join, from the second basin on
    leap: Floats  # in log strength, from that join to the next
    n_parts: int  # that are infinitely far from each other; their heads come first


class Joins(NamedTuple):
    """Some joins that were made at once."""

    head: Ints
    joiner: Ints
    bond: Floats
    border: Border
    sides: Sides


def build_hierarchy(survey: Survey, which: int) -> Hierarchy:
    scale, places = survey.scales[which], survey.places
    basins = find_basins(scale)
    groups, borders = describe_basins(scale, basins)
    rounds = _join_along_borders(groups, borders)
    n = len(basins.peaks)
    joined_in = np.zeros(n, np.intp)
    for round_number, joins in enumerate(rounds, 1):
        joined_in[joins.joiner] = round_number

    islands = np.flatnonzero(joined_in == 0)
    islands = islands[np.argsort(-snap(groups.mass[islands]), kind="stable")]
    rows = places.rows[scale.thinning.kept[basins.peaks[islands]]]
    last, gamma = _join_islands(groups, islands, places.space.among(rows), survey.ruler)

    every = [*rounds, last]
    border = Border(*map(np.concatenate, zip(*(joins.border for joins in every), strict=True)))
    sides = Sides(*map(np.concatenate, zip(*(joins.sides for joins in every), strict=True)))
    joiners = np.concatenate([joins.joiner for joins in every])
    parent, evidence, promotion = np.arange(n), np.zeros(n), np.zeros(n)
    parent[joiners] = np.concatenate([joins.head for joins in every])
    evidence[joiners], promotion[joiners] = weigh_joins(border, sides, survey, which)

    others, strength = np.flatnonzero(joined_in), _strengths(rounds, promotion)
    others = others[np.lexsort((-joined_in[others], strength[others]))]
    order = np.concatenate([islands[:1], last.joiner, others])
    number = np.argsort(order)
    basins = basins._replace(peaks=basins.peaks[order], basin=number.take(basins.basin))
    with np.errstate(invalid="ignore"):  # No leap lies between two that are infinitely far.
        leaps = (np.diff(each, append=np.inf) for each in (-np.log(gamma), strength[others]))
        leap = np.nan_to_num(np.concatenate(list(leaps)))
    n_parts = 1 + int(np.isinf(gamma).sum())
    return Hierarchy(scale, basins, number[parent[order]], evidence[order[1:]], leap, n_parts)


def _join_along_borders(groups: Groups, borders: Borders) -> list[Joins]:
    """Average linkage on a graph, as in Bonald, Charpentier, Galland and Hollocou (2018)."""
    rounds, head_of = [], np.arange(len(groups.mass))
    higher, lower, border = borders
    while len(higher):
        bond = snap(border.flow / (groups.mass.take(higher) * groups.mass.take(lower)))
        best = _mutually_best(higher, lower, bond, len(head_of))
        head, joiner, closed = higher.take(best), lower.take(best), border.take(best)
        rounds.append(Joins(head, joiner, bond.take(best), closed, _sides(groups, head, joiner)))
        _unite(groups, head, joiner, closed.width)
        head_of[joiner] = head
        higher, lower = head_of.take(higher), head_of.take(lower)
        left = np.flatnonzero(higher != lower)
        higher, lower, border = merge_borders(
            higher.take(left), lower.take(left), border.take(left)
        )
    return rounds


def _mutually_best(higher: Ints, lower: Ints, bond: Floats, n: int) -> Ints:
    """Return the borders that are the strongest of both their groups. The lower wins a tie."""
    strongest, choice = np.zeros(n), np.full(n, n)
    for side in higher, lower:
        np.maximum.at(strongest, side, bond)
    for side, other in (higher, lower), (lower, higher):
        tied = np.flatnonzero(bond == strongest.take(side))
        np.minimum.at(choice, side.take(tied), other.take(tied))
    return np.flatnonzero((choice.take(higher) == lower) & (choice.take(lower) == higher))


def _sides(groups: Groups, one: Ints, other: Ints) -> Sides:
    return Sides(
        size=np.minimum(groups.size[one], groups.size[other]),
        peak=np.minimum(groups.peak[one], groups.peak[other]),
        bisection=np.sqrt(groups.bisection[one] * groups.bisection[other]),
        core=np.maximum(groups.core[one], groups.core[other]),
    )


def _unite(groups: Groups, head: Ints, joiner: Ints, width: Floats) -> None:
    """The most even split is the head's, the joiner's, or the one that this join closes."""
    mass, size, peak, core, half, bisection = groups
    closed = np.minimum(size[head], size[joiner]), width
    for smaller, across in (half[joiner], bisection[joiner]), closed:
        is_more_even = smaller > half[head]
        more_even = head[is_more_even]
        half[more_even], bisection[more_even] = smaller[is_more_even], across[is_more_even]
    for total in mass, size:
        total[head] += total[joiner]
    for highest in peak, core:
        highest[head] = np.maximum(highest[head], highest[joiner])


def _join_islands(
    groups: Groups, islands: Ints, space: Space, ruler: Ruler
) -> tuple[Joins, Floats]:
    """Islands have no border to go by, so they follow the paper: mass stands in for density."""
    (nearest,), (squared,) = space.nearest_preceding(np.arange(len(islands), dtype=np.int32))
    length, parent = ruler.lengths(squared), np.maximum(nearest, 0)
    sides = _sides(groups, islands[parent], islands)
    gamma = np.where(nearest < 0, np.inf, snap(groups.mass[islands] * length))
    # Hang each island on the first ancestor that is parted before it. That changes no cut.
    while len(early := np.flatnonzero(gamma[parent] < gamma)):
        parent[early] = parent[parent[early]]
    order = np.argsort(-gamma, kind="stable")[1:]
    nothing = np.zeros(len(order))
    border = Border(nothing, nothing, nothing, nothing - np.inf, length[order])
    sides = Sides(*(field[order] for field in sides))
    joins = Joins(islands[parent[order]], islands[order], nothing, border, sides)
    return joins, gamma[order]


def _strengths(rounds: list[Joins], promotion: Floats) -> Floats:
    """No join counts as stronger than one inside it, so that the cuts undo them in turn."""
    strength, weakest_inside = np.full(len(promotion), -np.inf), np.full(len(promotion), np.inf)
    for head, joiner, bond, _, _ in rounds:
        inside = np.minimum(weakest_inside[head], weakest_inside[joiner])
        own = snap(np.log(np.maximum(bond, SMALLEST**2)) - promotion[joiner])
        strength[joiner] = weakest_inside[head] = np.minimum(own, inside)
    return strength
