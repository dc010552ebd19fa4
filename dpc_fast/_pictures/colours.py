"""Colours for clusters. Only about nine can be told apart, so they are reused, but far apart."""

import numpy as np

from dpc_fast._arrays.types import Ints
from dpc_fast._pictures.view import View, grid_cells

# Paul Tol's "muted" scheme, which suits the common kinds of colour blindness, in order of hue.
PALETTE = (
    "#332288", "#88ccee", "#44aa99", "#117733", "#999933", "#ddcc77", "#cc6677", "#882255",
    "#aa4499",
)  # fmt: skip
# The same hues, light enough to stand out on a dark page.
PALETTE_ON_DARK = (
    "#7b6ff0", "#9ad8f5", "#52c4b0", "#2a9147", "#a8a832", "#ecdc90", "#ee8590", "#c94a72",
    "#d877d0",
)  # fmt: skip
PREFERENCE = (0, 6, 2, 5, 7, 1, 3, 8, 4)  # The first few clusters get the most distinct colours.
NOISE = "#c8c8c8"
# Cells along a side, from coarse to fine. Being primes, no two grids share a line.
GRIDS = (7, 17, 41, 101, 251)


def cluster_colours(view: View | None, labels: Ints) -> Ints:
    """Return each cluster's place in PALETTE. `colours.js` does the same in the report.

    Two clusters are as close as the finest grid in which they share a cell. Each in turn takes the
    colour whose closest use is farthest away, and among those the least used.
    """
    k = labels.max(initial=-1) + 1
    if view is None or k <= len(PALETTE):
        return np.resize(PREFERENCE, k)
    closeness: list[dict[int, int]] = [{} for _ in range(k)]  # to the earlier clusters
    xy, labels = view.xy[labels >= 0], labels[labels >= 0]
    for side in GRIDS:
        cells, members = np.divmod(np.unique(grid_cells(xy, side) * k + labels), k)
        for step in range(1, len(PALETTE)):  # More in one cell cannot all differ anyway.
            pairs = np.column_stack([members[:-step], members[step:]])
            for earlier, later in pairs[cells[:-step] == cells[step:]].tolist():
                closeness[later][earlier] = side
    colours, uses = np.empty(k, int), [0] * len(PALETTE)
    for cluster, near in enumerate(closeness):
        clash = [0] * len(PALETTE)
        for other, side in near.items():
            clash[colours[other]] = max(clash[colours[other]], side)
        colours[cluster] = min(PREFERENCE, key=lambda colour: (clash[colour], uses[colour]))
        uses[colours[cluster]] += 1
    return colours
