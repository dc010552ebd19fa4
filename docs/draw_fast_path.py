"""Draws the figures of fast-path.md from dpc_fast's own tree and from a real run.

Usage: python docs/draw_fast_path.py [FOLDER]    (default: docs/images)

It needs matplotlib, and two idle cores for the schedule.
"""

import math
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
from draw_tutorial import BLUE, D_CUT, EXACT, GREEN, GREY, INK, ORANGE, POINTS, arrows, dots, plane
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from dpc_fast import decision_graph, random_walk
from dpc_fast._arrays.nearest import prioritise
from dpc_fast._parallel import Workers, recording_stages
from dpc_fast._parallel.stage import turns
from dpc_fast._stages import indexes
from dpc_fast._stages.nearest_points import rank_slots
from dpc_fast._stages.prepared import find_distinct
from dpc_ref._structures.lpt import lpt

LEAF_SIZE = 3
LEAF_COLOURS = {4: BLUE, 5: ORANGE, 6: GREEN, 7: "#CC79A7"}
RUN_POINTS, RUN_D_CUT, WORKERS = 500_000, 1000, 2


def small_tree():
    """Return the tree, and the row and the rank in each of its slots."""
    points = np.array(POINTS, float)
    rows = find_distinct(points, points).rows
    with patch.object(indexes, "LEAF_SIZE", LEAF_SIZE):
        tree = indexes.build_tree(points, rows, Workers())
    row = rows[tree.point_ids(slice(None))]
    return tree, row, rank_slots(tree, decision_graph(points, D_CUT).rho[row], Workers())


TREE, ROW, RANK = small_tree()


def draw_tree(figure):
    left, right = figure.subplots(1, 2)
    left.set(title="Each node owns a stretch of the slots", xlim=(-1.2, len(ROW)), ylim=(4.6, -0.3))
    left.axis("off")
    for node in range(1, 2 * TREE.n_leaves):
        slots, level = TREE.slots(node), node.bit_length() - 1
        colour = LEAF_COLOURS.get(node, GREY)
        corner, width = (slots.start + 0.05, level), slots.stop - slots.start - 0.1
        left.add_patch(Rectangle(corner, width, 0.85, color=colour, alpha=0.25, linewidth=0))
        text = f"node {node}"
        if node < TREE.n_leaves:
            text += f": split at {'xy'[TREE.axis[node]]} = {TREE.split[node]:g}"
        left.text((slots.start + slots.stop) / 2, level + 0.43, text, ha="center", va="center")
    # The order inside a leaf depends on NumPy's build, so show each one sorted.
    in_order = np.sort(ROW.reshape(TREE.n_leaves, -1)).ravel()
    for name, y, values in ("row", 3.4, in_order), ("slot", 4, range(len(ROW))):
        for x, text in enumerate([name, *values], start=-1):
            left.text(x + 0.5, y, text, color=INK if name == "row" else GREY, ha="center")

    plane(right, "Each node has a box around its points")
    for node, colour in LEAF_COLOURS.items():
        box(right, node, colour, f"node {node}")
    dots(right, POINTS, dict.fromkeys(range(len(POINTS)), INK))


def draw_search(figure):
    left, right = figure.subplots(1, 2)
    earliest = ROW[prioritise(RANK, RANK, TREE.n_leaves).earliest]

    search(left, 8, "Row 8 stays in its block; preceding points are black")
    left.add_patch(Circle(POINTS[8], EXACT.delta[8], color=BLUE, fill=False))
    left.axvline(TREE.split[3], color=GREY)
    left.text(TREE.split[3] - 0.2, 8.5, "nearest split", ha="right")
    box(left, 7, BLUE, "its block")

    search(right, 3, "Row 3 skips a node that holds nothing preceding")
    box(right, 5, BLUE, "its block")
    box(right, 4, GREEN, f"node 4: earliest is row {earliest[4]}")
    box(right, 3, GREY, f"node 3: earliest is row {earliest[3]}")


def search(ax, query, title):
    plane(ax, title)
    ax.set_xlim(-1.2, 13.6)
    dots(ax, POINTS, dict.fromkeys(EXACT._order.before(query), INK) | {query: BLUE})
    arrows(ax, EXACT, [query], BLUE)


def box(ax, node, colour, text):
    low, high = TREE.low[:, node] - 0.42, TREE.high[:, node] + 0.42  # to clear the discs
    ax.add_patch(Rectangle(low, *(high - low), color=colour, alpha=0.25, linewidth=0))
    if node == 5:  # Node 4 lies just below it.
        ax.text(low[0], high[1] + 0.2, text)
    else:
        ax.text(low[0] + 0.6, low[1] - 0.2, text, va="top")


def draw_schedule(figure):
    stage = record_density_stage()
    queue = turns(stage.estimates)
    planned = lpt(queue, stage.estimates.__getitem__, WORKERS)
    workers = dict.fromkeys(stage.worker[queue])
    taken = [[task for task in queue if stage.worker[task] == worker] for worker in workers]
    panels = [
        ("The paper's plan, by estimated times (note the scale)", planned, stage.estimates, GREY),
        ("That plan, by measured times", planned, stage.measured, ORANGE),
        ("The queue, as it ran", taken, stage.measured, BLUE),
    ]
    axes = figure.subplots(len(panels))
    for ax, (title, shares, seconds, colour) in zip(axes, panels, strict=True):
        longest = max(seconds[share].sum() for share in planned + taken)
        ax.set_title(title, loc="left")
        ax.set_yticks(range(WORKERS), [f"worker {worker + 1}" for worker in range(WORKERS)])
        ax.set(xlim=(0, 1070 * longest), ylim=(WORKERS - 0.4, -0.6))
        for worker, share in enumerate(shares):
            widths = 1000 * seconds[share]
            bars = ax.barh(worker, widths, left=widths.cumsum() - widths, color=colour, ec="white")
            names = [
                queue.index(task) + 1 if seconds[task] > longest / 50 else "" for task in share
            ]
            ax.bar_label(bars, names, label_type="center", color="white", size=8)
            ax.text(widths.sum(), worker, f" {math.ceil(widths.sum())}", va="center")
    axes[-1].set_xlabel("milliseconds")


def record_density_stage():
    with recording_stages() as stages:
        decision_graph(random_walk(RUN_POINTS), RUN_D_CUT, n_jobs=WORKERS)
    (stage,) = [stage for stage in stages if stage.name == "density"]
    if not stage.pooled or len(set(stage.worker)) > WORKERS:
        sys.exit(f"the stage did not run wholly on a pool; it needs {WORKERS} cores")
    return stage


FIGURES = {"tree": draw_tree, "search": draw_search, "schedule": draw_schedule}


def main(folder):
    for name, draw in FIGURES.items():
        figure = Figure(figsize=(10, 4.2), layout="constrained")
        draw(figure)
        figure.savefig(folder / f"fast-path-{name}.png", dpi=90)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "images")
