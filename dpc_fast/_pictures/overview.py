"""The command's picture: all three panels in one file."""

import importlib
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dpc_fast._graph import Clustering
from dpc_fast._pictures import panels
from dpc_fast._pictures.colours import cluster_colours
from dpc_fast._pictures.view import flat_view
from dpc_fast._stages.graph import Graph
from dpc_fast._storage.atomic import atomic_write

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff", "webp")


def check_overview(path: str | os.PathLike[str]) -> str:
    """Refuse early what `save_overview` could not do, and return the picture's format."""
    require_matplotlib()
    suffix = os.path.splitext(path)[1][1:].lower() or "png"
    if suffix not in FORMATS:
        raise ValueError(
            f"cannot draw {os.fspath(path)}: end its name in one of .{', .'.join(FORMATS)}"
        )
    return suffix


def save_overview(
    path: str | os.PathLike[str],
    graph: Graph,
    clustering: Clustering,
    *,
    rho_min: float | None,
    delta_min: float | None,
    names: Sequence[str] | None,
) -> None:
    """Write all three panels as one picture. Needs no screen and leaves pyplot alone."""
    picture_format = check_overview(path)
    from matplotlib import style

    with style.context(["default", {"font.size": 9, "axes.titlesize": 10}]):
        figure = _overview(graph, clustering, rho_min, delta_min, names)
        with atomic_write(path) as file:
            figure.savefig(file, format=picture_format, dpi=150)


def _overview(
    graph: Graph,
    clustering: Clustering,
    rho_min: float | None,
    delta_min: float | None,
    names: Sequence[str] | None,
) -> "Figure":
    from matplotlib.figure import Figure

    view = (
        None if graph.points is None else flat_view(graph.points, names, graph.options.metric.name)
    )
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


def require_matplotlib() -> None:
    try:
        importlib.import_module("matplotlib")
    except ImportError as error:
        raise ImportError(
            "plots need matplotlib, which comes with the extra 'plot': pip install matplotlib"
        ) from error
