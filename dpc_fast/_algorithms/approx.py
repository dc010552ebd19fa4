"""Approx-DPC (section 4): exact densities, and dependent points from the grid where it can tell."""

import numpy as np

from dpc_fast._algorithms.build_tree import build_tree
from dpc_fast._algorithms.dependent_points import density_order, dependent_points
from dpc_fast._algorithms.distinct import find_distinct
from dpc_fast._algorithms.local_density import local_density
from dpc_fast._algorithms.problem import Problem, Solution
from dpc_fast._kernels.grid import Grid, build_grid
from dpc_fast._kernels.nearest import NOBODY
from dpc_fast._parallel import Workers
from dpc_fast._types import Ints


def approx_dpc(problem: Problem, workers: Workers) -> Solution:
    distinct = find_distinct(problem.points, problem.embedded)
    n, limit = len(distinct.rows), problem.limit
    tree = build_tree(problem.points, distinct.rows, workers)
    grid = build_grid(tree.coords, problem.d_cut)
    totals = local_density(tree, tree, distinct.weigh(problem.weights.whole), limit, n, workers)
    order, rank = density_order(totals)
    rank = workers.share(rank.take(tree.ids))  # From here on, a point is known by its rank.
    peak, last = cell_peaks(grid, rank, n)

    # Rule 1: a point depends on its cell's peak.
    dependent, delta = peak.copy(), np.full(n, problem.d_cut)

    # Rule 3: a peak gets its exact dependent, unless rule 2 overrides it below.
    slots = np.flatnonzero(peak.take(rank) == rank)
    coords, peaks = tree.coords.take(slots, axis=1), rank.take(slots)
    nearest, squared = dependent_points(tree, rank, rank, coords, peaks, workers)
    dependent[peaks], delta[peaks] = nearest, np.sqrt(squared)

    # Rule 2: the nearest point within d_cut whose whole cell precedes the peak. That is mostly
    # the exact dependent again, so only the other peaks with a close dependent need a search.
    close = np.flatnonzero(squared < limit)
    peaks, nearest = peaks.take(close), nearest.take(close)
    again = np.flatnonzero(last.take(nearest) > peaks)
    nearest[again], _ = dependent_points(
        tree, last.take(rank), rank, coords[:, close[again]], peaks[again], workers, limit
    )
    settled = nearest != NOBODY
    dependent[peaks[settled]], delta[peaks[settled]] = peak[nearest[settled]], problem.d_cut

    row_of_rank = np.append(distinct.rows.take(order), -1)
    rank = np.empty(n, np.intp)
    rank[order] = np.arange(n)
    return Solution(
        rho=distinct.by_row(problem.to_rho(totals)),
        delta=distinct.by_row(delta.take(rank), problem.d_cut),
        dependent=distinct.by_row(
            row_of_rank.take(dependent.take(rank), mode="clip"),
            row_of_rank[peak[rank[distinct.originals]]],
        ),
    )


def cell_peaks(grid: Grid, slot_rank: Ints, n: int) -> tuple[Ints, Ints]:
    """Return, by rank, the first and the last rank in each point's cell."""
    ranks = slot_rank.take(grid.members)
    peak, last = np.empty(n, np.int32), np.empty(n, np.int32)
    peak[ranks] = np.minimum.reduceat(ranks, grid.starts).repeat(grid.sizes)
    last[ranks] = np.maximum.reduceat(ranks, grid.starts).repeat(grid.sizes)
    return peak, last
