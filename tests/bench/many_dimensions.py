"""Embeddings beside the least time that their matrix products need.

python -m tests.bench.many_dimensions
"""

import time
from functools import partial

import numpy as np

from dpc_fast import DensityPeaks, decision_graph
from tests.bench import harness

SIZES = ((50_000, 32), (20_000, 64), (20_000, 384), (20_000, 784))
TILE = 2048


def embeddings(n, dim, seed=0):
    """Fifty overlapping groups in 24 hidden dimensions, with noise. Return (points, d_cut)."""
    rng = np.random.default_rng(seed)
    group = rng.integers(50, size=n)
    hidden = 1.2 * rng.normal(size=(50, 24))[group] + rng.normal(size=(n, 24))
    points = hidden @ rng.normal(size=(24, dim)) / 24**0.5 + 0.3 * rng.normal(size=(n, dim))
    pairs = [np.linalg.norm(points[200:1000] - point, axis=1) for point in points[:200]]
    return points, float(np.quantile(pairs, 0.005))


def product_limit(points):
    """Return a call that multiplies each pair once in float32, on every core, and drops the result.

    It covers whole tiles only, so also return the factor that scales its time to all the points.
    """
    rows, n = points.astype(np.float32), len(points) // TILE * TILE
    columns, out = rows.copy(), np.empty((TILE, TILE), np.float32)

    def multiply():
        for i in range(0, n, TILE):
            for j in range(i, n, TILE):
                np.matmul(rows[i : i + TILE], columns[j : j + TILE].T, out=out)

    return multiply, (len(points) / n) ** 2


def measure(n, dim):
    points, d_cut = embeddings(n, dim)
    multiply, factor = product_limit(points)
    took = harness.time_side_by_side(
        {
            "limit": multiply,
            "graph": partial(decision_graph, points, d_cut, n_jobs=2),
            "fit": partial(DensityPeaks(n_jobs=2).fit, points),
            "cosine": partial(DensityPeaks(metric="cosine", n_jobs=2).fit, points),
        }
    )
    limit = factor * took.pop("limit")
    return [
        f"{n:,} x {dim}",
        f"{limit:.2f}",
        *(f"{seconds / limit:.1f}x" for seconds in took.values()),
    ]


def largest():
    code = (
        "import numpy, dpc_fast\n"
        "from tests.bench.many_dimensions import embeddings\n"
        "parts = [embeddings(70_000, 98, seed)[0] for seed in range(8)]\n"
        "points = numpy.hstack(parts); del parts\n"
        "d_cut = numpy.quantile(numpy.linalg.norm(points[1:4000] - points[0], axis=1), 0.005)\n"
        "dpc_fast.decision_graph(points, d_cut, n_jobs=2, progress=True)"
    )
    started = time.perf_counter()
    megabytes = harness.peak_megabytes(code)
    return f"70,000 x 784: {time.perf_counter() - started:.0f} s and {megabytes:,.0f} MB"


if __name__ == "__main__":
    print(harness.describe_machine(), end="\n\n")
    header = ["Points", "Limit (s)", "`decision_graph`", "`fit`", "`fit`, cosine"]
    print(harness.markdown_table(header, [measure(*size) for size in SIZES]), end="\n\n")
    print(largest())
