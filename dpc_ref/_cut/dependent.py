"""The paper's linkage (section 2.2): a point has the label of its dependent point.

Time: O(n), after sorting the centers. `large_centers`, for `min_cluster_size`, is ours, and takes
O(n) for each center that it tries (see `splitting.py`).
"""

import math
import warnings
from collections import Counter

from dpc_ref._cut.centers import Graph, best_centers, candidates, require_enough, roots
from dpc_ref._cut.labels import NOISE, propagate_labels
from dpc_ref._cut.splitting import piece_sizes, split

LONE = 0.1  # of an average cluster's weight: a lighter cluster of one row is an outlier


def cut_dependent(
    graph: Graph, centers: list[int], rho_min: float, least: int | None
) -> tuple[list[int], list[int]]:
    """Return the labels, and the centers whose clusters weigh at least `least`."""
    centers = sorted(centers, key=graph.order.rank.__getitem__)
    sizes = piece_sizes(graph.dependent, centers, _clustered_weights(graph, rho_min))
    large = [center for center, size in zip(centers, sizes, strict=True) if size >= (least or 0)]
    number = {center: label for label, center in enumerate(large)}
    piece = propagate_labels(dict(enumerate(graph.dependent)), centers)
    labels = [
        NOISE if rho < rho_min else number.get(centers[piece[row]], NOISE)
        for row, rho in enumerate(graph.rho)
    ]
    return labels, large


def large_centers(graph: Graph, k: int, rho_min: float, least: int) -> list[int]:
    """Return the centers of `k` large clusters, and of the small groups that stand apart."""
    rows = best_centers(graph, len(candidates(graph, rho_min)), rho_min)
    weights = _clustered_weights(graph, rho_min)
    under = list(weights)  # the weight of each row's subtree
    picked = graph.order.rank
    for row in [row for row in range(len(under)) if row not in picked] + graph.order.rows[:0:-1]:
        if graph.dependent[row] >= 0:
            under[graph.dependent[row]] += under[row]
    heads = roots(graph, rho_min)
    require_enough(k, sum(under[row] >= least for row in heads))

    # To stand apart is to be as far from any denser point as the likely centers are.
    likely = [row for row in rows if under[row] >= least][: max(k, 2)]
    apart = min((graph.delta[row] for row in likely), default=math.inf)
    far = {row for row in rows if graph.delta[row] >= apart and graph.delta[row] > graph.d_cut}
    heads += [row for row in rows if row in far and under[row] < least and row not in heads]
    return split(graph.dependent, heads, rows, weights, least, k, forced=far)


def warn_of_a_lone_center(graph: Graph, labels: list[int], centers: list[int]) -> None:
    sizes = Counter(labels)
    for label, row in enumerate(centers):
        is_alone = sizes[label] == 1 and graph.delta[row] > graph.d_cut
        if is_alone and graph.weights[row] <= LONE * sum(graph.weights) / len(centers):
            enough = max(2, int(graph.weights[row]) + 1)
            is_too_much = enough > sum(graph.weights) / len(centers) / 2
            warnings.warn(
                f"row {row} is a lone outlier, yet a cluster of its own; "
                f"{'with weights of about 1 a row, ' * is_too_much}"
                f"min_cluster_size={enough} or more makes such rows noise",
                stacklevel=3,
            )
            return


def _clustered_weights(graph: Graph, rho_min: float) -> list[float]:
    return [weight * (rho >= rho_min) for weight, rho in zip(graph.weights, graph.rho, strict=True)]
