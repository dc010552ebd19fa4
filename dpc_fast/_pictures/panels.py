"""Draws each kind of panel on matplotlib Axes, and all three as the command's picture."""

import importlib
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._cut.centers import center_candidates
from dpc_fast._graph import Clustering
from dpc_fast._inputs.options import CutOptions
from dpc_fast._pictures.colours import NOISE, PALETTE, cluster_colours
from dpc_fast._pictures.view import Scale, View, flat_view, graph_scales, grid_cells, sample_rows
from dpc_fast._stages.graph import Graph
from dpc_fast._storage.atomic import FilePath, atomic_write

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK = "#222222"
PLAIN = "#66707a"
RHO = "\N{GREEK SMALL LETTER RHO}"
HALO_STRENGTH = 0.35
ALWAYS_DRAWN = 50_000
THINNING_GRID = 640
MOST_NUMBERED = 40
CROWDED = 0.04
CURVE_POINTS = 1500
CURVE_TAIL = 100  # The lowest one in so many would only stretch the axis.
LARGEST_GAMMA = 1e280  # A logarithmic axis needs room above its data.
FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff", "webp")
Names = Sequence[str] | None  # of the columns


def draw_decision_graph(
    ax: "Axes", graph: Graph, clustering: Clustering | None, colours: Ints, cut: CutOptions
) -> None:
    centers = np.empty(0, int) if clustering is None else clustering.centers
    x_scale, y_scale = graph_scales(graph, centers, cut)
    rho, delta = graph.rho, np.minimum(graph.delta, y_scale.infinity)
    rows = _visible_rows(np.column_stack([x_scale.position(rho), y_scale.position(delta)]))
    noise = rho[rows] < cut.rho_min if clustering is None else clustering.labels[rows] < 0
    size = max(4.0, _dot_area(len(rho)))
    xy = np.column_stack([rho[rows], delta[rows]])
    _dots(ax, xy[noise], NOISE, size)
    _dots(ax, xy[~noise], PLAIN, size)
    _mark_centers(ax, rho[centers], delta[centers], colours)
    _mark_infinite(ax, rho[graph.dependent < 0].min(), y_scale.infinity, "δ = ∞", side=-1)

    _draw_thresholds(ax, cut, x_scale, y_scale)
    for scale, set_scale in (x_scale, ax.set_xscale), (y_scale, ax.set_yscale):
        if scale.log:
            set_scale("symlog", linthresh=scale.unit, linscale=0.4, subs=range(2, 10))
    ax.update_datalim([(0, 0), (x_scale.top, y_scale.infinity)])
    ax.margins(0.04, 0.05)
    finish(ax, x_scale.name, y_scale.name)


def draw_gamma(ax: "Axes", graph: Graph, centers: Ints, colours: Ints) -> None:
    with np.errstate(over="ignore", invalid="ignore"):
        gamma = np.minimum(graph.rho * graph.delta, LARGEST_GAMMA)
    is_infinite = graph.dependent < 0
    gamma[is_infinite] = 0
    shown = center_candidates(graph, 0)
    shown[centers] = True
    finite = np.sort(gamma[shown & (gamma > 0)])  # A logarithmic axis has no place for 0.
    tail = len(finite) // CURVE_TAIL
    low, high = np.log10(finite[[tail, -1]]) if len(finite) else (0, 0)
    gamma[is_infinite] = infinity = 10 ** (high + np.clip(0.1 * (high - low), 0.2, 10))
    ascending = np.append(finite, gamma[is_infinite])
    n = len(ascending)
    ranks = np.unique(np.geomspace(1, n - tail, CURVE_POINTS).round().astype(int))
    joined = ranks[ranks > n - len(finite)]
    ax.plot(joined, ascending[n - joined], color=PLAIN, linewidth=0.8, zorder=1)
    _dots(ax, np.column_stack([ranks, ascending[n - ranks]]), PLAIN, 7)

    order = np.argsort(-gamma[centers], kind="stable")[: np.count_nonzero(gamma[centers])]
    values = gamma[centers[order]]
    earlier_ties = np.arange(len(values)) - np.searchsorted(-values, -values)
    center_ranks = n + 1 - np.searchsorted(ascending, values, side="right") + earlier_ties
    _mark_centers(ax, center_ranks, values, colours[order])
    _mark_infinite(ax, n - len(finite), infinity, "∞", side=1)
    ax.set(xscale="log", yscale="log")
    ax.margins(0.05, 0.07)
    finish(ax, "rank", f"{RHO} · δ")


