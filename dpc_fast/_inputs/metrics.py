"""The metrics. Each compares *squared* distances, and converts them only for the caller.

A tree serves those that are increasing functions of the Euclidean distance between embedded
points. For the others, "squared" is just the distance.
"""

import math
import struct
from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import repeat
from typing import Any

import numpy as np

from dpc_fast._arrays.distance import PAIR_VALUES, sum_of_squares
from dpc_fast._arrays.seams import gaps_along, wrap
from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.arguments import as_choice
from dpc_fast._inputs.distances import Rounding
from dpc_fast._inputs.frames import LATITUDE, LONGITUDE, name_words
from dpc_fast._inputs.messages import Parameter, Row, bad_value, warn

EARTH_RADIUS_KM = 6371.0088
BEYOND_ANY_SQUARE = 1e306  # The limits on coordinates and dimensions keep every sum below this.
TRIED_POINTS = 12
BELOW_ZERO = 1e-6  # what float32 leaves of one less a similarity


class Metric(ABC):
    name: str
    has_points = True  # or else the data is a matrix of distances
    is_euclidean = True  # between the embedded points
    periods: tuple[float | None, ...] | None = None  # by column

    @property
    def is_flat(self) -> bool:
        return self.is_euclidean and self.periods is None

    @property
    def argument(self) -> Any:
        """What a caller passes as `metric`."""
        return self.name

    def check_names(self, names: list[str]) -> None:  # noqa: B027
        """Refuse a data frame whose columns' names show that they would be misread."""

    def embed(self, points: Floats) -> Floats:
        """Return the (n, d) coordinates in which the search runs."""
        return points if self.periods is None else wrap(points, self.periods)

    def measure(self, first: Floats, second: Floats) -> Floats:
        """Return the (m, c) squared distances between embedded points (d, m) and (d, c)."""
        total = np.zeros((first.shape[1], second.shape[1]))
        for ours, theirs, period in zip(first, second, self.periods or repeat(None), strict=False):
            self._add_axis(total, gaps_along(ours, theirs, period))
        return total

    def _add_axis(self, total: Floats, gaps: Floats) -> None:
        total += np.square(gaps, out=gaps)

    @abstractmethod
    def distance(self, squared: Floats) -> Floats:
        """Convert squared distances between embedded points to the metric's units."""

    def one_distance(self, squared: float) -> float:
        return float(self.distance(np.array([squared]))[0])

    def exponent(self, squared: Floats, d_cut: float) -> Floats:
        """Return `-(distance / d_cut)**2` in a new array, to within a few roundings."""
        ratio = self.distance(squared) / d_cut
        ratio *= -ratio
        return ratio

    def limit(self, d_cut: float) -> float:
        """Return the float for which `squared < limit` means exactly `distance < d_cut`.

        Squaring `d_cut` can be off by a rounding, so bisect over the floats' bit patterns.
        """
        within, beyond = 0, int(np.float64(BEYOND_ANY_SQUARE).view(np.int64))
        while beyond - within > 1:
            middle = (within + beyond) // 2
            if self.one_distance(_float_with_bits(middle)) < d_cut:
                within = middle
            else:
                beyond = middle
        return _float_with_bits(beyond)


class Euclidean(Metric):
    name = "euclidean"

    def distance(self, squared: Floats) -> Floats:
        return np.sqrt(squared)

    def exponent(self, squared: Floats, d_cut: float) -> Floats:
        return squared * -(d_cut**-2) if d_cut < 1e150 else super().exponent(squared, d_cut)


