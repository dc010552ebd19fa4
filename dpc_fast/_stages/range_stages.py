"""The stages that search within a range: the densities, and the halo's pairs across borders.

Densities are sums of whole-number weights, by slot.
"""

from collections.abc import Callable

import numpy as np

from dpc_fast._arrays import density, gaussian, halo, range_search
from dpc_fast._arrays.density import find_strays
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.tree import Tree, reduce_nodes
from dpc_fast._arrays.types import Array, Bools, Floats, Ints
from dpc_fast._inputs.messages import Message, Parameter, warn
from dpc_fast._parallel import Workers
from dpc_fast._parallel.shared import merge_result
from dpc_fast._stages import costs
from dpc_fast._stages.costs import PairWork, cut_tasks
from dpc_fast._stages.indexes import build_tree
from dpc_fast._stages.nearest_points import density_order

STRAY_DIMENSIONS = 4  # In fewer, the tree's own splits soon push the strays into a few groups.
GROUP_SIZE = 128
SMALLEST_GROUP = 0.25  # of GROUP_SIZE
TASK_VALUES = 1 << 17  # queries times dimensions
SAMPLED_GROUPS = 64  # at least, and one in SAMPLE_STRIDE while that stays under SAMPLE_WORK
SAMPLE_STRIDE = 16
SAMPLE_WORK = 1 << 28  # groups times leaves times dimensions: the descent at its worst

Skip = Callable[[Ints, Ints], Bools]  # Which (group's node, other node) pairs will need no scan?


def density_at(
    queries: Tree, tree: Tree, weights: Floats | None, limit: float, workers: Workers
) -> Floats:
    """Return the weight of `tree`'s points within `limit` of each of the queries."""
    tasks, seconds = range_tasks(queries, tree, limit, PairWork.COUNT, workers)
    totals = workers.empty(len(queries.ids), np.float64)
    reads = (queries, tree, _weigh(tree, weights), limit)
    workers.run("density", density.count_within, tasks, seconds, reads=reads, writes=(totals,))
    return totals


def weight_within(tree: Tree, weights: Floats | None, limit: float, workers: Workers) -> Floats:
    """`density_at` for the tree's own points. `weights` are by their ids."""
    is_stray = find_strays(tree, limit) if len(tree.coords) >= STRAY_DIMENSIONS else None
    if is_stray is None:
        return _count_pairs(tree, weights, limit, workers)
    totals = np.empty(tree.n_points)
    for side in is_stray, ~is_stray:
        slots = np.flatnonzero(side & (tree.ids >= 0))
        part, ids = build_tree(tree.coords.T, slots, workers), tree.ids.take(slots)
        own = None if weights is None else weights.take(ids)
        totals[ids.take(part.ids)] = _count_pairs(part, own, limit, workers)
    return totals.take(tree.ids)


def sum_terms(
    tree: Tree, weights: Floats | None, limit: float, terms: gaussian.Terms, workers: Workers
) -> Floats:
    tasks, seconds = range_tasks(tree, tree, limit, PairWork.EVERY_DISTANCE, workers)
    totals = gaussian.WideSums(*map(workers.share, gaussian.WideSums.zeros(len(tree.ids))))
    mass = _by_slot(tree, weights, np.float64)
    reads = (gaussian.sum_terms, (tree, mass, limit, terms), gaussian.add_by_slot)
    workers.run("density", merge_result, tasks, seconds, reads=reads, writes=(totals,))
    return totals.rounded()


def _count_pairs(tree: Tree, weights: Floats | None, limit: float, workers: Workers) -> Floats:
    tasks, seconds = range_tasks(tree, tree, limit, PairWork.PAIRS_ONCE, workers)
    mass = _weigh(tree, weights)
    by_leaf = workers.empty((tree.n_leaves, tree.node_size(tree.depth)), mass.of_slot.dtype)
    by_leaf[...] = 0
    reads = (density.count_pairs, (tree, mass, limit), density.add_by_leaf)
    workers.run("density", merge_result, tasks, seconds, reads=reads, writes=(by_leaf,))
    return by_leaf.ravel()


