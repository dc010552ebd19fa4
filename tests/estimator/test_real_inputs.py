"""Data in the forms that its owners have: angles, distances, sparse counts and named columns."""

import importlib.util
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import sklearn
from scipy import sparse
from scipy.spatial.distance import cdist, pdist
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import kneighbors_graph, radius_neighbors_graph
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import dpc_ref
from dpc_fast import DensityPeaks, decision_graph, load_graph
from dpc_fast._stages import costs
from tests.shared_data import shared_path

TRUTH = np.repeat(range(3), 80)
BLOBS = np.array([[0, 0], [12, 0], [6, 11]])[TRUTH] + np.random.default_rng(0).normal(size=(240, 2))
CASES = """dihedral_angles condensed_distances unknown_distances neighbour_graph one_less_similarity
rmsd_matrix word_counts repeated_places failed_gps_fix isolated_pair uneven_spreads
few_embeddings_each"""


def euclidean(a, b):
    return np.hypot(*(a - b))


@pytest.mark.parametrize("name", CASES.split())
def test_reported_cases(name):
    spec = importlib.util.spec_from_file_location("cases", shared_path("cases/library.py"))
    spec.loader.exec_module(cases := importlib.util.module_from_spec(spec))
    data, options, truth = getattr(cases, name)()
    labels = DensityPeaks(**options).fit_predict(data)
    assert adjusted_rand_score(truth, labels) > 0.98
    np.testing.assert_array_equal(labels < 0, truth < 0)


@pytest.mark.parametrize("options", [{}, {"n_clusters": 3}, {"n_clusters": 3, "linkage": "border"}])
def test_hours_of_the_day_cluster_across_midnight(options):
    points = np.column_stack([BLOBS[:, 1] % 24, BLOBS[:, 0]])
    model = DensityPeaks(period=[24, None], halo=True, **options).fit(points)
    assert adjusted_rand_score(TRUTH, model.labels_) == 1
    assert list(model.predict([[23.9, 0], [0.1, 0], [48, 0]])) == [model.labels_[0]] * 3


@pytest.mark.parametrize("k", [8, 15, 40])
@pytest.mark.parametrize("n_clusters", [None, 3])
def test_a_graph_of_nearest_neighbours(k, n_clusters):
    graph = kneighbors_graph(BLOBS, k, mode="distance")
    model = DensityPeaks(n_clusters=n_clusters, metric="precomputed").fit(graph)
    assert adjusted_rand_score(TRUTH, model.labels_) == 1
    new = sparse.vstack([graph[::80], sparse.csr_matrix((1, 240))])
    assert list(model.predict(new)) == [*model.labels_[::80], -1]


def test_rows_with_no_pair_are_named_and_can_be_made_noise():
    graph = radius_neighbors_graph(np.vstack([BLOBS, [[50, 50], [70, 70]]]), 3, mode="distance")
    with pytest.warns(UserWarning, match="row 240 is a lone outlier.*min_cluster_size=2"):
        assert DensityPeaks(metric="precomputed").fit(graph).n_clusters_ == 5
    labels = DensityPeaks(metric="precomputed", min_cluster_size=2).fit_predict(graph)
    assert adjusted_rand_score(TRUTH, labels[:240]) == 1
    assert list(labels[240:]) == [-1, -1]


def test_a_graph_that_only_marks_neighbours_is_warned_of():
    with pytest.warns(UserWarning, match="mode='distance'"):
        decision_graph(kneighbors_graph(BLOBS, 5), 2, metric="precomputed")


def test_distances_without_the_metric_get_a_hint():
    with pytest.warns(UserWarning, match="give metric='precomputed'"):
        decision_graph(kneighbors_graph(BLOBS, 5, mode="distance"), 2)
    with pytest.raises(ValueError, match="give metric='precomputed'"):
        DensityPeaks().fit(pdist(BLOBS))


@pytest.mark.parametrize(
    ("data", "options", "has_halo"),
    [
        (BLOBS % 20, {"period": [20, None]}, True),
        (BLOBS, {"metric": "chebyshev", "period": 40}, True),
        (BLOBS[::4], {"metric": euclidean}, False),
        (pdist(BLOBS), {"metric": "precomputed"}, False),
        (kneighbors_graph(BLOBS, 9, mode="distance"), {"metric": "precomputed"}, False),
    ],
)
def test_saved_and_pickled(tmp_path, data, options, has_halo):
    graph = decision_graph(data, 1.5, **options)
    pickled = pickle.dumps(graph)
    assert b"dpc_fast._arrays" not in pickled
    assert b"dpc_fast._inputs" not in pickled
    graph.save(tmp_path / "graph.npz")
    loaded = load_graph(tmp_path / "graph.npz")
    for other in loaded, pickle.loads(pickled):
        assert other.period == graph.period
        for cut in {"halo": has_halo}, {"delta_min": 5}:
            np.testing.assert_equal(vars(other.cut(**cut)), vars(graph.cut(**cut)))
    if not has_halo:
        with pytest.raises(ValueError, match="compute the graph again"):
            loaded.cut(halo=True)


