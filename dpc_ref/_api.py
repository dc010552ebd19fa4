"""`decision_graph`: check the arguments, run an algorithm, and list its results by row."""

import math
from collections.abc import Iterable

from dpc_ref._algorithms.approx import approx_dpc
from dpc_ref._algorithms.exact import ex_dpc
from dpc_ref._algorithms.s_approx import s_approx_dpc
from dpc_ref._algorithms.scan import scan
from dpc_ref._baselines.cfsfdp_a import cfsfdp_a
from dpc_ref._baselines.lsh_ddp import lsh_ddp
from dpc_ref._baselines.rtree_scan import rtree_scan
from dpc_ref._extensions.knn import DEFAULT_NEIGHBOURS, knn_dpc
from dpc_ref._extensions.spaces import Metric, Period, as_metric, as_space
from dpc_ref._graph import DecisionGraph
from dpc_ref._inputs import arguments as check
from dpc_ref._inputs.data import as_points, as_weights
from dpc_ref._inputs.distance import SMALLEST, Space
from dpc_ref._inputs.kernels import KERNELS
from dpc_ref._inputs.problem import Link, Problem

ALGORITHMS = {
    "exact": ex_dpc,
    "approx": approx_dpc,
    "s-approx": s_approx_dpc,
    "scan": scan,
    "rtree-scan": rtree_scan,
    "cfsfdp-a": cfsfdp_a,
    "lsh-ddp": lsh_ddp,
}
NO_LINK = Link(-1, math.inf)


def decision_graph(
    points: Iterable[Iterable[float]],
    d_cut: float,
    *,
    algorithm: str = "exact",
    epsilon: float = 1.0,
    kernel: str = "cutoff",
    metric: Metric = "euclidean",
    period: Period = None,
    weights: Iterable[float] | None = None,
    n_neighbors: int | None = None,
) -> DecisionGraph:
    """Compute each point's local density and its nearest denser point.

    Args:
        points: n rows of d numbers, or under metric="precomputed" their distances: an n by n
            matrix, a vector as from `pdist`, or a sparse graph. They are copied.
        d_cut: points closer than this, in the metric's units, are neighbours.
        algorithm: "exact" (Ex-DPC, the default), "approx" (Approx-DPC), "s-approx" (S-Approx-DPC),
            or one of the baselines "scan", "rtree-scan", "cfsfdp-a" and "lsh-ddp". Only "exact" and
            "scan" take another kernel, another metric or a period.
        epsilon: the diagonal of S-Approx-DPC's cells, over `d_cut`. The default is 1.
        kernel: "cutoff" (the default) counts the neighbours. "gaussian" adds up
            exp(-(distance / d_cut)**2). "knn" is the weight of the nearest `n_neighbors` over the
            distance to the last.
        metric: "euclidean" (the default), "haversine" (latitude and longitude in degrees; km),
            "cosine", "manhattan", "chebyshev", "precomputed", or a function of two rows. All but
            the first are served by Scan, in quadratic time.
            A function gets tuples, or an array's rows.
        period: the length after which a column repeats: one number for all columns, or one for
            each with None where it does not wrap. By default none does. Scan serves periods too.
        weights: how much each row adds to a density. By default each adds 1.
        n_neighbors: how many neighbours give a density, for kernel="knn" only. None is 20.

    Returns:
        A `DecisionGraph` with each row's rho, delta and dependent point. Its `cut` gives clusters.

    Raises:
        ValueError: for bad data or a bad argument (TypeError for one of the wrong type).

    >>> graph = decision_graph([[0], [1], [2], [9]], d_cut=1.5)
    >>> graph.rho, graph.delta, graph.dependent
    ([2, 3, 2, 1], [1.0, inf, 1.0, 7.0], [1, -1, 1, 2])
    >>> graph.cut(n_clusters=2).labels
    [0, 0, 0, 1]
    """
    solve = ALGORITHMS[check.choice("algorithm", algorithm, ALGORITHMS)]
    if check.choice("kernel", kernel, [*KERNELS, "knn"]) == "knn":
        n_neighbors = check.count(
            "n_neighbors", DEFAULT_NEIGHBOURS if n_neighbors is None else n_neighbors
        )
    elif n_neighbors is not None:
        raise ValueError(
            f"n_neighbors={n_neighbors} has no meaning without kernel='knn'; "
            f"{'add that, or ' * (algorithm in ('exact', 'scan'))}leave it out"
        )
    metric = metric if metric == "euclidean" else as_metric(metric)
    # The kNN density is no sum over a ball, and takes only the weights from the problem's kernel.
    problem = pose_problem(
        points, d_cut, "cutoff" if n_neighbors else kernel, metric, weights, epsilon, period
    )
    periods = tuple(getattr(problem.space, "periods", ()))
    for name, value, usual in (
        ("kernel", kernel, "cutoff"),
        ("metric", metric, "euclidean"),
        ("period", periods if any(periods) else None, None),
    ):
        if value != usual and algorithm not in ("exact", "scan"):
            raise ValueError(
                f"algorithm={algorithm!r} does not support {name}={value!r}; use algorithm='exact'"
            )
    if n_neighbors:
        rho, order, links = knn_dpc(problem, n_neighbors)
    else:
        rho, order, links = solve(problem) if problem.is_euclidean else scan(problem)
    return DecisionGraph(
        rho=[rho[row] for row in problem.rows],
        delta=[links.get(row, NO_LINK).delta for row in problem.rows],
        dependent=[links.get(row, NO_LINK).dependent for row in problem.rows],
        d_cut=problem.d_cut,
        algorithm=algorithm,
        epsilon=problem.epsilon,
        kernel=kernel,
        metric=metric,
        _problem=problem,
        _order=order,
        n_neighbors=n_neighbors,
        period=periods if any(periods) else None,
    )


def pose_problem(
    points: object,
    d_cut: float,
    kernel: str,
    metric: Metric,
    weights: object,
    epsilon: float = 1.0,
    period: Period = None,
) -> Problem:
    make_kernel = KERNELS[check.choice("kernel", kernel, KERNELS)]
    d_cut, epsilon = check.positive("d_cut", d_cut), check.positive("epsilon", epsilon)
    if d_cut < SMALLEST:
        raise ValueError(
            f"d_cut={d_cut} is too small to square in float64; "
            f"rescale the data until it is at least {SMALLEST:g}"
        )
    is_plain = metric == "euclidean" and period is None
    space = Space(as_points(points)) if is_plain else as_space(points, metric, period)
    row_weights = None if weights is None else as_weights(weights, len(space.points))
    return Problem(space, make_kernel(space, d_cut, row_weights), d_cut, epsilon)
