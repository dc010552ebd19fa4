"""Approx-DPC (section 4): exact densities, and dependent points from the grid where it can tell.

Arrays are by slot of the tree.
"""

import numpy as np

from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs
from dpc_fast._stages.build_grid import build_grid
from dpc_fast._stages.build_tree import build_tree
from dpc_fast._stages.dependent_points import dependent_points, rank_slots
from dpc_fast._stages.distinct import find_distinct
from dpc_fast._stages.local_density import local_density
from dpc_fast._stages.problem import Problem, Solution
from dpc_fast._stages.results import by_row


def approx_dpc(problem: Problem, workers: Workers) -> Solution:
    distinct = find_distinct(problem.data.values, problem.data.embedded)
    workers.expect(costs.APPROXIMATE_POINT * len(distinct.rows))
    tree = build_tree(problem.data.values, distinct.rows, workers)
    cell = build_grid(tree, problem.d_cut, workers)
    totals = local_density(problem, tree, distinct.weigh(problem.weights.whole), workers)
    rank = rank_slots(tree, totals, workers)
    peak, last_rank = cell_peaks(cell, rank)
    nearest, distance = _apply_rules(problem, tree, rank, peak, last_rank, workers)

    rows = distinct.rows.take(tree.ids)
    is_peak = np.zeros(len(problem.data.values), bool)
    is_peak[rows[rank.take(peak) == rank]] = True
    del tree, cell, rank, peak, last_rank
    rho, delta, dependent = by_row(problem, rows, totals, distance, nearest)
    copies, originals = distinct.copies, distinct.rows[distinct.originals]
    rho[copies], delta[copies] = rho[originals], problem.d_cut
    dependent[copies] = np.where(is_peak[originals], originals, dependent[originals])
    return Solution(rho, delta, dependent)


def cell_peaks(cell: Ints, rank: Ints) -> tuple[Ints, Ints]:
    """Return the peak of each slot's cell, and the last rank in that cell."""
    first, last, peak = rank.copy(), rank.copy(), np.empty_like(cell)
    np.minimum.at(first, cell, rank)
    np.maximum.at(last, cell, rank)
    peaks = np.flatnonzero(rank == first.take(cell))
    peak[cell.take(peaks)] = peaks
    return peak.take(cell), last.take(cell)


def _apply_rules(
    problem: Problem, tree: Tree, rank: Ints, peak: Ints, last_rank: Ints, workers: Workers
) -> tuple[Ints, Floats]:
    # Rule 1: a point depends on its cell's peak.
    dependent, delta = peak.copy(), np.full(len(peak), problem.d_cut)

    # Rule 3: a peak gets its exact dependent, unless rule 2 overrides it.
    peaks = np.flatnonzero(rank.take(peak) == rank)
    nearest, squared = dependent_points(tree, rank, workers, slots=peaks)
    dependent[peaks], delta[peaks] = nearest, np.sqrt(squared)

    # Rule 2: the nearest point within d_cut whose whole cell precedes the peak. Often that is the
    # exact dependent, so only the other peaks with a close dependent need a second search.
    close = squared < problem.limit
    peaks, nearest = peaks[close], nearest[close]
    mixed = last_rank.take(nearest) > rank.take(peaks)
    nearest[mixed], _ = dependent_points(
        tree, rank, workers, slots=peaks[mixed], gate=last_rank, limit=problem.limit
    )
    settled = nearest >= 0
    dependent[peaks[settled]], delta[peaks[settled]] = peak[nearest[settled]], problem.d_cut
    return dependent, delta
