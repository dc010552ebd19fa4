"""The centers, for a cut that names none: a peak of the graph for each hill of the data."""

from typing import TYPE_CHECKING

import numpy as np

from dpc_fast._algorithms.neighbours import nearest_within
from dpc_fast._auto.gamma import centers_by_gamma
from dpc_fast._auto.hills import SCALES, hills_at_each_scale
from dpc_fast._auto.neighbours import nearest_columns, neighbours_in_matrix, neighbours_of_points
from dpc_fast._auto.sample import FEW_POINTS, draw_sample
from dpc_fast._cut import center_candidates, in_density_order, propagate_labels
from dpc_fast._metrics import get_metric
from dpc_fast._parallel import Workers
from dpc_fast._types import Floats, Ints

if TYPE_CHECKING:
    from dpc_fast._graph import DecisionGraph

SAMPLE_SIZE = 1 << 14  # A cluster of one point in a thousand still has sixteen in the sample.
EX = 9.0


def choose_centers(graph: "DecisionGraph", rho_min: float, n_jobs: int | None) -> Ints:
    """Return the rows of the centers. Each has a delta above `d_cut`, and the first point is one."""
    data = graph._matrix if graph._points is None else graph._points
    if data is None:
        return centers_by_gamma(graph, rho_min)
    is_peak = center_candidates(graph, rho_min) & (graph.delta > graph.d_cut)
    peaks = in_density_order(graph, np.flatnonzero(is_peak))
    if len(peaks) == 1:
        return peaks
    rows, mass, population = draw_sample(data, graph.metric, graph._weights, SAMPLE_SIZE)
    basin = propagate_labels(graph.dependent, peaks)
    if population <= FEW_POINTS and mass.min() >= FEW_POINTS:
        return peaks[np.union1d(basin[rows], 0)]  # Piles of copies: each is a cluster.
    if population == 1:
        return peaks[:1]

    k = min(SCALES[-1], len(rows) - 1)
    if graph._points is None:
        near = neighbours_in_matrix(data, rows, k)
        stand_in = nearest_columns(data, peaks, rows, np.inf)
    else:
        metric = get_metric(graph.metric)
        sampled = metric.embed(data[rows])
        with Workers(n_jobs) as workers:
            near = neighbours_of_points(sampled, k, workers)
            stand_in = nearest_within(sampled, metric.embed(data[peaks]), np.inf, metric, workers)

    mass = mass / mass.max()
    parent = basin[graph.dependent[peaks]]
    basin_mass = np.bincount(basin[rows], mass * (graph.rho[rows] >= rho_min), len(peaks))
    centers = np.array([0])
    for hill in hills_at_each_scale(near, mass):
        outlets = _main_outlets(hill[stand_in], parent, basin_mass)
        is_new = ~np.isin(hill[stand_in[outlets]], hill[stand_in[centers]])
        centers = np.append(centers, outlets[is_new])
    return peaks[centers]


def _main_outlets(hill: Ints, parent: Ints, mass: Floats) -> Ints:
    """For each hill, find the peak through which most of its mass depends on other hills."""
    leaves_hill = hill != hill[parent]
    leaves_hill[0] = True
    outlets = np.flatnonzero(leaves_hill)
    carried = np.bincount(propagate_labels(parent, outlets), mass)
    outlets = outlets[np.argsort(-carried, kind="stable")[: np.count_nonzero(carried)]]
    return outlets[np.unique(hill[outlets], return_index=True)[1]]
