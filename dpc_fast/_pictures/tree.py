"""Draws the top of the border linkage's tree, over the support for each number of clusters.

Both have that number as their axis, so a line at a count crosses so many branches.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dpc_fast._arrays.forest import propagate_labels, subtree_sums
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._graph import Clustering
from dpc_fast._pictures.colours import PALETTE
from dpc_fast._pictures.panels import INK, PLAIN, finish
from dpc_fast._stages.graph import BorderTree

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEWEST_BRANCHES, MOST_BRANCHES = 10, 2000
MOST_DRAWN = 120  # branches; thinner ones would only blot the picture
MOST_EVENLY_SPACED = 60  # counts; more get a logarithmic axis
SUPPORT_HEIGHT = 0.36  # of the Axes
MARK = "#e07b1a"


class Line(NamedTuple):
    """A group of points, for as many counts as it stays in one piece."""

    branch: int  # the place in the tree's order of the row that heads it
    start: int  # the first count that has it,
    end: int  # and the first that has not
    height: float
    fork: float  # the height of the line that it leaves
    share: float  # of all the points


def draw_tree(ax: "Axes", tree: BorderTree, clustering: Clustering | None, colours: Ints) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator

    likeliest = (np.argsort(-tree.support, kind="stable")[:2] + 1).tolist()
    count = 0 if clustering is None else _count_if_cut(tree, clustering)
    last = min(len(tree.order), max(FEWEST_BRANCHES, math.ceil(1.25 * max(count, *likeliest))))
    lines = list(_lay_out(tree, min(last, MOST_BRANCHES)))

    def corners(line: Line) -> list[tuple[float, float]]:
        fork, height = (0.98 - (0.92 - SUPPORT_HEIGHT) * y for y in (line.fork, line.height))
        return [(line.start - 0.5, fork), (line.start - 0.5, height), (line.end - 0.5, height)]

    def colour(line: Line) -> str:
        if clustering is None or not 0 < count < line.end:
            return PLAIN
        return PALETTE[colours[clustering.labels[tree.order[line.branch]]]]

    branches = LineCollection(
        [corners(line) for line in lines], colors=[colour(line) for line in lines],
        linewidths=[0.6 + 4 * math.sqrt(line.share) for line in lines],
        transform=ax.get_xaxis_transform(), gid="branches",
    )  # fmt: skip
    ax.add_collection(branches, autolim=False)
    if count:
        ax.axvline(count, color=INK, linestyle="--", linewidth=0.8, label=f"this cut: {count:,}")
    _draw_support(ax, tree.support[:last], likeliest)
    if last > MOST_EVENLY_SPACED:
        ax.set_xscale("log")
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlim(0.5, last + 0.5)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, fontsize="small")
    finish(ax, "number of clusters", "support")
    ax.yaxis.label.set_y(SUPPORT_HEIGHT / 2)


def _count_if_cut(tree: BorderTree, clustering: Clustering) -> int:
    """Return the number of clusters if, noise apart, they are the tree's first so many, or 0."""
    heads, labels = tree.order[: len(clustering.centers)], clustering.labels
    if not len(heads) or labels[heads].min() < 0:
        return 0
    expected = labels[heads][propagate_labels(tree.parent, heads)]
    return len(clustering.centers) if np.all((labels == expected) | (labels < 0)) else 0


def _lay_out(tree: BorderTree, k: int) -> Iterator[Line]:
    """Part the first `k` branches, then join them again from the last, each pair half way."""
    heads = tree.order[:k]
    piece = propagate_labels(tree.parent, heads)
    source = piece[tree.parent[heads]]
    for branch in range(1, k):  # A branch leaves one that was there before it.
        while source[branch] > branch:
            source[branch] = source[source[branch]]
    share = np.bincount(piece) / len(piece)
    thickness = subtree_sums(source, share)
    too_thin = np.sort(thickness)[-MOST_DRAWN - 1] if k > MOST_DRAWN else -1
    order = [0]
    for branch in np.flatnonzero(thickness > too_thin).tolist()[1:]:
        order.insert(order.index(source[branch]) + 1, branch)  # so that no lines cross
    height = {branch: (place + 0.5) / len(order) for place, branch in enumerate(order)}
    end = dict.fromkeys(order, k + 1)
    for branch in range(k - 1, 0, -1):
        kept = int(source[branch])
        if branch in height:
            fork = (height[branch] + height[kept]) / 2
            for side in branch, kept:
                yield Line(side, branch + 1, end[side], height[side], fork, share[side])
            height[kept], end[kept] = fork, branch + 1
        share[kept] += share[branch]
    yield Line(0, 1, end[0], height[0], height[0], 1)


def _draw_support(ax: "Axes", support: Floats, likeliest: list[int]) -> None:
    from matplotlib.ticker import MaxNLocator

    counts = np.arange(1, len(support) + 1)
    # One cluster is scored by another question, whether there are any, so no line leads to it.
    ax.plot(counts[1:], support[1:], color=PLAIN, linewidth=0.8)
    dotted = len(counts) if len(counts) <= MOST_EVENLY_SPACED else 1
    ax.scatter(counts[:dotted], support[:dotted], s=12, color=PLAIN, gid="support")
    kinds = ("automatic", MARK, 4), ("next likeliest", "white", 3)
    for count, (name, fill, layer) in zip(likeliest, kinds, strict=False):
        ax.scatter(
            count, support[count - 1], s=40, c=fill, edgecolors=MARK, zorder=layer,
            label=f"{name}: {count:,}",
        )  # fmt: skip
    low, high = min(0, support.min()), max(1, support.max())
    bottom = low - 0.1 * (high - low)
    ticks = np.asarray(MaxNLocator(4).tick_values(low, high))
    ax.set_yticks(ticks[(ticks >= low) & (ticks <= high)])
    ax.set_ylim(bottom, bottom + (high - bottom) / SUPPORT_HEIGHT)
    ax.spines["left"].set_bounds(bottom, high)
