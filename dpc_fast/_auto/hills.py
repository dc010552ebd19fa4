"""Divides the sample into hills: peaks that stand significantly above their saddles.

The test is that of d'Errico, Facco, Laio and Rodriguez (2021), and the merging is by persistence,
as in ToMATo (Chazal, Guibas, Oudot and Skraba, 2013).
"""

import math
from collections.abc import Iterator

import numpy as np

from dpc_fast._auto.landscape import Landscape, evenness, survey
from dpc_fast._auto.neighbours import Neighbours
from dpc_fast._cut import propagate_labels
from dpc_fast._types import Bools, Floats, Ints

FALSE_DISCOVERY_RATE = 0.01
SCALES = (8, 16, 32, 64, 128)  # Small neighbourhoods see small clusters; large, shallow valleys.
SMALL_SCALES = (2, 4)  # These are too noisy to use unless the points are few.
FEWEST_SCALES = 4


def hills_at_each_scale(near: Neighbours, mass: Floats) -> Iterator[Ints]:
    """Yield the hill of each point, for one size of neighbourhood after another, largest first."""
    m = len(mass)
    # A chance gap in a line parts lists of this many links with probability (4/9)**links a point.
    links = min(m - 1, math.ceil(math.log(FALSE_DISCOVERY_RATE / m) / math.log(4 / 9)))
    steadiness = evenness(near)
    scales = [k for k in reversed(SMALL_SCALES + SCALES) if k < m / 2]
    for place, k in enumerate(scales):
        if k in SCALES or place < FEWEST_SCALES:
            yield _find_hills(
                survey(near, mass, k, links),
                near.index[:, : k + 1],
                near.index[:, 1 : links + 1],
                steadiness,
            )


def _find_hills(land: Landscape, neighbourhoods: Ints, ends: Ints, steadiness: float) -> Ints:
    m = len(ends)
    order = np.argsort(-land.height, kind="stable")
    rank = np.empty(m, np.intp)
    rank[order] = np.arange(m)

    # Each point climbs to its nearest higher neighbour. Basins are numbered from the highest peak.
    uphill = (rank.take(ends) < rank[:, None]) & (land.link_height >= land.height[:, None])
    peaks = order[~uphill.any(axis=1)[order]]
    basin = propagate_labels(ends[np.arange(m), uphill.argmax(axis=1)], peaks)
    saddle, passes = _find_saddles(basin, ends, land.link_height)

    # Twice the log likelihood ratio of two densities against one is z squared; this is half of it.
    drop = land.height[peaks] - saddle
    log_cosh = np.logaddexp(drop / 2, -drop / 2) - math.log(2)
    evidence = 2 * steadiness * land.count[peaks] * log_cosh
    tested = rank.take(neighbourhoods[peaks]).min(axis=1) == rank[peaks]
    tested[0] = False  # The highest peak has no saddle.
    stands = np.zeros(len(peaks), bool)
    stands[tested] = _discoveries(np.exp(-evidence[tested]))

    parent = list(range(len(peaks)))
    for peak, one_side, other_side in passes:
        if not stands[peak]:
            parent[_root(parent, one_side)] = _root(parent, other_side)
    hills = np.unique([_root(parent, peak) for peak in range(len(peaks))], return_inverse=True)[1]
    return hills.take(basin)


def _find_saddles(
    basin: Ints, ends: Ints, link_height: Floats
) -> tuple[Floats, list[tuple[int, int, int]]]:
    """Drain a flood from the landscape, and note the level at which each peak meets a higher one.

    Also return each meeting as (the lower peak, the basins on the two sides of the pass).
    """
    n_basins = int(basin.max()) + 1
    point, link = np.nonzero(basin.take(ends) != basin[:, None])
    by_height = np.argsort(-link_height[point, link], kind="stable")
    point, link = point[by_height], link[by_height]
    sides = np.sort([basin[point], basin[ends[point, link]]], axis=0)
    highest = np.sort(np.unique(sides[0] * n_basins + sides[1], return_index=True)[1])
    levels = link_height[point[highest], link[highest]]

    parent = list(range(n_basins))
    saddle = np.full(n_basins, -np.inf)
    passes = []
    for (one_side, other_side), level in zip(sides.T[highest].tolist(), levels, strict=True):
        higher, lower = sorted((_root(parent, one_side), _root(parent, other_side)))
        if higher != lower:
            parent[lower], saddle[lower] = higher, level
            passes.append((lower, one_side, other_side))
    return saddle, passes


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


def _root(parent: list[int], node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
