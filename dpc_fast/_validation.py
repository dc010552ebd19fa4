"""Turns what callers pass into arrays and numbers, or says what is wrong with it."""

import math
import numbers
from collections.abc import Callable, Collection, Iterator, Sized
from typing import Any

import numpy as np

from dpc_fast._types import Array, Floats

MAX_DIMENSIONS = 4096
MAX_ROWS = 10**8  # The Gaussian sum is exact, and the packed sort has room, up to 2**27 rows.
LARGEST = 1e150  # Squares of differences, and their sums, stay inside float64 between these two.
SMALLEST = 1e-150
WEIGHT_RANGE = 1e250
MATRIX_TOLERANCE = 1e-6  # of the largest entry: what float32 or a dot-product formula leaves
MATRIX_BLOCK = 512


def as_points(points: object, approve: Callable[[int, int], None] | None = None) -> Floats:
    """Return a new, C-ordered float64 array of shape (n, d). `approve` sees that shape first."""
    array = _as_table(points, "points")
    n, d = array.shape
    if d > MAX_DIMENSIONS:
        raise ValueError(
            f"points have {d} dimensions, above the limit of {MAX_DIMENSIONS}; reduce them first "
            f"(with PCA, say), or transpose the array if its points are columns"
        )
    if n > MAX_ROWS:
        raise ValueError(f"points have {n} rows, above the limit of {MAX_ROWS}; cluster a sample")
    if approve:
        approve(n, d)
    with np.errstate(over="ignore"):
        array = np.array(array, np.float64, order="C")
    low, high = array.min(), array.max()
    if not -LARGEST <= low <= high <= LARGEST:
        row, column = np.argwhere(~(np.abs(array) <= LARGEST))[0]
        value = array[row, column]
        where = f"points has {_spell(value)} in row {row}, column {column}"
        if np.isfinite(value):
            raise ValueError(
                f"{where}, too large to square in float64; rescale to below {LARGEST:g}"
            )
        raise ValueError(f"{where}; remove the row or fill in a finite value")
    # The first and last rows nearly always show at once that the points are spread out.
    if np.abs(array[0] - array[-1]).max() < SMALLEST:
        span = np.ptp(array, axis=0).max()
        if 0 < span < SMALLEST:
            raise ValueError(
                f"points span only {span:g}, too small to square in float64; "
                f"rescale to above {SMALLEST:g}"
            )
    return array


def as_weights(weights: object, n: int) -> Floats | None:
    if weights is None:
        return None
    array = _as_numbers(weights, "weights").astype(np.float64)
    if array.shape != (n,):
        raise ValueError(f"weights has shape {array.shape}; give one for each of the {n} rows")
    if len(bad := np.flatnonzero(~(np.isfinite(array) & (array >= 0)))):
        raise ValueError(
            f"weights has {_spell(array[bad[0]])} in row {bad[0]}; "
            f"weights must be finite and not negative"
        )
    if not array.any():
        raise ValueError("weights are all zero; at least one weight must be positive")
    with np.errstate(over="ignore"):
        total = array.sum()
    if not 1 / WEIGHT_RANGE <= total <= WEIGHT_RANGE:
        raise ValueError(
            f"weights total {total:g}; rescale to between {1 / WEIGHT_RANGE:g} and {WEIGHT_RANGE:g}"
        )
    return array


def as_distances(distances: object) -> Array:
    """Check a table of distances block by block. An array is returned as it is, not copied."""
    array = _as_table(distances, "the distance matrix")
    for rows in _blocks(len(array)):
        if not 0 <= array[rows].min() <= array[rows].max() < math.inf:
            row, column = np.argwhere(~(np.isfinite(array[rows]) & (array[rows] >= 0)))[0]
            value = array[rows][row, column]
            # scikit-learn's checks look for these very words.
            opening = "Negative values in data: " if value < 0 else ""
            raise ValueError(
                f"{opening}the distance matrix has {_spell(value)} in row {rows.start + row}, "
                f"column {column}; distances must be finite and not negative"
            )
    return array


def as_matrix(matrix: object) -> Array:
    """`as_distances`, for the distances between every two of some points."""
    array = as_distances(matrix)
    if array.shape[0] != array.shape[1]:
        raise ValueError(
            f"metric='precomputed' needs a square distance matrix, but got shape {array.shape}"
        )
    tolerance = MATRIX_TOLERANCE * float(array.max())
    if (diagonal := array.diagonal()).max() > tolerance:
        raise ValueError(
            f"the distance matrix has {diagonal.max()} on its diagonal, in row "
            f"{diagonal.argmax()}; a point is at distance 0 from itself (convert similarities)"
        )
    _check_symmetric(array, tolerance)
    return array


def as_real(name: str, value: object) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if value != value:
        raise ValueError(f"{name} must be a number, not nan")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name}={value} is too large for float64") from None


def as_positive(name: str, value: object) -> float:
    number = as_real(name, value)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {value}")
    return number


def as_d_cut(value: object) -> float:
    d_cut = as_positive("d_cut", value)
    if d_cut < SMALLEST:
        raise ValueError(
            f"d_cut={d_cut} is too small to square in float64; "
            f"rescale the data so that it is at least {SMALLEST:g}"
        )
    return d_cut


