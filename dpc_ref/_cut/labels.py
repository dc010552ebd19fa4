"""Label propagation (section 2.2, step 4), which all the algorithms share.

Time: O(n), and no distance is computed.
"""

from collections import defaultdict
from collections.abc import Mapping

NOISE = -1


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
