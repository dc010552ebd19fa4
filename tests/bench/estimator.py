"""What the automatic parameters cost: python -m tests.bench.estimator

Times `DensityPeaks().fit` beside `decision_graph` at the `d_cut` that it chose, on a million 2-D
points with two workers. Whole calls, the median of three.
"""

from functools import partial

import numpy as np

from dpc_fast import DensityPeaks, decision_graph, random_walk
from tests.bench.harness import describe_machine, markdown_table, time_side_by_side
from tests.estimator.generated import blobs

N = 1_000_000
JOBS = 2
DATA = {
    "random walks": lambda rng: random_walk(N),
    "100 blobs": lambda rng: blobs(rng, N, 100)[0],
    "uniform": lambda rng: rng.random((N, 2)),
}


def measure(name):
    points = DATA[name](np.random.default_rng(0))
    model = DensityPeaks(n_jobs=JOBS).fit(points)
    search = partial(decision_graph, points, model.d_cut_, kernel=model.kernel_, n_jobs=JOBS)
    seconds = time_side_by_side({"fit": partial(model.fit, points), "search": search})
    figures = (seconds["fit"], seconds["search"], seconds["fit"] / seconds["search"])
    return [name, model.n_clusters_, round(model.graph_.rho.mean()), *(f"{x:.2f}" for x in figures)]


if __name__ == "__main__":
    print(describe_machine(), end="\n\n")
    header = ["Data", "Clusters", "Mean rho", "`fit` (s)", "`decision_graph` (s)", "Ratio"]
    print(markdown_table(header, map(measure, DATA)))
