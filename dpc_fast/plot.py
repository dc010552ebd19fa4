"""Pictures of a decision graph and its clusters. They need matplotlib, the extra `plot`.

Each function draws on `ax`, or on a new pyplot figure, and returns the Axes. None shows or saves.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dpc_fast._arrays.types import Ints
from dpc_fast._graph import Clustering, DecisionGraph, record_of
from dpc_fast._inputs.data import as_points
from dpc_fast._inputs.options import CutOptions
from dpc_fast._pictures import panels
from dpc_fast._pictures.colours import cluster_colours
from dpc_fast._pictures.panels import require_matplotlib
from dpc_fast._pictures.tree import draw_tree
from dpc_fast._pictures.view import flat_view
from dpc_fast._stages.problem import Graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_clusters", "plot_decision_graph", "plot_gamma", "plot_tree"]


def plot_decision_graph(
    graph: DecisionGraph,
    clustering: Clustering | None = None,
    *,
    rho_min: float | None = None,
    delta_min: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw delta against rho. An infinite delta is marked above all the rest.

    Args:
        graph: the result of `decision_graph` or `load_graph`.
        clustering: a cut of it, whose centers are drawn in their clusters' colours.
        rho_min, delta_min: thresholds to draw as lines. They do not cut the graph.
        ax: where to draw.
    """
    record, colours = _with_colours(graph, clustering)
    CutOptions(delta_min=delta_min, rho_min=0 if rho_min is None else rho_min).checked()
    ax = _axes(ax)
    panels.draw_decision_graph(ax, record, clustering, colours, rho_min, delta_min)
    return ax


def plot_gamma(
    graph: DecisionGraph, clustering: Clustering | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw rho * delta from the highest down, on logarithmic axes. A drop follows the last center.

    Args:
        graph: the result of `decision_graph` or `load_graph`.
        clustering: a cut of it, whose centers are drawn in their clusters' colours.
        ax: where to draw.
    """
    record, colours = _with_colours(graph, clustering)
    ax = _axes(ax)
    centers = np.empty(0, int) if clustering is None else clustering.centers
    panels.draw_gamma(ax, record, centers, colours)
    return ax


def plot_tree(
    graph: DecisionGraph, clustering: Clustering | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw the top of the border linkage's tree, over the support for each number of clusters.

    Args:
        graph: the result of `decision_graph` or `load_graph`. If no cut has needed its tree yet,
            this searches for each point's neighbours, as that cut would.
        clustering: a cut of it. If that parts the tree's first branches, they get its colours.
        ax: where to draw.
    """
    record, colours = _with_colours(graph, clustering)
    if record.tree is None:
        graph.cut(linkage="border")  # The graph keeps the tree, or says why it can have none.
        record = record_of(graph)
    assert record.tree is not None
    ax = _axes(ax)
    draw_tree(ax, record.tree, clustering, colours)
    return ax


def plot_clusters(
    points: ArrayLike,
    clustering: Clustering,
    *,
    names: Sequence[str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the points by cluster, with noise grey and the halo pale.

    Args:
        points: (n, d), as clustered. Above two dimensions they are projected by PCA.
        clustering: a cut of their graph.
        names: one for each column; by default a DataFrame's own. Two columns named as latitude
            and longitude are drawn as a map, with north up.
        ax: where to draw.
    """
    array = as_points(points)
    _check_clustering(clustering, len(array))
    view = flat_view(array, getattr(points, "columns", None) if names is None else names)
    ax = _axes(ax)
    panels.draw_clusters(ax, view, clustering, cluster_colours(view, clustering))
    return ax


def _with_colours(graph: DecisionGraph, clustering: Clustering | None) -> tuple[Graph, Ints]:
    """Add the colours that `plot_clusters` gives, so that separate panels agree."""
    if not isinstance(graph, DecisionGraph):
        raise TypeError(
            f"graph must be a DecisionGraph, not {type(graph).__name__}; "
            f"give the result of decision_graph, or a fitted model's graph_"
        )
    record = record_of(graph)
    if clustering is None:
        return record, np.empty(0, int)
    _check_clustering(clustering, len(graph.rho))
    view = None if record.points is None else flat_view(record.points, None)
    return record, cluster_colours(view, clustering)


def _check_clustering(clustering: Clustering, n: int) -> None:
    if not isinstance(clustering, Clustering):
        raise TypeError(
            f"clustering must be a Clustering, not {type(clustering).__name__}; give the result "
            f"of graph.cut, or Clustering(model.labels_, model.cluster_centers_indices_)"
        )
    if len(clustering.labels) != n:
        raise ValueError(
            f"clustering has {len(clustering.labels)} labels but there are {n} points; "
            f"give a cut of the same data"
        )


def _axes(ax: "Axes | None") -> "Axes":
    require_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    return ax