def draw_clusters(ax: "Axes", view: View, clustering: Clustering, colours: Ints) -> None:
    from matplotlib.colors import to_rgba_array

    rows = _visible_rows(view.xy)
    labels, size = clustering.labels[rows], _dot_area(len(view.xy))
    _dots(ax, view.xy[rows[labels < 0]], NOISE, size)
    rows, labels = rows[labels >= 0], labels[labels >= 0]
    rgba = to_rgba_array(PALETTE)[colours[labels]]
    if clustering.halo is not None:
        halo = clustering.halo[rows]
        _dots(ax, view.xy[rows[halo]], 1 - HALO_STRENGTH * (1 - rgba[halo]), size)
        rows, rgba = rows[~halo], rgba[~halo]
    _dots(ax, view.xy[rows], rgba, size)

    x, y = view.xy[clustering.centers].T
    area = float(np.clip(800 / max(1, len(x)), 3, 16))
    ax.scatter(x, y, s=area, c="white", edgecolors=INK, linewidths=0.8, zorder=3, gid="centers")
    if len(x) <= MOST_NUMBERED:
        _number_centers(ax, view.xy[clustering.centers], np.ptp(view.xy, axis=0))
    if view.aspect is not None:
        ax.set_aspect(view.aspect)
    if not view.y_name:
        ax.set_yticks([])
    ax.margins(0.03)
    finish(ax, view.x_name, view.y_name)


def _visible_rows(xy: Floats) -> Ints:
    """Return a random sample and one row of each occupied cell about a dot wide, shuffled.

    Every outlier is kept, and only points that others would cover are left out.
    """
    rng = np.random.default_rng(0)
    rows = sample_rows(len(xy), ALWAYS_DRAWN)
    if len(rows) == len(xy):
        return rows
    cells, order = grid_cells(xy, THINNING_GRID), rng.permutation(len(xy))
    on_top = np.full(THINNING_GRID**2, -1)
    on_top[cells.take(order)] = order
    on_top[cells.take(rows)] = -1
    return rng.permutation(np.concatenate([rows, on_top[on_top >= 0]]))


def _dot_area(n: int) -> float:
    return float(np.clip(400 / np.sqrt(n), 0.9, 24))


def _dots(ax: "Axes", xy: Array, colour: str | Floats, area: float) -> None:
    if len(xy):
        # As vectors, a large cloud would make a PDF that takes minutes to open.
        ax.scatter(xy[:, 0], xy[:, 1], s=area, c=colour, linewidths=0, rasterized=len(xy) > 10_000)


def _draw_thresholds(ax: "Axes", cut: CutOptions, x_scale: Scale, y_scale: Scale) -> None:
    """A threshold beyond the axes is drawn at their edge."""
    lines = []
    if cut.rho_min:
        x = min(cut.rho_min, x_scale.infinity)
        lines.append(ax.axvline(x, linestyle=":", label=f"rho_min = {cut.rho_min:g}"))
    if cut.delta_min is not None:
        y = min(cut.delta_min, y_scale.infinity)
        lines.append(ax.axhline(y, linestyle="--", label=f"delta_min = {cut.delta_min:g}"))
    for line in lines:
        line.set(color=INK, linewidth=0.8)
    if lines:
        ax.legend(
            handles=lines, loc="lower right", bbox_to_anchor=(1, 1), frameon=False,
            fontsize="small", borderpad=0, borderaxespad=0.3, labelspacing=0.2,
        )  # fmt: skip


def _mark_centers(ax: "Axes", x: Array, y: Array, colours: Ints) -> None:
    if len(x):
        area = float(np.clip(900 / len(x), 8, 36))
        fill = np.array(PALETTE)[colours].tolist()
        edge = area / 70
        ax.scatter(x, y, s=area, c=fill, edgecolors=INK, linewidths=edge, zorder=3, gid="centers")


