"""Centers from the decision graph alone, for a saved graph that has no points or distances."""

from typing import TYPE_CHECKING

import numpy as np

from dpc_fast._cut import best_centers, center_candidates
from dpc_fast._types import Ints

if TYPE_CHECKING:
    from dpc_fast._graph import DecisionGraph

MOST_RANKS = 300
FALSE_ALARM_RATE = 0.05


def centers_by_gamma(graph: "DecisionGraph", rho_min: float) -> Ints:
    """Cut the sorted rho * delta at its most surprising drop, if any is surprising.

    Without clusters the values follow a power law. Then the logarithm of the drop after rank r,
    times r, is exponential with one mean for every r (Renyi's representation).
    """
    candidates = center_candidates(graph, rho_min) & (graph.delta > 0) & (graph.rho > 0)
    rows = best_centers(graph, rho_min, max(1, min(MOST_RANKS, int(candidates.sum()))))
    others = rows[1:][candidates[rows[1:]]]
    log_gamma = np.log(graph.rho[others]) + np.log(graph.delta[others])
    descending = np.argsort(-log_gamma, kind="stable")
    others, ranks = others[descending], np.arange(1, len(others))
    drops = -np.diff(log_gamma[descending]) * ranks
    if not drops.any():
        return rows[:1]
    mean = np.median(drops[drops > 0]) / np.log(2)
    # Rank r has 1 / (r (r + 1)) of the chances to be wrong, which add up to one.
    surprise = drops / mean - np.log(ranks * (ranks + 1) / FALSE_ALARM_RATE)
    taken = others[: surprise.argmax() + 1 if surprise.max() > 0 else 0]
    return np.append(rows[0], taken[graph.delta[taken] > graph.d_cut])
