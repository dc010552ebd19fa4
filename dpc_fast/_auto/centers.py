"""The centers, for a cut that names none."""

from typing import TYPE_CHECKING

import numpy as np

from dpc_fast._cut import best_centers, center_candidates
from dpc_fast._types import Ints

if TYPE_CHECKING:
    from dpc_fast._graph import DecisionGraph


def choose_centers(graph: "DecisionGraph", rho_min: float, n_jobs: int | None) -> Ints:
    """Cut at the largest ratio between successive values of rho * delta."""
    peaks = np.count_nonzero(center_candidates(graph, rho_min) & (graph.delta > graph.d_cut))
    rows = best_centers(graph, rho_min, min(int(peaks), 100))
    if len(rows) < 3:
        return rows
    gamma = (graph.rho * np.minimum(graph.delta, 1e300))[rows[1:]] + 1e-300
    return rows[: int(np.argmax(gamma[:-1] / gamma[1:])) + 2]
