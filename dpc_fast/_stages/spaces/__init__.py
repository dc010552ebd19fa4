"""The searches that Scan, the border linkage, the halo and `predict` need, under any metric."""

from dpc_fast._arrays.forms import Computed, Distances, form_of
from dpc_fast._arrays.seams import move_seams
from dpc_fast._parallel import Workers
from dpc_fast._stages.distinct import Distinct, find_distinct
from dpc_fast._stages.problem import Data
from dpc_fast._stages.spaces.blocked import Blocked
from dpc_fast._stages.spaces.flat import Flat
from dpc_fast._stages.spaces.periodic import MOST_SEAMS, Periodic
from dpc_fast._stages.spaces.space import Space


def space_of(data: Data, workers: Workers) -> Space:
    if data.metric.is_flat:
        return Flat(data.embedded, data.metric, workers)
    return space_for_scan(data, workers)


def space_for_scan(data: Data, workers: Workers) -> Blocked | Periodic:
    """These also give densities, which in flat space are the work of Ex-DPC."""
    metric = data.metric
    seams = sum(period is not None for period in metric.periods or ())
    if metric.is_euclidean and seams <= MOST_SEAMS:
        return Periodic(move_seams(data.embedded, metric.periods or ()), metric, workers)
    return blocked_space(data, workers)


def blocked_space(data: Data, workers: Workers) -> Blocked:
    return Blocked(distances_of(data), data.metric, workers)


def distances_of(data: Data) -> Distances:
    if data.matrix is None:
        return Computed(data.embedded, data.metric.measure)
    return form_of(data.matrix)


def distinct_of(data: Data, workers: Workers) -> Distinct:
    if data.matrix is None:
        return find_distinct(data.values, data.embedded)
    return blocked_space(data, workers).distinct()
