"""The two ways to get a `DecisionGraph`: by a search, and from a file."""

import os
from collections.abc import Callable, Sequence

from numpy.typing import ArrayLike

from dpc_fast._algorithms import search
from dpc_fast._arrays.types import Floats
from dpc_fast._graph import DecisionGraph, graph_of
from dpc_fast._inputs.arguments import as_d_cut
from dpc_fast._inputs.options import search_options
from dpc_fast._parallel import Workers
from dpc_fast._stages.prepared import prepare
from dpc_fast._storage.graph_file import read_graph


def decision_graph(
    points: ArrayLike,
    d_cut: float,
    *,
    algorithm: str = "exact",
    epsilon: float = 1.0,
    kernel: str = "cutoff",
    metric: str | Callable[[Floats, Floats], float] = "euclidean",
    period: float | Sequence[float | None] | None = None,
    weights: ArrayLike | None = None,
    n_neighbors: int | None = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> DecisionGraph:
    """Compute each point's local density and its nearest denser point. Memory is linear in n.

    Args:
        points: (n, d) real numbers, dense or sparse. Under metric="precomputed", their distances:
            an (n, n) matrix, a vector as from `pdist`, or a sparse graph whose absent pairs are
            infinitely far. An array of distances is not copied, so leave it unchanged until the
            last cut.
        d_cut: points closer than this, in the metric's units, are neighbours.
        algorithm: "exact" (the default), "approx" (Approx-DPC) or "s-approx" (S-Approx-DPC). The
            last two need the Euclidean metric, the cutoff kernel and no period.
        epsilon: S-Approx-DPC's cell diagonal over `d_cut`, by default 1. Larger is rougher.
        kernel: "cutoff" (the default) counts the neighbours. "gaussian" adds up
            exp(-(distance / d_cut)**2). "knn" is the weight of the nearest `n_neighbors` over the
            distance to the last.
        metric: "euclidean" (the default), "haversine" (latitude and longitude in degrees; km),
            "cosine", "manhattan", "chebyshev", "precomputed", or a function of two rows.
        period: for angles and the like, the length after which a column repeats: one number for
            all columns, or one for each with None where it does not wrap. By default none does.
        weights: (n,) how much each row adds to a density. By default each adds 1.
        n_neighbors: how many neighbours give a density, for kernel="knn" only. None is 20.
        n_jobs: processes to use; None is 1 and -1 is every usable core. The result is the same.
        progress: show progress bars on standard error. The default is False.

    Returns:
        A `DecisionGraph` with each row's rho, delta and dependent point. Its `cut` gives clusters.

    Raises:
        ValueError: for bad data or a bad argument (TypeError for one of the wrong type).
        MemoryError: before any search, if the job would not fit.
        RuntimeError: if a worker process dies.

    The algorithms are those of Amagata and Hara, "Fast Density-Peaks Clustering: Multicore-based
    Parallelization Approach" (SIGMOD 2021).

    >>> graph = decision_graph([[0], [1], [2], [9], [10]], d_cut=1.5)
    >>> graph.rho.tolist(), graph.delta.tolist(), graph.dependent.tolist()
    ([2, 3, 2, 2, 2], [1.0, inf, 1.0, 7.0, 1.0], [1, -1, 1, 2, 3])
    >>> decision_graph([[23], [0], [1], [12]], d_cut=1.5, period=24).rho.tolist()
    [2, 3, 2, 1]
    """
    options = search_options(algorithm, epsilon, kernel, metric, n_neighbors, period)
    d_cut = as_d_cut(d_cut)
    with Workers(n_jobs, progress) as workers:
        data = prepare(points, weights, options, workers)
        return graph_of(search(data, d_cut, options))


def load_graph(path: str | os.PathLike[str]) -> DecisionGraph:
    """Return the graph that `DecisionGraph.save` or `dpc cluster --save-graph` wrote to `path`.

    The file runs no code, and the memory it takes is in proportion to its size on disk.

    Raises:
        ValueError: if the file is damaged, is not a saved graph, or has a newer format.
        OSError: if it cannot be opened.

    >>> decision_graph([[0], [1], [9]], d_cut=1.5).save("graph.npz")
    >>> load_graph("graph.npz").cut(delta_min=5).labels.tolist()
    [0, 0, 1]
    """
    return graph_of(read_graph(path)[0])
