"""Log densities at three scales, for the automatic count: on the peaks, and on the passes."""

from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border.basins import Basins, Landscape
from dpc_fast._algorithms.border.joins import Borders
from dpc_fast._arrays.types import Floats

FINE, MIDDLE, COARSE = range(3)  # the scales
FINE_SHARE = 6  # The fine scale takes one in so many neighbours, and sees groups of a handful.
# The coarse scale sees shallow valleys. It averages over neighbouring basins again and again: once
# for so many places, since larger data can afford wider averages, within these bounds.
PLACES_A_SMOOTHING = 750
SMOOTHINGS = 16, 64
WORTH = 3, 18, 11  # independent points in a height at each scale; at the last, for each smoothing
MOST_DIMENSIONS = 50  # The estimate diverges where all neighbours are equally far.
DIMENSION_NEIGHBOURS, MASS_NEIGHBOURS = 10, 6


class Heights(NamedTuple):
    peaks: Floats  # (scales, basins)
    passes: Floats  # (scales, borders)
    size: Floats  # by basin, its places
    links_inside: Floats  # by basin, as a sum of closeness
    links_across: Floats  # by border
    links_out: Floats  # by basin, all the links from its places
    longest_step: Floats  # by basin
    smoothings: int
    dimension: float
    steadiness: float  # how many times less a height varies than among independent points

    def worth(self, waist: Floats) -> Floats:
        """Return (scales, joins). Smoothing gathers fewer points along a narrow shape."""
        coarse = np.minimum(WORTH[COARSE] * self.smoothings, 1 + waist * self.smoothings**0.5 / 2)
        return np.stack(np.broadcast_arrays(WORTH[FINE], WORTH[MIDDLE], coarse))


def measure_heights(land: Landscape, basins: Basins, borders: Borders) -> Heights:
    k, n_basins, n_borders = len(land.ids), len(basins.peaks), len(borders.weight)
    dimension = _dimension(land.distance[:DIMENSION_NEIGHBOURS])
    closeness = land.closeness.sum(axis=0)
    few = max(2, k // FINE_SHARE)
    near_mass = (land.mass + land.mass.take(land.ids[:few]).sum(axis=0)) / (1 + few)
    wide_mass = land.mass_around / (1 + closeness)
    link_room = np.log(np.sqrt(dimension / (dimension + 2)) * land.distance.take(borders.link))

    peaks, passes = np.full((3, n_basins), -np.inf), np.full((3, n_borders), -np.inf)
    by_place = {}
    for scale, count, mass in (FINE, few, near_mass), (MIDDLE, k, wide_mass):
        log_mass = np.log(mass)
        squares = np.einsum("ij,ij->j", land.distance[:count], land.distance[:count])
        by_place[scale] = height = log_mass - dimension / 2 * np.log(squares / count)
        # A link is as low as its lower end, or lower if it spans a gap wider than a neighbourhood.
        lower_end = np.minimum(height.take(borders.here), height.take(borders.there))
        over_gap = np.maximum(log_mass.take(borders.here), log_mass.take(borders.there))
        over_gap -= dimension * link_room
        np.maximum.at(peaks[scale], basins.basin, height)
        np.maximum.at(passes[scale], borders.border, np.minimum(lower_end, over_gap))

    size = np.bincount(basins.basin).astype(np.float64)
    link_closeness = land.closeness.take(borders.link)
    across = np.bincount(borders.border, link_closeness, n_borders).astype(np.float64)
    outward = np.bincount(borders.here, link_closeness, len(closeness))
    inside = np.bincount(basins.basin, np.maximum(closeness - outward, 0)).astype(np.float64)
    out = np.bincount(basins.basin, closeness).astype(np.float64)
    longest_step = np.zeros(n_basins)
    np.maximum.at(longest_step, basins.basin, basins.length)

    smoothings = int(np.clip(len(closeness) // PLACES_A_SMOOTHING, *SMOOTHINGS))
    mean_height = np.bincount(basins.basin, by_place[MIDDLE]) / size
    peaks[COARSE] = smooth = _smooth(mean_height, inside, across, borders, smoothings)
    first, second = smooth.take(borders.higher), smooth.take(borders.lower)
    passes[COARSE] = np.minimum(first, second)
    # Smoothing lifts a hill's surroundings too, so only a basin above all its neighbours is a peak.
    peaks[COARSE, np.where(first < second, borders.higher, borders.lower)] = smooth.min()
    steadiness = _evenness(land.distance) * _evenness_of_mass(land)
    return Heights(
        peaks, passes, size, inside, across, out, longest_step, smoothings, dimension, steadiness
    )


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
    logs = [float(np.log(distance[-1] / row).mean()) for row in distance[skipped:-1]]
    inverse = (sum(logs) + skipped * logs[0]) / len(logs)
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
    around = np.vstack([land.mass, land.mass.take(land.ids[:MASS_NEIGHBOURS])])
    return float(np.mean(around.mean(axis=0) ** 2 / (around * around).mean(axis=0)))
