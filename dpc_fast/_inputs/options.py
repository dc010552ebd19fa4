"""The options of a search and of a cut. Each record is checked once, where it is made."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from dpc_fast._inputs.arguments import as_choice, as_count, as_flag, as_positive, as_real
from dpc_fast._inputs.function_metric import Function
from dpc_fast._inputs.messages import Parameter, bad_value
from dpc_fast._inputs.metrics import Metric, metric_named
from dpc_fast._inputs.periods import Period, as_period, with_periods, wraps

ALGORITHMS = ("exact", "approx", "s-approx")
KERNELS = ("cutoff", "gaussian", "knn")
DEFAULT_NEIGHBOURS = 20
LINKAGES = ("dependent", "border")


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
        _as_metric(metric),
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


def _as_metric(metric: object) -> Metric:
    if isinstance(metric, Metric):
        return metric
    if callable(metric):
        return Function(metric)
    return metric_named(metric)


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


def cut_options(**arguments: Any) -> CutOptions:
    return CutOptions(**arguments).checked()
