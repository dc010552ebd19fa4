"""The pairs of points within `d_cut` that lie in different clusters."""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays import range_search
from dpc_fast._arrays.distance import are_within
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Bools, Floats, Ints

MIXED = -1


class Members(NamedTuple):
    label: Ints  # (slots,)
    rank: Ints  # (slots,) densest first
    node_label: Ints  # the label of all that a node holds, or MIXED
    node_rank: Ints  # the least that it holds

    def are_one_cluster(self, ours: Ints, theirs: Ints) -> Bools:
        label = self.node_label.take(ours)
        same: Bools = (label != MIXED) & (label == self.node_label.take(theirs))
        return same


def densest_across_border(
    nodes: slice, tree: Tree, members: Members, limit: float, partner: Ints
) -> None:
    """Lower `partner`, by slot, to the least rank within `limit` that has another label."""
    groups = range_search.groups_of(tree, nodes)
    group_best = partner[groups.slots].reshape(-1, groups.size).max(axis=1)

    def settle(group: Ints, node: Ints, farthest: Floats) -> Bools:
        """*Enclosed rivals:* a node of another cluster, all in range, serves a whole group."""
        ours, theirs = members.node_label.take(nodes.start + group), members.node_label.take(node)
        rank = members.node_rank.take(node)
        serves = (farthest < limit) & (ours != theirs) & (ours != MIXED) & (theirs != MIXED)
        np.minimum.at(group_best, group[serves], rank[serves])
        cannot_help: Bools = rank >= group_best.take(group)
        return cannot_help | members.are_one_cluster(nodes.start + group, node)

    for ours, theirs in range_search.tiles_in_range(tree, groups, limit, settle):
        theirs = theirs.take(members.rank.take(theirs).argsort())  # The first hit is the densest.
        across = are_within(tree.coords[:, ours], tree.coords.take(theirs, axis=1), limit)
        across &= members.label[ours, None] != members.label.take(theirs)
        densest = members.rank.take(theirs.take(across.argmax(axis=1)))
        np.minimum(partner[ours], densest, out=partner[ours], where=across.any(axis=1))
    np.minimum(partner[groups.slots], group_best.repeat(groups.size), out=partner[groups.slots])
