"""Data that turns tree searches quadratic, timed against uniform points with a mean rho of 100.

python -m tests.bench.hard_data
"""

from functools import partial

import numpy as np

from dpc_fast import decision_graph
from tests.bench import harness

N = 200_000
ALGORITHMS = ["exact", "approx", "s-approx"]


def cases():
    """Return {name: (points, d_cut)}, the uniform yardstick first."""
    rng = np.random.default_rng(0)
    uniform = rng.uniform(0, 1000, (N, 2))
    d_cut = 1000 * (100 / (np.pi * N)) ** 0.5
    outliers = np.vstack([uniform[10:], rng.choice([-1e12, 1e12], (10, 2)) + uniform[:10]])
    return {
        "uniform": (uniform, d_cut),
        "all identical": (np.ones((N, 2)), d_cut),
        "100 distinct points": (uniform[rng.integers(0, 100, N)], 300),
        "integer lattice": (np.indices((500, N // 500)).reshape(2, -1).T, 5),
        "on a line": (uniform[:, :1] * [0.6, 0.8], 1000 * 50 / N),
        "already sorted": (uniform[np.argsort(uniform[:, 0])], d_cut),
        "outliers at 1e12": (outliers, d_cut),
        "0.2% of values are -99999": (np.where(rng.random((N, 2)) < 0.002, -99999, uniform), d_cut),
        "a column of 5 values": (
            np.column_stack([uniform[:, 0], rng.integers(0, 5, N) * 99]),
            1.25,
        ),
        "offset of 1e9": (uniform + 1e9, d_cut),
        "d_cut below every distance": (uniform, 1e-6),
        "d_cut above every distance": (uniform, 1e4),
    }


def slow_cases():
    """Return {name: (points, d_cut)} for data known to be slow, each after its yardstick."""
    rng = np.random.default_rng(0)
    normal = rng.normal(size=(40_000, 8))
    coded = np.where(rng.random(normal.shape) < 0.002, -99999, normal)
    uniform, d_cut = cases()["uniform"]
    return {
        "normal, 40,000 x 8": (normal, 1.5),
        "the same, but 0.2% of values are -99999": (coded, 1.5),
        "normal, 1,000 x 1,000": (rng.normal(size=(1000, 1000)), 1),
        "one-hot rows of that shape, all equally far apart": (np.eye(1000), 1),
        "uniform, 200,000 x 2": (uniform, d_cut),
        "the same, with half of all pairs within d_cut": (uniform, 512),
    }


def main():
    data = cases()
    took = harness.time_side_by_side(
        {
            (name, algorithm): partial(decision_graph, *case, algorithm=algorithm, n_jobs=2)
            for algorithm in ALGORITHMS
            for name, case in data.items()
        }
    )
    rows = [["uniform (s)", *(f"{took['uniform', key]:.3f}" for key in ALGORITHMS)]]
    for name in list(data)[1:]:
        rows.append([name, *(f"{took[name, k] / took['uniform', k]:.1f}x" for k in ALGORITHMS)])
    print(harness.describe_machine(), end="\n\n")
    print(harness.markdown_table(["Time over uniform", *ALGORITHMS], rows), end="\n\n")
    took = harness.time_side_by_side(
        {name: partial(decision_graph, *case, n_jobs=2) for name, case in slow_cases().items()}
    )
    graph = decision_graph(data["uniform"][0], 200)
    halo = partial(graph.cut, n_clusters=10, linkage="border", halo=True, n_jobs=2)
    graph.cut(n_clusters=10, linkage="border", n_jobs=2)  # The tree is not what is timed.
    took |= harness.time_side_by_side(
        {
            "uniform, 200,000 x 2, with a tenth of all pairs within d_cut": partial(
                decision_graph, data["uniform"][0], 200, n_jobs=2
            ),
            "the halo of ten clusters in that graph": halo,
        }
    )
    rows = [[name, f"{seconds:.2f}"] for name, seconds in took.items()]
    print(harness.markdown_table(["Data", "Exact (s)"], rows))


if __name__ == "__main__":
    main()
