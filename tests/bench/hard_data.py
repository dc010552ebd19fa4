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
    print(harness.markdown_table(["Time over uniform", *ALGORITHMS], rows))


if __name__ == "__main__":
    main()
