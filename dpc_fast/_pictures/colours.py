"""Colours for clusters. Only about nine can be told apart, so they are reused, but far apart."""

import numpy as np

from dpc_fast._arrays.products import quiet_products
from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._graph import Clustering
from dpc_fast._pictures.view import View, grid_cells, sample_rows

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
NEXT_HUE_LIKENESS = 0.15
GRID = 32
MOST_PLACED = 300  # Further clusters are too small to matter, and take the colours in turn.
SAMPLE = 50_000


def likeness() -> Floats:
    """How much each pair of colours should be kept apart."""
    same = np.eye(len(PALETTE))
    return same + NEXT_HUE_LIKENESS * (np.roll(same, 1, axis=0) + np.roll(same, -1, axis=0))


@quiet_products
def cluster_colours(view: View | None, clustering: Clustering) -> Ints:
    """Return each cluster's place in PALETTE, given where its points are drawn.

    Clusters take turns, largest first. Each takes the colour of which there is least nearby on
    a coarse grid, and no colour is used twice before all have been used once.
    """
    labels, k, preference = clustering.labels, len(clustering.centers), np.array(PREFERENCE)
    colours = np.resize(preference, k)
    if view is None or k <= len(PALETTE):
        return colours
    rows = sample_rows(len(labels), SAMPLE)
    rows = rows[labels[rows] >= 0]
    cells, labels = grid_cells(view.xy[rows], GRID), labels[rows]
    steps = np.arange(GRID)
    blur = 1 / (1 + (steps[:, None] - steps) ** 2)
    paint, alike = np.zeros((len(PALETTE), GRID * GRID)), likeness()
    used = np.zeros(len(PALETTE), bool)
    for cluster in np.argsort(-np.bincount(labels, minlength=k), kind="stable")[:MOST_PLACED]:
        presence = np.sqrt(np.bincount(cells[labels == cluster], minlength=GRID * GRID))
        clash = alike @ (paint @ presence)
        if not used.all():
            clash[used] = np.inf
        colours[cluster] = colour = preference[clash[preference].argmin()]
        used[colour] = True
        paint[colour] += (blur @ presence.reshape(GRID, GRID) @ blur).ravel()
    return colours
