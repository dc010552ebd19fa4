"""Cuts a joint range search into tasks, by the candidates that each group will have."""

from collections.abc import Callable

import numpy as np

from dpc_fast._arrays import range_search
from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._inputs.messages import Message, Parameter, warn
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.costs import PairWork
from dpc_fast._stages.tasks import cut_tasks

GROUP_SIZE = 128
SMALLEST_GROUP = 0.25  # of GROUP_SIZE
TASK_VALUES = 1 << 17  # queries times dimensions
SAMPLED_GROUPS = 64  # at least, and one in SAMPLE_STRIDE while that stays under SAMPLE_WORK
SAMPLE_STRIDE = 16
SAMPLE_WORK = 1 << 28  # groups times leaves times dimensions: the descent at its worst

Skip = Callable[[Ints, Ints], Bools]  # Which (group's node, other node) pairs will need no scan?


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