class Haversine(Metric):
    """Great-circle kilometres, from the chord between points on the unit sphere."""

    name = "haversine"

    def check_names(self, names: list[str]) -> None:
        if len(names) != 2:
            return
        first, second = (set(name_words(name)) for name in names)
        if (first, second) == ({"x"}, {"y"}):
            warn(
                Parameter("metric", self.name), " takes latitude first; if x is the longitude, "
                f"as in most maps, select the columns as {names[::-1]}",
            )  # fmt: skip
        if first & LONGITUDE and second & LATITUDE:
            raise bad_value(
                Parameter("metric", self.name), f" takes latitude first, but the columns are "
                f"{names}; select them as {names[::-1]}",
            )  # fmt: skip

    def embed(self, points: Floats) -> Floats:
        if points.shape[1] != 2:
            raise bad_value(
                Parameter("metric", self.name),
                f" needs 2 columns, latitude then longitude in degrees, but got {points.shape[1]}",
            )
        latitude, longitude = points.T
        if len(off_globe := np.flatnonzero(np.abs(latitude) > 90)):
            raise bad_value(
                Row(off_globe[0]),
                f" has latitude {latitude[off_globe[0]]}, outside -90 to 90; "
                f"give latitude first and longitude second, in degrees",
            )
        # One place must have one embedding: 180 east is 180 west, and a pole has no longitude.
        in_range = (longitude >= -180) & (longitude < 180)
        east = np.radians(np.where(in_range, longitude, (longitude + 180) % 360 - 180))
        north = np.radians(latitude)
        from_axis = np.where(np.abs(latitude) == 90, 0.0, _by_math(math.cos, north))
        x, y = (from_axis * _by_math(function, east) for function in (math.cos, math.sin))
        return np.column_stack([x, y, _by_math(math.sin, north)])

    def distance(self, squared: Floats) -> Floats:
        return 2 * EARTH_RADIUS_KM * _by_math(math.asin, np.minimum(1.0, np.sqrt(squared) / 2))

    def exponent(self, squared: Floats, d_cut: float) -> Floats:
        ratio = np.arcsin(np.minimum(1.0, np.sqrt(squared) / 2))
        ratio *= 2 * EARTH_RADIUS_KM / d_cut
        ratio *= -ratio
        return ratio


class Cosine(Metric):
    """One less the cosine similarity, which is half the squared chord between unit vectors."""

    name = "cosine"

    def embed(self, points: Floats) -> Floats:
        largest = np.maximum(points.max(axis=1), -points.min(axis=1))[:, None]
        if not largest.all():
            raise bad_value(
                Row(int(largest.argmin())), " is a zero vector, which has no direction under ",
                Parameter("metric", self.name), "; remove it or use ",
                Parameter("metric", "euclidean"),
            )  # fmt: skip
        unit: Floats = points / largest  # Keeps the squares inside float64.
        step = max(1, PAIR_VALUES // points.shape[1])
        for start in range(0, len(unit), step):
            block = unit[start : start + step]
            block /= np.sqrt(sum_of_squares(block.T.copy()))[:, None]
        return unit

    def distance(self, squared: Floats) -> Floats:
        return squared / 2


class Unsquared(Metric):
    is_euclidean = False

    def distance(self, squared: Floats) -> Floats:
        return squared

    def limit(self, d_cut: float) -> float:
        return d_cut


class Manhattan(Unsquared):
    name = "manhattan"

    def _add_axis(self, total: Floats, gaps: Floats) -> None:
        total += gaps


class Chebyshev(Unsquared):
    name = "chebyshev"

    def _add_axis(self, total: Floats, gaps: Floats) -> None:
        np.maximum(total, gaps, out=total)


class Precomputed(Unsquared):
    name, has_points = "precomputed", False


METRICS = {
    metric.name: metric
    for metric in (Euclidean(), Haversine(), Cosine(), Manhattan(), Chebyshev(), Precomputed())
}
# What scikit-learn and SciPy also call them.
OTHER_NAMES = {
    "l2": "euclidean", "euclid": "euclidean", "l1": "manhattan", "cityblock": "manhattan",
    "chebychev": "chebyshev", "infinity": "chebyshev", "cos": "cosine",
}  # fmt: skip


def as_metric(name: object) -> Metric:
    if isinstance(name, Metric):
        return name
    if callable(name):
        return Function(name)
    if isinstance(name, str) and name not in METRICS | OTHER_NAMES:
        raise bad_value(
            Parameter("metric"), f" must be one of {', '.join(map(repr, METRICS))}, or a function "
            f"of two rows, not {name!r}; for another of SciPy's, cluster "
            f"scipy.spatial.distance.pdist(X, {name!r}) with ", Parameter("metric", "precomputed"),
        )  # fmt: skip
    name = OTHER_NAMES.get(name, name) if isinstance(name, str) else name
    return METRICS[as_choice("metric", name, METRICS, "or a function of two rows")]


def _by_math(function: Callable[[float], float], values: Floats) -> Floats:
    """NumPy's own trigonometry depends on the CPU in the last place, as under AVX-512."""
    return np.fromiter(map(function, np.ascontiguousarray(values).data), np.float64, len(values))


def _float_with_bits(bits: int) -> float:
    return float(struct.unpack("d", struct.pack("q", bits))[0])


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
