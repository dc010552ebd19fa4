"""The halo of Rodriguez and Laio (2014): the part of a cluster less dense than its border.

Amagata and Hara have no halo. Time: one range search for each point that is not noise.
"""

from collections import defaultdict

from dpc_ref._inputs.problem import Problem
from dpc_ref._structures.search import range_searcher


def find_halo(problem: Problem, rho: list[float], labels: list[int]) -> list[bool]:
    """A border's density is the highest mean rho of a pair within d_cut that straddles it."""
    search = range_searcher(problem)
    border_density: dict[int, float] = defaultdict(float)
    for row, label in enumerate(labels):
        if label >= 0:
            for _, other in search(row, problem.d_cut):
                if labels[other] >= 0 and labels[other] != label:
                    mean = (rho[row] + rho[other]) / 2
                    border_density[label] = max(border_density[label], mean)
    return [rho[row] < border_density[label] for row, label in enumerate(labels)]
