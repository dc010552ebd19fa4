"""The automatic centers: on known clusters, on none, and on every kind of graph."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from dpc_fast import DensityPeaks, decision_graph, load_graph, random_walk
from tests.estimator.generated import CLUSTERED, FEATURELESS, SHAPES, blobs, moons, rings
from tests.estimator.rates import IN_ANY_UNITS, pass_rate
from tests.shared_data import load_shape

POINTS, TRUTH = blobs(np.random.default_rng(0), 1000, 5, gap=10)


def distance_matrix(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def test_the_shapes():
    scores = []
    for name in SHAPES:
        points, truth = load_shape(name)
        model = DensityPeaks().fit(points)
        scores.append(adjusted_rand_score(truth, model.labels_))
        if name in ("s1", "s2", "s3", "s4", "r15", "d31", "a1"):
            assert model.n_clusters_ == len(set(truth)), name
    assert np.mean(scores) >= 0.85


@pytest.mark.parametrize(
    "name",
    [
        "2 blobs, 100 points",
        "30 blobs, 900 points",
        "100 blobs, 100,000 points",
        "4 blobs, 1-D",
        "10 blobs, 5-D",
        "5 overlapping, 30-D",
        "sizes 1 to 50",
        "spreads 1 to 8",
        "stretched 5 to 1",
        "uniform squares",
        "20% background noise",
        "rounded to half a deviation",
        "each point about 5 times",
    ],
)
def test_generated_clusters(name):
    def passes(rng):
        points, truth = CLUSTERED[name](rng)
        model = DensityPeaks().fit(points)
        index = adjusted_rand_score(truth[truth >= 0], model.labels_[truth >= 0])
        return model.n_clusters_ == truth.max() + 1 and index > 0.9

    assert pass_rate(passes, 5 if "100,000" in name else 20) >= 0.8


@IN_ANY_UNITS
def test_featureless_data_is_seldom_split():
    counts = [
        DensityPeaks().fit(make(np.random.default_rng([100, n, d]), n, d)).n_clusters_
        for make in FEATURELESS.values()
        for n in (20, 100, 700)
        for d in (1, 2, 3, 8, 40)
    ]
    assert np.mean(np.array(counts) > 1) < 0.03


@pytest.mark.parametrize(("n", "d"), [(50_000, 2), (40_000, 3), (20_000, 5), (25_000, 30)])
@pytest.mark.parametrize("name", ["blob", "uniform"])
def test_large_featureless_data_is_one_cluster(name, n, d):
    points = FEATURELESS[name](np.random.default_rng(100), n, d)
    assert DensityPeaks().fit(points).n_clusters_ == 1


def test_a_cloud_of_many_dimensions_is_one_cluster():
    assert pass_rate(lambda rng: DensityPeaks().fit(rng.random((1500, 60))).n_clusters_ == 1) >= 0.9


def test_a_shallow_valley_counts_among_evenly_spaced_points():
    wide, narrow = np.indices((2, 10, 10)), np.indices((1, 3, 2))
    blocks = np.column_stack([(13 * wide[0] + wide[1]).ravel(), wide[2].ravel()])
    neck = np.column_stack([10 + narrow[1].ravel(), 4 + narrow[2].ravel()])
    assert DensityPeaks().fit(np.vstack([blocks, neck])).n_clusters_ == 2
    assert DensityPeaks().fit(blocks[:100]).n_clusters_ == 1


def test_random_walks():
    walks = [random_walk(20_000, clusters=7, seed=seed) for seed in range(20)]
    sizes = [np.bincount(DensityPeaks().fit_predict(points)) for points in walks]
    assert np.mean([np.sum(each > 100) == 7 for each in sizes]) >= 0.9
    assert np.mean([len(each) == 7 for each in sizes]) >= 0.6  # Clumps of noise can add tiny ones.


@pytest.mark.parametrize("places", [2, 3, 8])
def test_piles_of_copies_are_clusters(places):
    points = np.random.default_rng(0).random((places, 2)).repeat(50, axis=0)
    assert (
        adjusted_rand_score(np.arange(places).repeat(50), DensityPeaks().fit_predict(points)) == 1
    )


def test_six_points_can_be_two_clusters():
    points = [[0, 0], [0, 1], [1, 0], [30, 30], [30, 31], [31, 30]]
    assert adjusted_rand_score([0, 0, 0, 1, 1, 1], DensityPeaks().fit_predict(points)) == 1


@pytest.mark.parametrize("draw", [moons, rings])
def test_a_curved_cluster_is_whole_at_any_d_cut(draw):
    points, truth = draw(np.random.default_rng(0), 1500)
    model = DensityPeaks().fit(points)
    assert adjusted_rand_score(truth, model.labels_) > 0.99
    for factor in 0.2, 5:
        labels = decision_graph(points, factor * model.d_cut_).cut().labels
        assert adjusted_rand_score(labels, model.labels_) == 1


@pytest.mark.parametrize(
    ("d_cut", "options"),
    [
        (1e-6, {}),
        (0.2, {}),
        (4, {}),
        (1, {"kernel": "gaussian"}),
        (1, {"algorithm": "approx"}),
        (1, {"algorithm": "s-approx"}),
        (0.5, {"algorithm": "s-approx", "epsilon": 4}),
        (1, {"weights": np.random.default_rng(0).exponential(size=1000)}),
        (100, {"metric": "haversine"}),
    ],
)
def test_any_graph_and_its_saved_copy(d_cut, options, tmp_path):
    graph = decision_graph(POINTS, d_cut, **options)
    clustering = graph.cut()
    assert adjusted_rand_score(TRUTH, clustering.labels) > 0.98
    by_the_paper = graph.cut(linkage="dependent")
    assert adjusted_rand_score(TRUTH, by_the_paper.labels) > 0.98
    assert np.array_equal(graph.cut(centers=by_the_paper.centers).labels, by_the_paper.labels)
    assert graph.delta[by_the_paper.centers].min() > d_cut
    again = graph.cut(centers=clustering.centers)
    assert np.array_equal(again.centers, clustering.centers)
    # With no neighbours to count, a center is not its cluster's first point in density order.
    assert np.array_equal(again.labels, clustering.labels) or graph.rho.max() == 1
    graph.save(tmp_path / "graph.npz")
    assert np.array_equal(load_graph(tmp_path / "graph.npz").cut().labels, clustering.labels)


def test_directions_under_cosine():
    rng = np.random.default_rng(0)
    truth = rng.integers(4, size=400)
    points = (np.eye(4)[truth] + rng.normal(0, 0.08, (400, 4))) * rng.uniform(1, 100, (400, 1))
    assert adjusted_rand_score(truth, DensityPeaks(metric="cosine").fit_predict(points)) == 1


def test_a_matrix_gives_the_clusters_of_its_points():
    model, from_matrix = DensityPeaks().fit(POINTS), DensityPeaks(metric="precomputed")
    assert np.array_equal(from_matrix.fit_predict(distance_matrix(POINTS)), model.labels_)
    assert from_matrix.d_cut_ == pytest.approx(model.d_cut_)


@pytest.mark.parametrize("has_tree", [True, False])
@pytest.mark.parametrize("k", [1, 2, 5, 20])
def test_a_saved_graph_without_its_matrix(k, has_tree, tmp_path):
    points, truth = blobs(np.random.default_rng(0), 800, k, gap=12)
    decision_graph(distance_matrix(points), 0.7, metric="precomputed").save(tmp_path / "graph.npz")
    graph = load_graph(tmp_path / "graph.npz")
    labels = (graph if has_tree else replace(graph, _tree=None)).cut().labels
    assert adjusted_rand_score(truth, labels) == 1


@pytest.mark.parametrize("points", [[[0.0]], [[0.0], [0.0]], [[0.0], [5.0]], [[0.0], [5], [10]]])
def test_a_tiny_saved_graph_without_its_matrix(points, tmp_path):
    graph = decision_graph(distance_matrix(np.array(points)), 1, metric="precomputed")
    graph.save(tmp_path / "graph.npz")
    graph = load_graph(tmp_path / "graph.npz")
    assert graph.cut().centers.tolist() == replace(graph, _tree=None).cut().centers.tolist() == [0]


def test_a_hill_below_rho_min_is_noise():
    points = np.vstack([POINTS, 5 * np.random.default_rng(0).normal(size=(150, 2)) + 100])
    graph = decision_graph(points, 1)
    clustering = graph.cut(rho_min=20)
    assert (len(graph.cut().centers), len(clustering.centers)) == (6, 5)
    assert np.array_equal(clustering.labels < 0, graph.rho < 20)


def test_a_d_cut_above_every_distance_hides_no_cluster():
    assert len(decision_graph(POINTS, 1000).cut().centers) == 5