def _number_centers(ax: "Axes", places: Floats, extent: Floats) -> None:
    """A number stands beside its center, on the side away from any center close by."""
    from matplotlib.patheffects import withStroke

    outline = [withStroke(linewidth=2, foreground="white")]
    for label, place in enumerate(places):
        close = (np.abs(places - place) < CROWDED * extent).all(axis=1)
        left, below = (places[close] - place).sum(axis=0) > 0
        ax.annotate(
            str(label), tuple(place), (-3 if left else 3, -2 if below else 2),
            textcoords="offset points", ha="right" if left else "left",
            va="top" if below else "bottom", fontsize="small", fontweight="bold", color=INK,
            path_effects=outline,
        )  # fmt: skip


def _mark_infinite(ax: "Axes", x: float, y: float, text: str, side: int) -> None:
    ax.annotate(
        text, (x, y), (7 * side, 0), textcoords="offset points", fontsize="small", color=INK,
        ha="left" if side > 0 else "right", va="center", usetex=False,
    )  # fmt: skip


def finish(ax: "Axes", x_name: str, y_name: str) -> None:
    from matplotlib.ticker import ScalarFormatter

    # Names are the user's text: a pair of dollar signs must not start a formula.
    ax.set_xlabel(x_name, parse_math=False, usetex=False)
    ax.set_ylabel(y_name, parse_math=False, usetex=False)
    ax.spines[["top", "right"]].set_visible(False)
    for axis in ax.xaxis, ax.yaxis:
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_powerlimits((-4, 7))


def check_overview(path: FilePath) -> str:
    """Refuse early what `save_overview` could not do, and return the picture's format."""
    require_matplotlib()
    suffix = os.path.splitext(path)[1][1:].lower() or "png"
    if suffix not in FORMATS:
        raise ValueError(
            f"cannot draw {os.fspath(path)}: end its name in one of .{', .'.join(FORMATS)}"
        )
    return suffix


def save_overview(
    path: FilePath, graph: Graph, clustering: Clustering, cut: CutOptions, names: Names
) -> None:
    """Write all three panels as one picture. Needs no screen and leaves pyplot alone."""
    picture_format = check_overview(path)
    from matplotlib import style

    with style.context(["default", {"font.size": 9, "axes.titlesize": 10}]):
        figure = _overview(graph, clustering, cut, names)
        with atomic_write(path) as file:
            figure.savefig(file, format=picture_format, dpi=150)


def _overview(graph: Graph, clustering: Clustering, cut: CutOptions, names: Names) -> "Figure":
    from matplotlib.figure import Figure

    points, metric = graph.points, graph.options.metric.name
    view = None if points is None else flat_view(points, names, metric)
    colours = cluster_colours(view, clustering.labels)
    if view is None:
        size, mosaic, layout = (10.0, 4.0), "dg", {}
    elif view.aspect and np.ptp(view.xy[:, 0]) > 1.9 * view.aspect * np.ptp(view.xy[:, 1]):
        size, mosaic, layout = (10.0, 7.6), "dg;cc", {"height_ratios": [2, 3]}
    else:
        size, mosaic, layout = (10.0, 5.8), "dc;gc", {"width_ratios": [2, 3]}
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplot_mosaic(mosaic, gridspec_kw=layout)
    draw_decision_graph(axes["d"], graph, clustering, colours, cut)
    draw_gamma(axes["g"], graph, clustering.centers, colours)
    titles = {"d": "Decision graph", "g": f"Sorted {RHO} · δ"}
    if view is not None:
        draw_clusters(axes["c"], view, clustering, colours)
        k, n = len(clustering.centers), len(clustering.labels)
        titles["c"] = f"{k:,} cluster{'s' * (k != 1)} in {n:,} point{'s' * (n != 1)}"
    for key, title in titles.items():
        axes[key].set_title(title, loc="left", fontweight="bold")
    return figure


def require_matplotlib() -> None:
    try:
        importlib.import_module("matplotlib")
    except ImportError as error:
        raise ImportError(
            "plots need matplotlib, which comes with the extra 'plot': pip install matplotlib"
        ) from error
