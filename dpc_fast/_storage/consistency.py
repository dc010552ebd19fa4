"""Checks that arrays from a file form a decision graph, so that no cut can hang or misread."""

import numpy as np

from dpc_fast._arrays.forest import as_parents
from dpc_fast._arrays.types import Array, Bools
from dpc_fast._cut.centers import center_candidates, in_density_order
from dpc_fast._inputs.arguments import as_d_cut
from dpc_fast._inputs.data import as_points, as_weights
from dpc_fast._inputs.metrics import Function
from dpc_fast._stages.graph import BorderTree, Graph


def check_consistency(graph: Graph) -> None:
    """Raise ValueError with the first inconsistency. Takes O(n log n) time."""
    as_d_cut(graph.d_cut)
    _check_layout(graph)
    _check_values(graph)
    _check_dependents(graph)
    for tree in _trees(graph).values():
        _check_tree(tree)


def _trees(graph: Graph) -> dict[str, BorderTree]:
    if graph.foreground and (graph.tree is None or graph.tree.background is None):
        raise ValueError("it has a 'foreground' but no 'tree.background'")
    named = {"tree": graph.tree, "foreground": graph.foreground}
    return {name: tree for name, tree in named.items() if tree is not None}


def _check_layout(graph: Graph) -> None:
    if (graph.points is None) == graph.options.metric.has_points:
        raise ValueError(f"'points' does not go with metric={graph.options.metric.name!r}")
    if (graph.picks is None) == (graph.options.algorithm == "s-approx"):
        raise ValueError(f"'picks' does not go with algorithm={graph.options.algorithm!r}")
    counted = graph.options.kernel == "cutoff" and graph.weights is None
    layout: list[tuple[str, Array | None, type, int]] = [
        ("rho", graph.rho, np.int64 if counted else np.float64, 1),
        ("delta", graph.delta, np.float64, 1),
        ("dependent", graph.dependent, np.int64, 1),
        ("points", graph.points, np.float64, 2),
        ("weights", graph.weights, np.float64, 1),
        ("picks", graph.picks, np.bool_, 1),
    ]
    for name, tree in _trees(graph).items():
        layout += [
            (f"{name}.parent", tree.parent, np.int64, 1),
            (f"{name}.looseness", tree.looseness, np.float64, 1),
            (f"{name}.company", tree.component, np.float64, 1),
            (f"{name}.background", tree.background, np.bool_, 1),
        ]
    n = graph.rho.size
    for name, array, dtype, ndim in layout:
        if array is not None and (array.dtype != dtype or array.ndim != ndim or len(array) != n):
            raise ValueError(
                f"{name!r} is {array.dtype} of shape {array.shape}, "
                f"not {ndim}-D {np.dtype(dtype)} with {n} rows"
            )


def _check_values(graph: Graph) -> None:
    n = len(graph.rho)
    if graph.points is not None:
        graph.options.metric.embed(as_points(graph.points))
    weights = as_weights(graph.weights, n)
    least = 1 if weights is None and graph.options.n_neighbors is None else 0
    most = n if weights is None else 2 * weights.sum()  # 2: rounding
    most = np.finfo(float).max if graph.options.n_neighbors else most
    _require((graph.rho >= least) & (graph.rho <= most), "has an impossible rho")
    _require((graph.dependent >= -1) & (graph.dependent < n), "depends on a row that is not there")
    valid = np.where(graph.dependent < 0, graph.delta == np.inf, np.isfinite(graph.delta))
    _require(valid & (graph.delta >= 0), "has an impossible delta")


def _check_dependents(graph: Graph) -> None:
    rho, roots = graph.rho, np.flatnonzero(graph.dependent < 0)
    metric = graph.options.metric
    may_be_infinite = not metric.has_points or isinstance(metric, Function)
    if len(roots) != 1 and not (len(roots) and may_be_infinite and graph.tree is not None):
        raise ValueError(f"{len(roots)} rows have no dependent point, not 1")
    parent = as_parents(graph.dependent)
    parent_rho = rho.take(parent)
    _require(parent_rho >= rho, "depends on a less dense row")
    if graph.picks is not None:
        _require(graph.picks.take(parent), "depends on a row that is not a pick")
        _require(graph.picks | (parent_rho == rho), "does not have the rho of its pick")

    # Density never falls along a chain, so only rows as dense as their parent can form a cycle.
    level = (parent_rho == rho) & (graph.dependent >= 0)
    rows, ahead = np.flatnonzero(level), np.where(level, parent, np.arange(len(rho)))
    for _ in range(len(rho).bit_length()):
        ahead[rows] = ahead.take(ahead.take(rows))
        rows = rows[level.take(ahead.take(rows))]
    if len(rows):
        raise ValueError(f"the dependent points of row {rows[0]} run in a cycle")

    densest = np.flatnonzero(center_candidates(graph, rho.max()))
    if in_density_order(graph, densest)[0] not in roots:
        raise ValueError(f"row {roots[0]} has no dependent point but is not first in density order")


def _check_tree(tree: BorderTree) -> None:
    n, (parent, order, looseness, component, support, _) = len(tree.parent), tree
    if order.dtype != np.int64 or support.dtype != np.float64 or {order.ndim, support.ndim} != {1}:
        raise ValueError("'tree.order' or 'tree.support' has the wrong type or shape")
    if not (0 < len(support) <= len(order) and np.isfinite(support).all()):
        raise ValueError("'tree.support' does not go with 'tree.order'")
    if order.min() < 0 or order.max() >= n or np.bincount(order).max() > 1:
        raise ValueError("'tree.order' does not list distinct rows")
    _require((parent >= 0) & (parent < n), "has a parent in the tree that is not there")
    _require((looseness >= 0) & (component >= 0), "has an impossible looseness or company")
    for _ in range(n.bit_length()):
        parent = parent.take(parent)
    _require(parent == order[0], "does not lead to the root of the tree")


def _require(holds: Bools, fault: str) -> None:
    if not holds.all():
        raise ValueError(f"row {holds.argmin()} {fault}")
