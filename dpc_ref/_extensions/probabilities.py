"""How firmly each row belongs to its cluster, judged by its neighbours at every scale.

Time: that of the border linkage's scales, and of smoothing each of them.
"""

from collections import Counter
from statistics import fmean

from dpc_ref._cut.labels import NOISE
from dpc_ref._extensions.border import constants, survey
from dpc_ref._extensions.border.places import find_places
from dpc_ref._extensions.border.smoothing import find_firmness
from dpc_ref._inputs.problem import Problem


def find_probabilities(problem: Problem, labels: list[int]) -> list[float]:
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
