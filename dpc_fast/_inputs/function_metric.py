"""A metric that the caller gives as a function of two rows, as in scikit-learn."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.messages import Parameter, bad_value
from dpc_fast._inputs.metrics import Unsquared
from dpc_fast._inputs.rounding import Rounding

TRIED_POINTS = 12
BELOW_ZERO = 1e-6  # what float32 leaves of one less a similarity


class Function(Unsquared):
    """The caller's function of two rows. A loaded graph has None, since no code is saved."""

    name = "function"

    def __init__(self, function: Callable[[Floats, Floats], float] | None) -> None:
        self.function = function

    @property
    def argument(self) -> Any:
        return self.name if self.function is None else self.function

    def measure(self, first: Floats, second: Floats) -> Floats:
        """A point is at 0 from its copies, whatever the function would say."""
        theirs = _read_only_rows(second)
        table = np.zeros((first.shape[1], len(theirs)))
        for entries, point in zip(table, _read_only_rows(first), strict=True):
            others = np.flatnonzero((second != point[:, None]).any(axis=0))
            entries[others] = self._call(point, [theirs[other] for other in others.tolist()])
        return table

    def check_on(self, points: Floats) -> None:
        """Try a few pairs both ways, and each point with itself, as for a matrix."""
        assert self.function is not None
        coords = points[:: -(-len(points) // TRIED_POINTS)].T
        rows, table = _read_only_rows(coords), self.measure(coords, coords)
        rounding, mirrored = Rounding.of(table), table.T.copy()
        with np.errstate(all="ignore"):  # An angle or a ratio may well be NaN there.
            own = _as_distances([self.function(row, row) for row in rows])
        np.fill_diagonal(table, 0 if own is None else own)
        for ours, theirs in np.argwhere(rounding.differ(table, mirrored))[:1]:
            raise bad_value(Parameter("metric"), _describe_fault(table, rows, ours, theirs))

    def _call(self, point: Floats, others: list[Floats]) -> Floats:
        assert self.function is not None
        results = [self.function(point, other) for other in others]
        if (distances := _as_distances(results)) is not None:
            return distances
        bad = next(i for i, result in enumerate(results) if _as_distances([result]) is None)
        raise bad_value(
            Parameter("metric"), f" returned {results[bad]!r} for the points {point} and "
            f"{others[bad]}; it must return one number that is not negative",
        )  # fmt: skip


def _read_only_rows(coords: Floats) -> list[Floats]:
    rows = coords.T.copy()
    rows.flags.writeable = False
    return list(rows)


def _as_distances(results: list[Any]) -> Floats | None:
    try:
        array = np.array(results)
    except ValueError:
        return None
    if array.ndim != 1 or array.dtype.kind not in "biuf" or not (array >= -BELOW_ZERO).all():
        return None
    distances: Floats = np.where(array > 0, array.astype(np.float64), 0.0)
    return distances


def _describe_fault(table: Floats, rows: list[Floats], ours: int, theirs: int) -> str:
    said = f" returned {table[ours, theirs]} for the point {rows[ours]}"
    if ours == theirs:
        return f"{said} and itself; it must return a distance, which is 0 there, not a similarity"
    return (
        f"{said} and {rows[theirs]}, but {table[theirs, ours]} the other way round; make it "
        "symmetric, for instance by adding the two"
    )
