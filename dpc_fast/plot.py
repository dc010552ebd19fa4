"""Pictures of a decision graph and its clusters. They need matplotlib, the extra `plot`.

Each function draws on `ax`, or on a new pyplot figure, and returns the Axes. None shows or saves.
"""

import importlib
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dpc_fast._atomic import atomic_write
from dpc_fast._graph import Clustering, DecisionGraph
from dpc_fast._pictures import panels
from dpc_fast._pictures.colours import cluster_colours
from dpc_fast._pictures.view import flat_view
from dpc_fast._types import Ints
from dpc_fast._validation import as_points, check_cut

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_clusters", "plot_decision_graph", "plot_gamma"]

_FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff", "webp")


def plot_decision_graph(
    graph: DecisionGraph,
    clustering: Clustering | None = None,
    *,
    rho_min: float | None = None,
    delta_min: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw delta against rho. The densest point's infinite delta is marked above all the rest.

    Args:
        graph: the result of `decision_graph` or `load_graph`.
        clustering: a cut of it, whose centers are drawn in their clusters' colours.
        rho_min, delta_min: thresholds to draw as lines. They do not cut the graph.
        ax: where to draw.
    """
    colours = _center_colours(graph, clustering)
    check_cut(None, delta_min, None, 0 if rho_min is None else rho_min)
    ax = _axes(ax)
    panels.draw_decision_graph(ax, graph, clustering, colours, rho_min, delta_min)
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
    colours = _center_colours(graph, clustering)
    ax = _axes(ax)
    centers = np.empty(0, int) if clustering is None else clustering.centers
    panels.draw_gamma(ax, graph, centers, colours)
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


def _check_overview(path: str | os.PathLike[str]) -> str:
    """Refuse early what `_save_overview` could not do, and return the picture's format."""
    _require_matplotlib()
    suffix = os.path.splitext(path)[1][1:].lower() or "png"
    if suffix not in _FORMATS:
        raise ValueError(
            f"cannot draw {os.fspath(path)}: end its name in one of .{', .'.join(_FORMATS)}"
        )
    return suffix


def _save_overview(
    path: str | os.PathLike[str],
    graph: DecisionGraph,
    clustering: Clustering,
    *,
    rho_min: float | None,
    delta_min: float | None,
    names: Sequence[str] | None,
) -> None:
    """Write all three panels as one picture. Needs no screen and leaves pyplot alone."""
    picture_format = _check_overview(path)
    from matplotlib import style

    with style.context(["default", {"font.size": 9, "axes.titlesize": 10}]):
        figure = _overview(graph, clustering, rho_min, delta_min, names)
        with atomic_write(path) as file:
            figure.savefig(file, format=picture_format, dpi=150)


def _overview(
    graph: DecisionGraph,
    clustering: Clustering,
    rho_min: float | None,
    delta_min: float | None,
    names: Sequence[str] | None,
) -> "Figure":
    from matplotlib.figure import Figure

    view = None if graph._points is None else flat_view(graph._points, names, graph.metric)
    colours = cluster_colours(view, clustering)
    if view is None:
        size, mosaic, layout = (10.0, 4.0), "dg", {}
    elif view.aspect and np.ptp(view.xy[:, 0]) > 1.9 * view.aspect * np.ptp(view.xy[:, 1]):
        size, mosaic, layout = (10.0, 7.6), "dg;cc", {"height_ratios": [2, 3]}
    else:
        size, mosaic, layout = (10.0, 5.8), "dc;gc", {"width_ratios": [2, 3]}
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplot_mosaic(mosaic, gridspec_kw=layout)
    panels.draw_decision_graph(axes["d"], graph, clustering, colours, rho_min, delta_min)
    panels.draw_gamma(axes["g"], graph, clustering.centers, colours)
    if view is not None:
        panels.draw_clusters(axes["c"], view, clustering, colours)
    k, n = len(clustering.centers), len(clustering.labels)
    titles = {
        "d": "Decision graph",
        "g": f"Sorted {panels.RHO} · δ",
        "c": f"{k:,} cluster{'s' * (k != 1)} in {n:,} point{'s' * (n != 1)}",
    }
    for key, ax in axes.items():
        ax.set_title(titles[key], loc="left", fontweight="bold")
    return figure


def _center_colours(graph: DecisionGraph, clustering: Clustering | None) -> Ints:
    """The colours that `plot_clusters` gives, so that separate panels agree."""
    if not isinstance(graph, DecisionGraph):
        raise TypeError(
            f"graph must be a DecisionGraph, not {type(graph).__name__}; "
            f"give the result of decision_graph, or a fitted model's graph_"
        )
    if clustering is None:
        return np.empty(0, int)
    _check_clustering(clustering, len(graph.rho))
    view = None if graph._points is None else flat_view(graph._points, None)
    return cluster_colours(view, clustering)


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
    _require_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    return ax


def _require_matplotlib() -> None:
    try:
        importlib.import_module("matplotlib")
    except ImportError as error:
        raise ImportError(
            "plots need matplotlib, which comes with the extra 'plot': pip install matplotlib"
        ) from error
