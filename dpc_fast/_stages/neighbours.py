"""The neighbour stage: exact k nearest neighbours among points."""

from collections.abc import Callable

import numpy as np

from dpc_fast._arrays.neighbours import Askers, Neighbours, find_nearest
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._arrays.walking import find_homes
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.all_pairs import AllPairs, lift_unless_a_tree_prunes
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.tasks import even_tasks

BLOCK_SIZE = 128
LARGEST_BLOCK_FACTOR = 8
TASK_NEIGHBOURS = 1 << 18  # queries times k
BATCH_NEIGHBOURS = 1 << 25
MOST_LISTED = 100  # neighbours; longer lists cost the products more than a tree does


def find_neighbours(
    points: Floats, queries: Ints, among: Ints, k: int, workers: Workers
) -> Neighbours:
    """For each of the rows `queries`, find the `k` nearest of the other rows in `among`.

    `k` is less than their number. Ids are positions in `among`, and the lower wins a tie.
    """
    is_own = np.array_equal(queries, among) and k <= MOST_LISTED
    if is_own and (lifted := lift_unless_a_tree_prunes(points, among, 0, workers)) is not None:
        return AllPairs(lifted, workers, k).nearest("neighbours", k)
    own_id = positions_in(among, len(points)).take(queries)
    return neighbours_in_tree(points, points.take(queries, axis=0), own_id, among, k, workers)


def positions_in(among: Ints, n: int) -> Ints:
    """Return each of `n` rows' position in `among`, or -1."""
    position = np.full(n, -1, np.int32)
    position[among] = np.arange(len(among))
    return position


def nearest_weight(
    search: Callable[[Ints, Ints, int], Neighbours], rows: Ints, weights: Floats | None, k: int
) -> tuple[Floats, Floats]:
    """Answer `Surroundings.nearest_places` for the distinct `rows`, in batches of bounded size."""
    weights = np.ones(len(rows)) if weights is None else weights
    counted = np.flatnonzero(weights)
    k = min(k, len(counted) - 1)
    totals, squared = weights.copy(), np.zeros(len(rows))
    of_id = np.append(weights[counted], 0)  # An infinitely far place has the id -1, and adds none.
    step = max(1, BATCH_NEIGHBOURS // (k + 1))
    for start in range(0, len(rows) if k else 0, step):
        part = slice(start, start + step)
        near = search(rows[part], rows[counted], k)
        totals[part] += of_id.take(near.ids).sum(axis=0)
        squared[part] = farthest_found(near)
    return totals, squared


def farthest_found(near: Neighbours) -> Floats:
    """Return the squared distance of each query's last neighbour, or infinity if it has none."""
    last = np.count_nonzero(near.ids >= 0, axis=0) - 1
    squared: Floats = near.squared[last, np.arange(len(last))]
    return squared


def neighbours_in_tree(
    points: Floats, queries: Floats, own_id: Ints, among: Ints, k: int, workers: Workers
) -> Neighbours:
    """`find_neighbours` from any (m, d) points. None finds the id that is its own."""
    m, d = len(queries), points.shape[1]
    # Boxes prune less in more dimensions, where larger blocks keep the work in matrix products.
    block_size = max(3 * k, BLOCK_SIZE * min(LARGEST_BLOCK_FACTOR, max(1, d / 4)))
    seconds_each = costs.neighbours(d, k, len(among) / block_size)
    workers.expect(m * seconds_each)
    tree = build_tree(points, among, workers)
    coords = np.ascontiguousarray(queries.T)
    homes = find_homes(tree, coords, 1 << tree.level_of_size(block_size))
    by_home, _ = sort_rows([homes], m)
    tasks, seconds = even_tasks(m, seconds_each, workers, max(1, TASK_NEIGHBOURS // (k + 1)))
    found = Neighbours(workers.empty((k, m), np.int32), workers.empty((k, m), np.float64))
    own_id = own_id.take(by_home)
    reads = (Askers(coords.take(by_home, axis=1), homes.take(by_home), own_id, by_home), tree)
    workers.run("neighbours", find_nearest, tasks, seconds, reads=reads, writes=(found,))
    return found
