"""`fit` and `predict` against the functions beneath them."""

import numpy as np
import pytest
from sklearn.metrics import pairwise_distances

from dpc_fast import DensityPeaks, _estimator, decision_graph
from tests.estimator.generated import blobs

POINTS, _ = blobs(np.random.default_rng(0), 400, 4, gap=5)


@pytest.mark.parametrize("cut", [{}, {"n_clusters": 6}, {"delta_min": 2.5, "rho_min": 4}])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"kernel": "gaussian"},
        {"algorithm": "approx"},
        {"algorithm": "s-approx", "epsilon": 0.5},
    ],
)
def test_fit_is_a_graph_and_its_cut(options, cut):
    model = DensityPeaks(0.8, halo=True, **options, **cut).fit(POINTS)
    expected = decision_graph(POINTS, 0.8, **options).cut(halo=True, **cut)
    assert np.array_equal(model.labels_, expected.labels)
    assert np.array_equal(model.halo_, expected.halo)
    assert np.array_equal(model.cluster_centers_indices_, expected.centers)
    assert np.array_equal(model.cluster_centers_, POINTS[expected.centers])
    assert model.n_clusters_ == len(expected.centers)
    assert (model.d_cut_, model.kernel_) == (0.8, options.get("kernel", "cutoff"))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"n_clusters": 0}, ValueError, "n_clusters must be at least 1"),
        ({"n_clusters": 401}, ValueError, "more than the 400"),
        ({"n_clusters": 2.5}, TypeError, "n_clusters must be an integer"),
        ({"n_clusters": 2, "delta_min": 1}, ValueError, "only one of"),
        ({"delta_min": -1}, ValueError, "delta_min must be positive"),
        ({"delta_min": 1, "d_cut": 2, "algorithm": "approx"}, ValueError, "must be above d_cut=2"),
        ({"rho_min": "few"}, TypeError, "rho_min must be a number"),
        ({"d_cut": 0}, ValueError, "d_cut must be positive"),
        ({"halo": "no"}, TypeError, "halo must be True or False"),
        ({"kernel": ""}, ValueError, "kernel must be one of"),
        ({"metric": "minkowski"}, ValueError, "metric must be one of"),
        ({"algorithm": "approx", "kernel": "gaussian"}, ValueError, "does not support kernel"),
    ],
)
def test_bad_parameters_are_refused_before_the_search(monkeypatch, options, error, message):
    monkeypatch.setattr(_estimator, "search", lambda *a, **k: pytest.fail("searched"))
    with pytest.raises(error, match=message):
        DensityPeaks(**options).fit(POINTS)


@pytest.mark.parametrize("options", [{}, {"d_cut": 1.0}])
@pytest.mark.parametrize(
    ("metric", "bad_row", "message"),
    [
        ("cosine", [0, 0], "row 300 is a zero vector"),
        ("haversine", [91, 0], "row 300 has latitude"),
    ],
)
def test_a_row_that_the_metric_refuses_is_named(metric, bad_row, message, options):
    with pytest.raises(ValueError, match=message):
        DensityPeaks(metric=metric, **options).fit(np.insert(POINTS, 300, bad_row, axis=0))


def test_all_noise_warns_and_predicts_noise():
    with pytest.warns(UserWarning, match="every point is noise"):
        model = DensityPeaks(rho_min=1000).fit(POINTS)
    assert model.cluster_centers_.shape == (0, 2)
    assert set(model.predict(POINTS)) == {-1}


def great_circle(a, b):
    return 6371.0088 * pairwise_distances(np.radians(a), np.radians(b), metric="haversine")


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "haversine", "precomputed"])
def test_predict_takes_the_nearest_label_within_d_cut(metric):
    rng = np.random.default_rng(1)
    fitted, new = POINTS + 20, rng.uniform(5, 35, (500, 2))
    weights = rng.integers(3, size=len(fitted))
    if metric == "haversine":
        distances = great_circle(new, fitted)
    else:
        distances = pairwise_distances(new, fitted, "cosine" if metric == "cosine" else "l2")
    if metric == "precomputed":
        fitted, new = pairwise_distances(fitted), distances.copy()
    model = DensityPeaks(n_clusters=4, metric=metric).fit(fitted, sample_weight=weights)
    model.set_params(d_cut=model.d_cut_).fit(fitted, sample_weight=weights)
    distances[:, weights == 0] = np.inf
    within = distances.min(axis=1) < model.d_cut_
    expected = np.where(within, model.labels_[distances.argmin(axis=1)], -1)
    assert set(expected) == {-1, 0, 1, 2, 3}
    assert np.array_equal(model.predict(new), expected)


def test_predict_is_strict_at_d_cut():
    model = DensityPeaks(2, n_clusters=1).fit([[0], [1]])
    assert model.predict([[2.999], [3]]).tolist() == [0, -1]


@pytest.mark.parametrize(
    ("distances", "message"),
    [([[0, -1]], "-1 in row 0, column 1"), ([[np.nan, 1]], "NaN in row 0"), ([[1]], "expecting 2")],
)
def test_predict_checks_precomputed_distances(distances, message):
    model = DensityPeaks(metric="precomputed").fit([[0, 1], [1, 0]])
    with pytest.raises(ValueError, match=message):
        model.predict(distances)
