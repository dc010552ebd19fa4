"""From a decision graph to centers, labels and the halo."""

from typing import TYPE_CHECKING

import numpy as np

from dpc_fast._algorithms.neighbours import border_partners
from dpc_fast._algorithms.precomputed import border_partners_in_matrix
from dpc_fast._kernels.sorting import sort_rows
from dpc_fast._metrics import get_metric
from dpc_fast._parallel import Workers
from dpc_fast._types import Bools, Floats, Ints
from dpc_fast._validation import check_delta_min

if TYPE_CHECKING:
    from dpc_fast._graph import DecisionGraph


def in_density_order(graph: "DecisionGraph", rows: Ints) -> Ints:
    if not len(rows):
        return rows
    rows = np.sort(rows)
    coordinates = () if graph._points is None else graph._points.take(rows, axis=0).T
    return rows.take(sort_rows([-graph.rho.take(rows), *coordinates], len(rows))[0])


def center_candidates(graph: "DecisionGraph", rho_min: float) -> Bools:
    """Mark the rows that a rule may choose as centers."""
    candidates: Bools = graph.rho >= rho_min
    if graph._picks is not None:
        candidates &= graph._picks
    if graph.algorithm == "approx":
        candidates &= graph.delta > graph.d_cut
    return candidates


def best_centers(graph: "DecisionGraph", rho_min: float, k: int) -> Ints:
    """Return the `k` best rows, best first: those with delta above `d_cut`, then by rho * delta."""
    candidates = center_candidates(graph, rho_min)
    if k > (available := np.count_nonzero(candidates)):
        reason = {
            "approx": "Approx-DPC can only choose points with delta > d_cut; lower d_cut or use "
            "algorithm='exact'",
            "s-approx": "S-Approx-DPC can only choose one point from each cell; lower epsilon",
        }.get(graph.algorithm, "each needs a point of its own that is not noise")
        raise ValueError(
            f"n_clusters={k} is more than the {available} that can be had with "
            f"rho_min={rho_min:g}: {reason}"
        )
    isolated = graph.delta > graph.d_cut
    first = _highest_gamma(graph, np.flatnonzero(candidates & isolated), k)
    if len(first) == k:
        return first
    rest = _highest_gamma(graph, np.flatnonzero(candidates & ~isolated), k - len(first))
    return np.concatenate([first, rest])


def _highest_gamma(graph: "DecisionGraph", rows: Ints, k: int) -> Ints:
    def gamma(rows: Ints) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(graph.dependent[rows] < 0, np.inf, graph.rho[rows] * graph.delta[rows])

    if k < len(rows):
        values = gamma(rows)
        rows = rows[values >= np.partition(values, -k)[-k]]
    rows = in_density_order(graph, rows)
    return rows[np.argsort(-gamma(rows), kind="stable")[:k]]


def centers_above(graph: "DecisionGraph", rho_min: float, delta_min: float) -> Ints:
    check_delta_min(graph.algorithm, graph.d_cut, delta_min)
    return np.flatnonzero(center_candidates(graph, rho_min) & (graph.delta >= delta_min))


def given_centers(graph: "DecisionGraph", rho_min: float, centers: object) -> Ints:
    rows = np.asarray(list(centers) if isinstance(centers, set | frozenset) else centers)
    if rows.ndim != 1 or (rows.size and rows.dtype.kind not in "iu"):
        raise TypeError(f"centers must be a sequence of row numbers, not {centers!r}")
    n = len(graph.rho)
    if len(outside := rows[(rows < 0) | (rows >= n)]):
        raise ValueError(f"centers has row {outside[0]}; rows go from 0 to {n - 1}")
    rows, counts = np.unique(rows.astype(np.intp), return_counts=True)
    if len(repeated := rows[counts > 1]):
        raise ValueError(f"centers has row {repeated[0]} more than once; give each once")
    if len(noise := rows[graph.rho[rows] < rho_min]):
        raise ValueError(
            f"centers has row {noise[0]}, which is noise: its rho of {graph.rho[noise[0]]} is "
            f"below rho_min={rho_min:g}; drop it or lower rho_min"
        )
    if graph._picks is not None and len(followers := rows[~graph._picks[rows]]):
        raise ValueError(
            f"centers has row {followers[0]}, which is not its cell's pick under S-Approx-DPC; "
            f"give row {graph.dependent[followers[0]]} instead"
        )
    if (first := graph.dependent.argmin()) not in rows:
        raise ValueError(f"centers must include row {first}, the first point in density order")
    return rows


def propagate_labels(dependent: Ints, centers: Ints) -> Ints:
    """Label each row by the first center on its chain of dependents.

    Every pointer jumps to its pointer's pointer, so a chain of n takes log n rounds.
    """
    root = dependent.copy()
    root[centers] = centers
    while not np.array_equal(jumped := root.take(root), root):
        root = jumped
    label = np.empty(len(root), np.intp)
    label[centers] = np.arange(len(centers))
    return label.take(root)


def find_halo(graph: "DecisionGraph", labels: Ints, n_jobs: int | None) -> Bools:
    """Mark the points less dense than their cluster's border."""
    if graph._points is not None:
        metric = get_metric(graph.metric)
        embedded = metric.embed(graph._points)
        with Workers(n_jobs) as workers:
            partners = border_partners(embedded, labels, graph.rho, graph.d_cut, metric, workers)
    elif graph._matrix is not None:
        partners = border_partners_in_matrix(graph._matrix, labels, graph.rho, graph.d_cut)
    else:
        raise ValueError(
            "halo=True needs the distance matrix, which a saved graph with metric='precomputed' "
            "does not hold; compute the graph from the matrix again"
        )
    rows = np.flatnonzero(partners >= 0)
    border_density = np.zeros(labels.max() + 2)  # The last entry, for noise, stays zero.
    np.maximum.at(border_density, labels[rows], (graph.rho[rows] + graph.rho[partners[rows]]) / 2)
    halo: Bools = graph.rho < border_density[labels]
    return halo
