"""Approx-DPC (section 4): exact densities, and dependent points from the grid where it can tell.

Arrays are by slot of the tree.
"""

import numpy as np

from dpc_fast._arrays.tree import Tree
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.options import SearchOptions
from dpc_fast._stages.graph import Graph, make_graph
from dpc_fast._stages.indexes import build_grid
from dpc_fast._stages.nearest_points import dependent_points, rank_slots
from dpc_fast._stages.prepared import Prepared
from dpc_fast._stages.range_stages import weight_within
from dpc_fast._stages.spaces import Flat


def approx_dpc(data: Prepared, d_cut: float, options: SearchOptions) -> Graph:
    assert isinstance(data.space, Flat)
    points, tree, workers = data.distinct, data.space.tree, data.workers
    cell = build_grid(tree, d_cut, workers)
    totals = weight_within(tree, points.weigh(data.whole), data.metric.limit(d_cut), workers)
    rank = rank_slots(tree, totals, workers)
    peak, last_rank = cell_peaks(cell, rank)
    nearest, distance = _apply_rules(data, d_cut, tree, rank, peak, last_rank)

    dependent = np.where(nearest < 0, -1, points.rows.take(tree.point_ids(nearest)))
    totals, delta, dependent = (points.by_row(tree.by_id(x)) for x in (totals, distance, dependent))
    of_peaks = tree.by_id(rank.take(peak) == rank)[points.originals]
    dependent[points.copies[of_peaks]] = points.rows[points.originals[of_peaks]]
    delta[points.copies] = d_cut
    return make_graph(data, d_cut, options, totals, delta, dependent)


def cell_peaks(cell: Ints, rank: Ints) -> tuple[Ints, Ints]:
    """Return the peak of each slot's cell, and the last rank in that cell."""
    first, last, peak = rank.copy(), rank.copy(), np.empty_like(cell)
    np.minimum.at(first, cell, rank)
    np.maximum.at(last, cell, rank)
    peaks = np.flatnonzero(rank == first.take(cell))
    peak[cell.take(peaks)] = peaks
    return peak.take(cell), last.take(cell)


def _apply_rules(
    data: Prepared, d_cut: float, tree: Tree, rank: Ints, peak: Ints, last_rank: Ints
) -> tuple[Ints, Floats]:
    workers, limit = data.workers, data.metric.limit(d_cut)
    # Rule 1: a point depends on its cell's peak.
    dependent, delta = peak.copy(), np.full(len(peak), d_cut)

    # Rule 3: a peak gets its exact dependent, unless rule 2 overrides it.
    peaks = np.flatnonzero(rank.take(peak) == rank)
    nearest, squared = dependent_points(tree, rank, workers, slots=peaks)
    dependent[peaks], delta[peaks] = nearest, np.sqrt(squared)

    # Rule 2: the nearest point within d_cut whose whole cell precedes the peak. Often that is the
    # exact dependent, so only the other peaks with a close dependent need a second search.
    close = squared < limit
    peaks, nearest = peaks[close], nearest[close]
    mixed = last_rank.take(nearest) > rank.take(peaks)
    nearest[mixed], _ = dependent_points(
        tree, rank, workers, slots=peaks[mixed], gate=last_rank, limit=limit
    )
    settled = nearest >= 0
    dependent[peaks[settled]], delta[peaks[settled]] = peak[nearest[settled]], d_cut
    return dependent, delta
