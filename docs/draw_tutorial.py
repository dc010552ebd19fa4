"""Draws the tutorial's figures from dpc_ref's own trees, grids and results. Needs matplotlib.

Usage: python docs/draw_tutorial.py [FOLDER]    (default: docs/images)
"""

import math
import random
import sys
from cmath import pi, rect
from inspect import signature
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Rectangle

from dpc_ref import decision_graph
from dpc_ref._algorithms import approx, s_approx
from dpc_ref._cut.labels import propagate_labels
from dpc_ref._extensions.border import basins, places, scales
from dpc_ref._inputs.distance import distance
from dpc_ref._structures.grid import build_grid
from dpc_ref._structures.kdtree import KdTree

POINTS = [(0, 0), (0, 2), (2, 1), (2, 3), (3, 3), (4, 3), (8, 3), (10, 4), (11, 6), (1, 8)]
D_CUT, RHO_MIN, DELTA_MIN = 3, 2, 4
VIEW = [(-1.6, 13.2), (-2.4, 9.4)]
BLUE, ORANGE, GREEN, GREY, INK = "#0072B2", "#D55E00", "#009E73", "#999999", "#222222"

EXACT = decision_graph(POINTS, D_CUT)
PROBLEM, ORDER = EXACT._problem, EXACT._order


def draw_density(left, right):
    plane(left, "Row 2 has six points within d_cut")
    left.add_patch(Circle(POINTS[2], D_CUT, color=BLUE, alpha=0.15))
    near = [row for _, row in PROBLEM.space.within(2, PROBLEM.rows, D_CUT)]
    dots(left, POINTS, dict.fromkeys(near, BLUE))
    plane(right, "Each point depends on the nearest preceding one")
    dots(right, POINTS, dict.fromkeys(PROBLEM.rows, INK))
    arrows(right, EXACT, ORDER.rows[1:], BLUE)


def draw_cut(left, right):
    clustering = EXACT.cut(rho_min=RHO_MIN, delta_min=DELTA_MIN)
    colours = {row: (BLUE, ORANGE, GREY)[label] for row, label in enumerate(clustering.labels)}
    top = 8
    left.set(title="The decision graph", xlabel="rho", ylabel="delta", xlim=(0.4, 6.6))
    left.set(ylim=(0, top + 0.6), box_aspect=0.72)
    left.set_yticks([0, 2, 4, 6, top], ["0", "2", "4", "6", "∞"])
    edge = RHO_MIN - 0.5  # Between two counts, so that a rho of RHO_MIN is clearly not noise.
    left.axvspan(0, edge, color=GREY, alpha=0.15, linewidth=0)
    left.text(0.95, 0.4, f"noise:\nrho < {RHO_MIN}", ha="center")
    left.add_patch(Rectangle((edge, DELTA_MIN), 9, 9, color=GREEN, alpha=0.12, linewidth=0))
    left.text(4.6, 4.4, f"centers: rho ≥ {RHO_MIN}, delta ≥ {DELTA_MIN}", ha="center")
    spots = [(rho, min(delta, top)) for rho, delta in zip(EXACT.rho, EXACT.delta, strict=True)]
    # Rows with the same rho and delta are drawn side by side.
    spots = [
        (x + 0.36 * (spots[:row].count((x, y)) - (spots.count((x, y)) - 1) / 2), y)
        for row, (x, y) in enumerate(spots)
    ]
    dots(left, spots, colours)
    plane(right, "Labels spread from the centers; noise is grey")
    dots(right, POINTS, colours)
    for row, label in enumerate(clustering.labels):
        if label >= 0 and row not in clustering.centers:
            arrows(right, EXACT, [row], colours[row])


def draw_trees(left, right):
    query = 7
    plane(left, f"Density: a range search around row {query}")
    splits(left, KdTree(PROBLEM.points, PROBLEM.rows).root, VIEW)
    left.add_patch(Circle(POINTS[query], D_CUT, color=BLUE, alpha=0.15))
    dots(left, POINTS, dict.fromkeys(PROBLEM.rows, INK) | {query: BLUE})

    plane(right, f"Dependent point: the tree at row {query}'s turn")
    tree = KdTree(PROBLEM.points)
    for row in ORDER.before(query):
        tree.insert(row)
    splits(right, tree.root, VIEW)
    dots(right, POINTS, dict.fromkeys(ORDER.before(query), INK) | {query: BLUE})
    arrows(right, EXACT, [query], BLUE)


def draw_approx(left, right):
    graph = decision_graph(POINTS, D_CUT, algorithm="approx")
    grid = build_grid(PROBLEM.points, D_CUT)
    peaks = [summary.peak for summary in approx.local_density(PROBLEM, grid)[1].values()]
    cell = grid.cell_of[4]
    plane(left, "One joint range search serves rows 4 and 5")
    cells(left, grid)
    for row in cell.rows:
        left.add_patch(Circle(POINTS[row], D_CUT, color=BLUE, alpha=0.12))
    radius = D_CUT + max(distance(cell.middle, POINTS[row]) for row in cell.rows)
    left.add_patch(Circle(cell.middle, radius, color=ORANGE, fill=False, linewidth=1.5))
    dots(left, POINTS, dict.fromkeys(cell.rows, BLUE))

    plane(right, "Dependent points; each cell's peak is black")
    cells(right, grid)
    dots(right, POINTS, dict.fromkeys(peaks, INK))
    rules = {
        "rule 1": [row for row in PROBLEM.rows if row not in peaks],
        "rule 2": [row for row in peaks if graph.delta[row] == D_CUT],
        "exact search": [row for row in peaks if D_CUT != graph.delta[row] < math.inf],
    }
    kinds_of_arrow(right, graph, rules)


