"""Label propagation (section 2.2, step 4), which all the algorithms share.

Time: O(n), and no distance is computed.
"""

import warnings
from collections import Counter, defaultdict
from collections.abc import Mapping

from dpc_ref._cut.centers import Graph
from dpc_ref._inputs.arguments import CutOptions

NOISE = -1
LONE = 0.1  # of an average cluster's weight: a lighter cluster of one row is an outlier


def cut_at(graph: Graph, centers: list[int]) -> tuple[list[int], list[int]]:
    """Return each row's label, and the centers in the order of their labels."""
    centers = sorted(centers, key=graph.order.rank.__getitem__)
    label = propagate_labels(dict(enumerate(graph.dependent)), centers)
    return [NOISE if out else label[row] for row, out in enumerate(graph.is_noise)], centers


def propagate_labels(dependent: Mapping[int, int], centers: list[int]) -> dict[int, int]:
    """Give each center's position in `centers` to every row that is reachable from it.

    The depth-first search keeps its own stack, because a chain of dependents can be n long.
    """
    labels = {center: label for label, center in enumerate(centers)}
    followers = defaultdict(list)
    for row, leader in dependent.items():
        if row not in labels:  # A center follows nobody.
            followers[leader].append(row)

    pending = list(centers)
    while pending:
        leader = pending.pop()
        for row in followers[leader]:
            labels[row] = labels[leader]
            pending.append(row)
    return labels


def warn_of_a_lone_center(
    graph: Graph, options: CutOptions, labels: list[int], centers: list[int]
) -> None:
    sizes = Counter(labels)
    for label, row in enumerate(centers if options.n_clusters or options.delta_min else []):
        is_alone = sizes[label] == 1 and graph.delta[row] > graph.d_cut
        if is_alone and graph.weights[row] <= LONE * sum(graph.weights) / len(centers):
            enough = max(2, int(graph.weights[row]) + 1)
            is_too_much = enough > sum(graph.weights) / len(centers) / 2
            warnings.warn(
                f"row {row} is a lone outlier, yet a cluster of its own; "
                f"{'with weights of about 1 a row, ' * is_too_much}"
                f"min_cluster_size={enough} or more makes such rows noise",
                stacklevel=3 + options.noise,
            )
            return