def _weigh(tree: Tree, weights: Floats | None) -> density.Mass:
    total = tree.n_points if weights is None else weights.sum()
    of_slot = _by_slot(tree, weights, np.float32 if total <= density.FLOAT32_TOTAL else np.float64)
    return density.Mass(of_slot, reduce_nodes(np.add, of_slot, tree.n_leaves))


def _by_slot(tree: Tree, weights: Floats | None, dtype: type) -> Floats:
    of_slot: Floats = (tree.ids >= 0).astype(dtype)
    if weights is not None:
        of_slot *= weights.take(tree.ids)
    return of_slot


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


def range_tasks(
    queries: Tree,
    tree: Tree,
    limit: float,
    work: PairWork,
    workers: Workers,
    skip: Skip | None = None,
) -> tuple[list[slice], Floats]:
    """Cut the groups of `queries` into tasks, each a stretch of nodes on one level.

    Candidates are counted for an even sample of the groups; neighbours in the tree are alike.
    """
    d = len(tree.coords)
    # Fewer queries lie farther apart, so fewer of them make a group of the same width.
    thinning = max(SMALLEST_GROUP, (queries.n_points / tree.n_points) ** 0.5)
    level = queries.level_of_size(group_size(d) * thinning)
    n_groups, size = 1 << level, queries.node_size(level)
    sampled = max(
        SAMPLED_GROUPS, min(n_groups // SAMPLE_STRIDE, SAMPLE_WORK // (tree.n_leaves * d))
    )
    stride = max(1, n_groups >> (sampled.bit_length() - 1))
    nodes = slice(n_groups + stride // 2, 2 * n_groups, stride)
    candidates = _count_candidates(queries, nodes, tree, limit, work, skip).repeat(stride)
    seconds = costs.range_search(candidates, size, d, work)
    _warn_if_long(seconds.sum() / workers.count, work)
    return cut_tasks(seconds, workers, TASK_VALUES // (d * size), first=n_groups)


def group_size(d: int) -> float:
    """Boxes prune less in more dimensions, where larger groups share the gathering better."""
    return GROUP_SIZE * min(4, max(1, d / 8))


def _count_candidates(
    queries: Tree, nodes: slice, tree: Tree, limit: float, work: PairWork, skip: Skip | None
) -> Floats:
    groups = range_search.groups_of(queries, nodes)
    counts = np.zeros(groups.low.shape[1])
    own_node = np.arange(nodes.start, nodes.stop, nodes.step)

    def settle(group: Ints, node: Ints, farthest: Floats) -> Bools:
        level = int(node[0]).bit_length() - 1
        done = farthest < limit
        if work is PairWork.EVERY_DISTANCE:  # About half are earlier, and are not visited.
            np.add.at(counts, group[done], tree.node_size(level) / 2)
        if skip is not None:
            done |= skip(own_node.take(group), node)
        if work.is_symmetric and level == nodes.start.bit_length() - 1:
            done |= node < own_node.take(group)
        return done

    for group, _ in range_search.leaves_in_range(tree, groups, limit, settle):
        np.add.at(counts, group, float(tree.node_size(tree.depth)))
    return counts


def _warn_if_long(wait: float, work: PairWork) -> None:
    if wait <= costs.LONG_JOB:
        return
    if work is PairWork.ACROSS_BORDERS:
        what, remedy = "halo", Message("leave out ", Parameter("halo", True))
    else:
        what, remedy = "densities", Message(
            "S-Approx-DPC (", Parameter("algorithm", "s-approx"),
            "; Euclidean, cutoff and no period), which gets faster as ", Parameter("epsilon"),
            " grows",
        )  # fmt: skip
    warn(
        f"each point has so many candidate neighbours that the {what} may take {wait / 60:.0f} "
        "min; try a smaller ", Parameter("d_cut"), ", or ", remedy,
    )  # fmt: skip
