"""Label propagation (section 2.2, step 4)."""

import numpy as np

from dpc_fast._arrays.types import Ints


def propagate_labels(dependent: Ints, centers: Ints) -> Ints:
    """Label each row by the first center on its chain of dependents.

    Every pointer jumps to its pointer's pointer, so a chain of n takes log n rounds.
    """
    root = dependent.copy()
    root[centers] = centers
    while not np.array_equal(jumped := root.take(root), root):
        root = jumped
    label = np.empty(len(root), np.intp)
    label[centers] = np.arange(len(centers))
    return label.take(root)
