"""The definition of distance, and the matrix products that estimate it.

Coordinates are stored one axis a row, as (d, n). Floating-point subtraction, multiplication and
addition are monotonic, so a box's distance, summed in the same order as a point's, bounds the
*computed* distance of every point in the box. Box tests therefore need no safety margin.

Since |a - b|^2 = -2 a.b + |a|^2 + |b|^2, two more columns turn a table of squared distances into
one product of *lifted* points. The definition decides whatever `product_error` leaves in doubt.
"""

from collections.abc import Callable

import numpy as np

from dpc_fast._arrays.types import Array, Bools, Floats, Ints

PAIR_VALUES = 1 << 17  # pairs times dimensions, gathered at once
FEWEST_PAIRS = 64  # Each gathering reads through all the axes, however few pairs it takes.
SHORT_ROW = 128
SMALL_BUFFER = 96  # *Small buffer:* NumPy copies rows that fit its own, which changes only time.
MANY_DIMENSIONS = 10  # From here on, a matrix product repays judging each pair twice.

Precision = type[np.float32] | type[np.float64]

# Apple's Accelerate leaves floating-point flags set after products of ordinary numbers, and NumPy
# reports them as warnings (NumPy issue 28687). Every function that multiplies is decorated.
quiet_products = np.errstate(divide="ignore", over="ignore", invalid="ignore")


def sum_of_squares(differences: Floats) -> Floats:
    """Add the squares along the first axis, strictly in order. Overwrites `differences`."""
    differences *= differences
    total: Floats = differences[0]
    if total.size < min(len(differences), SHORT_ROW):  # A loop would be mostly Python.
        total = np.cumsum(differences, axis=0, out=differences)[-1]
        return total
    for term in differences[1:]:
        total += term
    return total


def squared_distances(first: Floats, ours: Ints, second: Floats, theirs: Ints) -> Floats:
    """Return the squared distance of each pair of points `first[:, ours]`, `second[:, theirs]`."""
    squared = np.empty(len(ours))
    step = max(FEWEST_PAIRS, PAIR_VALUES // len(first))
    for start in range(0, len(ours), step):
        pairs = slice(start, start + step)
        differences = first.take(ours[pairs], axis=1, mode="clip")
        differences -= second.take(theirs[pairs], axis=1, mode="clip")
        squared[pairs] = sum_of_squares(differences)
    return squared


def squared_distances_of_rows(points: Floats, ours: Ints, theirs: Ints) -> Floats:
    """`squared_distances` for (n, d) points, whose rows are quicker to gather if they are long."""
    squared = np.empty(len(ours))
    step = max(1, PAIR_VALUES // 2 // points.shape[1])
    for start in range(0, len(ours), step):
        pairs = slice(start, start + step)
        differences = points.take(ours[pairs], axis=0)
        differences -= points.take(theirs[pairs], axis=0)
        differences *= differences
        # NumPy may reorder a sum, but must subtract strictly in order.
        squared[pairs] = 0 - np.subtract.reduce(differences, axis=1, initial=0)
    return squared


def squared_distance_table(first: Floats, second: Floats) -> Floats:
    """Return the (m, c) squared distances between points (d, m) and points (d, c)."""
    with np.errstate():  # It restores the size of the buffer too.
        np.setbufsize(SMALL_BUFFER)
        total: Floats = first[0, :, None] - second[0]
        np.square(total, out=total)
        term = np.empty_like(total)
        for ours, theirs in zip(first[1:], second[1:], strict=True):
            total += np.square(np.subtract(ours[:, None], theirs, out=term), out=term)
    return total


def judge_distances(first: Floats, second: Floats, judge: Callable[[Floats], Array]) -> Array:
    """Return `judge(squared_distance_table(first, second))`, for a monotonic `judge`.

    *Bracketed product.* Where `judge` agrees at both ends of an estimate's range of error, it
    would give the same for the definition.
    """
    if len(first) < MANY_DIMENSIONS:
        return judge(squared_distance_table(first, second))
    estimate, error = estimate_table(first, second)
    verdicts = judge(estimate + error)
    doubtful = np.flatnonzero(verdicts != judge(np.maximum(estimate - error, 0)))
    verdicts.flat[doubtful] = judge(_table_entries(first, second, doubtful))
    return verdicts


def are_within(first: Floats, second: Floats, limit: float) -> Bools:
    """Return which squared distances are below `limit`. This bracket is cheap in any dimension."""
    estimate, error = estimate_table(first, second)
    within = estimate < limit - error
    doubtful = np.flatnonzero(within != (estimate <= limit + error))
    within.flat[doubtful] = _table_entries(first, second, doubtful) < limit
    return within


@quiet_products
def estimate_table(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Estimate `squared_distance_table` by a float64 product, with each column's greatest error.

    The norms and the definition itself each err as much as the product, and centering far less.
    """
    d = len(first)
    ours, theirs = np.ones((d + 2, first.shape[1])), np.ones((d + 2, second.shape[1]))
    for lifted, points, norm_row in (ours, first, d), (theirs, second, d + 1):
        np.subtract(points, first[:, :1], out=lifted[:d])
        lifted[norm_row] = np.einsum("ij,ij->j", lifted[:d], lifted[:d])
    ours[:d] *= -2
    span = np.sqrt(ours[d].max()) + np.sqrt(theirs[d + 1])
    return ours.T @ theirs, 4 * product_error(d, np.float64) * span**2 + np.finfo(float).tiny


def _table_entries(first: Floats, second: Floats, flat: Ints) -> Floats:
    row, column = np.divmod(flat, second.shape[1])
    return squared_distances(first, row, second, column)


def squared_gap(below: Floats, above: Floats) -> Floats:
    """Return the least squared distance between boxes a and b. Overwrites `below`.

    `below` is a's low corner less b's high corner, and `above` is b's low less a's high.
    """
    np.maximum(below, above, out=below)
    return sum_of_squares(np.maximum(below, 0.0, out=below))


def product_error(d: int, precision: Precision) -> float:
    """Bound the error of a product of lifted points, as a share of its terms' total magnitude.

    That total is at most (|a| + |b|)^2. With u for one rounding, rounding a and b errs by 2u of it,
    rounding the two norms by u, and adding the d + 2 terms by (d + 2)u, in any order. Three more
    units, and one part in fifty, cover what is of second order in up to 100,000 dimensions.
    """
    return 1.02 * (d + 8) * float(np.finfo(precision).eps) / 2
