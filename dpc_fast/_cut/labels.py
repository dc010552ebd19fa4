"""Label propagation (section 2.2, step 4)."""

import numpy as np

from dpc_fast._arrays.forest import as_parents, find_roots
from dpc_fast._arrays.types import Ints


def propagate_labels(dependent: Ints, centers: Ints) -> Ints:
    """Label each row by the first center on its chain of dependents, or -1 if it has none."""
    parent = as_parents(dependent)
    parent[centers] = centers
    parent, label = find_roots(parent), np.full(len(parent), -1)
    label[centers] = np.arange(len(centers))
    return label.take(parent)


def keep_clusters(labels: Ints, kept: Ints) -> Ints:
    """Number the clusters `kept` from 0 in that order, and make the others noise."""
    number = np.full(labels.max() + 2, -1)  # The last entry is for noise.
    number[kept] = np.arange(len(kept))
    return number[labels]
