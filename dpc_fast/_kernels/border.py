"""The pairs of points within `d_cut` that lie in different clusters."""

from typing import NamedTuple

import numpy as np

from dpc_fast._kernels import range_search
from dpc_fast._kernels.tree import Tree
from dpc_fast._types import Bools, Floats, Ints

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
    label, best = members.label[groups.slots], partner[groups.slots]

    def same_cluster(group: Ints, node: Ints, _: Floats) -> Bools:
        ours = group_label.take(group)
        same: Bools = (ours != MIXED) & (ours == members.node_label.take(node))
        return same

    for ours, slots, squared in range_search.distance_tables(tree, groups, limit, same_cluster):
        across = (squared < limit) & (label[ours, None] != members.label.take(slots))
        best[ours] = (
            np.where(across, members.rank.take(slots), best[ours, None])
            .min(axis=1)
            .clip(max=best[ours])
        )
