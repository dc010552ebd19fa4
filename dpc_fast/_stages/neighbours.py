"""The neighbour stage: exact k nearest neighbours, among points or in a matrix."""

import numpy as np

from dpc_fast._arrays.neighbours import Askers, Neighbours, find_nearest
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._arrays.walking import find_homes
from dpc_fast._inputs.metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.all_pairs import AllPairs, lift_unless_a_tree_prunes
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.tasks import even_tasks

BLOCK_SIZE = 128
LARGEST_BLOCK_FACTOR = 8
TASK_NEIGHBOURS = 1 << 17  # queries times k
BATCH_NEIGHBOURS = 1 << 25
MOST_LISTED = 100  # neighbours; longer lists cost the products more than a tree does
MATRIX_ENTRIES = 1 << 17


def find_neighbours(
    values: Array, metric: Metric, queries: Ints, among: Ints, k: int, workers: Workers
) -> Neighbours:
    """For each of the rows `queries`, find the `k` nearest of the other rows in `among`.

    `k` is less than their number. Ids are positions in `among`, and the lower wins a tie.
    `values` are embedded points or a distance matrix.
    """
    is_own = metric.has_points and np.array_equal(queries, among) and k <= MOST_LISTED
    if is_own and (lifted := lift_unless_a_tree_prunes(values, among, 0, workers)) is not None:
        return AllPairs(lifted, workers, k).nearest("neighbours", k)
    search = _in_tree if metric.has_points else _in_matrix
    return search(values, queries, among, k, workers)


def nearest_weight(
    values: Array, metric: Metric, rows: Ints, weights: Floats, k: int, workers: Workers
) -> tuple[Floats, Floats]:
    """Answer `Surroundings.nearest_places` for the distinct `rows`, in batches of bounded size."""
    counted = np.flatnonzero(weights)
    k = min(k, len(counted) - 1)
    totals, squared = weights.copy(), np.zeros(len(rows))
    step = max(1, BATCH_NEIGHBOURS // (k + 1))
    for start in range(0, len(rows) if k else 0, step):
        part = slice(start, start + step)
        near = find_neighbours(values, metric, rows[part], rows[counted], k, workers)
        totals[part] += weights[counted].take(near.ids).sum(axis=0)
        squared[part] = near.squared[-1]
    return totals, squared


def _in_tree(points: Floats, queries: Ints, among: Ints, k: int, workers: Workers) -> Neighbours:
    m, d = len(queries), points.shape[1]
    # Boxes prune less in more dimensions, where larger blocks keep the work in matrix products.
    block_size = max(3 * k, BLOCK_SIZE * min(LARGEST_BLOCK_FACTOR, max(1, d / 4)))
    seconds_each = costs.neighbours(d, k, len(among) / block_size)
    workers.expect(m * seconds_each)
    tree = build_tree(points, among, workers)
    coords = np.ascontiguousarray(points.take(queries, axis=0).T)
    homes = find_homes(tree, coords, 1 << tree.level_of_size(block_size))
    by_home, _ = sort_rows([homes], m)
    tasks, seconds = even_tasks(m, seconds_each, workers, max(1, TASK_NEIGHBOURS // (k + 1)))
    found = Neighbours(workers.empty((k, m), np.int32), workers.empty((k, m), np.float64))
    own_id = np.full(len(points), -1, np.int32)
    own_id[among] = np.arange(len(among))
    own_id = own_id.take(queries.take(by_home))
    reads = (Askers(coords.take(by_home, axis=1), homes.take(by_home), own_id, by_home), tree)
    workers.run("neighbours", find_nearest, tasks, seconds, reads=reads, writes=(found,))
    return found


def _in_matrix(matrix: Array, queries: Ints, among: Ints, k: int, _: Workers) -> Neighbours:
    found = Neighbours(np.empty((k, len(queries)), np.int32), np.empty((k, len(queries))))
    step = max(1, MATRIX_ENTRIES // len(matrix))
    for start in range(0, len(queries), step):
        part = slice(start, start + step)
        table = matrix[queries[part]][:, among].astype(np.float64)
        table[queries[part, None] == among] = np.inf
        row, column = np.nonzero(table <= np.partition(table, k - 1, axis=1)[:, k - 1, None])
        order = np.lexsort((table[row, column], row))
        best = order[np.searchsorted(row, np.arange(len(table))) + np.arange(k)[:, None]]
        found.ids[:, part], found.squared[:, part] = column[best], table[row[best], column[best]]
    return found
