"""What the automatic parameters and the Gaussian kernel cost: python -m tests.bench.estimator

Whole calls with two workers, the median of seven.
"""

import sys
import time
from functools import partial

import numpy as np
from fast_plscan import PLSCAN
from sklearn.cluster import HDBSCAN

from dpc_fast import DensityPeaks, decision_graph, random_walk
from tests.bench import workloads
from tests.bench.harness import describe_machine, markdown_table, peak_megabytes, time_side_by_side
from tests.estimator.generated import blobs

N = 1_000_000
JOBS = 2
LARGE = {
    "random walks": lambda rng: random_walk(N),
    "100 blobs": lambda rng: blobs(rng, N, 100)[0],
    "uniform": lambda rng: rng.random((N, 2)),
}


def row(names, ours, theirs):
    took = time_side_by_side({"ours": ours, "theirs": theirs}, repeats=7)
    figures = took["ours"], took["theirs"], took["ours"] / took["theirs"]
    return [*names, *(f"{figure:.2f}" for figure in figures)]


def beside_the_search():
    rows = []
    for name, make in LARGE.items():
        points = make(np.random.default_rng(0))
        model = DensityPeaks(n_jobs=JOBS).fit(points)
        search = partial(decision_graph, points, model.d_cut_, kernel=model.kernel_, n_jobs=JOBS)
        rows.append(row([name, model.n_clusters_], partial(model.fit, points), search))
    return markdown_table(["Data", "Clusters", "`fit` (s)", "`decision_graph` (s)", "Ratio"], rows)


def beside_peers():
    cases = [("random walks, 10,000 x 2", random_walk(10_000), HDBSCAN(copy=True))]
    cases += [(name, workloads.load(name)[0], PLSCAN()) for name in ("syn", "cities", "cyto")]
    rows = []
    for name, points, peer in cases:
        ours = partial(DensityPeaks(n_jobs=JOBS).fit, points)
        rows.append(row([name, type(peer).__name__], ours, partial(peer.fit, points)))
    return markdown_table(["Data", "Peer", "`fit` (s)", "Peer (s)", "Ratio"], rows)


def gaussian():
    rows = []
    for name in "cities", "syn":
        search = partial(decision_graph, *workloads.load(name), n_jobs=JOBS)
        rows.append(row([name], partial(search, kernel="gaussian"), search))
    return markdown_table(["Workload", "Gaussian (s)", "Cutoff (s)", "Ratio"], rows)


def largest():
    code = "import dpc_fast as f\nf.DensityPeaks(n_jobs=2).fit(f.random_walk(10_000_000, 3))"
    started = time.perf_counter()
    megabytes = peak_megabytes(code)
    return f"10,000,000 x 3: {time.perf_counter() - started:.0f} s and {megabytes:,.0f} MB"


if __name__ == "__main__":
    print(describe_machine(), end="\n\n")
    try:
        for table in largest, beside_the_search, beside_peers, gaussian:
            print(table(), end="\n\n", flush=True)
    except workloads.Unavailable as reason:
        sys.exit(f"The rest was not run: {reason}")
