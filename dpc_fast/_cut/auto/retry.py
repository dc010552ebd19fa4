"""Tries larger values of `d_cut` where the estimated one does not follow the hills of the data.

On a long, flat cluster a small `d_cut` leaves chance peaks, and the nearest denser point to one
may lie across the gap. A larger `d_cut` smooths them away.
"""

from collections.abc import Callable

from dpc_fast._arrays.types import Ints
from dpc_fast._cut.auto.centers import Terrain, place_centers
from dpc_fast._inputs.data import SMALLEST
from dpc_fast._parallel import Workers
from dpc_fast._stages.problem import Graph

FACTORS = (2.0, 3.0, 4.5, 7.0)  # In a plane, 7 takes in at least a quarter of the points.
TOLERATED_SHARE = 0.05  # Clusters that touch put about this much astray whatever `d_cut` is.


def best_graph(
    build: Callable[[float], Graph],
    d_cut: float,
    terrain: Terrain,
    workers: Workers,
) -> tuple[Graph, Ints]:
    """Return a graph and its centers: at `d_cut`, unless another at least halves what is astray."""
    graph = build(d_cut)
    choice = place_centers(graph, terrain, 0, workers)
    for factor in FACTORS:
        if choice.astray <= TOLERATED_SHARE:
            break
        other_graph = build(max(SMALLEST, factor * d_cut))
        other_choice = place_centers(other_graph, terrain, 0, workers)
        if other_choice.astray <= choice.astray / 2:
            graph, choice = other_graph, other_choice
    return graph, choice.centers
