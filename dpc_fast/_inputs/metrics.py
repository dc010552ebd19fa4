"""Metrics as increasing functions of the Euclidean distance between embedded points."""

import math
import struct
from abc import ABC, abstractmethod

import numpy as np

from dpc_fast._arrays.distance import PAIR_VALUES, sum_of_squares
from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.messages import Parameter, Row, bad_value

EARTH_RADIUS_KM = 6371.0088
BEYOND_ANY_SQUARE = 1e305  # The limits on coordinates and dimensions keep every sum below this.


class Metric(ABC):
    name: str
    has_points = True  # or else the data is a matrix of distances

    def embed(self, points: Floats) -> Floats:
        """Return the (n, d) coordinates in which the search runs."""
        return points

    @abstractmethod
    def distance(self, squared: Floats) -> Floats:
        """Convert squared distances between embedded points to the metric's units."""

    def one_distance(self, squared: float) -> float:
        """`distance` for one value, rounded as the standard library does."""
        return float(self.distance(np.array(squared)))

    def squared_ratio(self, squared: Floats, d_cut: float) -> Floats:
        """Return `(distance / d_cut)**2` in a new array, to within a few roundings."""
        ratio = self.distance(squared) / d_cut
        ratio *= ratio
        return ratio

    def exact_distance(self, squared: Floats) -> Floats:
        """`one_distance` for every value."""
        return self.distance(squared)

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

    def squared_ratio(self, squared: Floats, d_cut: float) -> Floats:
        return squared * d_cut**-2 if d_cut < 1e150 else super().squared_ratio(squared, d_cut)


class Haversine(Metric):
    """Great-circle kilometres, from the chord between points on the unit sphere."""

    name = "haversine"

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
        from_axis = np.where(np.abs(latitude) == 90, 0.0, np.cos(north))
        return np.column_stack([from_axis * np.cos(east), from_axis * np.sin(east), np.sin(north)])

    def distance(self, squared: Floats) -> Floats:
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1.0, np.sqrt(squared) / 2))

    def one_distance(self, squared: float) -> float:
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(squared) / 2))

    def exact_distance(self, squared: Floats) -> Floats:
        return np.fromiter(map(self.one_distance, squared.tolist()), np.float64, len(squared))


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


class Precomputed(Metric):
    """The entries of a distance matrix stand where squared distances would."""

    name, has_points = "precomputed", False

    def distance(self, squared: Floats) -> Floats:
        return squared


METRICS = {metric.name: metric for metric in (Euclidean(), Haversine(), Cosine(), Precomputed())}


def _float_with_bits(bits: int) -> float:
    return float(struct.unpack("d", struct.pack("q", bits))[0])
