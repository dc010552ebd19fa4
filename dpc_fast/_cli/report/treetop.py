"""The top of the border linkage's tree, with all that a page needs to cut it exactly.

Undoing every join in the top leaves some *leaves*. Any cut with fewer clusters only groups those.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Ints
from dpc_fast._cut.border import center_looseness, stand_ins, stands_apart
from dpc_fast._cut.centers import in_density_order
from dpc_fast._cut.labels import propagate_labels
from dpc_fast._stages.graph import BorderTree, Graph


class Treetop(NamedTuple):
    parent: Ints  # by leaf, in the order in which they are split off
    leaf: Ints  # by row; one past the last leaf for a row that `min_cluster_size` makes noise
    contenders: Ints  # the rows that are their leaf's center at some rho_min, the thickest first
    is_whole: bool  # whether the tree has no other leaves


def find_treetop(graph: Graph, tree: BorderTree, most_leaves: int, least: int | None) -> Treetop:
    stand_in, looseness = stand_ins(graph), center_looseness(graph, tree)
    is_clustered = ~stands_apart(graph, tree, least)[stand_in]
    rows = np.flatnonzero(is_clustered & (stand_in == np.arange(len(stand_in))))
    rows = in_density_order(graph, rows)
    thickest_first = np.argsort(looseness[rows], kind="stable")
    most_leaves = max(most_leaves, len(tree.support))  # so that the automatic cut is among them
    room = 2 * most_leaves
    while True:
        heads = tree.order[:most_leaves]
        piece = propagate_labels(tree.parent, heads)
        # A row contends if it is denser than all the thicker ones of its leaf. Later leaves get
        # lower keys, so that one running minimum serves them all.
        by_leaf = thickest_first[np.argsort(piece[rows[thickest_first]], kind="stable")]
        key = by_leaf - piece[rows[by_leaf]].astype(np.int64) * len(rows)
        contends = np.zeros(len(rows), bool)
        contends[by_leaf] = key == np.minimum.accumulate(key)
        if contends.sum() <= room or most_leaves == 1:
            break
        most_leaves = most_leaves * 2 // 3
    contenders = rows[thickest_first[contends[thickest_first]]]
    leaf = np.where(is_clustered, piece[stand_in], len(heads))
    return Treetop(piece[tree.parent[heads]], leaf, contenders, len(heads) == len(tree.order))
