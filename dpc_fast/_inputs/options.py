"""The options of a search and of a cut. Each record is checked once, where it is made."""

import copy
import math
import numbers
from collections.abc import Iterable, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.arguments import as_choice, as_count, as_flag, as_positive, as_real
from dpc_fast._inputs.data import LARGEST, SMALLEST
from dpc_fast._inputs.messages import Column, Parameter, bad_type, bad_value, spell
from dpc_fast._inputs.metrics import Function, Metric, as_metric

ALGORITHMS = ("exact", "approx", "s-approx")
KERNELS = ("cutoff", "gaussian", "knn")
DEFAULT_NEIGHBOURS = 20
LINKAGES = ("dependent", "border")
Period = float | tuple[float | None, ...]  # one for all columns, or one for each
BY_AXIS = ("euclidean", "manhattan", "chebyshev")
WIDEST = 1e9  # times a column's range: wrapping rounds values to about 1e-16 of the period


class SearchOptions(NamedTuple):
    """All that shapes a decision graph besides the data and `d_cut`."""

    algorithm: str
    epsilon: float
    kernel: str
    metric: Metric  # It has its periods once `for_columns` has been called.
    period: Period | None = None
    n_neighbors: int | None = None  # under the kNN kernel

    def for_columns(self, n_columns: int) -> "SearchOptions":
        metric = with_periods(self.metric, self.period, n_columns)
        return self._replace(metric=metric, period=metric.periods)

    def as_arguments(self) -> dict[str, Any]:
        """The inverse of `search_options`."""
        return self._asdict() | {"metric": self.metric.argument}


def search_options(
    algorithm: object,
    epsilon: object,
    kernel: object,
    metric: object,
    n_neighbors: object,
    period: object = None,
) -> SearchOptions:
    options = SearchOptions(
        as_choice("algorithm", algorithm, ALGORITHMS),
        as_positive("epsilon", epsilon),
        as_choice("kernel", kernel, KERNELS),
        as_metric(metric),
    )
    options = options._replace(period=as_period(period, options.metric))
    for unusual, is_given in (
        (Parameter("kernel", kernel), kernel != "cutoff"),
        (Parameter("metric", options.metric.name), options.metric.name != "euclidean"),
        (Parameter("period"), wraps(options.period)),
    ):
        if algorithm != "exact" and is_given:
            raise bad_value(
                Parameter("algorithm", algorithm), " does not support ", unusual,
                "; use ", Parameter("algorithm", "exact"),
            )  # fmt: skip
    if n_neighbors is None:
        return options._replace(n_neighbors=DEFAULT_NEIGHBOURS if kernel == "knn" else None)
    if algorithm != "exact":
        raise bad_value(
            Parameter("n_neighbors", n_neighbors), " has no meaning with ",
            Parameter("algorithm", algorithm), "; leave it out",
        )  # fmt: skip
    if kernel != "knn":
        raise bad_value(
            Parameter("n_neighbors", n_neighbors), " has no meaning without ",
            Parameter("kernel", "knn"), "; add that, or leave it out",
        )  # fmt: skip
    return options._replace(n_neighbors=as_count("n_neighbors", n_neighbors))


def stored_options(n_columns: int, metric: object, **arguments: object) -> SearchOptions:
    """`search_options` for a graph that exists. If it was loaded, its function is only a name."""
    metric = Function(None) if metric == Function.name else metric
    return search_options(metric=metric, **arguments).for_columns(n_columns)


