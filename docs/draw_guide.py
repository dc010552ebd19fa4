"""Draws the README's first picture, the gallery, the default's steps and the worked examples.

Usage: python docs/draw_guide.py [FOLDER]    (default: docs/images)

The data come from the pages' own code. It needs matplotlib, pandas and scikit-learn.
"""

import doctest
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from sklearn.cluster import HDBSCAN, KMeans
from sklearn.datasets import make_circles, make_moons
from sklearn.metrics import adjusted_rand_score

from dpc_fast import DensityPeaks
from dpc_fast._algorithms.border.joins import build_hierarchy
from dpc_fast._algorithms.border.scales import survey_of
from dpc_fast._algorithms.border.votes import _propose, cut_hierarchy, elect
from dpc_fast._inputs.options import search_options
from dpc_fast._parallel import Workers
from dpc_fast._stages.prepared import prepare

DOCS = Path(__file__).resolve().parent
COLOURS = np.array(["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288"])
GREY = "#BBBBBB"


def run_page(page, n_blocks=None):
    """Run a page's Python in a scratch folder. Return its names, and keep the pictures it saves."""
    names, folder = {}, Path.cwd()
    blocks = re.findall(r"^```python\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for code in blocks[:n_blocks]:
            exec(doctest.script_from_examples(code) if ">>>" in code else code, names)
        for picture in Path().glob("*.png"):
            shutil.copy(picture, folder)
        os.chdir(folder)
    return names


def panels(n_rows, n_columns, width, height):
    size = width * n_columns, height * n_rows
    return plt.subplots(n_rows, n_columns, figsize=size, layout="constrained")


def scatter(ax, points, labels=0, size=6, title=""):
    labels = np.broadcast_to(labels, len(points))
    colours = np.where(labels < 0, GREY, COLOURS[labels % len(COLOURS)])
    ax.scatter(*points.T, s=size, c=colours, linewidths=0)
    ax.set(xticks=[], yticks=[], title=title)


def save(figure, name):
    figure.savefig(f"{name}.png", dpi=90)
    plt.close(figure)


def gallery_sets(rng):
    def blobs(centers, sizes, spreads):
        truth = np.repeat(range(len(centers)), sizes)
        spread = np.broadcast_to(spreads, len(centers))[truth, None]
        return np.array(centers)[truth] + spread * rng.normal(size=(len(truth), 2)), truth

    def strokes(path, n_strokes, width):
        truth = np.repeat(range(n_strokes), 400)
        x = path(rng.random(len(truth)), truth)
        return np.column_stack([x.real, x.imag]) + rng.normal(0, width, (len(truth), 2)), truth

    rounded, kind = blobs([[0, 0], [7, 3], [1, 8]], 300, 1.2)
    return {
        "Rings": make_circles(800, noise=0.04, factor=0.5, random_state=0),
        "Crescents": make_moons(800, noise=0.08, random_state=0),
        "Spirals": strokes(lambda t, k: (0.2 + t) * np.exp(7j * t + 2.1j * k), 3, 0.015),
        "Unequal spreads": blobs([[0, 0], [9, 0], [4, 7]], 300, [1.8, 0.8, 0.3]),
        "Unequal sizes": blobs([[0, 0], [7, 3], [7, -3]], [1000, 40, 40], [1.3, 0.5, 0.5]),
        "One column rounded": (np.column_stack([rounded[:, 0].round(), rounded[:, 1]]), kind),
        "Much overlap": blobs([[0, 0], [2.7, 0], [1.35, 2.35]], 300, 1),
        "Crossing lines": strokes(lambda t, k: (t - 0.5) * np.exp(1.2j * k + 0.2j), 2, 0.015),
    }


def draw_gallery():
    methods = {
        "Our default": lambda k: DensityPeaks(),
        "The paper's rule": lambda k: DensityPeaks(n_clusters=k),
        "HDBSCAN": lambda k: HDBSCAN(copy=True),
        "k-means": lambda k: KMeans(k, random_state=0),
    }
    sets = gallery_sets(np.random.default_rng(0))
    figure, axes = panels(len(methods), len(sets), 1.8, 1.8)
    for column, (title, (points, truth)) in zip(axes.T, sets.items(), strict=True):
        for ax, make in zip(column, methods.values(), strict=True):
            labels = make(truth.max() + 1).fit_predict(points)
            scatter(ax, points, labels, 4)
            score = adjusted_rand_score(truth, labels)
            ax.text(0.98, 0.02, f"{round(score, 2) + 0:.2f}", transform=ax.transAxes, ha="right")
        column[0].set_title(title, fontsize=11)
    for ax, name in zip(axes[:, 0], methods, strict=True):
        ax.set_ylabel(name, fontsize=11)
    save(figure, "gallery")


def draw_default():
    points = run_page(DOCS / "default.md", 1)["points"]
    with Workers() as workers:
        data = prepare(
            points, None, search_options("exact", 1, "cutoff", "euclidean", None), workers
        )
        places, _, scales, first, *_ = survey = survey_of(data)
        trees = [build_hierarchy(survey, i) for i in range(first, len(scales))]
    winner, support = elect(trees)

    def spots(scale):
        return points[places.rows[scale.thinning.kept]]

    figure, axes = panels(1, len(scales), 2.6, 2.2)
    for ax, scale in zip(axes, scales, strict=True):
        scatter(ax, spots(scale), 0, 1.5 * scale.mass, f"{len(scale.mass):,} points")
    save(figure, "default-scales")

    here, basins = spots(winner.scale), winner.basins
    figure, ax = panels(1, 1, 6, 4)
    scatter(ax, here, basins.basin, 14, f"{len(here):,} points in {len(basins.peaks)} basins")
    steps = np.stack([here, here[basins.step]], axis=1)
    ax.add_collection(LineCollection(steps, colors=COLOURS[basins.basin % len(COLOURS)]))
    save(figure, "default-basins")

    figure, axes = panels(1, 3, 3.3, 2.6)
    for ax, k in zip(axes, (2, 3, 6), strict=True):
        scatter(ax, here, cut_hierarchy(winner, k, winner.scale.thinning.kept), 12, f"{k} clusters")
    save(figure, "default-tree")

    figure, ax = panels(1, 1, 6, 2.6)
    evidence = winner.evidence[:9]
    ax.bar(range(2, 11), evidence, color=np.where(evidence > 0, COLOURS[0], GREY))
    ax.set(xlabel="clusters, once this join is undone", ylabel="evidence", xticks=range(2, 11))
    save(figure, "default-evidence")

    figure, axes = panels(1, len(trees) + 1, 2.5, 2.4)
    for ax, (tree, _, k, vote) in zip(axes, map(_propose, trees), strict=False):
        title = f"{k} clusters, vote {vote:.1f}" + "\n(the winner)" * (tree is winner)
        scatter(ax, spots(tree.scale), cut_hierarchy(tree, k, tree.scale.thinning.kept), 8, title)
    axes[-1].bar(range(1, 11), support[:10], color=COLOURS[0])
    axes[-1].set(xlabel="clusters", title="Support", xticks=range(1, 11))
    save(figure, "default-vote")

    figure, ax = panels(1, 1, 4.5, 3)
    scatter(ax, points, DensityPeaks().fit_predict(points), 12)
    save(figure, "default-result")


def draw_first_picture():
    names = run_page(DOCS.parent / "README.md", 1)
    figure, ax = panels(1, 1, 4.5, 2.4)
    scatter(ax, names["points"], names["labels"], 4)
    save(figure, "first")


if __name__ == "__main__":
    plt.switch_backend("Agg")
    os.chdir(sys.argv[1] if len(sys.argv) > 1 else DOCS / "images")
    draw_first_picture()
    draw_gallery()
    draw_default()
    for example in sorted((DOCS / "examples").glob("*.md")):
        run_page(example)
