"""The number of clusters. Each scale proposes a cut of its own tree, and then the scales vote."""

from collections import Counter
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.joins import Hierarchy
from dpc_fast._algorithms.border.places import snap
from dpc_fast._algorithms.border.scales import Scale
from dpc_fast._arrays.forest import find_roots
from dpc_fast._arrays.sorting import group_equals, pack
from dpc_fast._arrays.types import Floats, Ints


class Proposal(NamedTuple):
    hierarchy: Hierarchy
    scores: Floats  # for 1, 2, ... clusters
    n_clusters: int
    vote: float  # from 0 to 1

    @property
    def clarity(self) -> float:
        """The score for each join that it undoes, from 0 to the vote. Doubtful joins lower it."""
        most = max(1, self.n_clusters - 1) * constants.CONVINCING
        return min(max(float(self.scores[self.n_clusters - 1]) / most, 0), self.vote)


def elect(hierarchies: list[Hierarchy]) -> tuple[Hierarchy, Floats]:
    """Return the hierarchy that the scales agree with most, and the votes for each count."""
    proposals = [_propose(hierarchy) for hierarchy in hierarchies]
    votes = np.array([each.vote for each in proposals])
    agreement = np.zeros((len(votes), len(votes)))
    for finer, coarser in combinations(np.flatnonzero(votes), 2):
        hierarchy, _, count, _ = proposals[finer]
        (agreement[finer, coarser],) = _agreements(hierarchy, count, count, proposals[coarser])
    backing = ((agreement + agreement.T) * votes).sum(axis=1)
    standing = votes + backing * [1 + each.clarity for each in proposals]
    standing *= constants.COARSER ** np.arange(len(votes))
    winner = int(standing.argmax())
    support = _support(proposals, winner)
    if support.argmax() == 0 and winner:  # Where there are no clusters, finer is better.
        return hierarchies[0], _support(proposals[:1], 0)
    return hierarchies[winner], support


def _propose(hierarchy: Hierarchy) -> Proposal:
    """A good count undoes joins that have evidence, and stops before a leap in their strength."""
    evidence, limit, n_parts = hierarchy.evidence, constants.CONVINCING, hierarchy.n_parts
    if not len(evidence):
        return Proposal(hierarchy, np.zeros(1), 1, 0.0)
    terms = evidence.copy()
    terms[: n_parts - 1] = np.maximum(terms[: n_parts - 1], 0)  # These are parted in any case.
    scores = np.append(0, np.cumsum(terms) + np.minimum(constants.LEAP * hierarchy.leap, limit))
    fewest = max(2, n_parts)
    count = fewest + int(scores[fewest - 1 :].argmax())
    conviction = min(scores[count - 1], evidence[: count - 1].max())
    return Proposal(hierarchy, scores, count, max(float(conviction), 0) / limit)


def _support(proposals: list[Proposal], winner: int) -> Floats:
    """The winner votes by its scores, and the others by how well a cut agrees with theirs."""
    hierarchy, scores, count, vote = proposals[winner]
    scores = scores[: max(2 * count, constants.NEIGHBOURS)]
    # Among many clusters, each join still counts for so much that no coarser scale wears them down.
    most = min(count, constants.NEIGHBOURS) * constants.CONVINCING
    support = vote - (scores[count - 1] - scores) / most
    for number, voter in enumerate(proposals):
        if voter.vote and number != winner:
            weight = voter.vote * constants.COARSER ** abs(number - winner)
            support += weight * _agreements(hierarchy, 1, len(scores), voter)
    fewest = hierarchy.n_parts
    support[: fewest - 1] = 0
    support[fewest - 1] = max(constants.QUORUM, support[fewest - 1] if fewest > 1 else 0)
    return snap(support)


def cut_hierarchy(hierarchy: Hierarchy, count: int, scale: Scale) -> Ints:
    """Return the cluster of each place of `scale`, which is the hierarchy's own or a finer one."""
    parent = hierarchy.parent.copy()
    parent[:count] = np.arange(count)
    home = hierarchy.scale.thinning.home.take(scale.thinning.kept)
    return find_roots(parent).take(hierarchy.basins.basin).take(home)


def _agreements(hierarchy: Hierarchy, fewest: int, most: int, voter: Proposal) -> Floats:
    """Return the squared adjusted Rand index of a proposal with each cut in a range of counts.

    It compares the pairs of mass that each puts together. Making the joins again updates both sums.
    """
    finer = max(hierarchy.scale, voter.hierarchy.scale, key=lambda scale: len(scale.mass))
    ours = cut_hierarchy(hierarchy, most, finer)
    theirs = cut_hierarchy(voter.hierarchy, voter.n_clusters, finer)
    mass = finer.mass / finer.mass.sum()
    first, pair = group_equals(pack(ours, theirs))
    overlap, ours, theirs = np.bincount(pair, mass), ours.take(first), theirs.take(first)
    tallies: list[Counter[int]] = [Counter() for _ in range(most)]
    for cluster, other, amount in zip(
        ours.tolist(), theirs.tolist(), overlap.tolist(), strict=True
    ):
        tallies[cluster][other] = amount

    size = np.bincount(ours, overlap).tolist()
    in_both, in_ours = [np.square(overlap).sum()], [np.square(size).sum()]
    for joiner in range(most - 1, fewest - 1, -1):
        head = hierarchy.parent[joiner]
        small, large = sorted((tallies[joiner], tallies[head]), key=len)
        in_both.append(in_both[-1] + 2 * sum(large[key] * amount for key, amount in small.items()))
        in_ours.append(in_ours[-1] + 2 * size[head] * size[joiner])
        large.update(small)
        tallies[head] = large
        size[head] += size[joiner]
    both, one = np.array(in_both[::-1]), np.array(in_ours[::-1])
    other = np.square(np.bincount(theirs, overlap)).sum()
    by_chance = one * other
    index: Floats = (both - by_chance) / np.maximum(
        (one + other) / 2 - by_chance, 2.0**-constants.BITS
    )
    return np.square(np.maximum(index, 0))