@pytest.mark.parametrize("form", ["manhattan", "condensed", "sparse"])
def test_memory_is_linear(form):
    points = np.random.default_rng(0).random((2000, 2))
    data = {"manhattan": points, "condensed": pdist(points)}.get(form)
    data = kneighbors_graph(points, 5, mode="distance") if data is None else data
    tracemalloc.start()
    decision_graph(data, 0.02, metric=form if form == "manhattan" else "precomputed")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * 2000**2  # a quarter of one matrix


def test_sparse_features_are_their_dense_copy():
    counts = sparse.random(40, 30, density=0.3, format="csr", random_state=0)
    expected = dpc_ref.decision_graph(counts, 1.5)
    assert list(decision_graph(counts, 1.5).delta) == expected.delta
    assert list(decision_graph(counts.toarray(), 1.5).delta) == expected.delta


def test_sparse_features_that_would_not_fit():
    with pytest.raises(MemoryError, match=r"dense copy, needs about [\d,.]+ GB.*truncated SVD"):
        DensityPeaks().fit(sparse.csr_array((10**6, 10**5)))


def test_a_hundred_thousand_columns():
    points = np.random.default_rng(0).normal(size=(12, 100_000)) + np.arange(12)[:, None] // 6
    model = DensityPeaks(n_clusters=2).fit(points)
    assert adjusted_rand_score(np.arange(12) // 6, model.labels_) == 1
    rows, graph = np.flatnonzero(model.graph_.dependent >= 0), model.graph_
    np.testing.assert_allclose(
        graph.delta[rows], cdist(points, points)[rows, graph.dependent[rows]]
    )


@pytest.mark.parametrize(
    "names", [("lon", "lat"), ("decimalLongitude", "decimalLatitude"), ("pickup_lng", "pickup_lat")]
)
def test_longitude_first_is_refused_with_the_right_order(names):
    frame = pd.DataFrame(BLOBS, columns=names)
    remedy = f"select them as .'{names[1]}', '{names[0]}'"
    for search in decision_graph, dpc_ref.decision_graph:
        with pytest.raises(ValueError, match=remedy):
            search(frame, 100, metric="haversine")
    model = DensityPeaks(metric="haversine").fit(frame[list(names[::-1])].to_numpy())
    with pytest.raises(ValueError, match=remedy):
        model.predict(pa.table(frame))


def test_other_names_are_not_taken_for_longitude_first():
    for search in decision_graph, dpc_ref.decision_graph:
        search(
            pd.DataFrame(BLOBS[:5], columns=["colony_lat", "population_lon"]),
            100,
            metric="haversine",
        )
    with pytest.warns(UserWarning, match="if x is the longitude"):
        decision_graph(pd.DataFrame(BLOBS, columns=["x", "y"]), 100, metric="haversine")


def test_the_columns_of_an_arrow_table_are_checked():
    table = pa.table({"x": BLOBS[:, 0], "y": BLOBS[:, 1]})
    model = DensityPeaks().fit(table)
    assert list(model.feature_names_in_) == ["x", "y"]
    with pytest.raises(ValueError, match="same order"):
        model.predict(table.select(["y", "x"]))


@pytest.mark.parametrize("method", ["fit", "fit_predict"])
def test_metadata_routing(method):
    def fit(model, **metadata):
        pipeline = clone(make_pipeline(FunctionTransformer(), model))
        getattr(pipeline, method)(BLOBS, **metadata)
        return pipeline[-1].graph_.rho

    weights = np.full(240, 2)
    with pytest.raises(RuntimeError, match="enable_metadata_routing=True"):
        DensityPeaks().set_fit_request(sample_weight=True)
    with sklearn.config_context(enable_metadata_routing=True):
        doubled = 2 * fit(DensityPeaks(1.0))
        for request, name in (True, "sample_weight"), ("mass", "mass"):
            model = DensityPeaks(1.0).set_fit_request(sample_weight=request)
            np.testing.assert_array_equal(fit(model, **{name: weights}), doubled)
        with pytest.raises(ValueError, match="set_fit_request"):
            fit(DensityPeaks(1.0), sample_weight=weights)


def test_a_notebook_shows_the_diagram():
    model = DensityPeaks(n_clusters=3)
    assert "Not fitted" in model._repr_mimebundle_()["text/html"]
    assert "Not fitted" not in model.fit(BLOBS)._repr_mimebundle_()["text/html"]
    with sklearn.config_context(display="text"):
        assert model._repr_mimebundle_() == {"text/plain": "DensityPeaks(n_clusters=3)"}


@pytest.mark.parametrize(
    ("d", "options", "reason"),
    [
        (64, {}, "no tree can prune"),
        (2, {"metric": "manhattan"}, "no tree serves"),
        (4, {"period": 9}, "only three periodic"),
    ],
)
def test_a_long_pass_over_all_pairs_is_announced(monkeypatch, d, options, reason):
    monkeypatch.setattr(costs, "LONG_JOB", 0)
    with pytest.warns(UserWarning, match=f"{reason}.*every pair is measured"):
        decision_graph(np.random.default_rng(0).normal(size=(800, d)), 1, **options)
