"""Forests held as an array of parents, in which a root is its own parent."""

import numpy as np

from dpc_fast._arrays.types import Floats, Ints


def as_parents(dependent: Ints) -> Ints:
    """Return the forest of `dependent`, in which a root is marked by -1.

    >>> as_parents(np.array([1, -1, 1])).tolist()
    [1, 1, 1]
    """
    return np.where(dependent < 0, np.arange(len(dependent)), dependent)


def find_roots(parent: Ints) -> Ints:
    """Every pointer jumps to its pointer's pointer, so a chain of n takes log n rounds.

    >>> find_roots(np.array([0, 0, 1, 2, 4])).tolist()  # by way of [0, 0, 0, 1, 4]
    [0, 0, 0, 0, 4]
    """
    while not np.array_equal(jumped := parent.take(parent), parent):
        parent = jumped
    return parent


def subtree_sums(parent: Ints, amounts: Floats) -> Floats:
    """Add up `amounts` under each node. Each round doubles the depth that the sums reach.

    >>> subtree_sums(np.array([0, 0, 1, 2]), np.ones(4)).tolist()  # by way of [2, 2, 2, 1]
    [4.0, 3.0, 2.0, 1.0]
    """
    sums = amounts.astype(np.float64)
    ancestor = np.where(parent == np.arange(len(parent)), -1, parent)
    nodes = np.flatnonzero(ancestor >= 0)
    while len(nodes):
        sums += np.bincount(ancestor.take(nodes), sums.take(nodes), len(sums))
        ancestor[nodes] = ancestor.take(ancestor.take(nodes))
        nodes = nodes[ancestor.take(nodes) >= 0]
    return sums


def connect(root: Ints, ours: Ints, theirs: Ints) -> Ints:
    """Given each node's root, return it again after linking the nodes `ours` to `theirs`."""
    while True:
        ours, theirs = root.take(ours), root.take(theirs)
        apart = np.flatnonzero(ours != theirs)
        if not len(apart):
            return root
        ours, theirs, root = ours.take(apart), theirs.take(apart), root.copy()
        np.minimum.at(root, np.maximum(ours, theirs), np.minimum(ours, theirs))
        root = find_roots(root)


def propagate_labels(dependent: Ints, centers: Ints) -> Ints:
    """Label each row by the first center on its chain, or -1 for none (section 2.2, step 4)."""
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
