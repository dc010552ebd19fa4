"""From what the caller passes to `Data`."""

import numpy as np

from dpc_fast._arrays.forms import form_of
from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.data import as_points, as_weights, is_sparse
from dpc_fast._inputs.distances import as_matrix
from dpc_fast._inputs.function_metric import Function
from dpc_fast._inputs.messages import Parameter, warn
from dpc_fast._inputs.metrics import Metric
from dpc_fast._inputs.names import column_names
from dpc_fast._inputs.options import SearchOptions
from dpc_fast._inputs.periods import check_precision
from dpc_fast._parallel import require_memory
from dpc_fast._stages import costs
from dpc_fast._stages.problem import Data


def read_data(values: object, weights: object, options: SearchOptions) -> Data:
    """Check the points or the matrix. Refuse a job that would not fit before copying anything."""
    if not options.metric.has_points:
        matrix = as_matrix(values)
        none = np.empty((form_of(matrix).shape[0], 0))
        return Data(none, none, as_weights(weights, len(none)), options.metric, matrix)
    points = read_points(values, options.metric)
    metric = options.for_columns(points.shape[1]).metric
    check_precision(points, metric)
    if is_sparse(values) and len(points) == points.shape[1] > 2 and not points.diagonal().any():
        warn(
            "the sparse matrix is square with an empty diagonal; if it is a graph of distances, "
            "give ", Parameter("metric", "precomputed"),
        )  # fmt: skip
    if isinstance(metric, Function):
        metric.check_on(points)
    return Data(points, metric.embed(points), as_weights(weights, len(points)), metric)


def read_points(values: object, metric: Metric) -> Floats:
    def require_room(n: int, d: int) -> None:
        what = f"clustering {n:,} points in {d} dimensions"
        if is_sparse(values):
            remedy = "reduce the columns first (with truncated SVD, say)"
            require_memory(costs.peak_bytes(n, d), f"{what}, from a dense copy,", remedy)
        require_memory(costs.peak_bytes(n, d), what)

    metric.check_names(column_names(values))
    return as_points(values, require_room)
