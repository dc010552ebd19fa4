"""Ex-DPC (section 3), with both of its stages parallel.

Under the Euclidean distance, the space answers from a kd-tree. Where there can be none it scans
all pairs, and then the same steps are Scan (section 2.2).
"""

import numpy as np

from dpc_fast._arrays import gaussian
from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.data import LARGEST, SMALLEST
from dpc_fast._inputs.options import SearchOptions
from dpc_fast._stages.graph import Graph, make_graph
from dpc_fast._stages.nearest_points import density_order
from dpc_fast._stages.prepared import Distinct, Prepared
from dpc_fast._stages.spaces import MOST_KEPT


def ex_dpc(data: Prepared, d_cut: float, options: SearchOptions) -> Graph:
    if data.matrix is None:
        points, space = data.distinct, data.space
    else:  # Two rows at distance 0 need not be alike in the rest.
        points = Distinct(np.arange(len(data.values)), np.arange(0), np.arange(0))
        space = data.among(points.rows)

    if options.kernel == "cutoff":  # the paper's definition 1
        totals = space.densities(points.weigh(data.whole), d_cut, None)
    elif options.kernel == "gaussian":
        bell = gaussian.Bell(d_cut, data.metric.exponent, data.metric.distance)
        totals = space.densities(points.weigh(data.whole), gaussian.RANGE * d_cut, bell.terms)
        totals /= gaussian.ONE
    else:
        totals = data.distinct.by_row(_knn_density(data, options.n_neighbors or 0))[points.rows]
    (nearest,), (squared,) = space.nearest_preceding(density_order(totals))

    # On a sphere, converted distances are all finite.
    delta = points.by_row(np.where(nearest < 0, np.inf, data.metric.distance(squared)))
    dependent = points.by_row(np.where(nearest < 0, -1, points.rows.take(nearest)))
    # Distinct points can be so close that their squared distance underflows to a tie at zero.
    is_apart = delta[points.copies] > 0
    dependent[points.copies[is_apart]] = points.rows[points.originals[is_apart]]
    delta[points.copies] = 0
    return make_graph(data, d_cut, options, points.by_row(totals), delta, dependent)


def _knn_density(data: Prepared, k: int) -> Floats:
    """The weight at a point and its nearest places, over the distance to the last. It is ours."""
    rows, weights = data.distinct.rows, data.distinct.weigh(data.whole)
    totals, squared = np.ones(len(rows)) if weights is None else weights, np.zeros(len(rows))
    places = data.places(np.flatnonzero(totals))
    of_id = np.append(totals[totals > 0], 0)  # The id -1, for no place, adds nothing.
    k = min(k, len(places.rows) - 1)
    step = max(1, MOST_KEPT // (k + 1))
    for start in range(0, len(rows) if k else 0, step):
        part, is_all = slice(start, start + step), places is data.space and step >= len(rows)
        near = places.neighbours(k) if is_all else places.neighbours_of(rows[part], k)
        totals[part] += of_id.take(near.ids).sum(axis=0)
        squared[part] = near.farthest()
    return totals / np.clip(data.metric.distance(squared), SMALLEST, LARGEST)
