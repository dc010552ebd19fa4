"""The halo's search, for the pairs within `d_cut` that lie in different clusters."""

import numpy as np

from dpc_fast._arrays import halo
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.tree import reduce_nodes
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._parallel import Workers
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.costs import PairWork
from dpc_fast._stages.nearest_points import density_order
from dpc_fast._stages.range_tasks import range_tasks


def halo_partners(points: Floats, labels: Ints, rho: Array, limit: float, workers: Workers) -> Ints:
    """For each row, the densest row within `limit` that is in another cluster, or -1."""
    # Copies of a point have one rho and, if they have one label, one partner.
    order, first = sort_rows([*points.T, labels], len(points))
    rows = order[first]
    tree = build_tree(points, rows, workers)
    rank = density_order(rho[rows])
    label = labels[rows].take(tree.ids)
    least, most = (reduce_nodes(pick, label, tree.n_leaves) for pick in (np.minimum, np.maximum))
    node_label = np.where(least == most, least, halo.MIXED)

    by_slot = rank.take(tree.ids)
    members = halo.Members(
        label, by_slot, node_label, reduce_nodes(np.minimum, by_slot, tree.n_leaves)
    )
    tasks, seconds = range_tasks(
        tree, tree, limit, PairWork.ACROSS_BORDERS, workers, members.are_one_cluster
    )
    found = np.full(len(tree.ids), len(rows), np.int32)
    reads = (tree, members, limit)
    workers.run("halo", halo.densest_across_border, tasks, seconds, reads=reads, writes=(found,))
    row_of_rank, by_point = np.full(len(rows) + 1, -1), np.empty_like(rows)
    row_of_rank[rank] = rows
    by_point[tree.ids] = row_of_rank.take(found)
    partners = np.empty_like(order)
    partners[order] = by_point[np.cumsum(first) - 1]
    return partners
