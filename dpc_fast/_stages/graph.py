"""A decision graph and its border tree, as the code beneath `DecisionGraph` sees them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.blocks import Matrix, Stored
from dpc_fast._arrays.types import Array, Bools, Floats, Ints
from dpc_fast._inputs.messages import Parameter, Row, bad_value
from dpc_fast._inputs.metrics import Function
from dpc_fast._inputs.options import SearchOptions
from dpc_fast._parallel import Workers
from dpc_fast._stages.prepared import Prepared

# What saved graphs and pickles call the fields of a `BorderTree`.
SAVED_TREE = "parent", "order", "looseness", "company", "support", "background"


class BorderTree(NamedTuple):
    """What the border linkage cuts. Removing the links of `order[1:k]` leaves k clusters."""

    parent: Ints  # by row; the root, which is `order[0]`, is its own
    order: Ints  # the rows that head a cluster, from the first to be split off
    looseness: Floats  # by row; the least in a cluster makes its center
    component: Floats  # by row, the weight of the group that it stands in
    support: Floats  # for 1, 2, ... clusters, the votes for that count
    background: Bools | None = None  # by row; the first cut that needs it adds it

    def as_saved(self) -> dict[str, Array]:
        pairs = zip(SAVED_TREE, self, strict=True)
        return {name: array for name, array in pairs if array is not None}

    @classmethod
    def from_saved(cls, saved: Mapping[str, Array]) -> "BorderTree":
        *required, optional = SAVED_TREE
        return cls._make([*(saved[name] for name in required), saved.get(optional)])

    def likeliest_count(self) -> int:
        return int(self.support.argmax()) + 1


class Graph(NamedTuple):
    rho: Array
    delta: Floats
    dependent: Ints
    picks: Bools | None  # under S-Approx-DPC, the rows that may be centers
    d_cut: float
    options: SearchOptions
    points: Floats | None  # None under metric="precomputed"
    weights: Floats | None
    matrix: Matrix | None = None  # A saved graph does not keep it.
    tree: BorderTree | None = None  # The first cut that needs it adds it.
    prepared: Prepared | None = None  # during the call that made it
    memo: dict[str, Array] | None = None  # after that, what its searches found in passing
    foreground: BorderTree | None = None  # the tree without the background, once a cut needs it
    left_out: Bools | None = None  # During a cut with `noise`, the rows that this makes noise.

    @property
    def has_distances(self) -> bool:
        """A saved graph keeps neither a matrix nor a function."""
        metric = self.options.metric
        if isinstance(metric, Function):
            return metric.function is not None
        return self.points is not None or self.matrix is not None

    def with_data(self, workers: Workers, needed_by: Parameter) -> tuple["Graph", Prepared]:
        """Prepare the data again, unless that has been done for these workers."""
        if self.prepared is not None and self.prepared.workers is workers:
            return self, self.prepared
        metric = self.options.metric
        if not self.has_distances:
            raise bad_value(
                needed_by, f" needs the {'function' if metric.has_points else 'distance matrix'}, "
                "which a saved graph with ", Parameter("metric", metric.name), " does not hold; "
                "compute the graph again",
            )  # fmt: skip
        if isinstance(self.matrix, np.ndarray):
            self._refuse_a_changed_matrix(self.matrix)
        values = np.empty((len(self.rho), 0)) if self.points is None else self.points
        data = Prepared(values, self.weights, metric, workers, self.matrix)
        data.memo.update({name: array.copy() for name, array in (self.memo or {}).items()})
        return self._replace(prepared=data), data

    def clustered(self, rho_min: float) -> Bools:
        """Mark the rows that are not noise, whatever the centers."""
        is_dense: Bools = self.rho >= rho_min
        return is_dense if self.left_out is None else is_dense & ~self.left_out

    def _refuse_a_changed_matrix(self, matrix: Array) -> None:
        """A matrix is too large to copy. The deltas are some of its entries, so they can tell."""
        rows = np.flatnonzero(self.dependent >= 0)
        changed = rows[Stored(matrix).entries(rows, self.dependent[rows]) != self.delta[rows]]
        if len(changed):
            raise bad_value(
                "the distance matrix has changed in ", Row(int(changed[0])), " since this graph "
                "was made from it; make the graph again, from a copy if you reuse the array",
            )  # fmt: skip


def make_graph(
    data: Prepared,
    d_cut: float,
    options: SearchOptions,
    totals: Floats,
    delta: Floats,
    dependent: Ints,
    picks: Bools | None = None,
) -> Graph:
    """Scale the sums of whole-number weights back to rho. A plain count is an integer."""
    rho: Array
    if options.kernel == "cutoff" and data.whole is None:
        rho = totals.astype(np.int64)
    else:
        with np.errstate(over="ignore"):
            rho = np.multiply(totals, data.unit, dtype=np.float64)
        if not np.all((totals == 0) | ((rho >= 1e-300) & (rho <= 1e300))):
            raise bad_value(
                "the densities do not fit in float64; rescale ", Parameter("weights"), " towards 1"
            )
    options = options.for_columns(data.values.shape[1])
    points = data.values if data.metric.has_points else None
    return Graph(
        rho, delta, dependent, picks, d_cut, options, points, data.weights, data.matrix,
        prepared=data,
    )  # fmt: skip
