"""The border linkage's tree. It is ours, not the paper's; docs/definitions.md defines it.

The paper links a peak to its nearest denser point, however wide a gap lies between them. Here only
the short links stay. They make small *basins*, which are then joined along their shared borders.
That is done at several scales, and the scales vote on whose tree to keep, and where to cut it.
"""

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.joins import Hierarchy, build_hierarchy
from dpc_fast._algorithms.border.noise import find_background, weigh_components
from dpc_fast._algorithms.border.places import Places, find_places, median
from dpc_fast._algorithms.border.scales import Scale, survey_of
from dpc_fast._algorithms.border.smoothing import smooth_borders
from dpc_fast._algorithms.border.votes import cut_hierarchy, elect
from dpc_fast._arrays.forest import find_roots
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._stages.graph import BorderTree
from dpc_fast._stages.prepared import Prepared


def border_tree(data: Prepared, d_cut: float) -> BorderTree:
    survey = survey_of(data)
    places = survey.places if survey else find_places(data)
    rows, parent = places.rows, places.rows[places.leader]
    if not survey:
        weight = np.full(len(parent), places.own_weight.sum())
        return BorderTree(parent, rows, _looseness(places, np.zeros(1)), weight, np.ones(1))

    scales = survey.scales
    winner, support = elect([build_hierarchy(survey, i) for i in range(survey.first, len(scales))])
    count = int(support.argmax()) + 1
    links, order = _link_places(winner, count, len(support))
    parent[rows] = rows[links]
    links[order[:count]] = order[:count]
    clusters = find_roots(links)
    if count == 1 and _are_piles(scales[0], places):
        support = np.append(np.pad(support, (0, len(rows)))[: len(rows) - 1], 1)
        clusters = np.arange(len(rows))
    is_measured = survey.handful < data.metric.limit(d_cut)
    component = weigh_components(winner.scale, clusters, places, survey.ruler)
    looseness = _looseness(places, np.where(is_measured, 0, scales[0].sparseness))
    return BorderTree(parent, rows[order], looseness, component, support)


def background_rows(data: Prepared, tree: BorderTree) -> Bools:
    """Mark the sparse population, and the rows whose component is too light to be a group."""
    if not (survey := survey_of(data)):
        return np.zeros(len(tree.parent), bool)
    places, scale = survey.places, survey.scales[survey.first]
    marked = find_background(scale, tree.likeliest_count()).take(places.leader)
    marked |= tree.component < constants.FEWEST * min(1, median(places.weight[places.rows]))
    return marked & ~marked[places.rows].all()


def _link_places(hierarchy: Hierarchy, count: int, n_heads: int) -> tuple[Ints, Ints]:
    """Return each place's parent, and the places' order: the peaks, then the longest links."""
    scale, basins = hierarchy.scale, hierarchy.basins
    links = basins.step.copy()
    links[basins.peaks] = basins.peaks[hierarchy.parent]
    clusters = cut_hierarchy(hierarchy, count, scale.thinning.kept)
    links = smooth_borders(scale, links, clusters, basins.peaks[:n_heads])

    kept, (parent, length) = scale.thinning.kept, scale.thinning.links()
    peaks = kept[basins.peaks]
    parent[kept], length[kept] = kept[links], basins.length
    longest_first, _ = sort_rows([-length], len(length))
    return parent, np.append(peaks, longest_first[: len(length) - len(peaks)])


def _are_piles(finest: Scale, places: Places) -> bool:
    """Whether the data are a few crowded places, and not values rounded to a lattice."""
    copies, length = places.weight[places.rows], finest.length.T
    if (
        len(copies) > constants.MOST_PILES
        or median(copies * (copies % 1 == 0)) <= constants.HANDFUL
    ):
        return False
    return len(length) < constants.HANDFUL or median(length[1] - length[0]) > 0


def _looseness(places: Places, by_place: Floats) -> Floats:
    return np.where(places.weight > 0, by_place[places.leader], np.inf)
