"""`DensityPeaks`: `decision_graph` and its cut as one scikit-learn estimator."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from dpc_fast._algorithms import search
from dpc_fast._arrays.blocks import Distances, Stored
from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._cut.cut import counts_of, cut_graph, linkage_of
from dpc_fast._cut.membership import cluster_allowance, find_probabilities, predict_labels
from dpc_fast._graph import DecisionGraph, graph_of, record_of
from dpc_fast._inputs.arguments import as_d_cut, as_flag
from dpc_fast._inputs.conventions import Estimator, check_shape
from dpc_fast._inputs.distances import as_distances_to
from dpc_fast._inputs.messages import Parameter, bad_value, recording
from dpc_fast._inputs.options import CutOptions, search_options
from dpc_fast._inputs.units import warn_of_units
from dpc_fast._parallel import Workers
from dpc_fast._stages.estimate_d_cut import estimate_d_cut, warn_if_d_cut_tells_nothing
from dpc_fast._stages.graph import Graph
from dpc_fast._stages.prepared import Prepared, prepare, read_points

if TYPE_CHECKING:
    from dpc_fast._pictures.report import Report


class DensityPeaks(Estimator):
    """Density-peaks clustering. Whatever is left as None is chosen from the data.

    Args:
        d_cut: points closer than this, in the metric's units, are neighbours. It sets the
            densities, but does not change the default's clusters.
        n_clusters: make exactly this many clusters. One number alone selects the paper's rule,
            which cuts across rings and other winding shapes; add linkage="border" to keep the
            default's grouping. A pair (low, high) takes the best supported count in that range.
        rho_min: points with a lower density are noise. The default, 0, leaves out none.
        delta_min: take as a center every point that is at least so far from any denser one. With
            neither this nor `n_clusters`, the number of clusters is chosen from the data.
        algorithm: "exact" (the default), "approx" (Approx-DPC) or "s-approx" (S-Approx-DPC). The
            last two need the Euclidean metric, the cutoff kernel and no period.
        epsilon: S-Approx-DPC's cell diagonal over `d_cut`, by default 1. Larger is rougher.
        kernel: "cutoff", "gaussian" or "knn". None is "cutoff", except with no `d_cut` and the
            exact algorithm on small data of few dimensions, where it is "gaussian".
        metric: "euclidean" (the default), "haversine" (latitude and longitude in degrees; km),
            "cosine", "manhattan", "chebyshev", "precomputed", or a function of two rows.
        period: for angles and the like, the length after which a column repeats: one number for
            all columns, or one for each with None where it does not wrap. By default none does.
        halo: also find each cluster's halo. The default is False.
        linkage: "dependent" is the paper's rule: a point has the label of its nearest denser
            point. "border" joins peaks along their borders, and follows clusters of any shape.
            None is "dependent" if `delta_min` or one `n_clusters` is given, and else "border".
        min_cluster_size: the least weight of a cluster, or without weights its least number of
            rows. A smaller group that stands apart is noise. By default there is no limit.
        max_cluster_size: the greatest weight of a cluster. A heavier one is split, and the others
            stay as they are. By default there is no limit.
        noise: find the background, and make it noise. The default, False, labels every point.
        n_neighbors: how many neighbours give a density, for kernel="knn" only. None is 20.
        n_jobs: processes to use; None is 1 and -1 is every usable core. The result is the same.
        progress: show progress bars on standard error. The default is False.

    Attributes:
        labels_: (n,) each row's cluster, from 0; -1 is noise.
        n_clusters_: how many clusters there are.
        cluster_centers_indices_: (k,) the row of each center, in label order.
        cluster_centers_: (k, d) those rows of X. Those of a sparse graph have no columns.
        d_cut_, kernel_, linkage_: the values used, whether given or chosen.
        halo_: (n,) whether each row is in its cluster's halo; None unless `halo` is set.
        probabilities_: (n,) how firmly each row belongs to its cluster, from 0 to 1; 0 for noise.
        likely_counts_: up to four well supported numbers of clusters, the automatic one first.
            This and `probabilities_` are computed when they are first read.
        graph_: the `DecisionGraph`, which can be plotted, saved or cut again.
        n_features_in_: the number of columns of X.
        feature_names_in_: their names, only if X had text names for all of them.

    >>> blob = np.random.default_rng(0).normal(size=(100, 2))
    >>> model = DensityPeaks().fit(np.vstack([blob, blob + 10]))
    >>> model.n_clusters_, np.bincount(model.labels_).tolist()
    (2, [100, 100])
    """

    labels_: Ints
    n_clusters_: int
    cluster_centers_indices_: Ints
    cluster_centers_: Floats
    d_cut_: float
    kernel_: str
    halo_: Bools | None
    graph_: DecisionGraph

    # What a pickle from an earlier release lacks.
    linkage: str | None = None
    min_cluster_size: int | None = None
    max_cluster_size: int | None = None
    noise = False
    n_neighbors: int | None = None
    period: float | Sequence[float | None] | None = None
    linkage_ = "dependent"
    _estimated_d_cut = _cut_by_border = False
    _fitted_cut: dict[str, Any] | None = None
    _warnings: Sequence[str] = ()

    def __init__(
        self,
        d_cut: float | None = None,
        *,
        n_clusters: int | tuple[int, int] | None = None,
        rho_min: float = 0,
        delta_min: float | None = None,
        algorithm: str = "exact",
        epsilon: float = 1.0,
        kernel: str | None = None,
        metric: str | Callable[[Floats, Floats], float] = "euclidean",
        period: float | Sequence[float | None] | None = None,
        halo: bool = False,
        linkage: str | None = None,
        min_cluster_size: int | None = None,
        max_cluster_size: int | None = None,
        noise: bool = False,
        n_neighbors: int | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.d_cut = d_cut
        self.n_clusters = n_clusters
        self.rho_min = rho_min
        self.delta_min = delta_min
        self.algorithm = algorithm
        self.epsilon = epsilon
        self.kernel = kernel
        self.metric = metric
        self.period = period
        self.halo = halo
        self.linkage = linkage
        self.min_cluster_size = min_cluster_size
        self.max_cluster_size = max_cluster_size
        self.noise = noise
        self.n_neighbors = n_neighbors
        self.n_jobs = n_jobs
        self.progress = progress

    def fit(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> "DensityPeaks":
        """Cluster the rows of `X`: points or distances, as for `decision_graph`. `y` is ignored.

        An integer weight acts as that many copies of its row. A row of weight zero counts for
        nothing in densities, automatic choices and `predict`, but stays in the graph, so it gets
        a label and can pass one on.

        Returns the estimator itself.
        """
        cut = CutOptions.of(self)
        with recording() as warned, Workers(self.n_jobs, self.progress) as workers:
            graph = self._search(X, sample_weight, cut, workers)
            graph, clustering = cut_graph(graph, cut, workers)
        data = graph.prepared
        assert data is not None  # The search made it.
        self.linkage_, self._estimated_d_cut = linkage_of(graph, cut), self.d_cut is None
        self._cut_by_border = self.linkage_ == "border"
        self.graph_ = graph_of(graph)
        self.d_cut_, self.kernel_ = self.graph_.d_cut, self.graph_.kernel
        self.labels_, self.halo_ = clustering.labels, clustering.halo
        self.n_clusters_ = len(clustering.centers)
        self.cluster_centers_indices_ = clustering.centers
        self.cluster_centers_ = _rows_of(data, clustering.centers)
        self._record_columns(X, data.n_columns)
        self._fitted_cut, self._warnings = cut._asdict(), warned
        for lazy in "probabilities_", "likely_counts_":
            vars(self).pop(lazy, None)
        return self

    @cached_property
    def probabilities_(self) -> Floats:
        with Workers(self.n_jobs, self.progress) as workers:
            return find_probabilities(record_of(self.graph_), self.labels_, workers)

    @cached_property
    def likely_counts_(self) -> list[int]:
        with Workers(self.n_jobs, self.progress) as workers:
            graph, counts = counts_of(record_of(self.graph_), self._cut_options(), workers)
        self.graph_._keep_tree(graph)
        return counts

    def fit_predict(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Ints:
        """`fit`, and return `labels_`."""
        return self.fit(X, sample_weight=sample_weight).labels_

    def predict(self, X: ArrayLike) -> Ints:
        """Give each row the label of its nearest fitted point, or -1 if that is too far away.

        Too far is `d_cut` if it was given and the linkage is the paper's. Otherwise a loose
        cluster reaches farther, by the spacing of its own points. With `noise`, that spacing alone
        decides, and a row whose nearest point is background is noise as well.

        Under metric="precomputed", `X` is (m, n): each new point's distances to the fitted ones.

        >>> model = DensityPeaks(d_cut=1.5, delta_min=5).fit([[0], [1], [2], [9], [10]])
        >>> model.predict([[8], [5]]).tolist()
        [1, -1]
        """
        self._check_can_predict(X, self.metric == "precomputed")
        graph = record_of(self.graph_)
        queries: Floats | Distances
        if graph.points is None:
            queries, remedy = as_distances_to(X), "give the distance to each fitted row, or inf"
        else:
            queries, remedy = (
                read_points(X, graph.options.metric),
                "give the columns that fit was given",
            )
        self._check_column_count(queries.shape[1], remedy)
        allowance = np.full(self.n_clusters_, graph.d_cut)
        if (noise := self._cut_options().noise) or self._estimated_d_cut or self._cut_by_border:
            least = 0 if noise else graph.d_cut  # That may be the spacing of the background.
            allowance = cluster_allowance(graph, self.labels_, self.cluster_centers_indices_, least)
        with Workers(self.n_jobs, self.progress) as workers:
            return predict_labels(graph, self.labels_, allowance, queries, workers)

    def report(self, table: object = None) -> "Report":
        """Return the interactive report. It shows itself in a notebook, and has `save(path)`.

        Args:
            table: a data frame, or one column, with the rows of X in their order. It lends the
                page its rows' names, its other columns, and the units of columns that were scaled.
        """
        from dpc_fast._pictures.report import make_report  # Here, to keep the import quick.
        from dpc_fast._pictures.report.run import run_in_python

        self._check_is_fitted()
        graph, names = record_of(self.graph_), getattr(self, "feature_names_in_", None)
        run = run_in_python(graph, names, table, self._warnings)
        cut = self._cut_options()._replace(linkage=self.linkage_)
        return make_report(
            graph, self.labels_, self.cluster_centers_indices_, cut, run, self.n_jobs
        )

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        precomputed = self.metric == "precomputed"
        return Tags(
            estimator_type="clusterer",
            target_tags=TargetTags(required=False),
            input_tags=InputTags(pairwise=precomputed, positive_only=precomputed, sparse=True),
        )

    def _cut_options(self) -> CutOptions:
        """Those of the fit, whatever has been set since."""
        return CutOptions(**self._fitted_cut) if self._fitted_cut else CutOptions.of(self)

    def _search(
        self, X: ArrayLike, weights: ArrayLike | None, cut: CutOptions, workers: Workers
    ) -> Graph:
        """Make the graph, choosing what was left open. Refuse a `cut` that it could not serve."""
        for name in "halo", "progress":
            as_flag(name, getattr(self, name))
        kernel = "cutoff" if self.kernel is None else self.kernel
        options = search_options(
            self.algorithm, self.epsilon, kernel, self.metric, self.n_neighbors, self.period
        )
        check_shape(X, may_be_flat=not options.metric.has_points)
        data = prepare(X, weights, options, workers)
        _check_room_for_clusters(cut.n_clusters, len(data.values))
        if not cut.rules:
            warn_of_units(X, data.values, data.metric)
        if self.d_cut is None:
            d_cut, kernel = estimate_d_cut(data)
        else:
            d_cut, kernel = as_d_cut(self.d_cut), "cutoff"
        cut.check_for(options.algorithm, d_cut)
        if self.kernel is None and options.algorithm == "exact":
            options = options._replace(kernel=kernel)
        if not cut.rules or cut.linkage == "border":
            data.expect_survey()
        graph = search(data, d_cut, options)
        if self.d_cut is not None:
            warn_if_d_cut_tells_nothing(graph, data)
        return graph


def _rows_of(data: Prepared, rows: Ints) -> Floats:
    if isinstance(data.matrix, np.ndarray):
        return Stored(data.matrix).dense(rows)
    return data.values[rows]


def _check_room_for_clusters(n_clusters: int | None, n: int) -> None:
    if n_clusters is not None and n_clusters > n:
        raise bad_value(
            Parameter("n_clusters", n_clusters),
            f" is more than the {n} that can be had from {n} sample{'s' * (n > 1)}: "
            "each needs a point of its own",
        )
