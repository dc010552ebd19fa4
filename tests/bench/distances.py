"""What periods cost, and each form of distances: python -m tests.bench.distances"""

from functools import partial

import numpy as np
from scipy.spatial.distance import pdist, squareform
from sklearn.neighbors import kneighbors_graph

from dpc_fast import decision_graph, random_walk
from tests.bench import harness

N, SMALL_N = 200_000, 10_000
search = partial(decision_graph, n_jobs=2)


def periods():
    rng, rows = np.random.default_rng(0), []
    for d, d_cut in (1, 0.1), (2, 5), (3, 18), (3, 90):
        cases = rng.uniform(0, 360, (N, d)), rng.normal(0, 40, (N, d)) % 360
        row = [f"{d}, {d_cut}"]
        for points in cases:
            flat = partial(search, points, d_cut)
            took = harness.time_side_by_side({"flat": flat, "wraps": partial(flat, period=360)})
            row.append(f"{took['wraps'] / took['flat']:.1f}x")
        rows.append(row)
    return harness.markdown_table(["Columns, `d_cut`", "Uniform", "One blob on the seams"], rows)


def forms():
    points = random_walk(SMALL_N)
    condensed, given = pdist(points), partial(search, d_cut=500, metric="precomputed")
    took = harness.time_side_by_side(
        {
            "Euclidean": partial(search, points, 500),
            "Manhattan": partial(search, points, 500, metric="manhattan"),
            "matrix": partial(given, squareform(condensed)),
            "condensed": partial(given, condensed),
            "sparse, 30 a row": partial(given, kneighbors_graph(points, 30, mode="distance")),
        }
    )
    return harness.markdown_table(list(took), [[f"{seconds:.2f} s" for seconds in took.values()]])


if __name__ == "__main__":
    print(harness.describe_machine(), periods(), forms(), sep="\n\n")
