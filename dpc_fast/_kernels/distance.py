"""The definition of distance, which has the last word wherever a faster estimate is in doubt.

Coordinates are stored one axis a row, as (d, n). Floating-point subtraction, multiplication and
addition are monotonic, so a box's distance, summed in the same order as a point's, bounds the
*computed* distance of every point in the box. Box tests therefore need no safety margin.
"""

from collections.abc import Callable

import numpy as np

from dpc_fast._types import Array, Floats, Ints

PAIR_VALUES = 1 << 17  # pairs times dimensions, gathered at once
MANY_DIMENSIONS = 10  # From here on, a matrix product repays judging each pair twice.


def sum_of_squares(differences: Floats) -> Floats:
    """Add the squares along the first axis, strictly in order. Overwrites `differences`."""
    differences *= differences
    total: Floats = differences[0]
    for term in differences[1:]:
        total += term
    return total


def squared_distances(first: Floats, ours: Ints, second: Floats, theirs: Ints) -> Floats:
    """Return the squared distance of each pair of points `first[:, ours]`, `second[:, theirs]`."""
    squared = np.empty(len(ours))
    step = max(1, PAIR_VALUES // len(first))
    for start in range(0, len(ours), step):
        pairs = slice(start, start + step)
        differences = first.take(ours[pairs], axis=1, mode="clip")
        differences -= second.take(theirs[pairs], axis=1, mode="clip")
        squared[pairs] = sum_of_squares(differences)
    return squared


def squared_distance_table(first: Floats, second: Floats) -> Floats:
    """Return the (m, c) squared distances between points (d, m) and points (d, c)."""
    total = np.zeros((first.shape[1], second.shape[1]))
    term = np.empty_like(total)
    for ours, theirs in zip(first, second, strict=True):
        np.subtract(ours[:, None], theirs, out=term)
        term *= term
        total += term
    return total


def judge_distances(first: Floats, second: Floats, judge: Callable[[Floats], Array]) -> Array:
    """Return `judge(squared_distance_table(first, second))`, for a monotonic `judge`.

    *Bracketed product.* In many dimensions a float64 matrix product estimates the table. Estimate
    and definition each err by under (d + 4) * 2**-53 * (|a| + |b|)^2, so where `judge` agrees at
    both ends of that range, it would give the same for the definition.
    """
    if len(first) < MANY_DIMENSIONS:
        return judge(squared_distance_table(first, second))
    ours, theirs = first - first[:, :1], second - first[:, :1]
    our_norms, their_norms = (np.einsum("ij,ij->j", side, side) for side in (ours, theirs))
    estimate = (-2 * ours.T) @ theirs
    estimate += our_norms[:, None]
    estimate += their_norms
    span = np.sqrt(our_norms.max()) + np.sqrt(their_norms)
    error = (len(first) + 6) * 2.0**-52 * span**2 + np.finfo(float).tiny
    verdicts = judge(estimate + error)
    doubtful = np.flatnonzero(verdicts != judge(np.maximum(estimate - error, 0)))
    row, column = np.divmod(doubtful, len(their_norms))
    verdicts.flat[doubtful] = judge(squared_distances(first, row, second, column))
    return verdicts


def squared_gap(below: Floats, above: Floats) -> Floats:
    """Return the least squared distance between boxes a and b. Overwrites `below`.

    `below` is a's low corner less b's high corner, and `above` is b's low less a's high.
    """
    np.maximum(below, above, out=below)
    return sum_of_squares(np.maximum(below, 0.0, out=below))
