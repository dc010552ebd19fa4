"""Checks that arrays from a file form a decision graph, so that no cut can hang or misread."""

import numpy as np

from dpc_fast._api import check_options
from dpc_fast._cut import center_candidates, in_density_order
from dpc_fast._graph import DecisionGraph
from dpc_fast._metrics import get_metric
from dpc_fast._types import Array, Bools
from dpc_fast._validation import as_d_cut, as_points, as_weights


def check_graph(graph: DecisionGraph) -> None:
    """Raise ValueError with the first inconsistency. Takes O(n log n) time."""
    check_options(graph.algorithm, graph.epsilon, graph.kernel, graph.metric)
    as_d_cut(graph.d_cut)
    _check_layout(graph)
    _check_values(graph)
    _check_tree(graph)


def _check_layout(graph: DecisionGraph) -> None:
    if (graph._points is None) != (graph.metric == "precomputed"):
        raise ValueError(f"'points' does not go with metric={graph.metric!r}")
    if (graph._picks is None) == (graph.algorithm == "s-approx"):
        raise ValueError(f"'picks' does not go with algorithm={graph.algorithm!r}")
    counted = graph.kernel == "cutoff" and graph._weights is None
    layout: list[tuple[str, Array | None, type, int]] = [
        ("rho", graph.rho, np.int64 if counted else np.float64, 1),
        ("delta", graph.delta, np.float64, 1),
        ("dependent", graph.dependent, np.int64, 1),
        ("points", graph._points, np.float64, 2),
        ("weights", graph._weights, np.float64, 1),
        ("picks", graph._picks, np.bool_, 1),
    ]
    n = graph.rho.size
    for name, array, dtype, ndim in layout:
        if array is not None and (array.dtype != dtype or array.ndim != ndim or len(array) != n):
            raise ValueError(
                f"{name!r} is {array.dtype} of shape {array.shape}, "
                f"not {ndim}-D {np.dtype(dtype)} with {n} rows"
            )


def _check_values(graph: DecisionGraph) -> None:
    n = len(graph.rho)
    if graph._points is not None:
        get_metric(graph.metric).embed(as_points(graph._points))
    weights = as_weights(graph._weights, n)
    least, most = (1, n) if weights is None else (0, 2 * weights.sum())  # 2: room for rounding
    _require((graph.rho >= least) & (graph.rho <= most), "has an impossible rho")
    _require((graph.dependent >= -1) & (graph.dependent < n), "depends on a row that is not there")
    valid = np.where(graph.dependent < 0, graph.delta == np.inf, np.isfinite(graph.delta))
    _require(valid & (graph.delta >= 0), "has an impossible delta")


def _check_tree(graph: DecisionGraph) -> None:
    rho, roots = graph.rho, np.flatnonzero(graph.dependent < 0)
    if len(roots) != 1:
        raise ValueError(f"{len(roots)} rows have no dependent point, not 1")
    parent = np.where(graph.dependent < 0, roots, graph.dependent)
    parent_rho = rho.take(parent)
    _require(parent_rho >= rho, "depends on a less dense row")
    if graph._picks is not None:
        _require(graph._picks.take(parent), "depends on a row that is not a pick")
        _require(graph._picks | (parent_rho == rho), "does not have the rho of its pick")

    # Density never falls along a chain, so only rows as dense as their parent can form a cycle.
    level = (parent_rho == rho) & (graph.dependent >= 0)
    rows, ahead = np.flatnonzero(level), np.where(level, parent, np.arange(len(rho)))
    for _ in range(len(rho).bit_length()):
        ahead[rows] = ahead.take(ahead.take(rows))
        rows = rows[level.take(ahead.take(rows))]
    if len(rows):
        raise ValueError(f"the dependent points of row {rows[0]} run in a cycle")

    densest = np.flatnonzero(center_candidates(graph, rho.max()))
    if in_density_order(graph, densest)[0] != roots[0]:
        raise ValueError(f"row {roots[0]} has no dependent point but is not first in density order")


def _require(holds: Bools, fault: str) -> None:
    if not holds.all():
        raise ValueError(f"row {holds.argmin()} {fault}")
