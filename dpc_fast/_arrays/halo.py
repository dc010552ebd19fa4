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


def densest_across_border(
    nodes: slice, tree: Tree, members: Members, limit: float, partner: Ints
) -> None:
    """Lower `partner`, by slot, to the least rank within `limit` that has another label."""
    groups = range_search.groups_of(tree, nodes)
    group_label = members.node_label[nodes]

    def same_cluster(group: Ints, node: Ints, _: Floats) -> Bools:
        ours = group_label.take(group)
        same: Bools = (ours != MIXED) & (ours == members.node_label.take(node))
        return same

    for ours, theirs in range_search.tiles_in_reach(tree, groups, limit, same_cluster):
        theirs = theirs.take(members.rank.take(theirs).argsort())  # The first hit is the densest.
        across = are_within(tree.coords[:, ours], tree.coords.take(theirs, axis=1), limit)
        across &= members.label[ours, None] != members.label.take(theirs)
        densest = members.rank.take(theirs.take(across.argmax(axis=1)))
        np.minimum(partner[ours], densest, out=partner[ours], where=across.any(axis=1))
