"""Log densities at three scales, for the automatic count: on the peaks, and on the passes."""

from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border.basins import Basins, Landscape
from dpc_fast._algorithms.border.joins import Borders
from dpc_fast._arrays.types import Floats

FINE = 6  # The fine scale takes one in so many neighbours, and sees groups of a handful.
# The coarse scale sees shallow valleys. It averages over neighbouring basins again and again: once
# for so many places, since larger data can afford wider averages, within these bounds.
PLACES_A_SMOOTHING = 750
SMOOTHINGS = 16, 64
WORTH = 3, 18, 11  # independent points in a height at each scale; at the last, for each smoothing
MOST_DIMENSIONS = 50  # The estimate diverges where all neighbours are equally far.
DIMENSION_NEIGHBOURS = 10


class Heights(NamedTuple):
    peaks: Floats  # (scales, basins)
    passes: Floats  # (scales, borders)
    size: Floats  # by basin, its places
    links_inside: Floats  # by basin, as a sum of closeness
    links_across: Floats  # by border
    links_out: Floats  # by basin, all the links from its places
    smoothings: int
    dimension: float
    steadiness: float  # how many times less a height varies than among independent points

    def worth(self, waist: Floats) -> Floats:
        """Return (scales, joins). Smoothing gathers fewer points along a narrow shape."""
        coarse = np.minimum(WORTH[2] * self.smoothings, 1 + waist * self.smoothings**0.5 / 2)
        return np.stack(np.broadcast_arrays(*WORTH[:2], coarse))


def measure_heights(land: Landscape, basins: Basins, borders: Borders) -> Heights:
    k, n_basins, n_borders = len(land.ids), len(basins.peaks), len(borders.weight)
    dimension = _dimension(land.distance[:DIMENSION_NEIGHBOURS])
    closeness = land.closeness.sum(axis=0)
    log_mass = np.log(land.mass_around / (1 + closeness))
    # A link is as low as its lower end, or lower if it spans a gap wider than a neighbourhood.
    over_gap = np.maximum(log_mass.take(borders.here), log_mass.take(borders.there))
    rms_per_radius = np.sqrt(dimension / (dimension + 2))
    over_gap -= dimension * np.log(rms_per_radius * land.distance.take(borders.link))

    peaks, passes = np.full((3, n_basins), -np.inf), np.full((3, n_borders), -np.inf)
    for scale, count in enumerate([max(2, k // FINE), k]):
        squares = np.einsum("ij,ij->j", land.distance[:count], land.distance[:count])
        height = log_mass - dimension / 2 * np.log(squares / count)
        lower_end = np.minimum(height.take(borders.here), height.take(borders.there))
        np.maximum.at(peaks[scale], basins.basin, height)
        np.maximum.at(passes[scale], borders.border, np.minimum(lower_end, over_gap))

    size = np.bincount(basins.basin).astype(np.float64)
    link_closeness = land.closeness.take(borders.link)
    across = np.bincount(borders.border, link_closeness, n_borders).astype(np.float64)
    outward = np.bincount(borders.here, link_closeness, len(closeness))
    inside = np.bincount(basins.basin, np.maximum(closeness - outward, 0)).astype(np.float64)
    smoothings = int(np.clip(len(closeness) // PLACES_A_SMOOTHING, *SMOOTHINGS))
    peaks[2] = _smooth(
        np.bincount(basins.basin, height) / size, inside, across, borders, smoothings
    )
    passes[2] = np.minimum(peaks[2].take(borders.higher), peaks[2].take(borders.lower))
    out = np.bincount(basins.basin, closeness).astype(np.float64)
    # Smoothing lifts a hill's surroundings too, so only a basin above all its neighbours is a peak.
    first_is_lower = peaks[2].take(borders.higher) < peaks[2].take(borders.lower)
    peaks[2, np.where(first_is_lower, borders.higher, borders.lower)] = peaks[2].min()
    steadiness = _evenness(land.distance) * _evenness_of_mass(land)
    return Heights(peaks, passes, size, inside, across, out, smoothings, dimension, steadiness)


def _smooth(height: Floats, inside: Floats, across: Floats, borders: Borders, times: int) -> Floats:
    """Replace each basin's height by the mean over its links, again and again."""
    ours, theirs = (
        np.append(borders.higher, borders.lower),
        np.append(borders.lower, borders.higher),
    )
    weight = np.tile(across / 2, 2)
    total = inside + np.bincount(ours, weight, len(height))
    for _ in range(times):
        around = np.bincount(ours, weight * height.take(theirs), len(height))
        height = (inside * height + around) / total
    return height


def _dimension(distance: Floats, skipped: int = 0) -> float:
    """Estimate the dimension in which the places lie, from how the distances grow with their rank.

    The nearest `skipped` say only that they are nearer than the next.
    """
    logs = np.log(distance[-1] / np.maximum(distance, distance[skipped]))
    inverse = logs.sum(axis=0).mean() / (len(distance) - 1 - skipped)
    return float(1 / np.clip(inverse, 1 / MOST_DIMENSIONS, 1))


def _evenness(distance: Floats) -> float:
    """Return 1 for independent points, and up to 4 for points that keep their distance.

    Those on a lattice, drawn with a mouse, or cells in a tissue give steadier densities. The sign
    is the room around each: at random, the ball out to the nearest neighbour is a quarter of the
    ball out to the fourth.
    """
    k, m = distance.shape
    if k < 9:  # Too few to tell.
        return 1.0
    room = 4 * np.mean((distance[0] / distance[3]) ** _dimension(distance[:9], skipped=1))
    beyond_chance = room - 3 / np.sqrt(m)  # The standard error is about 1 / sqrt(m).
    return float(np.clip(beyond_chance, 1, 2)) ** 2


def _evenness_of_mass(land: Landscape) -> float:
    """Return the share of a neighbourhood that counts, where a few places outweigh the rest."""
    around = np.vstack([land.mass, land.mass.take(land.ids[:FINE])])
    return float(np.mean(around.mean(axis=0) ** 2 / (around * around).mean(axis=0)))
