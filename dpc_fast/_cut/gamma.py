"""Centers from the decision graph alone, for a graph of a matrix saved without its tree."""

import numpy as np

from dpc_fast._arrays.types import Ints
from dpc_fast._cut.centers import best_centers, center_candidates
from dpc_fast._stages.graph import Graph

MOST_RANKS = 300
WINDOW = 20  # later drops, whose mean says what is usual
LEAST_MEAN = 0.5  # what noise gives in a plane, where delta falls as the root of the rank
FALSE_ALARM_RATE = 0.05


def centers_by_gamma(graph: Graph, rho_min: float) -> Ints:
    """Cut the sorted rho * delta at the largest of its surprising drops, if there is one.

    Without clusters the values follow a power law. Then the logarithm of the drop after rank r,
    times r, is exponential with one mean for every r (Renyi's representation).
    """
    candidates = center_candidates(graph, rho_min) & (graph.delta > 0) & (graph.rho > 0)
    rows = best_centers(graph, rho_min, max(1, min(MOST_RANKS, int(candidates.sum()))))
    others = rows[1:][candidates[rows[1:]]]
    log_gamma = np.log(graph.rho[others]) + np.log(graph.delta[others])
    descending = np.argsort(-log_gamma, kind="stable")
    others, drops = others[descending], -np.diff(log_gamma[descending])
    scaled = drops * np.arange(1, len(others))

    def is_surprising(rank: int) -> bool:
        usual = max(LEAST_MEAN, scaled[rank : rank + WINDOW].mean())
        # Rank r has 1 / (r (r + 1)) of the chances to be wrong, and these add up to one.
        return bool(scaled[rank - 1] > usual * np.log(rank * (rank + 1) / FALSE_ALARM_RATE))

    is_peak = graph.delta[others] > graph.d_cut
    ranks = [rank for rank in range(1, len(drops)) if is_peak[rank - 1] and is_surprising(rank)]
    last = max(ranks, key=lambda rank: drops[rank - 1], default=0)
    return np.append(rows[0], others[:last][is_peak[:last]])
