"""Kinds of data that users of clustering packages report, each with its right result."""

import re
import warnings

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import dpc_fast
import dpc_ref
from dpc_fast import DensityPeaks, decision_graph, load_graph
from dpc_fast._parallel import recording_stages
from tests.estimator.generated import FEATURELESS, rings
from tests.estimator.rates import IN_ANY_UNITS, pass_rate
from tests.estimator.scenes import (
    groups,
    loose_around_tight,
    many_small_groups,
    scene,
    strands,
    uneven_crescents,
)

RNG = np.random.default_rng
BOTH = pytest.mark.parametrize("package", [dpc_fast, dpc_ref], ids=["fast", "ref"])
LINKAGES = pytest.mark.parametrize("linkage", ["dependent", "border"])


def three_blobs(seed=0, each=200):
    return groups(RNG(seed), [[0, 0], [10, 0], [5, 9]], each, 1)


def are_right(truth, labels):
    is_same_noise = np.array_equal(np.less(labels, 0), truth < 0)
    return is_same_noise and adjusted_rand_score(truth, labels) > 0.99


def assert_right(truth, labels):
    assert are_right(truth, labels)


@pytest.mark.parametrize("metric", ["euclidean", "haversine"])
@pytest.mark.parametrize(("places", "copies"), [(9, 200), (12, 8), (40, 50), (200, 20)])
def test_repeated_places_are_a_cluster_each(places, copies, metric):
    points, truth = groups(RNG(0), RNG(1).uniform(48, 48.3, (places, 2)), copies, 0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert adjusted_rand_score(truth, DensityPeaks(metric=metric).fit_predict(points)) == 1
    told = [each for each in caught if "distinct points is a cluster" in str(each.message)]
    assert len(told) == (places > 20)


def test_a_coarser_scale_does_not_join_small_groups_that_it_cannot_see():
    def passes(rng):
        points, truth = many_small_groups(rng)
        return adjusted_rand_score(truth, DensityPeaks().fit_predict(points)) > 0.95

    assert pass_rate(passes, 100) >= 0.88


def test_weights_that_are_no_copies_make_no_piles():
    def passes(rng):
        points, weights = FEATURELESS["blob"](rng, 200, 2), rng.uniform(1000, 2000, 200)
        return DensityPeaks().fit(points, sample_weight=weights).n_clusters_ == 1

    assert pass_rate(passes) >= 0.9


@pytest.mark.parametrize(("k", "each"), [(2, 3), (3, 3), (3, 4), (5, 5), (8, 10)])
def test_a_handful_of_points_in_each_of_a_few_far_groups(k, each):
    def passes(rng):
        points, truth = groups(rng, 100 * np.arange(k)[:, None] * [1, 1], each, 1)
        return are_right(truth, DensityPeaks().fit_predict(points))

    assert pass_rate(passes, 50) >= 0.9


@pytest.mark.parametrize(
    ("k", "each", "d"), [(2, 4, 2000), (3, 3, 300), (2, 5, 100), (1, 8, 100), (1, 12, 2000)]
)
def test_a_few_samples_with_many_columns(k, each, d):
    def passes(rng):
        points, _ = groups(rng, 1.5 * rng.normal(size=(k, d)), each, 1)
        return DensityPeaks().fit(points).n_clusters_ == k

    assert pass_rate(passes) >= 0.9


def test_coarsely_rounded_blobs_are_told_apart_by_their_counts():
    def passes(rng):
        points, truth = groups(rng, [[0, 0], [10, 0], [5, 9]], 200, 1)
        return adjusted_rand_score(truth, DensityPeaks().fit_predict(np.round(points / 2))) > 0.97

    assert pass_rate(passes, 50) >= 0.9


@IN_ANY_UNITS
def test_weak_joins_along_a_thin_cloud_add_up_to_nothing():
    def passes(rng):
        return DensityPeaks().fit(rng.normal(size=(2000, 2)) * [1, 60]).n_clusters_ == 1

    assert pass_rate(passes) >= 0.9


def two_thin_rings(rng):
    angles, truth = rng.uniform(0, 2 * np.pi, 2000), np.repeat([0, 1], 1000)
    return np.c_[np.cos(angles), np.sin(angles)] * (1 + truth[:, None]), truth


@pytest.mark.parametrize("draw", [two_thin_rings, lambda rng: groups(rng, [[0], [20]], 1000, 1)])
def test_a_chance_gap_along_a_line_makes_no_noise(draw):
    def passes(rng):
        points, truth = draw(rng)
        return are_right(truth, DensityPeaks(min_cluster_size=500).fit_predict(points))

    assert pass_rate(passes) >= 0.9


@pytest.mark.parametrize("spread", [0, 1.2])
def test_heavy_weights_make_no_clusters(spread):
    def passes(rng):
        points, weights = FEATURELESS["blob"](rng, 1000, 2), rng.lognormal(8, spread, 1000).round()
        return DensityPeaks().fit(points, sample_weight=weights).n_clusters_ == 1

    assert pass_rate(passes) >= 0.9


@pytest.mark.parametrize(("shape", "each"), [((50, 100), 20), ((30, 30), 10), ((8, 8, 8), 40)])
def test_many_small_groups(shape, each):
    points, truth = groups(RNG(0), 30 * np.indices(shape).reshape(len(shape), -1).T, each, 1)
    assert_right(truth, DensityPeaks().fit_predict(points))


@pytest.mark.parametrize(("k", "d", "each"), [(200, 128, 8), (60, 512, 6), (300, 64, 12)])
def test_few_embeddings_each(k, d, each):
    points, truth = groups(RNG(0), RNG(2).normal(size=(k, d)), each, 0.7)
    assert_right(truth, DensityPeaks(metric="cosine").fit_predict(points))


@pytest.mark.parametrize("cut", [{}, {"n_clusters": 5}])
@pytest.mark.parametrize("metric", ["cosine", "euclidean"])
def test_predict_knows_new_members_of_loose_clusters_and_strangers(metric, cut):
    centers, spreads = RNG(3).normal(size=(6, 384)), [0.4, 0.5, 0.6, 0.7, 0.8, 0.5]
    (points, truth), (new, _) = (groups(RNG(seed), centers, 150, spreads) for seed in (0, 1))
    model = DensityPeaks(metric=metric, **cut).fit(points[truth < 5])
    np.testing.assert_array_equal(model.predict(new), np.append(model.labels_, [-1] * 150))
    model.set_params(d_cut=model.d_cut_, n_clusters=5).fit(points[truth < 5])
    assert set(model.predict(new[truth == 4])) == {-1}  # The paper's rule keeps to a given d_cut.


@pytest.mark.parametrize("metric", ["cosine", "euclidean"])
def test_the_settings_that_repeat_a_fit_repeat_its_predictions(metric):
    centers, spreads = RNG(3).normal(size=(6, 384)), [0.4, 0.5, 0.6, 0.7, 0.8, 0.5]
    (points, truth), (new, _) = (groups(RNG(seed), centers, 100, spreads) for seed in (0, 1))
    model = DensityPeaks(metric=metric).fit(points[truth < 5])
    settings = {"kernel": model.kernel_, "n_clusters": model.n_clusters_, "linkage": "border"}
    again = DensityPeaks(model.d_cut_, metric=metric, **settings).fit(points[truth < 5])
    np.testing.assert_array_equal(again.predict(new), model.predict(new))
    np.testing.assert_array_equal(again.predict(new) < 0, truth == 5)


def test_predict_beside_a_tight_cluster_and_a_loose_one():
    points, truth = groups(RNG(0), [[0, 0], [100, 0]], 500, [0.05, 10])
    model = DensityPeaks().fit(points)
    new = model.predict(groups(RNG(1), [[0, 0], [100, 0]], 500, [0.05, 10])[0])
    assert np.mean(new == model.labels_) > 0.98
    assert adjusted_rand_score(truth, model.labels_) == 1
    assert model.predict([[2, 0], [100, 90]]).tolist() == [-1, -1]


@LINKAGES
@pytest.mark.parametrize("strays", [[[0, 0]], [[0, 0]] * 3, [[0, 0], [48.5, 11.5], [-30, 170]]])
def test_a_failed_gps_fix_is_noise_and_takes_no_cluster(strays, linkage):
    points, truth = groups(RNG(0), [[48.10, 11.50], [48.15, 11.60], [48.12, 11.55]], 300, 0.001)
    model = DensityPeaks(metric="haversine", n_clusters=3, min_cluster_size=5, linkage=linkage)
    assert_right(
        np.append(truth, [-1] * len(strays)), model.fit_predict(np.vstack([points, strays]))
    )


@BOTH
@pytest.mark.parametrize(
    "rule", [{"delta_min": 5}, {"n_clusters": 3}, {"n_clusters": 3, "linkage": "border"}]
)
@pytest.mark.parametrize("size", [2, 49])  # The larger is the densest of all.
def test_a_small_group_apart_is_noise(package, rule, size):
    points, truth = three_blobs(each=60)
    points = np.vstack([points, RNG(1).normal(40, 0.05, (size, 2))])
    clustering = package.decision_graph(points, 1).cut(min_cluster_size=50, **rule)
    assert_right(np.append(truth, [-1] * size), clustering.labels)


@LINKAGES
@pytest.mark.parametrize("spread", [1, 0])  # A pile is the densest of all.
def test_automatic_centers_leave_a_small_group_as_noise_and_can_be_given_again(linkage, spread):
    points, truth = three_blobs()
    points = np.vstack([points, RNG(1).normal(60, spread, (30, 2))])
    model = DensityPeaks(0.4, linkage=linkage, min_cluster_size=40).fit(points)
    assert_right(np.append(truth, [-1] * 30), model.labels_)
    centers = model.cluster_centers_indices_
    for graph in model.graph_, dpc_ref.decision_graph(points, 0.4):
        assert list(graph.cut(centers=centers, min_cluster_size=40).centers) == list(centers)


@LINKAGES
@pytest.mark.parametrize("k", [None, 2, 5, 12])
def test_no_cluster_is_smaller_by_weight(linkage, k):
    points, weights = scene(RNG(3))[0][::3], RNG(0).integers(1, 4, 9999)
    weights = weights[: len(points)]
    model = DensityPeaks(n_clusters=k, linkage=linkage, min_cluster_size=25)
    labels = model.fit_predict(points, sample_weight=weights)
    assert np.bincount(labels + 1, weights)[1:].min() >= 25
    assert k in (None, model.n_clusters_)
    assert np.array_equal(model.fit_predict(points.repeat(weights, 0)), labels.repeat(weights))


@BOTH
@pytest.mark.parametrize(("weights", "size"), [(None, 2), ([5] * 151, 6)])
def test_a_center_spent_on_a_lone_outlier_is_announced_with_a_remedy(package, weights, size):
    points = np.vstack([three_blobs(each=50)[0], [1e4, 0]])
    graph = package.decision_graph(points, 1, weights=weights)
    with pytest.warns(UserWarning, match=f"row 150 is a lone outlier.*min_cluster_size={size}"):
        graph.cut(n_clusters=3)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert graph.cut(n_clusters=3, min_cluster_size=size).labels[-1] == -1
        graph.cut(n_clusters=3, linkage="border")


@pytest.mark.parametrize(("draw", "least"), [(loose_around_tight, 0.85), (uneven_crescents, 0.95)])
def test_small_data_with_weak_valleys(draw, least):
    draws = [draw(RNG(seed)) for seed in range(100, 120)]
    scores = [adjusted_rand_score(truth, DensityPeaks().fit_predict(x)) for x, truth in draws]
    assert np.mean(scores) > least


@pytest.mark.parametrize(("draw", "least"), [(scene, 0.85), (strands, 0.6)])
@IN_ANY_UNITS
def test_drawn_shapes(draw, least):
    draws = [draw(RNG(seed)) for seed in range(1000, 1025)]
    found = [(truth[truth >= 0], DensityPeaks().fit_predict(x)[truth >= 0]) for x, truth in draws]
    assert np.mean([adjusted_rand_score(*pair) for pair in found]) > least


@pytest.mark.parametrize("seed", range(5))
def test_the_center_of_a_sparse_cluster_lies_in_its_thick(seed):
    middles = np.array([[19.4, -155.3], [-25, -70], [36, 140], [-6, 120]])
    points, _ = groups(RNG(seed), middles, [3000, 60, 60, 60], [0.002, 3, 3, 3])
    model = DensityPeaks(metric="haversine").fit(points)
    assert np.median(model.graph_.rho[3000:]) == pytest.approx(1, abs=1e-6)
    assert np.linalg.norm(model.cluster_centers_[:, None] - middles, axis=2).min(axis=1).max() < 4
    assert len(model.graph_.cut(centers=model.cluster_centers_indices_).centers) == 4


@pytest.mark.parametrize(
    "options", [{}, {"kernel": "gaussian"}, {"algorithm": "approx"}, {"algorithm": "s-approx"}]
)
@pytest.mark.parametrize(("d_cut", "words"), [(1e4, "almost all"), (1e-5, "almost no")])
def test_a_d_cut_that_tells_nothing_gets_a_value_that_serves(d_cut, words, options):
    points, _ = loose_around_tight(RNG(0))
    with pytest.warns(UserWarning, match=f"{words} points are neighbours") as caught:
        DensityPeaks(d_cut, **options).fit(points)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        better = float(re.search(r"try d_cut=([\d.]+),", str(caught[0].message))[1])
        assert 2 < DensityPeaks(better, **options).fit(points).graph_.rho.mean() < 30


@pytest.mark.parametrize("cut", [{}, {"rho_min": 8}, {"min_cluster_size": 30}])
def test_the_automatic_answer_is_one_of_the_cuts(cut):
    points, _ = scene(RNG(3))
    model = DensityPeaks(**cut).fit(points)
    again = DensityPeaks(n_clusters=model.n_clusters_, linkage="border", **cut).fit(points)
    assert model.linkage_ == "border"
    assert np.array_equal(again.labels_, model.labels_)


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_only_the_first_cut_searches_even_after_saving(metric, tmp_path):
    points, truth = rings(RNG(0), 600)
    data = points if metric == "euclidean" else np.linalg.norm(points[:, None] - points, axis=2)
    graph = decision_graph(data, 0.1, metric=metric)
    assert adjusted_rand_score(truth, graph.cut(n_clusters=2).labels) < 0.5
    assert adjusted_rand_score(truth, graph.cut(n_clusters=2, linkage="border").labels) == 1
    graph.save(tmp_path / "graph.npz")
    with recording_stages() as stages:
        for cut in {}, {"n_clusters": 7, "linkage": "border", "min_cluster_size": 9, "rho_min": 2}:
            loaded = load_graph(tmp_path / "graph.npz")
            assert np.array_equal(loaded.cut(**cut).labels, graph.cut(**cut).labels)
    assert stages == []


@BOTH
@pytest.mark.parametrize(
    ("cut", "error", "words"),
    [
        ({"linkage": "border", "delta_min": 2}, ValueError, "^delta_min .*give n_clusters"),
        ({"linkage": "border", "centers": [1]}, ValueError, "^centers .*linkage='dependent'"),
        ({"linkage": "ward", "n_clusters": 1}, ValueError, "'border', not 'ward'"),
        (
            {"min_cluster_size": 0, "n_clusters": 1},
            ValueError,
            "min_cluster_size must be at least 1",
        ),
        (
            {"min_cluster_size": 0.5, "n_clusters": 1},
            TypeError,
            "min_cluster_size must be an integer",
        ),
        (
            {"min_cluster_size": 3, "n_clusters": 2},
            ValueError,
            "more than the 1 .*min_cluster_size",
        ),
        ({"min_cluster_size": 9, "n_clusters": 1}, ValueError, "the 0 .*lower .*min_cluster_size"),
    ],
)
def test_bad_cuts(package, cut, error, words):
    with pytest.raises(error, match=words):
        package.decision_graph([[0], [1], [2], [3]], 1.5).cut(**cut)


@pytest.mark.parametrize("cut", [{}, {"n_clusters": 3, "halo": True}])
def test_a_matrix_that_was_overwritten_is_refused(cut):
    points, _ = three_blobs(each=30)
    matrix = np.linalg.norm(points[:, None] - points, axis=2).astype(np.float32)
    graph = decision_graph(matrix, 1, metric="precomputed")
    matrix[...] = matrix[::-1, ::-1]
    with pytest.raises(ValueError, match=r"matrix has changed in row 0.*from a copy"):
        graph.cut(**cut)


def test_any_n_neighbors_can_be_saved(tmp_path):
    graph = decision_graph([[0], [1], [3]], 1, kernel="knn", n_neighbors=10**19)
    graph.save(tmp_path / "graph.npz")
    assert np.array_equal(load_graph(tmp_path / "graph.npz").rho, graph.rho)


@BOTH
def test_the_knn_kernel_worked_out(package):
    graph = package.decision_graph([[0], [0], [0], [1], [3], [7]], 1, kernel="knn", n_neighbors=2)
    assert list(graph.rho) == [5 / 3] * 3 + [5 / 2, 5 / 3, 3 / 6]
    assert np.isfinite(package.decision_graph([[4]] * 9, 1, kernel="knn").rho).all()
    with pytest.raises(ValueError, match="n_neighbors=2 has no meaning without kernel='knn'"):
        package.decision_graph([[0]], 1, n_neighbors=2)
    with pytest.raises(ValueError, match="do not fit in float64; rescale weights"):
        package.decision_graph([[0], [1e-140]], 1, kernel="knn", weights=[1e200, 1e200])


@pytest.mark.parametrize(("d", "apart"), [(4, 5), (13, 5), (40, 6)])
def test_a_small_table_of_many_columns_shows_its_groups(d, apart):
    def passes(rng):
        points, truth = groups(rng, apart * np.eye(3, d), 50, 1)
        return adjusted_rand_score(truth, DensityPeaks().fit_predict(points)) > 0.9

    assert pass_rate(passes) >= 0.9
