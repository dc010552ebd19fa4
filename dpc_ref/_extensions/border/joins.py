"""Joins one scale's basins, the most strongly bound first, into a tree.

Time: each round of joins sorts the b borders that are left, in O(b log b), and joins at least one
pair. Groups that end with no border, the *islands*, are compared in pairs.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from dpc_ref._cut.labels import propagate_labels
from dpc_ref._extensions.border.basins import Borders, describe_basins, ordered, steps_uphill
from dpc_ref._extensions.border.evidence import Border, Group, Judge
from dpc_ref._extensions.border.places import Ruler, snap
from dpc_ref._extensions.border.scales import Scale, Step
from dpc_ref._inputs.distance import SMALLEST


class Join(NamedTuple):
    """The joiner's peak gets the head's as its parent. Both are basins' numbers."""

    joiner: int
    head: int
    evidence: float
    strength: float  # as a logarithm


class Hierarchy(NamedTuple):
    scale: Scale
    steps: dict[int, Step]
    peaks: list[int]  # by basin, the densest first
    basin: dict[int, int]  # by place
    root: int
    joins: list[Join]  # in the order in which the cuts undo them
    n_islands: int
    n_parts: int  # that are infinitely far from each other

    def cut(self, count: int, rows: list[int]) -> list[int]:
        """Return the cluster of each of `rows`, which are places of the finest scale."""
        heads = [self.root, *(join.joiner for join in self.joins[: count - 1])]
        cluster = propagate_labels({join.joiner: join.head for join in self.joins}, heads)
        return [cluster[self.basin[self.scale.home(row)]] for row in rows]


def build_hierarchy(scales: list[Scale], which: int, ruler: Ruler) -> Hierarchy:
    scale, m = scales[which], len(scales[which].places)
    steps = steps_uphill(scale)
    peaks = [row for row in scale.densest_first() if row not in steps]
    basin = propagate_labels({row: step.to for row, step in steps.items()}, peaks)
    groups, borders = describe_basins(scale, basin)

    closeness = sum(link.closeness for place in scale.places.values() for link in place.links)
    judge = Judge(
        k=scale.k,
        closeness=closeness / (m * scale.k),
        sharpness=scale.sharpness,
        dimension=scale.dimension,
        least_dimension=min(each.dimension for each in scales[which:]),
        evenness=scales[0].evenness(),
        share=m / len(scales[0].places),
    )
    joins = join_along_borders(groups, borders, judge)
    islands = sorted(set(range(len(peaks))) - {join.joiner for join in joins})
    islands.sort(key=lambda island: -snap(groups[island].mass))
    apart, n_parts = join_islands(islands, groups, peaks, judge, ruler)
    return Hierarchy(scale, steps, peaks, basin, islands[0], apart + joins, len(islands), n_parts)


def join_along_borders(groups: list[Group], borders: Borders, judge: Judge) -> list[Join]:
    """In each round, join the groups that are each other's best partner. Updates `groups`."""
    joins: list[Join] = []  # the latest round first
    weakest_inside = [math.inf] * len(groups)
    while borders:
        bond = {
            (a, b): snap(borders[a, b].flow / (groups[a].mass * groups[b].mass))
            for a, b in sorted(borders)
        }
        best: dict[int, tuple[int, int]] = {}
        for pair in sorted(bond, key=bond.__getitem__, reverse=True):
            for group in pair:
                best.setdefault(group, pair)

        head_of, made = {b: a for a, b in bond if best[a] == best[b]}, []
        for joiner, head in sorted(head_of.items()):
            evidence, promotion = judge.weigh(groups[head], groups[joiner], borders[head, joiner])
            # No join counts as stronger than one inside it, so that the cuts undo them in turn.
            strength = snap(math.log(max(bond[head, joiner], SMALLEST**2)) - promotion)
            weakest_inside[head] = min(strength, weakest_inside[head], weakest_inside[joiner])
            made.append(Join(joiner, head, evidence, weakest_inside[head]))
            groups[head] = groups[head].joined(groups[joiner], borders[head, joiner])
        joins = made + joins

        merged: Borders = defaultdict(Border)
        for a, b in bond:
            if head_of.get(b) != a:
                pair = ordered(head_of.get(a, a), head_of.get(b, b))
                merged[pair] = merged[pair].merged(borders[a, b])
        borders = merged
    return sorted(joins, key=lambda join: join.strength)


def join_islands(
    islands: list[int], groups: list[Group], peaks: list[int], judge: Judge, ruler: Ruler
) -> tuple[list[Join], int]:
    """Islands have no border to go by, so they follow the paper: mass stands in for density."""
    joins: dict[int, Join] = {}
    gamma = {islands[0]: math.inf}
    for index, island in enumerate(islands[1:], start=1):
        distances = ruler.space.measure(peaks[island], [peaks[each] for each in islands[:index]])
        squared, nearest = min((squared, i) for i, (squared, _) in enumerate(distances))
        head, length = islands[nearest], ruler.length(squared)
        evidence, _ = judge.weigh(groups[head], groups[island], Border(shortest=length))
        gamma[island] = math.inf if squared == math.inf else snap(groups[island].mass * length)
        # Hang it on the first ancestor that is parted before it. That changes no cut.
        while gamma[head] < gamma[island]:
            head = joins[head].head
        joins[island] = Join(island, head, evidence, -math.log(gamma[island]))
    in_order = sorted(joins.values(), key=lambda join: -gamma[join.joiner])
    return in_order, list(gamma.values()).count(math.inf)