def draw_s_approx(left, right):
    graph = decision_graph(POINTS, D_CUT, algorithm="s-approx")
    grid, picks = build_grid(PROBLEM.points, D_CUT), graph._order
    plane(left, "Each cell's pick is black")
    cells(left, grid)
    dots(left, POINTS, dict.fromkeys(picks.rows, INK))

    _, near_picks = s_approx.local_density(PROBLEM, set(picks.rows))
    settled = s_approx.first_phase(PROBLEM, near_picks, picks)
    unsettled = [pick for pick in picks.rows if pick not in settled]
    phases = {
        "follows its pick": [row for row in PROBLEM.rows if row not in picks.rank],
        "first phase": list(settled),
        "second phase": unsettled[1:],
    }
    plane(right, "Dependent points, and the temporary clusters")
    for center, cluster in s_approx.temporary_clusters(PROBLEM, settled, unsettled).items():
        right.add_patch(Circle(POINTS[center], cluster.radius, color=GREY, alpha=0.2))
    dots(right, POINTS, dict.fromkeys(picks.rows, INK))
    kinds_of_arrow(right, graph, phases)


def draw_border(left, middle, right):
    points = ring_around_a_blob()
    graph = decision_graph(points, d_cut=1)

    def show(ax, title, colours):
        ax.set(title=title, aspect="equal", xticks=[], yticks=[])
        ax.scatter(*zip(*points, strict=True), s=14, color=colours)

    def show_cut(ax, title, linkage):
        clustering = graph.cut(n_clusters=2, linkage=linkage)
        show(ax, title, [(BLUE, ORANGE)[label] for label in clustering.labels])
        for row in clustering.centers:
            ax.plot(*points[row], "*", color=INK, markersize=11)
        return clustering.centers

    centers = show_cut(left, "The paper's rule; stars are centers", "dependent")
    for row, dependent in enumerate(graph.dependent):
        if math.hypot(*points[dependent]) < 2 < math.hypot(*points[row]):  # from ring to blob
            line = "dashed" if row in centers else "solid"
            style = {"arrowstyle": "-|>", "color": INK, "ls": line}
            left.annotate("", points[dependent], points[row], arrowprops=style)

    problem = graph._problem
    every = places.find_places(problem)
    found, k = scales.find_neighbours(problem, list(every.mass))
    finest = scales.survey(every.mass, {}, found, k, every, places.Ruler(problem.space, 1, []))
    steps = {row: step.to for row, step in basins.steps_uphill(finest).items()}
    basin = propagate_labels(steps, [row for row in range(len(points)) if row not in steps])
    show(middle, "Short steps make basins", [f"C{basin[row]}" for row in range(len(points))])
    for row, to in steps.items():
        middle.plot(*zip(points[row], points[to], strict=True), color=f"C{basin[row]}")

    show_cut(right, "Basins joined along their borders", "border")


def ring_around_a_blob():
    generator = random.Random(0)
    circles = [rect(r, 2 * pi * i / n) for r, n in [(0.5, 40), (4, 120)] for i in range(n)]
    return [(generator.gauss(z.real, 0.3), generator.gauss(z.imag, 0.3)) for z in circles]


def plane(ax, title):
    ax.set(title=title, xlim=VIEW[0], ylim=VIEW[1], aspect="equal")


def dots(ax, spots, colours):
    """Draw each row as its number in a disc, which is hollow if the row has no colour."""
    for row, spot in enumerate(spots):
        fill, text = (colours[row], "white") if row in colours else ("white", INK)
        ax.scatter(*spot, s=130, color=fill, edgecolor=colours.get(row, INK), zorder=3)
        ax.text(*spot, row, color=text, size=8, ha="center", va="center_baseline", zorder=4)


def arrows(ax, graph, rows, colour, line="solid"):
    for row in rows:
        style = {"arrowstyle": "-|>", "color": colour, "ls": line, "shrinkA": 6, "shrinkB": 6}
        ax.annotate("", POINTS[graph.dependent[row]], POINTS[row], arrowprops=style)


def kinds_of_arrow(ax, graph, kinds):
    styles = [(GREEN, "solid"), (BLUE, "solid"), (ORANGE, "dashed")]
    for rows, (colour, line) in zip(kinds.values(), styles, strict=True):
        arrows(ax, graph, rows, colour, line)
    handles = [Line2D([], [], color=colour, ls=line) for colour, line in styles]
    ax.legend(handles, list(kinds), loc="lower right", frameon=False)


def cells(ax, grid):
    for cell in grid.cells:
        corner = [x - grid.side / 2 for x in cell.middle]
        ax.add_patch(Rectangle(corner, grid.side, grid.side, color=GREY, fill=False))
        ax.plot(*cell.middle, "+", color=GREY)


def splits(ax, node, region):
    """Draw the splitting line of each inner node across the region that its subtree covers."""
    if node is None or node.size == 1:
        return
    (start, stop), at = region[node.axis], node.point[node.axis]

    def narrowed(extent):
        return [extent if axis == node.axis else region[axis] for axis in (0, 1)]

    ax.plot(*narrowed((at, at)), color=GREY, linewidth=0.6 + 0.25 * node.size)
    splits(ax, node.low, narrowed((start, at)))
    splits(ax, node.high, narrowed((at, stop)))


FIGURES = {
    "density": draw_density,
    "cut": draw_cut,
    "trees": draw_trees,
    "approx": draw_approx,
    "s-approx": draw_s_approx,
    "border": draw_border,
}

if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "images"
    for name, draw in FIGURES.items():
        panels = len(signature(draw).parameters)
        figure = Figure(figsize=(10, 4.2 if panels == 2 else 3.6), layout="constrained")
        draw(*figure.subplots(1, panels))
        figure.savefig(folder / f"tutorial-{name}.png", dpi=90)
