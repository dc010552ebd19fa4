"""Turns the points or weights that callers pass into arrays, or says what is wrong."""

import math
from collections.abc import Callable, Collection, Sized
from typing import Any

import numpy as np

from dpc_fast._arrays.types import Array, Floats
from dpc_fast._inputs.frames import columns_of, fault_of, holds_vectors
from dpc_fast._inputs.messages import Column, Message, Parameter, Row, bad_value

MAX_DIMENSIONS = 100_000
MAX_ROWS = 10**8  # The Gaussian sum is exact, and the packed sort has room, up to 2**27 rows.
LARGEST = 1e150  # Squares of differences, and their sums, stay inside float64 between these two.
SMALLEST = 1e-150
WEIGHT_RANGE = 1e250


def as_points(points: object, approve: Callable[[int, int], None] | None = None) -> Floats:
    """Return a new, C-ordered float64 array of shape (n, d). `approve` sees that shape first."""
    try:
        return _as_points(points, approve)
    except (TypeError, ValueError) as error:
        if fault := fault_of(points):
            raise type(error)(fault) from None
        raise


def _as_points(points: object, approve: Callable[[int, int], None] | None) -> Floats:
    table: Any = points
    if not (is_sparse(table) and len(table.shape) == 2):  # A dense copy must first be approved.
        table = as_table(table, "points")
    n, d = table.shape
    if d > MAX_DIMENSIONS:
        raise ValueError(
            f"points have {d} dimensions, above the limit of {MAX_DIMENSIONS}; reduce them first "
            f"(with truncated SVD, say), or transpose the array if its points are columns"
        )
    if n > MAX_ROWS:
        raise ValueError(f"points have {n} rows, above the limit of {MAX_ROWS}; cluster a sample")
    if approve:
        approve(n, d)
    with np.errstate(over="ignore"):
        array = np.array(as_table(table, "points"), np.float64, order="C")
    low, high = array.min(), array.max()
    if not -LARGEST <= low <= high <= LARGEST:
        row, column = np.argwhere(~(np.abs(array) <= LARGEST))[0]
        value = array[row, column]
        labels = [label for label, _ in columns_of(points)]
        place = Column(column, labels[column] if len(labels) == d else None)
        where = Message(f"the points have {spell_entry(value)} in ", Row(row), ", ", place)
        if np.isfinite(value):
            raise bad_value(
                where, f", too large to square in float64; rescale to below {LARGEST:g}"
            )
        raise bad_value(where, "; remove the row or fill in a finite value")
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
    array = as_numbers(weights, "weights").astype(np.float64)
    if array.shape != (n,):
        raise ValueError(f"weights has shape {array.shape}; give one for each of the {n} rows")
    if len(bad := np.flatnonzero(~(np.isfinite(array) & (array >= 0)))):
        raise bad_value(
            Parameter("weights"), f" has {spell_entry(array[bad[0]])} in ", Row(bad[0]),
            "; weights must be finite and not negative",
        )  # fmt: skip
    if not array.any():
        raise ValueError("weights are all zero; at least one weight must be positive")
    with np.errstate(over="ignore"):
        total = array.sum()
    if not 1 / WEIGHT_RANGE <= total <= WEIGHT_RANGE:
        raise ValueError(
            f"weights total {total:g}; rescale to between {1 / WEIGHT_RANGE:g} and {WEIGHT_RANGE:g}"
        )
    return array


def is_sparse(data: object) -> bool:
    """Recognise SciPy's sparse matrices and arrays without importing it."""
    return hasattr(data, "tocoo")


def as_table(data: object, name: str) -> Array:
    array = as_numbers(data, name)
    if array.size == 0:
        raise ValueError(
            f"{name} is empty, with shape {array.shape}; give at least one row and one column"
        )
    if array.ndim != 2:
        flat = "; for one feature, use reshape(-1, 1), and for distances, metric='precomputed'"
        remedy = flat if array.ndim == 1 else ""
        raise ValueError(f"{name} must be 2-D, one point a row, not shape {array.shape}{remedy}")
    return array


def as_numbers(data: Any, name: str) -> Array:
    if is_sparse(data):
        data = data.toarray()
    if hasattr(data, "mask") and isinstance(data, np.ma.MaskedArray) and data.mask.any():
        row = np.argwhere(data.mask)[0, 0]
        raise ValueError(f"{name} has a masked value in row {row}; remove the row or fill it in")
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError(_describe_ragged(data, name)) from None
    if array.dtype == object and holds_vectors(data):
        return _from_vectors(array.ravel().tolist(), name)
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


def _from_vectors(vectors: list[object], name: str) -> Array:
    for row, vector in enumerate(vectors):
        if not np.ndim(vector):  # type: ignore[arg-type]
            raise ValueError(
                f"{name} has {vector!r:.40} in row {row}, not a vector; remove the row"
            )
    return as_numbers(vectors, name)


def _from_objects(array: Array, name: str) -> Floats:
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


def spell_entry(value: float) -> str:
    return "NaN" if value != value else str(value)


def fixed_point(weights: Floats | None) -> tuple[Floats | None, float]:
    """Return whole numbers and a unit, whose product is the weights. None stands for all ones.

    The whole numbers total under 2**53, so their sum is the same in any order and in any chunks.
    """
    if weights is None:
        return None, 1.0
    unit = 2.0 ** (math.frexp(math.fsum(weights))[1] - 52)
    whole = np.rint(weights / unit).astype(np.int64)
    # Cancel the common power of two: integer weights become small again, and add faster.
    bits = int(np.bitwise_or.reduce(whole))
    common = bits & -bits
    return whole / common, unit * common
