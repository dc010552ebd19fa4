"""The border linkage's tree. It is ours, not the paper's; docs/definitions.md defines it.

The paper links a peak to its nearest denser point, however wide a gap lies between them. Here only
the short links stay. They make small *basins*, which are then joined along their shared borders.
That is done at several scales, and the scales vote on whose tree to keep, and where to cut it.
"""

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.background import find_background, stands_alone
from dpc_fast._algorithms.border.components import weigh_components
from dpc_fast._algorithms.border.joins import Hierarchy, build_hierarchy
from dpc_fast._algorithms.border.places import Places, Ruler, find_places, median
from dpc_fast._algorithms.border.scales import Scale, find_scales, neighbours_in
from dpc_fast._algorithms.border.smoothing import smooth_borders
from dpc_fast._algorithms.border.votes import cut_hierarchy, elect
from dpc_fast._arrays.forest import find_roots
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._stages.graph import BorderTree
from dpc_fast._stages.prepared import Prepared


def survey(data: Prepared, places: Places) -> tuple[Ruler, list[Scale], int]:
    """Return the ruler, the scales, and which is the finest that is of use."""
    near = neighbours_in(places.space)
    ruler = Ruler.of(data.metric, median(near.farthest()), data.embedded[places.rows])
    scales = list(find_scales(places, near, ruler))
    # A neighbourhood that spans few rounding steps sees the stripes that rounding makes.
    too_fine = sum(median(scale.radius) < constants.REACH * ruler.step for scale in scales[:-1])
    return ruler, scales, too_fine


def border_tree(data: Prepared, d_cut: float) -> BorderTree:
    places = find_places(data)
    rows, parent = places.rows, places.rows[places.leader]
    if len(rows) == 1:
        weight, none = np.full(len(parent), places.own_weight.sum()), np.zeros(len(parent), bool)
        return BorderTree(parent, rows, _looseness(places, np.zeros(1)), weight, np.ones(1), none)

    ruler, scales, first = survey(data, places)
    hierarchies = [build_hierarchy(scales, i, places, ruler) for i in range(first, len(scales))]
    winner, support = elect(hierarchies)

    count = int(support.argmax()) + 1
    links, order = _link_places(winner, count, len(support))
    parent[rows] = rows[links]
    links[order[:count]] = order[:count]
    clusters = find_roots(links)
    if count == 1 and _are_piles(scales[0], places):
        support = np.append(np.pad(support, (0, len(rows)))[: len(rows) - 1], 1)
        clusters = np.arange(len(rows))
    fifth = places.space.neighbours(min(constants.HANDFUL, len(scales[0].ids))).squared[-1]
    is_measured = fifth < data.metric.limit(d_cut)
    looseness = _looseness(places, np.where(is_measured, 0, scales[0].sparseness))
    component = weigh_components(winner.scale, clusters, places, ruler)
    background = find_background(scales[first]).take(places.leader)
    background |= stands_alone(component, places.weight[rows])
    background &= not background[rows].all()
    return BorderTree(parent, rows[order], looseness, component, support, background)


def _link_places(hierarchy: Hierarchy, count: int, n_heads: int) -> tuple[Ints, Ints]:
    """Return each place's parent, and the places' order: the peaks, then the longest links."""
    scale, basins = hierarchy.scale, hierarchy.basins
    links = basins.step.copy()
    links[basins.peaks] = basins.peaks[hierarchy.parent]
    clusters = cut_hierarchy(hierarchy, count, scale)
    links = smooth_borders(scale, links, clusters, basins.peaks[:n_heads])

    kept, parent, length = scale.thinning.kept, scale.thinning.parent, scale.thinning.length
    parent, length, peaks = parent.copy(), length.copy(), kept[basins.peaks]
    parent[kept], length[kept] = kept[links], basins.length
    longest_first, _ = sort_rows([-length], len(length))
    return parent, np.append(peaks, longest_first[: len(length) - len(peaks)])


def _are_piles(finest: Scale, places: Places) -> bool:
    """Whether the data are a few crowded places, and not values rounded to a lattice."""
    copies, length = places.weight[places.rows], finest.length
    if (
        len(copies) > constants.MOST_PILES
        or median(copies * (copies % 1 == 0)) <= constants.HANDFUL
    ):
        return False
    return len(length) < constants.HANDFUL or median(length[1] - length[0]) > 0


def _looseness(places: Places, by_place: Floats) -> Floats:
    return np.where(places.weight > 0, by_place[places.leader], np.inf)
