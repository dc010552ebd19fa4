"""The definition of distance, which has the last word wherever a faster estimate is in doubt.

Coordinates are stored one axis a row, as (d, n). Floating-point subtraction, multiplication and
addition are monotonic, so a box's distance, summed in the same order as a point's, bounds the
*computed* distance of every point in the box. Box tests therefore need no safety margin.
"""

import numpy as np

from dpc_fast._types import Floats, Ints


def sum_of_squares(differences: Floats) -> Floats:
    """Add the squares along the first axis, strictly in order. Overwrites `differences`."""
    differences *= differences
    total: Floats = differences[0]
    for term in differences[1:]:
        total += term
    return total


def squared_distances(first: Floats, ours: Ints, second: Floats, theirs: Ints) -> Floats:
    """Return the squared distance of each pair of points `first[:, ours]`, `second[:, theirs]`."""
    total = np.zeros(len(ours))
    for first_axis, second_axis in zip(first, second, strict=True):
        term = first_axis.take(ours)
        term -= second_axis.take(theirs)
        term *= term
        total += term
    return total


def squared_distance_table(first: Floats, second: Floats) -> Floats:
    """Return the (m, c) squared distances between points (d, m) and points (d, c)."""
    total = np.zeros((first.shape[1], second.shape[1]))
    term = np.empty_like(total)
    for ours, theirs in zip(first, second, strict=True):
        np.subtract(ours[:, None], theirs, out=term)
        term *= term
        total += term
    return total


def squared_gap(below: Floats, above: Floats) -> Floats:
    """Return the least squared distance between boxes a and b. Overwrites `below`.

    `below` is a's low corner less b's high corner, and `above` is b's low less a's high.
    """
    np.maximum(below, above, out=below)
    return sum_of_squares(np.maximum(below, 0.0, out=below))
