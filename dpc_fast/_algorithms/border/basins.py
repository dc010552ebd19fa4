"""A density from each place's neighbours, and the basins that the short links uphill make."""

from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border.places import as_length
from dpc_fast._arrays.forest import find_roots
from dpc_fast._arrays.neighbours import Neighbours
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._inputs.metrics import Metric

RIM = 1.001  # just over 1, so that neighbours which are all equally far still count
# The second neighbour is 0.48 times as far as the eighth in a plane, and 0.23 times on a line.
CURVE_RATIO = 0.44
# A step uphill chooses among a few neighbours. Larger data can afford more, and so larger basins.
CHOICES = 3, 12
PLACES_A_CHOICE = 4000


class Landscape(NamedTuple):
    """Each place's neighbours, one rank a row. Sums over them run from the nearest outwards."""

    ids: Ints  # (k, places)
    distance: Floats
    closeness: Floats  # from 1 at the place itself to nearly 0 at its last neighbour
    binding: Floats  # what the link adds to a border: its closeness, sharpened along curves
    mass: Floats  # (places,)
    mass_around: Floats  # its own and its neighbours', by closeness
    spread: Floats  # the lower, the denser


class Basins(NamedTuple):
    step: Ints  # by place, the next one uphill; a peak is its own
    length: Floats  # of that step
    peaks: Ints  # by basin, the densest first
    basin: Ints  # by place


def survey(near: Neighbours, metric: Metric, mass: Floats) -> Landscape:
    distance = as_length(near.squared, metric)
    closeness, mass_around = np.empty_like(distance), mass.copy()
    for ids, length, close in zip(near.ids, distance, closeness, strict=True):
        ratio = length / distance[-1]
        taper = RIM - ratio * ratio
        np.multiply(taper, taper, out=close)
        mass_around += mass.take(ids) * close
    spread = distance[-1] / np.sqrt(mass_around)
    return Landscape(
        near.ids, distance, closeness, _bind(distance, closeness), mass, mass_around, spread
    )


def _bind(distance: Floats, closeness: Floats) -> Floats:
    """Along a curve the same neighbours reach much farther, as far as the next arm of a spiral."""
    k, m = distance.shape
    if k < 8 or 2 * np.count_nonzero(distance[1] < CURVE_RATIO * distance[7]) <= m:
        return closeness
    squared = closeness * closeness
    return squared * squared


def find_basins(land: Landscape) -> Basins:
    places = np.arange(len(land.mass))
    densest_first, _ = sort_rows([land.spread], len(places))
    rank = np.empty_like(places)
    rank[densest_first] = places
    step, length = places.copy(), np.zeros(len(places))
    k = int(np.clip(len(places) // PLACES_A_CHOICE, *CHOICES))
    # No step crosses a gap: the first bound sees one in few dimensions, and the second in many.
    nearest, last = land.distance[0], land.distance[-1]
    longest = np.minimum(k * nearest, nearest + (last - nearest) * (2 / 3))
    # From the farthest inwards, so that the nearest denser neighbour has the last word.
    for ids, distance in zip(land.ids[:k][::-1], land.distance[:k][::-1], strict=True):
        uphill = np.flatnonzero((rank.take(ids) < rank) & (distance <= longest))
        step[uphill], length[uphill] = ids.take(uphill), distance.take(uphill)
    peaks = densest_first[length.take(densest_first) == 0]
    number = np.empty_like(places)
    number[peaks] = np.arange(len(peaks))
    return Basins(step, length, peaks, number.take(find_roots(step)))
