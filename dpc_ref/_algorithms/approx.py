"""Approx-DPC (section 4): exact densities a cell at a time, and most dependents from the grid.

Time: by theorem 2, the sum over the cells of O(n^(1 - 1/d) + |P(c)| |R|), where R is what the
cell's joint range search finds. That assumes that the two rules leave few points: each one left
costs a search of `subsets.py`. As for Ex-DPC, the worst case here is O(n^2).

Memory: every cell's R is kept between the two phases, which can be more than the paper's O(n).
"""

from typing import NamedTuple

from dpc_ref._inputs.distance import LARGEST, Neighbour, distance, widened
from dpc_ref._inputs.problem import Link, Links, Problem
from dpc_ref._structures.grid import Cell, Grid, build_grid
from dpc_ref._structures.kdtree import KdTree
from dpc_ref._structures.lpt import run_balanced
from dpc_ref._structures.order import Densities, DensityOrder, density_order
from dpc_ref._structures.solution import Solution
from dpc_ref._structures.subsets import search_subsets


class CellSummary(NamedTuple):
    """What section 4.1 keeps for a cell, besides its points."""

    peak: int  # p*(c)
    last: int  # the point of least density, min rho
    neighbours: dict[Cell, list[Neighbour]]  # N(c), each cell with its points nearest the peak


Summaries = dict[Cell, CellSummary]


def approx_dpc(problem: Problem) -> Solution:
    grid = build_grid(problem.points, diagonal=problem.d_cut)
    rho, summaries = local_density(problem, grid)
    order = density_order(problem.points, rho)
    return Solution(rho, order, dependent_points(problem, summaries, order))


def local_density(problem: Problem, grid: Grid) -> tuple[Densities, Summaries]:
    """Section 4.2, in the two phases of section 4.5: search for all cells, then scan for all."""
    tree = KdTree(problem.points, problem.rows)

    def cost_range(cell: Cell) -> int:
        return len(cell.rows)

    def cost_scan(cell: Cell) -> int:
        return len(cell.rows) * len(candidates[cell])

    candidates = run_balanced(
        lambda cell: joint_range_search(problem, tree, cell), grid.cells, cost_range
    )
    scanned = run_balanced(
        lambda cell: scan_cell(problem, grid, cell, candidates[cell]), grid.cells, cost_scan
    )
    rho = {row: value for cell_rho, _ in scanned.values() for row, value in cell_rho.items()}
    return rho, {cell: summary for cell, (_, summary) in scanned.items()}


def joint_range_search(problem: Problem, tree: KdTree, cell: Cell) -> list[int]:
    """Steps 1 to 3: search one ball that holds the ball of every point in the cell."""
    middle = tuple(min(x, LARGEST) for x in cell.middle)  # A vast cell's would overflow squares.
    farthest = max(distance(middle, problem.points[row]) for row in cell.rows)
    return [row for _, row in tree.range_search(middle, widened(problem.d_cut + farthest))]


def scan_cell(
    problem: Problem, grid: Grid, cell: Cell, candidates: list[int]
) -> tuple[Densities, CellSummary]:
    """Step 4: each point of the cell finds its own neighbours among the candidates, R."""
    near = {row: problem.space.within(row, candidates, problem.d_cut) for row in cell.rows}
    rho = {row: problem.kernel.rho(near[row]) for row in cell.rows}
    peak, last = cell_peaks(problem, rho)
    return rho, CellSummary(peak, last, neighbour_cells(grid, cell, near[peak]))


def cell_peaks(problem: Problem, cell_rho: Densities) -> tuple[int, int]:
    """Return a cell's first and last point in density order."""
    rows = density_order(problem.points, cell_rho).rows
    return rows[0], rows[-1]


def neighbour_cells(grid: Grid, cell: Cell, near: list[Neighbour]) -> dict[Cell, list[Neighbour]]:
    """Group a peak's neighbours by cell, keeping each other cell's nearest and any that tie."""
    cells: dict[Cell, list[Neighbour]] = {}
    for squared, row in sorted(near):
        if grid.cell_of[row] is not cell:
            nearest = cells.setdefault(grid.cell_of[row], [])
            if not nearest or nearest[0][0] == squared:
                nearest.append((squared, row))
    return cells


def dependent_points(problem: Problem, summaries: Summaries, order: DensityOrder) -> Links:
    """Section 4.3: two rules that compute no distance, then an exact search for what is left."""
    links = {}
    undecided = []  # P'
    for cell, (peak, _, neighbours) in summaries.items():
        # Rule 1: the other points of a cell depend on its peak.
        links.update({row: Link(peak, problem.d_cut) for row in cell.rows if row != peak})

        # Rule 2: a peak depends on the peak of a neighbouring cell whose points all precede it.
        offers = {
            neighbour: summaries[other].peak
            for other, nearest in neighbours.items()
            if order.precedes(summaries[other].last, peak)
            for neighbour in nearest
        }
        if offers:
            links[peak] = Link(offers[order.nearest(offers)], problem.d_cut)
        else:
            undecided.append(peak)
    return links | search_subsets(problem, order, undecided)
