"""Divides the sample into hills: peaks that stand significantly above their saddles.

The test is that of d'Errico, Facco, Laio and Rodriguez (2021), and the merging is by persistence,
as in ToMATo (Chazal, Guibas, Oudot and Skraba, 2013).
"""

import math

import numpy as np

from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._cut.auto.landscape import Landscape, evenness, survey
from dpc_fast._cut.auto.neighbours import Neighbours
from dpc_fast._cut.labels import propagate_labels
from dpc_fast._parallel import Workers
from dpc_fast._stages import costs

FALSE_DISCOVERY_RATE = 0.01
SCALES = (8, 16, 32, 64, 128)  # Small neighbourhoods see small clusters; large, shallow valleys.
SMALL_SCALES = (2, 4)  # These are too noisy to use unless the points are few.
FEWEST_SCALES = 4
LEAK_NEIGHBOURS = 4
MOST_LEAK = 0.25  # Real valleys leak up to a tenth or so; cuts through a cloud, a third or more.


def find_hills(near: Neighbours, mass: Floats, workers: Workers) -> Ints:
    """Return (scales, m): each point's hill for each size of neighbourhood, the largest first."""
    m = len(mass)
    usable = [k for k in reversed(SMALL_SCALES + SCALES) if k < m / 2]
    scales = [k for place, k in enumerate(usable) if k in SCALES or place < FEWEST_SCALES]
    if not scales:
        return np.zeros((1, m), np.intp)
    hills = np.empty((len(scales), m), np.intp)
    tasks, seconds = list(enumerate(scales)), np.full(len(scales), costs.HILL_POINT * m)
    reads = (near, mass, evenness(near))
    workers.run("hills", _hills_at_scale, tasks, seconds, reads=reads, writes=(hills,))
    return hills


def _hills_at_scale(
    task: tuple[int, int], near: Neighbours, mass: Floats, steadiness: float, hills: Ints
) -> None:
    place, k = task
    m = len(mass)
    # On a line, a chance gap parts this many links from both sides at (4/9)**links of the points.
    links = min(m - 1, math.ceil(math.log(FALSE_DISCOVERY_RATE / m) / math.log(4 / 9)))
    land = survey(near, mass, k, links)
    order = np.argsort(-land.height, kind="stable")
    rank = np.empty(m, np.intp)
    rank[order] = np.arange(m)
    peaks, basin = _climb(land, rank)
    saddle, passes = _find_saddles(land, basin)

    # A bump with a higher point in its own neighbourhood is no peak at this scale.
    tested = rank.take(near.ids[peaks, : k + 1]).min(axis=1) == rank[peaks]
    tested[0] = False  # The highest peak has no saddle.
    p_values = _p_values(land.height[peaks] - saddle, steadiness * land.support[peaks])
    stands = np.zeros(len(peaks), bool)
    stands[tested] = _discoveries(p_values[tested])

    parent = list(range(len(peaks)))
    for peak, one_side, other_side in passes:
        if not stands[peak]:
            parent[_root(parent, one_side)] = _root(parent, other_side)
    hill = np.take([_root(parent, peak) for peak in range(len(peaks))], basin)
    hills[place] = _merge_leaky(hill, near.ids[:, 1 : min(k, LEAK_NEIGHBOURS) + 1])


def _climb(land: Landscape, rank: Ints) -> tuple[Ints, Ints]:
    """Follow the shortest uphill links. Return the peaks, highest first, and each point's peak."""
    uphill = (rank.take(land.ends) < rank[:, None]) & (land.link_height >= land.height[:, None])
    peaks = np.flatnonzero(~uphill.any(axis=1))
    peaks = peaks[rank[peaks].argsort()]
    step = land.ends[np.arange(len(rank)), uphill.argmax(axis=1)]
    return peaks, propagate_labels(step, peaks)


def _find_saddles(land: Landscape, basin: Ints) -> tuple[Floats, list[tuple[int, int, int]]]:
    """Drain a flood from the landscape, and note the level at which each peak meets a higher one.

    Also return each meeting as (the lower peak, the basins on the two sides of the pass).
    """
    n_basins = int(basin.max()) + 1
    there = basin.take(land.ends)
    crossing = np.flatnonzero(there != basin[:, None])
    here, there = basin.take(crossing // there.shape[1]), there.take(crossing)
    borders, border = np.unique(
        np.minimum(here, there) * n_basins + np.maximum(here, there), return_inverse=True
    )
    levels = np.full(len(borders), -np.inf)
    np.maximum.at(levels, border, land.link_height.take(crossing))
    descending = np.argsort(-levels, kind="stable")

    parent = list(range(n_basins))
    saddle = np.full(n_basins, -np.inf)
    passes = []
    for pair, level in zip(borders[descending].tolist(), levels[descending], strict=True):
        one_side, other_side = divmod(pair, n_basins)
        roots = _root(parent, one_side), _root(parent, other_side)
        if roots[0] != roots[1]:
            lower = max(roots)
            parent[lower], saddle[lower] = min(roots), level
            passes.append((lower, one_side, other_side))
    return saddle, passes


def _p_values(drop: Floats, count: Floats) -> Floats:
    """Return the likelihood ratio of one density against two that differ by `drop` in logarithm.

    Each is measured on `count` points. The ratio is exp(-z**2 / 2) for a drop of z standard
    errors, which is also how often the maxima of a random profile reach z (Rice's formula).
    """
    log_cosh = np.logaddexp(drop / 2, -drop / 2) - math.log(2)
    return np.exp(-2 * count * log_cosh)


def _discoveries(p_values: Floats) -> Bools:
    """Control the false discovery rate, with the bounds of Gavrilov, Benjamini and Sarkar (2009).

    Among many peaks the first must be very clear, so noise stays one cluster. The bar drops as the
    doubtful peaks run out, so the weakest of many real clusters is still found.
    """
    ascending = np.sort(p_values)
    found = np.arange(1, len(p_values) + 1)
    allowed = found * FALSE_DISCOVERY_RATE
    passing = ascending[ascending <= allowed / (len(p_values) + 1 - found + allowed)]
    return np.asarray(p_values <= passing.max(initial=-1))


def _merge_leaky(hill: Ints, nearest: Ints) -> Ints:
    """Merge each hill whose points have too many of their nearest neighbours in other hills.

    In many dimensions, two points at the heart of one cloud can tower over all the points between
    them. That passes for a saddle, but the border runs through the thick of the cloud.
    """
    while True:
        crosses = hill.take(nearest) != hill[:, None]
        leak = np.bincount(hill, crosses.mean(axis=1)) / np.maximum(np.bincount(hill), 1)
        if leak.max() <= MOST_LEAK:
            return hill
        inside = hill == leak.argmax()
        hill[inside] = np.bincount(hill[nearest[inside][crosses[inside]]]).argmax()


def _root(parent: list[int], node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
