"""*Ranked triangles:* each point's nearest preceding point in its own block, in few dimensions.

Sort a block by rank, and a point's candidates are just those before it. So compare every point
with the one 1 back, then 2 back, and so on: half of the pairs, with no mask and no estimate.

    block by rank    4.0  9.0  5.0  8.0
    1 back             .    5    4    3
    2 back             .    .    1    1
    3 back             .    .    .    4
    steps back         .    1    2    2
"""

import numpy as np

from dpc_fast._arrays.distance import sum_of_squares
from dpc_fast._arrays.types import Floats, Ints


def nearest_at_home(coords: Floats, rank: Ints, size: int) -> tuple[Ints, Floats]:
    """Return a position and a squared distance for each point of some blocks, or infinity.

    >>> nearest, squared = nearest_at_home(np.array([[4.0, 9, 5, 8]]), np.arange(4), size=4)
    >>> nearest[1:].tolist(), squared.tolist()
    ([0, 0, 1], [inf, 25.0, 1.0, 1.0])
    """
    n, n_blocks = len(rank), len(rank) // size
    # Interleaved: the first of every block, then the second. A step back is then one long slice.
    order = (rank.reshape(-1, size).argsort(axis=1) + np.arange(0, n, size)[:, None]).T.ravel()
    ranked, rank = coords.take(order, axis=1), rank.take(order)
    best, steps = np.full(n, np.inf), np.zeros(n, np.min_scalar_type(size))
    differences = np.empty_like(ranked)
    for step in range(1, size):
        later, earlier = slice(step * n_blocks, None), slice(-step * n_blocks)
        squared = sum_of_squares(
            np.subtract(ranked[:, later], ranked[:, earlier], out=differences[:, later])
        )
        if step == 1:  # A point that fills two slots does not precede itself.
            squared[rank[later] == rank[earlier]] = np.inf
        np.minimum(best[later], squared, out=best[later])
        # A tie goes to the longer step, which is the lower rank.
        np.maximum(
            steps[later], (squared == best[later]) * steps.dtype.type(step), out=steps[later]
        )
    nearest, squared = np.empty(n, np.intp), np.empty(n)
    nearest[order] = order.take(np.arange(n) - steps.astype(np.intp) * n_blocks)
    squared[order] = best
    return nearest, squared
