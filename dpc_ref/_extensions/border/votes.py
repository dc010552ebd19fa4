"""The number of clusters. Each scale proposes a cut of its own tree, and then the scales vote.

Time: O(m) for each cut that is compared with a proposal, with m places.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from dpc_ref._extensions.border import constants
from dpc_ref._extensions.border.joins import Hierarchy
from dpc_ref._extensions.border.places import snap


class Proposal(NamedTuple):
    hierarchy: Hierarchy
    scores: list[float]  # for 1, 2, ... clusters
    n_clusters: int
    vote: float  # from 0 to 1
    clusters: list[int]  # by place of the finest scale

    @property
    def say(self) -> float:
        """Its vote on other scales' cuts. It hardly sees clusters smaller than a neighbourhood."""
        size = len(self.hierarchy.scale.places) / self.n_clusters
        return self.vote * min(1, math.sqrt(size / constants.NEIGHBOURS))


def elect(hierarchies: list[Hierarchy], mass: dict[int, float]) -> tuple[Hierarchy, list[float]]:
    """Return the hierarchy that has the best supported cut, and the votes for each count."""
    proposals = [propose(hierarchy, list(mass)) for hierarchy in hierarchies]
    supports = {i: count_votes(own, proposals, mass) for i, own in enumerate(proposals) if own.vote}
    handicap = {i: constants.HEAD_START * sum(p.vote for p in proposals[:i]) for i in supports}
    winner = max(supports, key=lambda i: max(supports[i]) - handicap[i], default=None)
    if winner is None or supports[winner][0] == max(supports[winner]):
        return hierarchies[0], count_votes(proposals[0], [], mass)  # With no clusters, go finest.
    return hierarchies[winner], supports[winner]


def propose(hierarchy: Hierarchy, rows: list[int]) -> Proposal:
    """A good count undoes joins that have evidence, and stops before a leap in their strength."""
    joins, total, scores = hierarchy.joins, 0.0, [0.0]
    if not joins:
        return Proposal(hierarchy, scores, 1, 0.0, hierarchy.cut(1, rows))
    strengths = [*(join.strength for join in joins), math.inf]
    for join, following in zip(joins, strengths[1:], strict=True):
        is_parted_anyway = len(scores) < hierarchy.n_parts
        total += max(join.evidence, 0) if is_parted_anyway else join.evidence
        leap = following - join.strength if following > -math.inf else 0
        if len(scores) + 1 == hierarchy.n_islands:  # An island is far weaker than any other join.
            leap = math.inf
        scores.append(total + min(constants.LEAP * leap, constants.CONVINCING))
    counts = range(max(2, hierarchy.n_parts), len(scores) + 1)
    count = max(counts, key=lambda count: scores[count - 1])
    conviction = min(scores[count - 1], max(join.evidence for join in joins[: count - 1]))
    vote = max(conviction, 0) / constants.CONVINCING
    return Proposal(hierarchy, scores, count, vote, hierarchy.cut(count, rows))


def count_votes(own: Proposal, voters: list[Proposal], mass: dict[int, float]) -> list[float]:
    """A scale votes by its own scores, and the others by how well a cut agrees with theirs."""
    hierarchy, scores, proposed, vote, _ = own
    # Together the others have a bounded say, or many like scales would drown its own evidence.
    others = [voter for voter in voters if voter is not own]
    excess = max(1, sum(voter.say for voter in others) / constants.CONVINCING)
    # Among many clusters, each join still counts for so much that no coarser scale wears them down.
    support, most = [], min(proposed, constants.NEIGHBOURS) * constants.CONVINCING
    for count, score in enumerate(scores[: max(2 * proposed, constants.NEIGHBOURS)], start=1):
        votes = vote - (scores[proposed - 1] - score) / most
        clusters = hierarchy.cut(count, list(mass))
        for voter in others:
            votes += voter.say / excess * agreement(clusters, voter.clusters, mass)
        if count < hierarchy.n_parts or count == 1:
            votes = 0
        support.append(snap(max(votes, constants.QUORUM) if count == hierarchy.n_parts else votes))
    return support


def agreement(ours: list[int], theirs: list[int], mass: dict[int, float]) -> float:
    """The square of the adjusted Rand index, by mass, or 0 if that is no better than chance."""
    total = sum(mass.values())

    def share_of_pairs(clusters: Iterable[Hashable]) -> float:
        shares: dict[Hashable, float] = defaultdict(float)
        for cluster, amount in zip(clusters, mass.values(), strict=True):
            shares[cluster] += amount / total
        return sum(share**2 for share in shares.values())

    one, other = share_of_pairs(ours), share_of_pairs(theirs)
    both, by_chance = share_of_pairs(zip(ours, theirs, strict=True)), one * other
    return (
        max((both - by_chance) / max((one + other) / 2 - by_chance, 2.0**-constants.BITS), 0) ** 2
    )
