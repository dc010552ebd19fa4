"""Points for the pictures."""

import math

import numpy as np

from dpc_fast import decision_graph


def blobs(n=1500, k=6, dim=2, seed=0):
    """Unequal blobs and some noise, rounded so that densities and deltas tie."""
    rng = np.random.default_rng(seed)
    means = rng.uniform(0, 100, (k, dim))
    points = means[(k * rng.random(n) ** 2).astype(int)] + rng.normal(0, 3, (n, dim))
    points[: n // 20] = rng.uniform(0, 100, (n // 20, dim))
    return np.round(points * 2) / 2


def matrix_graph():
    points = blobs(200)
    return decision_graph(np.abs(points[:, None] - points).sum(axis=2), 4, metric="precomputed")


def islands_graph():
    """Five groups, of 1 to 120 points, that are infinitely far from each other."""
    points, group = blobs(200), np.repeat(np.arange(5), [1, 3, 120, 46, 30])
    distances = np.abs(points[:, None] - points).sum(axis=2)
    distances[group[:, None] != group] = np.inf
    return decision_graph(distances, 4, metric="precomputed")


AWKWARD = {
    "one point": lambda: decision_graph([[3, 4]], 1),
    "identical": lambda: decision_graph(np.ones((50, 3)), 1),
    "one column": lambda: decision_graph(blobs(100, dim=1), 2),
    "constant column": lambda: decision_graph(blobs(100) * [1, 0], 2),
    "zero weights": lambda: decision_graph(blobs(100), 2, weights=np.eye(100)[50] * 1e-200),
    "huge": lambda: decision_graph(blobs(100, dim=3) * 1e140, 4e140, weights=np.full(100, 1e200)),
    "tiny": lambda: decision_graph(blobs(100, dim=3) * 1e-140, 4e-140),
    "huge d_cut": lambda: decision_graph(blobs(100) + 1e9, 1e300),
    "cosine": lambda: decision_graph(blobs(100, dim=4), 0.01, metric="cosine"),
    "function": lambda: decision_graph(blobs(40, dim=3), 9, metric=math.dist),
    "precomputed": matrix_graph,
    "islands": islands_graph,
}
