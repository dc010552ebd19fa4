"""The centers, for a cut that names none: a peak of the graph for each hill of the data.

A *peak* of the graph is a possible center with a delta above `d_cut`. Its *basin* is the points
that reach it before any other peak.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._cut.auto.gamma import centers_by_gamma
from dpc_fast._cut.auto.hills import SCALES, find_hills
from dpc_fast._cut.auto.neighbours import neighbours_in_matrix, neighbours_of_points
from dpc_fast._cut.centers import center_candidates, in_density_order
from dpc_fast._cut.labels import propagate_labels
from dpc_fast._inputs.metrics import Metric
from dpc_fast._parallel import Workers
from dpc_fast._stages.matrix import nearest_columns
from dpc_fast._stages.new_points import nearest_within
from dpc_fast._stages.problem import Data, Graph
from dpc_fast._stages.sample import FEW_POINTS, draw_sample, rescale

SAMPLE_SIZE = 1 << 14  # A cluster of one point in a thousand still has sixteen in the sample.
LARGE_PART = 0.2  # of a hill: more than a fringe, which may as well go to the hill next door


class Terrain(NamedTuple):
    """The hills of a sample of the data. They do not depend on `d_cut`."""

    data: Data
    rows: Ints
    mass: Floats
    hills: Ints  # (scales, sample), the coarsest scale first


class Choice(NamedTuple):
    centers: Ints
    astray: float  # the share of the data that one center a hill would put with another hill


def choose_centers(graph: Graph, rho_min: float, workers: Workers) -> Ints:
    """Return the rows of the centers, among them the first point in density order."""
    data = graph.data()
    if data is None:
        return centers_by_gamma(graph, rho_min)
    terrain = map_terrain(data, graph.options.metric, workers)
    return place_centers(graph, terrain, rho_min, workers).centers


def map_terrain(data: Data, metric: Metric, workers: Workers) -> Terrain:
    rows, mass, population = draw_sample(data, metric, SAMPLE_SIZE)
    # Too few places to tell a density from, but each holds a crowd: each is a cluster.
    piles = population <= FEW_POINTS <= mass.min()
    mass = rescale(mass)
    if piles or population == 1:
        return Terrain(data, rows, mass, np.arange(population)[None])
    k = min(SCALES[-1], len(rows) - 1)
    if metric.has_points:
        near = neighbours_of_points(data.embedded[rows], k, workers)
    else:
        near = neighbours_in_matrix(data.values, rows, k)
    return Terrain(data, rows, mass, find_hills(near, mass, workers))


def place_centers(graph: Graph, terrain: Terrain, rho_min: float, workers: Workers) -> Choice:
    """Give a center to each hill, at any scale, that has none yet."""
    is_peak = center_candidates(graph, rho_min) & (graph.delta > graph.d_cut)
    peaks = in_density_order(graph, np.flatnonzero(is_peak))
    basin = propagate_labels(graph.dependent, peaks)
    parent, basin = basin[graph.dependent[peaks]], basin[terrain.rows]
    mass = terrain.mass * (graph.rho[terrain.rows] >= rho_min)
    basin_mass = np.bincount(basin, mass, len(peaks))
    stand_in = _nearest_sampled(terrain, graph.options.metric, peaks, workers)

    centers = np.array([0])
    for hill in terrain.hills[:, stand_in]:
        outlets, _ = _outlets(hill, parent, basin_mass)
        main = outlets[np.unique(hill[outlets], return_index=True)[1]]
        centers = np.append(centers, main[~np.isin(hill[main], hill[centers])])

    # A long hill can drain into its neighbour at a second place. Better to split it than to join
    # a large part of it to the wrong cluster.
    sample_hill = max(terrain.hills, key=lambda hills: len(np.unique(hills)))
    hill = sample_hill[stand_in]
    joined_hill = hill[centers][propagate_labels(parent, centers)]
    outlets, carried = _outlets(hill, parent, basin_mass)
    is_large = carried > LARGE_PART * np.bincount(sample_hill, mass)[hill[outlets]]
    centers = np.union1d(centers, outlets[is_large & (joined_hill != hill)[outlets]])
    astray = mass[joined_hill[basin] != sample_hill].sum() / terrain.mass.sum()
    return Choice(peaks[centers], float(astray))


def _outlets(hill: Ints, parent: Ints, basin_mass: Array) -> tuple[Ints, Array]:
    """Return the peaks that depend on another hill and the mass that each carries, most first."""
    leaves_hill = hill != hill[parent]
    leaves_hill[0] = True
    outlets = np.flatnonzero(leaves_hill)
    carried = np.bincount(propagate_labels(parent, outlets), basin_mass)
    heaviest = np.argsort(-carried, kind="stable")[: np.count_nonzero(carried)]
    return outlets[heaviest], carried[heaviest]


def _nearest_sampled(terrain: Terrain, metric: Metric, rows: Ints, workers: Workers) -> Ints:
    if not metric.has_points:
        return nearest_columns(terrain.data.values[rows], terrain.rows, np.inf)
    points = terrain.data.embedded
    return nearest_within(points[terrain.rows], points[rows], np.inf, metric, workers)
