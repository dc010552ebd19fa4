"""S-Approx-DPC (section 5): cluster one pick from each cell, and let the rest follow it.

The paper's two phases both find a pick's nearest preceding pick, so one search serves for both.
"""

import numpy as np

from dpc_fast._algorithms.build_tree import build_tree
from dpc_fast._algorithms.dependent_points import density_order, dependent_points
from dpc_fast._algorithms.local_density import local_density
from dpc_fast._algorithms.problem import Problem, Solution
from dpc_fast._kernels.distance import sum_of_squares
from dpc_fast._kernels.grid import Grid, build_grid, off_middle
from dpc_fast._kernels.sorting import sort_rows
from dpc_fast._parallel import Workers
from dpc_fast._types import Floats, Ints


def s_approx_dpc(problem: Problem, workers: Workers) -> Solution:
    points, n = problem.points, len(problem.points)
    coords = np.ascontiguousarray(points.T)
    grid = build_grid(coords, problem.epsilon * problem.d_cut)
    cell_pick = cell_picks(grid, coords)
    picks = cell_pick.take(sort_rows(points.take(cell_pick, axis=0).T, len(cell_pick))[0])

    tree = build_tree(points, np.arange(n), workers)
    pick_tree = build_tree(points, picks, workers)
    totals = local_density(pick_tree, tree, problem.weights.whole, problem.limit, len(picks), workers)
    order, rank = density_order(totals)
    rank = workers.share(rank.take(pick_tree.ids))
    nearest, squared = dependent_points(pick_tree, rank, rank, pick_tree.coords, rank, workers)

    dependent = np.empty(n, np.intp)
    dependent[grid.members] = cell_pick.repeat(grid.sizes)
    delta = np.sqrt(sum_of_squares(coords - coords.take(dependent, axis=1)))
    pick_rho = problem.to_rho(totals)
    rho = np.empty(n, pick_rho.dtype)
    rho[picks] = pick_rho
    rho = rho.take(dependent)
    rows = picks.take(pick_tree.ids)
    dependent[rows] = np.append(picks.take(order), -1).take(nearest, mode="clip")
    delta[rows] = np.sqrt(squared)
    is_pick = np.zeros(n, bool)
    is_pick[picks] = True
    return Solution(rho, delta, dependent, is_pick)


def cell_picks(grid: Grid, coords: Floats) -> Ints:
    """Return each cell's row nearest its middle; ties go by coordinates, then by row."""
    offset = off_middle(coords, grid).take(grid.members)
    tied = np.flatnonzero(offset == np.minimum.reduceat(offset, grid.starts).repeat(grid.sizes))
    rows = grid.members.take(tied)
    if len(rows) == len(grid.starts):
        return rows
    cell = np.searchsorted(grid.starts, tied, side="right")
    order, _ = sort_rows([cell, *coords.take(rows, axis=1)], len(rows))
    return rows.take(order[np.diff(cell, prepend=0) > 0])
