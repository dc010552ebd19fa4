"""The number of clusters. Each scale proposes a cut of its own tree, and then the scales vote."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.joins import Hierarchy
from dpc_fast._algorithms.border.places import snap
from dpc_fast._arrays.forest import find_roots
from dpc_fast._arrays.sorting import group_equals, pack
from dpc_fast._arrays.types import Floats, Ints


class Proposal(NamedTuple):
    hierarchy: Hierarchy
    scores: Floats  # for 1, 2, ... clusters, as far as they get a support
    n_clusters: int
    vote: float  # from 0 to 1

    @property
    def say(self) -> float:
        """Its vote on other scales' cuts. It hardly sees clusters smaller than a neighbourhood."""
        size = len(self.hierarchy.scale.mass) / self.n_clusters
        return self.vote * min(1, math.sqrt(size / constants.NEIGHBOURS))


class Cells(NamedTuple):
    """The pieces that no cut with a support divides. They are far fewer than the places."""

    place: Ints  # one in each
    share: Floats  # of the mass


def elect(hierarchies: list[Hierarchy]) -> tuple[Hierarchy, Floats]:
    """Return the hierarchy that has the best supported cut, and the votes for each count."""
    proposals = [_propose(hierarchy) for hierarchy in hierarchies]
    voters = {number: each for number, each in enumerate(proposals) if each.vote}
    cells = _find_cells(proposals)
    supports = {number: _support(each, voters.values(), cells) for number, each in voters.items()}
    handicap = constants.HEAD_START * np.cumsum([0, *(each.vote for each in proposals)])
    winner = max(supports, key=lambda i: supports[i].max() - handicap[i], default=None)
    if winner is None or supports[winner].argmax() == 0:  # With no clusters, finer is better.
        return hierarchies[0], _support(proposals[0], [], cells)
    return hierarchies[winner], supports[winner]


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
    scores = scores[: max(2 * count, constants.NEIGHBOURS)]
    return Proposal(hierarchy, scores, count, max(float(conviction), 0) / limit)


def _find_cells(proposals: list[Proposal]) -> Cells:
    """Start with one cell, and divide it by the last cut of each scale, from the coarsest on."""
    by_place = np.zeros(len(proposals[0].hierarchy.scale.thinning.home), np.intp)
    for hierarchy, scores, _, _ in reversed(proposals):
        kept, mass, home, _ = hierarchy.scale.thinning
        clusters = cut_hierarchy(hierarchy, len(scores), kept)
        first, cell = group_equals(pack(by_place.take(kept), clusters))
        by_place = cell.take(home)
    return Cells(kept.take(first), np.bincount(cell, mass) / mass.sum())


def _support(own: Proposal, voters: Iterable[Proposal], cells: Cells) -> Floats:
    """A scale votes by its own scores, and the others by how well a cut agrees with theirs."""
    hierarchy, scores, count, vote = own
    # Among many clusters, each join still counts for so much that no coarser scale wears them down.
    most = min(count, constants.NEIGHBOURS) * constants.CONVINCING
    support = vote - (scores[count - 1] - scores) / most
    # Together the others have a bounded say, or many like scales would drown its own evidence.
    others = [voter for voter in voters if voter is not own]
    excess = max(1, sum(voter.say for voter in others) / constants.CONVINCING)
    for voter in others:
        support += voter.say / excess * _agreements(hierarchy, len(scores), voter, cells)
    fewest = hierarchy.n_parts
    support[: fewest - 1] = 0
    support[fewest - 1] = max(constants.QUORUM, support[fewest - 1] if fewest > 1 else 0)
    return snap(support)


def cut_hierarchy(hierarchy: Hierarchy, count: int, places: Ints) -> Ints:
    """Return the cluster of some places, which are numbered as at the finest scale."""
    parent = hierarchy.parent.copy()
    parent[:count] = np.arange(count)
    basin = hierarchy.basins.basin.take(hierarchy.scale.thinning.home.take(places))
    return find_roots(parent).take(basin)


def _agreements(hierarchy: Hierarchy, most: int, voter: Proposal, cells: Cells) -> Floats:
    """Return the squared adjusted Rand index of a proposal with each cut up to `most` clusters.

    It compares the pairs of mass that each puts together. Making the joins again updates both sums.
    """
    ours = cut_hierarchy(hierarchy, most, cells.place)
    theirs = cut_hierarchy(voter.hierarchy, voter.n_clusters, cells.place)
    first, pair = group_equals(pack(ours, theirs))
    overlap, ours, theirs = np.bincount(pair, cells.share), ours.take(first), theirs.take(first)
    tallies: list[dict[int, float]] = [{} for _ in range(most)]  # of the voter's clusters in ours
    for cluster, other, amount in zip(
        ours.tolist(), theirs.tolist(), overlap.tolist(), strict=True
    ):
        tallies[cluster][other] = amount

    size, heads = np.bincount(ours, overlap).tolist(), hierarchy.parent[:most].tolist()
    in_both, in_ours = [float(np.square(overlap).sum())], [float(np.square(size).sum())]
    for joiner in range(most - 1, 0, -1):
        head, gained = heads[joiner], 0.0
        if len(tallies[joiner]) > len(tallies[head]):
            tallies[joiner], tallies[head] = tallies[head], tallies[joiner]
        for other, amount in tallies[joiner].items():
            before = tallies[head].get(other, 0)
            gained, tallies[head][other] = gained + before * amount, before + amount
        in_both.append(in_both[-1] + 2 * gained)
        in_ours.append(in_ours[-1] + 2 * size[head] * size[joiner])
        size[head] += size[joiner]
    both, one = np.array(in_both[::-1]), np.array(in_ours[::-1])
    other = np.square(np.bincount(theirs, overlap)).sum()
    by_chance = one * other
    index: Floats = (both - by_chance) / np.maximum(
        (one + other) / 2 - by_chance, 2.0**-constants.BITS
    )
    return np.square(np.maximum(index, 0))
