"""Exact density peaks on SciPy's compiled kd-tree: what a capable user would write instead.

It is for timing only: it breaks ties by row, not as the definitions do.
"""

import numpy as np
from scipy.spatial import cKDTree


def decision_graph(points, d_cut, workers):
    """Return (rho, delta)."""
    n = len(points)
    tree = cKDTree(points, balanced_tree=False)
    spatial = tree.indices  # querying in tree order keeps the caches warm
    rho = np.empty(n, np.int64)
    rho[spatial] = tree.query_ball_point(
        points[spatial], np.nextafter(d_cut, 0), return_length=True, workers=workers
    )
    order = np.argsort(-rho, kind="stable")
    rank = np.empty(n, np.int64)
    rank[order] = np.arange(n)
    delta = np.full(n, np.inf)
    # At least half of the 2*start densest points precede each rank in [start, 2*start).
    start = 1
    while start < n:
        stop = min(2 * start, n)
        prefix = cKDTree(points[order[:stop]], balanced_tree=False)
        todo = prefix.indices[prefix.indices >= start]
        k = 4
        while len(todo):
            left = []
            for part in np.array_split(todo, len(todo) * k // 4_000_000 + 1):
                dist, found = prefix.query(points[order[part]], min(k, stop), workers=workers)
                best = np.where(found < part[:, None], dist, np.inf).min(axis=1)
                delta[order[part]] = best
                left.append(part[np.isinf(best)])
            todo, k = np.concatenate(left), k * 4
        start = stop
    return rho, delta
