"""`decision_graph`: checks the arguments, runs an algorithm and wraps the result."""

from numpy.typing import ArrayLike

from dpc_fast import _validation as check
from dpc_fast._algorithms.approx import approx_dpc
from dpc_fast._algorithms.exact import ex_dpc
from dpc_fast._algorithms.precomputed import scan_matrix
from dpc_fast._algorithms.problem import Problem
from dpc_fast._algorithms.s_approx import s_approx_dpc
from dpc_fast._graph import DecisionGraph
from dpc_fast._metrics import METRICS, get_metric
from dpc_fast._parallel import Workers, require_memory
from dpc_fast._types import Array
from dpc_fast._weights import fixed_point

ALGORITHMS = {"exact": ex_dpc, "approx": approx_dpc, "s-approx": s_approx_dpc}
KERNELS = ("cutoff", "gaussian")
BYTES_PER_POINT = 100  # Measured at the peak of a call, beyond the points that were passed in.
BYTES_PER_COORDINATE = 24


def decision_graph(
    points: ArrayLike,
    d_cut: float,
    *,
    algorithm: str = "exact",
    epsilon: float = 1.0,
    kernel: str = "cutoff",
    metric: str = "euclidean",
    weights: ArrayLike | None = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> DecisionGraph:
    """Compute each point's local density and its nearest denser point. Memory is linear in n.

    Args:
        points: (n, d) real numbers, or an (n, n) distance matrix. They are never modified.
        d_cut: points closer than this, in the metric's units, are neighbours.
        algorithm: "exact", "approx" (Approx-DPC) or "s-approx" (S-Approx-DPC). The last two need
            the Euclidean metric and the cutoff kernel.
        epsilon: S-Approx-DPC's cell diagonal over `d_cut`. Larger is faster and rougher.
        kernel: "cutoff" counts the neighbours; "gaussian" adds exp(-(distance / d_cut)**2).
        metric: "euclidean", "haversine" (latitude and longitude in degrees; km), "cosine" or
            "precomputed".
        weights: (n,) how much each row adds to a density.
        n_jobs: processes to use; None is 1 and -1 is every usable core. The result is the same.
        progress: show progress bars on standard error.

    Raises:
        ValueError: for bad data or a bad argument (TypeError for one of the wrong type).
        MemoryError: before any search, if the job would not fit.
        RuntimeError: if a worker process dies.
    """
    check_options(algorithm, epsilon, kernel, metric)
    d_cut, epsilon = check.as_d_cut(d_cut), float(epsilon)
    precomputed = metric == "precomputed"
    data = read_data(points, metric)
    row_weights = check.as_weights(weights, len(data))
    space = get_metric(metric)
    problem = Problem(
        data, space.embed(data), d_cut, epsilon, kernel, space, fixed_point(row_weights)
    )
    with Workers(n_jobs, progress) as workers:
        solve = scan_matrix if precomputed else ALGORITHMS[algorithm]
        rho, delta, dependent, picks = solve(problem, workers)
    return DecisionGraph(
        rho, delta, dependent, d_cut, algorithm, epsilon, kernel, metric,
        _points=None if precomputed else data,
        _weights=row_weights,
        _picks=picks,
        _matrix=data if precomputed else None,
    )  # fmt: skip


def read_data(points: object, metric: str) -> Array:
    """Check the points or the matrix. Refuse a job that would not fit before copying anything."""
    if metric == "precomputed":
        return check.as_matrix(points)

    def require_room(n: int, d: int) -> None:
        n_bytes = n * (BYTES_PER_POINT + BYTES_PER_COORDINATE * d)
        require_memory(n_bytes, f"clustering {n:,} points in {d} dimensions")

    return check.as_points(points, require_room)


def check_options(algorithm: str, epsilon: float, kernel: str, metric: str) -> None:
    check.check_choice("algorithm", algorithm, ALGORITHMS)
    check.check_choice("kernel", kernel, KERNELS)
    check.check_choice("metric", metric, METRICS)
    check.as_positive("epsilon", epsilon)
    for name, value, supported in ("kernel", kernel, "cutoff"), ("metric", metric, "euclidean"):
        if algorithm != "exact" and value != supported:
            raise ValueError(
                f"algorithm={algorithm!r} does not support {name}={value!r}; "
                f"use algorithm='exact' or {name}={supported!r}"
            )
