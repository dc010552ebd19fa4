"""How firmly each row belongs to its cluster: the halo, and the probabilities.

Time: the halo takes one range search for each point that is not noise. The probabilities take the
border linkage's scales, and the smoothing of each.
"""

from collections import Counter, defaultdict
from statistics import fmean

from dpc_ref._cut.labels import NOISE
from dpc_ref._extensions.border import constants, survey
from dpc_ref._extensions.border.places import find_places
from dpc_ref._extensions.border.smoothing import find_firmness
from dpc_ref._extensions.neighbours import range_searcher
from dpc_ref._inputs.problem import Problem


def find_halo(problem: Problem, rho: list[float], labels: list[int]) -> list[bool]:
    """The halo of Rodriguez and Laio (2014): the part of a cluster less dense than its border.

    A border's density is the highest mean rho of a pair within d_cut that straddles it.
    """
    search = range_searcher(problem)
    border_density: dict[int, float] = defaultdict(float)
    for row, label in enumerate(labels):
        if label >= 0:
            for _, other in search(row, problem.d_cut):
                if labels[other] >= 0 and labels[other] != label:
                    mean = (rho[row] + rho[other]) / 2
                    border_density[label] = max(border_density[label], mean)
    return [rho[row] < border_density[label] for row, label in enumerate(labels)]


def find_probabilities(problem: Problem, labels: list[int]) -> list[float]:
    """Judge each row by its neighbours at every scale."""
    places = find_places(problem)
    if len(places.mass) == 1:
        return [float(label != NOISE) for label in labels]
    _, _, scales, first = survey(problem, places)
    opinions: list[list[float]] = [[] for _ in labels]
    for scale in scales[first:]:
        cluster = {row: labels[row] for row in scale.places}
        firmness, size = find_firmness(scale, cluster), Counter(cluster.values())
        for row, label in enumerate(labels):
            # A scale cannot see a cluster that has fewer places than a neighbourhood.
            if size[label] >= constants.NEIGHBOURS or scale is scales[first]:
                home = scale.home(places.leader[row])
                sign = 1 if labels[home] == label else -1
                opinions[row].append((1 + sign * firmness[home]) / 2)

    def attachment(row: int) -> float:
        """An outlier has only one cluster for neighbours, yet they are far closer to each other."""
        finest = scales[0].places
        place = finest[places.leader[row]]
        widest = max((finest[link.to].radius for link in place.links), default=place.radius)
        return min(1, widest / place.radius)

    return [
        0.0 if label == NOISE else min(max(fmean(opinions[row]), 0), 1) * attachment(row)
        for row, label in enumerate(labels)
    ]
