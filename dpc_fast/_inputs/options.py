"""The options of a search and of a cut. Each record is checked once, where it is made."""

from typing import Any, NamedTuple

from dpc_fast._inputs.arguments import as_choice, as_count, as_positive, as_real
from dpc_fast._inputs.function_metric import Function
from dpc_fast._inputs.kernels import KERNELS, Kernel
from dpc_fast._inputs.messages import Parameter, bad_value
from dpc_fast._inputs.metrics import Metric, metric_named
from dpc_fast._inputs.periods import Period, as_period, with_periods, wraps

ALGORITHMS = ("exact", "approx", "s-approx")
LINKAGES = ("dependent", "border")


class SearchOptions(NamedTuple):
    """All that shapes a decision graph besides the data and `d_cut`."""

    algorithm: str
    epsilon: float
    kernel: Kernel
    metric: Metric  # It has its periods once `for_columns` has been called.
    period: Period | None = None

    def for_columns(self, n_columns: int) -> "SearchOptions":
        metric = with_periods(self.metric, self.period, n_columns)
        return self._replace(metric=metric, period=metric.periods)

    def as_arguments(self) -> dict[str, Any]:
        """The inverse of `search_options`."""
        return self._asdict() | {
            "kernel": self.kernel.name,
            "metric": self.metric.argument,
            "n_neighbors": self.kernel.n_neighbors,
        }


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
        KERNELS[as_choice("kernel", kernel, KERNELS)],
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
        return options
    if algorithm != "exact":
        raise bad_value(
            Parameter("n_neighbors", n_neighbors), " has no meaning with ",
            Parameter("algorithm", algorithm), "; leave it out",
        )  # fmt: skip
    return options._replace(kernel=options.kernel.with_neighbours(n_neighbors))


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
        n_clusters, delta_min = self.n_clusters, self.delta_min
        if n_clusters is not None:
            n_clusters = as_count("n_clusters", n_clusters)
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
        least = self.min_cluster_size
        least = None if least is None else as_count("min_cluster_size", least)
        return self._replace(n_clusters=n_clusters, min_cluster_size=least)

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