class CutOptions(NamedTuple):
    """The arguments of `DecisionGraph.cut`. The estimator and the command use the same names."""

    n_clusters: int | None = None
    delta_min: float | None = None
    centers: object = None
    rho_min: float = 0
    halo: bool = False
    linkage: str | None = None
    min_cluster_size: int | None = None
    max_cluster_size: int | None = None
    noise: bool = False
    probabilities: bool = False
    between: tuple[int, int] | None = None  # `checked` moves a range of `n_clusters` here.

    @classmethod
    def of(cls, holder: object) -> "CutOptions":
        """Take and check the options that are attributes of an estimator, or parsed flags."""
        named = {name: getattr(holder, name) for name in cls._fields if hasattr(holder, name)}
        return cls(**named).checked()

    def checked(self) -> "CutOptions":
        """Check all that can be known without the graph."""
        if len(self.rules) > 1:
            first, second = map(Parameter, self.rules[:2])
            raise bad_value(
                "give only one of ", first, " and ", second, ": each chooses the centers"
            )
        if isinstance(self.n_clusters, tuple | list):
            return self._with_range(self.n_clusters).checked()
        for name in "noise", "probabilities":
            as_flag(name, getattr(self, name))
        delta_min = self.delta_min
        if delta_min is not None and as_real("delta_min", delta_min) <= 0:
            raise bad_value(Parameter("delta_min"), f" must be positive, not {delta_min}")
        if as_real("rho_min", self.rho_min) < 0:
            raise bad_value(Parameter("rho_min"), f" must not be negative, but is {self.rho_min}")
        if self.linkage is not None:
            as_choice("linkage", self.linkage, LINKAGES)
        if self.linkage == "border" and self.rules not in ([], ["n_clusters"]):
            raise bad_value(
                Parameter(self.rules[0]), " chooses centers in the decision graph, which ",
                Parameter("linkage", "border"), " does not cut; give ", Parameter("n_clusters"),
                " instead, or use ", Parameter("linkage", "dependent"),
            )  # fmt: skip
        k, least, most = (
            None if (value := getattr(self, name)) is None else as_count(name, value)
            for name in ("n_clusters", "min_cluster_size", "max_cluster_size")
        )
        if least and most and least > most:
            raise bad_value(
                Parameter("min_cluster_size", least), " is above ",
                Parameter("max_cluster_size", most), "; lower the first, or raise the second",
            )  # fmt: skip
        return self._replace(n_clusters=k, min_cluster_size=least, max_cluster_size=most)

    def _with_range(self, ends: Sequence[object]) -> "CutOptions":
        counts = tuple(as_count("n_clusters", end) for end in ends)
        if len(counts) != 2 or counts[0] > counts[1]:
            raise bad_value(
                Parameter("n_clusters", counts), " is not a range; give the fewest and then the "
                "most, as in ", Parameter("n_clusters", (2, 8)),
            )  # fmt: skip
        if self.linkage == "dependent":
            raise bad_value(
                Parameter("n_clusters", counts), " is a range, and ",
                Parameter("linkage", "dependent"), " cannot choose in one; give one number, or "
                "use ", Parameter("linkage", "border"),
            )  # fmt: skip
        return self._replace(n_clusters=None, between=counts, linkage=self.linkage or "border")

    def automatic(self) -> "CutOptions":
        """Keep only what makes noise or limits the sizes."""
        return self._replace(
            n_clusters=None, between=None, delta_min=None, centers=None, linkage="border"
        )

    @property
    def count_range(self) -> tuple[float, float]:
        return self.between or (self.n_clusters or 0, self.n_clusters or math.inf)

    @property
    def has_sizes(self) -> bool:
        return self.min_cluster_size is not None or self.max_cluster_size is not None

    def check_for(self, algorithm: str, d_cut: float) -> None:
        """Check what else can be known before the search."""
        if algorithm == "approx" and self.delta_min is not None and self.delta_min <= d_cut:
            raise bad_value(
                Parameter("delta_min", self.delta_min), " must be above ",
                Parameter("d_cut", d_cut), " under Approx-DPC, which does not compute smaller "
                "deltas; raise it or use ", Parameter("algorithm", "exact"),
            )  # fmt: skip

    @property
    def rules(self) -> list[str]:
        """The names of the options that choose the centers. With none, the choice is automatic."""
        names = "n_clusters", "delta_min", "centers"
        return [name for name in names if getattr(self, name) is not None]


def as_period(period: object, metric: Metric) -> Period | None:
    if isinstance(period, np.ndarray):
        period = period.tolist()
    checked: Period | None
    is_named = hasattr(period, "keys")  # Periods go by position, whatever their names say.
    if period is None or isinstance(period, numbers.Real):
        checked = _one_period(period)
    elif isinstance(period, Iterable) and not (is_named or isinstance(period, str | bytes | Set)):
        checked = tuple(map(_one_period, period))
    else:
        raise bad_type(
            Parameter("period"), f" must be a number, or a list of one for each column with None "
            f"where it does not wrap, not {period!r}",
        )  # fmt: skip
    if wraps(checked) and metric.name not in BY_AXIS:
        raise bad_value(
            Parameter("period"), " has no meaning with ", Parameter("metric", metric.name),
            "; leave it out" + ", and wrap the gaps in the function" * (metric.name == "function"),
        )  # fmt: skip
    return checked


def wraps(period: Period | None) -> bool:
    return any(period) if isinstance(period, tuple) else period is not None


def with_periods(metric: Metric, period: Period | None, n_columns: int) -> Metric:
    if period is None or not metric.has_points:
        return metric
    wrapping = copy.copy(metric)
    wrapping.periods = period if isinstance(period, tuple) else (period,) * n_columns
    if len(wrapping.periods) != n_columns:
        raise bad_value(
            Parameter("period"), f" has {len(wrapping.periods)} values for {n_columns} columns; "
            "give one for each, with None for a column that does not wrap",
        )  # fmt: skip
    return wrapping if wraps(period) else metric


def check_precision(points: Floats, metric: Metric) -> None:
    for column, period in enumerate(metric.periods or ()):
        if period is not None and 0 < (span := np.ptp(points[:, column])) < period / WIDEST:
            raise bad_value(
                Column(column), f" spans only {span:g}, which a ", Parameter("period"),
                f" of {spell(period)} would round away; give None for a column that does not wrap",
            )  # fmt: skip


def _one_period(value: object) -> float | None:
    if value is None:
        return None
    period = as_real("period", value)
    if not SMALLEST <= period <= LARGEST:
        raise bad_value(
            Parameter("period"), f" must be from {SMALLEST:g} to {LARGEST:g}, not {value}; "
            "give None for a column that does not wrap",
        )  # fmt: skip
    return period


def cut_options(**arguments: Any) -> CutOptions:
    return CutOptions(**arguments).checked()
