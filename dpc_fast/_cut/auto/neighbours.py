"""The nearest neighbours of each sampled point, among the sampled points."""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import sum_of_squares
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.data import SMALLEST
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.tasks import even_tasks

GROUP_SIZE = 32


class Neighbours(NamedTuple):
    """Row i lists point i itself, then the others from the nearest outwards."""

    ids: Ints
    distance: Floats


def neighbours_of_points(points: Floats, k: int, workers: Workers) -> Neighbours:
    """Find `k` neighbours of each of the distinct `points`."""
    m, d = points.shape
    # Each dimension about triples the candidates, until they are all the points. Then only the
    # matrix product is left to speed up, by larger groups.
    seconds = costs.NEIGHBOUR_PAIR * m * min(m, k * 3 ** min(d, 10))
    workers.expect(seconds)
    tree = build_tree(points, np.arange(m), workers)
    groups = tree.ids.reshape(1 << tree.level_of_size(GROUP_SIZE * (1 if d <= 3 else 4)), -1)
    found = Neighbours(workers.empty((m, k + 1), np.intp), workers.empty((m, k + 1), float))
    tasks, estimates = even_tasks(len(groups), seconds / len(groups), workers, len(groups))
    reads = (groups, np.ascontiguousarray(points.T))
    workers.run("neighbours", _search_groups, tasks, estimates, reads=reads, writes=(found,))
    return found


def neighbours_in_matrix(matrix: Array, rows: Ints, k: int) -> Neighbours:
    """Find `k` neighbours of each of `rows`, as positions in `rows`."""
    found = Neighbours(np.empty((len(rows), k + 1), np.intp), np.empty((len(rows), k + 1)))
    for members in np.array_split(np.arange(len(rows)), -(-len(rows) // GROUP_SIZE)):
        table = matrix[rows[members]][:, rows].astype(np.float64)
        index = _least(table, members, k)
        _store(found, members, index, np.take_along_axis(table, index, axis=1))
    return found


def _search_groups(task: slice, groups: Ints, coords: Floats, found: Neighbours) -> None:
    k = found.ids.shape[1] - 1
    for group in groups[task]:
        members = group[group >= 0]
        if not len(members):
            continue
        # By the triangle inequality, no member has a neighbour beyond `reach` of the middle.
        middle = np.sort(coords[:, members], axis=1)[:, len(members) // 2, None]
        squared = sum_of_squares(coords - middle)
        reach = np.sqrt(np.partition(squared, k)[k]) + 2 * np.sqrt(squared[members].max())
        candidates = np.flatnonzero(squared <= 1.001 * reach * reach)
        ours, theirs = coords[:, members] - middle, coords.take(candidates, axis=1) - middle
        table = (-2 * ours.T) @ theirs
        table += squared.take(candidates)
        chosen = _least(table, np.searchsorted(candidates, members), k)
        # The product only chooses: it cancels too many digits to be a distance.
        exact = np.zeros(chosen.shape)
        for our_axis, their_axis in zip(ours, theirs, strict=True):
            exact += (their_axis.take(chosen) - our_axis[:, None]) ** 2
        _store(found, members, candidates.take(chosen), np.sqrt(exact))


def _least(table: Floats, own_column: Ints, k: int) -> Ints:
    """Return each row's own column, then the `k` least of its other columns in any order."""
    table[np.arange(len(table)), own_column] = np.inf
    return np.column_stack([own_column, table.argpartition(k - 1, axis=1)[:, :k]])


def _store(found: Neighbours, members: Ints, index: Ints, distance: Floats) -> None:
    distance = np.maximum(distance, SMALLEST)  # Logarithms are taken of these.
    distance[:, 0] = 0
    order = distance.argsort(axis=1)
    order += np.arange(0, order.size, order.shape[1])[:, None]
    found.ids[members], found.distance[members] = index.take(order), distance.take(order)
