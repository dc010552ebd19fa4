"""Tells when the units of a few columns, and not the data, decide the clusters."""

from collections.abc import Collection, Sequence

import numpy as np

from dpc_fast._arrays.distance import quiet_products
from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.data import is_sparse
from dpc_fast._inputs.frames import columns_of, dialect_of, holds_vectors
from dpc_fast._inputs.messages import listed, warn
from dpc_fast._inputs.metrics import Metric
from dpc_fast._inputs.roles import Numbers, classify

BY_COLUMN = ("euclidean", "manhattan", "chebyshev")  # the metrics that compare columns' differences
DWARFING = 10  # times the spread of all the other columns together
FEW = 3  # columns, or a quarter of them if that is more
SAMPLE_VALUES = 1 << 20
LEADING = 8  # columns that are enough to recognise principal components
RIGHT_ANGLE = 0.01  # the greatest cosine between two of them, after rounding


class UnitsWarning(UserWarning):
    """The command ignores the library's, and gives its own advice."""


def warn_of_units(X: object, points: Floats, metric: Metric) -> None:
    """`points` were read from `X`. A frame's names may also show columns to leave out."""
    if metric.name not in BY_COLUMN or metric.periods or is_sparse(X):
        return
    if not (large := dwarfing_columns(points)) or holds_vectors(X):
        return
    labels, doubts = [label for label, _ in columns_of(X)], dict[int, str]()
    if labels:
        header = list(map(str, labels))
        columns = [Numbers(values, at, header) for at, values in enumerate(points.T)]
        skipped, doubted = classify(columns, has_text=False)
        doubts = skipped | doubted if len(skipped | doubted) < len(labels) else {}
    dialect, names = dialect_of(X), list(map(repr, labels or range(points.shape[1])))
    lines = [dialect.drop.format([labels[at] for at in doubts])] * bool(doubts)
    lines += [dialect.scale] * needs_scale(points, doubts)
    warn(
        describe_dwarfing([names[at] for at in large]),
        *(f"; column {names[at]} looks like {role}" for at, role in doubts.items()),
        f"; unless that is meant, fit again after: {'; '.join(lines)}",
        category=UnitsWarning,
    )


def describe_dwarfing(names: Sequence[str]) -> str:
    s = "s" * (len(names) > 1)
    return (
        f"the spread of column{s} {listed(names)} dwarfs that of the others, which hardly count "
        "for the clusters"
    )


def needs_scale(points: Floats, left_out: Collection[int]) -> bool:
    return bool(dwarfing_columns(np.delete(points, list(left_out), axis=1)))


def dwarfing_columns(points: Floats) -> list[int]:
    """Return the few columns whose spread dwarfs that of all the others together, if any."""
    columns = points[:: 1 + points.size // SAMPLE_VALUES].T.copy()
    columns /= np.abs(columns).max() or 1  # keeps the squares inside float64
    spreads = np.where(np.ptp(columns, axis=1) > 0, columns.std(axis=1), 0)
    is_large = spreads * DWARFING > spreads.max()
    large, small = np.linalg.norm(spreads[is_large]), np.linalg.norm(spreads[~is_large])
    are_few = is_large.sum() <= max(FEW, np.count_nonzero(spreads) / 4)
    if not (are_few and 0 < small * DWARFING < large) or _are_components(points[:, :LEADING]):
        return []
    return [int(column) for column in np.flatnonzero(is_large)]


@quiet_products
def _are_components(points: Floats) -> bool:
    """Principal components come longest first and at right angles, and share one unit."""
    points = points / (np.abs(points).max() or 1)
    products = points.T @ points
    lengths = np.sqrt(products.diagonal())
    is_right = np.abs(products) <= RIGHT_ANGLE * np.outer(lengths, lengths)
    return bool(
        np.all(np.diff(lengths) <= 0) and np.all(is_right | np.eye(len(lengths), dtype=bool))
    )
