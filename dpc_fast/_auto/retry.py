"""Tries larger values of `d_cut` where the estimated one does not follow the hills of the data.

On a long, flat cluster a small `d_cut` leaves chance peaks, and the nearest denser point to one
may lie across the gap. A larger `d_cut` smooths them away.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

from dpc_fast._auto.centers import Terrain, place_centers
from dpc_fast._types import Ints
from dpc_fast._validation import SMALLEST

if TYPE_CHECKING:
    from dpc_fast._graph import DecisionGraph

FACTORS = (2.0, 3.0, 4.5, 7.0)  # In a plane, 7 takes in at least a quarter of the points.
TOLERATED_SHARE = 0.05  # Clusters that touch put about this much astray whatever `d_cut` is.


def best_graph(
    build: Callable[[float], "DecisionGraph"],
    d_cut: float,
    terrain: Terrain,
    n_jobs: int | None,
) -> tuple["DecisionGraph", Ints]:
    """Return a graph and its centers: at `d_cut`, unless another at least halves what is astray."""
    graph = build(d_cut)
    choice = place_centers(graph, terrain, 0, n_jobs)
    for factor in FACTORS:
        if choice.astray <= TOLERATED_SHARE:
            break
        other_graph = build(max(SMALLEST, factor * d_cut))
        other_choice = place_centers(other_graph, terrain, 0, n_jobs)
        if other_choice.astray <= choice.astray / 2:
            graph, choice = other_graph, other_choice
    return graph, choice.centers
