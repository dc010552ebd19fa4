"""Pictures of a decision graph and its clusters. They need matplotlib, the extra `plot`.

Each function draws on `ax`, or on a new pyplot figure, and returns the Axes. None shows or saves.
A `clustering` may be a `Clustering`, a fitted model or plain labels. A model brings its own.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dpc_fast._arrays.types import Array, Ints
from dpc_fast._estimator import DensityPeaks
from dpc_fast._graph import Clustering, DecisionGraph, record_of
from dpc_fast._inputs.data import as_points
from dpc_fast._inputs.frames import as_list, columns_of
from dpc_fast._inputs.options import CutOptions
from dpc_fast._pictures import panels
from dpc_fast._pictures.colours import cluster_colours
from dpc_fast._pictures.tree import draw_tree
from dpc_fast._pictures.view import flat_view

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_clusters", "plot_decision_graph", "plot_gamma", "plot_tree"]

GraphLike = DecisionGraph | DensityPeaks
ClusteringLike = Clustering | DensityPeaks | ArrayLike


def plot_decision_graph(
    graph: GraphLike,
    clustering: ClusteringLike | None = None,
    *,
    rho_min: float | None = None,
    delta_min: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw delta against rho. An infinite delta is marked above all the rest.

    Args:
        graph: a `DecisionGraph`, or a fitted `DensityPeaks`.
        clustering: a cut of it, whose centers are drawn in their clusters' colours.
        rho_min, delta_min: thresholds to draw as lines. They do not cut the graph.
        ax: the Axes to draw on, which are returned. By default, those of a new figure.
    """
    graph, cut, colours = _with_colours(graph, clustering)
    lines = CutOptions(delta_min=delta_min, rho_min=0 if rho_min is None else rho_min).checked()
    ax = _axes(ax)
    panels.draw_decision_graph(ax, record_of(graph), cut, colours, lines)
    return ax


def plot_gamma(
    graph: GraphLike, clustering: ClusteringLike | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw rho * delta from the highest down, on logarithmic axes. A drop follows the last center.

    Args:
        graph: a `DecisionGraph`, or a fitted `DensityPeaks`.
        clustering: a cut of it, whose centers are drawn in their clusters' colours.
        ax: the Axes to draw on, which are returned. By default, those of a new figure.
    """
    graph, cut, colours = _with_colours(graph, clustering)
    ax = _axes(ax)
    centers = np.empty(0, int) if cut is None else cut.centers
    panels.draw_gamma(ax, record_of(graph), centers, colours)
    return ax


def plot_tree(
    graph: GraphLike, clustering: ClusteringLike | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw the top of the border linkage's tree, over the support for each number of clusters.

    Args:
        graph: a `DecisionGraph`, or a fitted `DensityPeaks`. If no cut has needed its tree yet,
            this searches for each point's neighbours, as that cut would.
        clustering: a cut of it. If that parts the tree's first branches, they get its colours.
        ax: the Axes to draw on, which are returned. By default, those of a new figure.
    """
    graph, cut, colours = _with_colours(graph, clustering)
    if record_of(graph).tree is None:
        graph.cut(linkage="border")  # The graph keeps the tree, or says why it can have none.
    tree = record_of(graph).tree
    assert tree is not None
    ax = _axes(ax)
    draw_tree(ax, tree, cut, colours)
    return ax


def plot_clusters(
    points: ArrayLike | DensityPeaks,
    clustering: ClusteringLike | None = None,
    *,
    names: Sequence[str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the points by cluster, with noise grey and the halo pale.

    Args:
        points: (n, d), or a fitted model. Above two dimensions they are projected by PCA.
        clustering: a cut of their graph.
        names: one for each column; by default a DataFrame's own. Two columns named as latitude
            and longitude are drawn as a map, with north up.
        ax: the Axes to draw on, which are returned. By default, those of a new figure.
    """
    labels, metric = [label for label, _ in columns_of(points)], "euclidean"
    if isinstance(points, DensityPeaks):
        clustering = points if clustering is None else clustering
        record = record_of(_fitted(points).graph_)
        if record.points is None:
            raise ValueError("the model was fitted on distances; give points to draw, and then it")
        labels, metric = list(getattr(points, "feature_names_in_", [])), record.options.metric.name
        points = record.points
    array = as_points(points)
    cut = _as_clustering(clustering, len(array), None)
    view = flat_view(
        array, labels if names is None and len(labels) == array.shape[1] else names, metric
    )
    ax = _axes(ax)
    panels.draw_clusters(ax, view, cut, cluster_colours(view, cut.labels))
    return ax


def _with_colours(
    graph: GraphLike, clustering: ClusteringLike | None
) -> tuple[DecisionGraph, Clustering | None, Ints]:
    """Add the colours that `plot_clusters` gives, so that separate panels agree."""
    if isinstance(graph, DensityPeaks):
        clustering = graph if clustering is None else clustering
        graph = _fitted(graph).graph_
    if not isinstance(graph, DecisionGraph):
        raise TypeError(
            f"graph must be a DecisionGraph, not {type(graph).__name__}; "
            f"give the result of decision_graph, or a fitted model"
        )
    if clustering is None:
        return graph, None, np.empty(0, int)
    cut, points = _as_clustering(clustering, len(graph.rho), graph.rho), record_of(graph).points
    view = None if points is None else flat_view(points, None)
    return graph, cut, cluster_colours(view, cut.labels)


def _as_clustering(given: ClusteringLike | None, n: int, rho: Array | None) -> Clustering:
    """Of plain labels, a negative or empty one is noise. Given `rho`, their peaks are centers."""
    if isinstance(given, DensityPeaks):
        given = Clustering(_fitted(given).labels_, given.cluster_centers_indices_, given.halo_)
    if not isinstance(given, Clustering) and (given is None or np.ndim(given) != 1):
        raise TypeError(
            "clustering must be a Clustering, a fitted model or one label for each point, not "
            f"{type(given).__name__}"
        )
    values = given.labels if isinstance(given, Clustering) else as_list(given)
    if len(values) != n:
        raise ValueError(
            f"clustering has {len(values)} labels but there are {n} points; "
            f"give a cut of the same data"
        )
    if isinstance(given, Clustering):
        return given
    kinds = {each for each in values if isinstance(each, str) or (each is not None and each >= 0)}
    codes = {kind: code for code, kind in enumerate(sorted(kinds))}
    labels = np.array([codes.get(each, -1) for each in values])
    if rho is None:
        return Clustering(labels, np.empty(0, int))
    order = np.argsort(-rho, kind="stable")
    order = order[labels[order] >= 0]
    return Clustering(labels, order[np.unique(labels[order], return_index=True)[1]])


def _fitted(model: DensityPeaks) -> DensityPeaks:
    model._check_is_fitted()
    return model


def _axes(ax: "Axes | None") -> "Axes":
    panels.require_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    return ax