def as_count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < 1:
        raise ValueError(f"{name} must be at least 1, not {value}")
    return int(value)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        error = ValueError if isinstance(value, str) else TypeError
        raise error(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def check_cut(n_clusters: object, delta_min: object, centers: object, rho_min: object) -> None:
    """Check what can be known of a cut's arguments without the graph."""
    rules = {"n_clusters": n_clusters, "delta_min": delta_min, "centers": centers}
    given = [name for name, value in rules.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"give only one of {' and '.join(given)}: each chooses the centers")
    if n_clusters is not None:
        as_count("n_clusters", n_clusters)
    if delta_min is not None and as_real("delta_min", delta_min) <= 0:
        raise ValueError(f"delta_min must be positive, not {delta_min}")
    if as_real("rho_min", rho_min) < 0:
        raise ValueError(f"rho_min must not be negative, but is {rho_min}")


def check_delta_min(algorithm: str, d_cut: float, delta_min: float | None) -> None:
    if algorithm == "approx" and delta_min is not None and delta_min <= d_cut:
        raise ValueError(
            f"delta_min={delta_min:g} must be above d_cut={d_cut:g} under Approx-DPC, which "
            f"does not compute smaller deltas; raise it or use algorithm='exact'"
        )


def _as_table(data: object, name: str) -> Array:
    array = _as_numbers(data, name)
    if array.size == 0:
        raise ValueError(
            f"{name} is empty, with shape {array.shape}; give at least one row and one column"
        )
    if array.ndim != 2:
        remedy = "; for one feature, use reshape(-1, 1)" if array.ndim == 1 else ""
        raise ValueError(f"{name} must be 2-D, one point a row, not shape {array.shape}{remedy}")
    return array


def _as_numbers(data: Any, name: str) -> Array:
    if hasattr(data, "toarray"):
        raise TypeError(f"{name} is sparse, which is not supported; convert it with .toarray()")
    if hasattr(data, "mask") and isinstance(data, np.ma.MaskedArray) and data.mask.any():
        row = np.argwhere(data.mask)[0, 0]
        raise ValueError(f"{name} has a masked value in row {row}; remove the row or fill it in")
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError(_describe_ragged(data, name)) from None
    if array.dtype.kind in "biuf":
        return array
    if array.ndim == 0:
        raise TypeError(f"{name} must be an array of numbers, not {type(data).__name__}")
    if array.dtype.kind == "c" and array.size:
        first = np.unravel_index(np.argmax(array.imag != 0), array.shape)
        raise ValueError(
            f"Complex data not supported: {name} has {array[first]} in row {first[0]}; "
            f"give the real and imaginary parts as separate columns"
        )
    if array.dtype.kind in "mM":
        raise TypeError(f"{name} has dtype {array.dtype}; convert the times to numbers")
    return _from_objects(np.asarray(data, dtype=object), name)


def _from_objects(array: Array, name: str) -> Floats:
    if array.ndim == 1 and array.size and np.ndim(array[0]):
        return _as_numbers(array.tolist(), name)
    if not any(issubclass(kind, str | bytes | type(None)) for kind in set(map(type, array.flat))):
        try:
            return array.astype(np.float64)
        except (TypeError, ValueError, OverflowError):
            pass
    for index, value in np.ndenumerate(array):
        try:
            float("text is not a number" if isinstance(value, str | bytes) else value)
        except (TypeError, ValueError, OverflowError) as cause:
            where = ", column ".join(map(str, index))
            message = f"{name} has {value!r} in row {where}; give real numbers only"
            if isinstance(value, Collection) and not isinstance(value, str | bytes):
                raise TypeError(f"{message} ({cause})") from None
            raise ValueError(message) from None
    return array.astype(np.float64)


def _describe_ragged(data: Any, name: str) -> str:
    lengths = [len(row) if isinstance(row, Sized) else 1 for row in data]
    for row, length in enumerate(lengths):
        if length != lengths[0]:
            return (
                f"{name} is ragged: row {row} has {length} values and row 0 has {lengths[0]}; "
                f"give every row the same length"
            )
    return f"{name} is ragged: it mixes numbers and sequences; give rows of numbers only"


def _check_symmetric(matrix: Array, tolerance: float) -> None:
    for rows in _blocks(len(matrix)):
        for columns in _blocks(rows.stop):
            mirrored = matrix[columns, rows].T
            differs = np.abs(np.subtract(matrix[rows, columns], mirrored, dtype=float)) > tolerance
            if differs.any():
                i, j = np.argwhere(differs)[0] + (rows.start, columns.start)
                raise ValueError(
                    f"the distance matrix is not symmetric: row {i}, column {j} is {matrix[i, j]} "
                    f"but row {j}, column {i} is {matrix[j, i]}; average it with its transpose"
                )


def _blocks(n: int) -> Iterator[slice]:
    return (slice(start, min(n, start + MATRIX_BLOCK)) for start in range(0, n, MATRIX_BLOCK))


def _spell(value: float) -> str:
    return "NaN" if value != value else str(value)
