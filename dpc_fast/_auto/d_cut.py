"""`d_cut` and the kernel, for a user who gives neither."""

import math
from typing import NamedTuple

import numpy as np

from dpc_fast._auto.sample import draw_sample
from dpc_fast._kernels.distance import squared_distance_table
from dpc_fast._metrics import get_metric
from dpc_fast._types import Array, Floats
from dpc_fast._validation import SMALLEST

SAMPLE_SIZE = 1500
USUAL_FRACTION = 0.02
MOST_GAUSSIAN_POINTS = 10_000


class Estimate(NamedTuple):
    d_cut: float
    kernel: str


def estimate_d_cut(data: Array, metric: str, weights: Floats | None) -> Estimate:
    rows, mass, population = draw_sample(data, metric, weights, SAMPLE_SIZE)
    kernel = "gaussian" if population <= MOST_GAUSSIAN_POINTS else "cutoff"
    if population == 1:
        return Estimate(1.0, kernel)
    space = get_metric(metric)
    if metric == "precomputed":
        table = data[np.ix_(rows, rows)].astype(float)
    else:
        coords = space.embed(data[rows]).T
        table = squared_distance_table(coords, coords)
    i, j = np.triu_indices(len(rows), 1)
    order = np.argsort(table[i, j])
    share = np.cumsum((mass[i] * mass[j])[order])
    fraction = min(USUAL_FRACTION, 1 / math.sqrt(population))
    pair = order[np.searchsorted(share, fraction * share[-1])]
    return Estimate(max(SMALLEST, space.one_distance(table[i[pair], j[pair]]) * 1.0001), kernel)
