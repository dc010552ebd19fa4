"""The background, the probabilities, a range of counts, the likely counts and a greatest size."""

import pickle

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import dpc_ref
from dpc_fast import DensityPeaks, decision_graph, load_graph
from dpc_fast._parallel import recording_stages
from tests.estimator.everyday import WITH_BACKGROUND, is_right
from tests.estimator.generated import FEATURELESS
from tests.estimator.rates import IN_ANY_UNITS, pass_rate
from tests.estimator.scenes import groups, one_denser_group, scene, star_field
from tests.estimator.test_everyday import FAMILIES
from tests.shared_data import ROOT

RNG = np.random.default_rng
THREE = [[20, 20], [35, 20], [70, 70]]
LINKAGES = pytest.mark.parametrize("linkage", ["dependent", "border"])
BOTH = pytest.mark.parametrize(
    "search", [decision_graph, dpc_ref.decision_graph], ids=["fast", "ref"]
)


def on_a_background(rng, each=200, spread=1, strays=300):
    points, truth = groups(rng, THREE, each, spread)
    background = rng.uniform(0, 100, (strays, 2))
    return np.vstack([points, background]), np.append(truth, np.full(strays, -1))


@pytest.mark.filterwarnings("ignore:no group reaches")
@pytest.mark.parametrize("make", WITH_BACKGROUND, ids=lambda make: make.__name__)
def test_an_everyday_kind_with_a_background(make):
    def passes(rng):
        data, truth, options = make(rng)
        return is_right(truth, DensityPeaks(**options).fit(data))

    # Stops are right on about 83% of seeds, so 60 of them can fall somewhat below that by chance.
    assert pass_rate(passes, 60) >= 0.73


@LINKAGES
@pytest.mark.parametrize("count", [None, 3])
def test_the_background_is_noise_and_takes_no_cluster(linkage, count):
    def passes(rng):
        points, truth = on_a_background(rng)
        return is_right(
            truth, DensityPeaks(n_clusters=count, linkage=linkage, noise=True).fit(points)
        )

    assert pass_rate(passes) >= 0.9


@pytest.mark.parametrize("strays", [0, 150])
def test_a_sparse_cluster_beside_dense_ones_stays(strays):
    def passes(rng):
        points, truth = on_a_background(rng, [500, 500, 300], [1, 1, 5], strays)
        labels = DensityPeaks(noise=True).fit_predict(points)
        return np.mean(labels[truth == 2] >= 0) > 0.85 and adjusted_rand_score(truth, labels) > 0.9

    assert pass_rate(passes) >= 0.9


@IN_ANY_UNITS
def test_the_default_labels_every_point_and_little_is_marked_where_there_is_no_background():
    assert DensityPeaks().fit_predict(on_a_background(RNG(0))[0]).min() == 0
    clouds = [make(RNG(seed), 500, 3) for seed, make in enumerate(FEATURELESS.values())]
    assert (
        np.mean([DensityPeaks(1, kernel="knn", noise=True).fit_predict(x) < 0 for x in clouds])
        < 0.03
    )


@IN_ANY_UNITS
@pytest.mark.parametrize(("each", "d"), [([16, 12, 8], 2), ([60, 50, 5], 2), ([200, 6, 6], 64)])
def test_a_handful_of_points_is_a_cluster_and_no_background(each, d):
    def passes(rng):
        points, truth = groups(rng, 100 * rng.normal(size=(3, d)), each, 1)
        return is_right(truth, DensityPeaks(noise=True).fit(points))

    assert pass_rate(passes) >= 0.85


def test_a_star_field_is_found_though_its_densities_make_no_dip():
    def passes(rng):
        points, truth = star_field(rng)
        return np.mean((DensityPeaks(noise=True).fit_predict(points) < 0) == (truth < 0)) > 0.85

    assert pass_rate(passes) >= 0.8


def test_one_denser_cluster_does_not_make_the_others_a_background():
    def passes(rng):
        return np.mean(DensityPeaks(noise=True).fit_predict(one_denser_group(rng)[0]) < 0) < 0.1

    assert pass_rate(passes) >= 0.85


def test_one_cluster_is_found_on_a_larger_background():
    def passes(rng):
        points = np.vstack([rng.normal(50, 4, (400, 2)), rng.uniform(0, 100, (1200, 2))])
        is_marked = DensityPeaks(noise=True).fit_predict(points) < 0
        return is_marked[400:].mean() > 0.85 and is_marked[:400].mean() < 0.3

    assert pass_rate(passes) >= 0.85


def test_a_lone_outlier_is_background():
    points = np.vstack([groups(RNG(0), THREE, 100, 1)[0], [[500, 500]]])
    assert np.flatnonzero(DensityPeaks(noise=True).fit_predict(points) < 0)[-1:].tolist() == [300]


def test_predict_rejects_new_strangers_and_knows_new_members():
    def passes(rng):
        people = rng.normal(size=(10, 128))
        (known, _), (new, truth) = (groups(rng, people, 50, 0.7) for _ in range(2))
        fitted = np.vstack([known, rng.normal(size=(rng.choice([100, 2000]), 128))])
        model = DensityPeaks(metric="cosine", noise=True).fit(fitted)
        is_rejected = model.predict(rng.normal(size=(200, 128))) < 0
        return is_rejected.mean() > 0.95 and adjusted_rand_score(truth, model.predict(new)) > 0.95

    assert pass_rate(passes, 10) >= 0.9


@BOTH
def test_a_center_in_the_background_is_refused(search):
    graph = search(on_a_background(RNG(0), 60, strays=90)[0], 1)
    cut = graph.cut(n_clusters=3, noise=True)
    with pytest.raises(ValueError, match=r"which is background; drop it or leave out noise=True"):
        graph.cut(centers=[*cut.centers, list(cut.labels).index(-1)], noise=True)


@pytest.mark.parametrize(("each", "d"), [(100, 2), (5000, 2), (400, 10)])
def test_the_surest_rows_have_far_fewer_errors(each, d):
    errors = []
    for seed in range(5):
        points, truth = groups(RNG(seed), 3.6 * np.eye(3, d), each, 1)
        model = DensityPeaks(n_clusters=3, linkage="border").fit(points)
        usual = [np.bincount(truth[model.labels_ == label]).argmax() for label in range(3)]
        is_wrong = np.take(usual, model.labels_) != truth
        surest = np.argsort(-model.probabilities_, kind="stable")[: len(truth) * 4 // 5]
        errors.append([is_wrong[surest].mean(), is_wrong.mean()])
    among_the_surest, among_all = np.mean(errors, axis=0)
    assert among_the_surest < 0.6 * among_all


@pytest.mark.filterwarnings("ignore:.*lone outlier")
def test_probabilities_are_zero_for_noise_low_for_an_outlier_and_free_until_read():
    points = np.vstack([groups(RNG(0), THREE, 100, 1)[0], [[500, 500]]])
    with recording_stages() as stages:
        model = DensityPeaks(1, n_clusters=3).fit(points)
    assert "neighbours" not in [stage.name for stage in stages]
    assert model.probabilities_[-1] < 0.1 < 0.95 < np.median(model.probabilities_) <= 1
    assert model.set_params(rho_min=2).fit(points).probabilities_[-1] == 0
    assert not hasattr(DensityPeaks(), "probabilities_")


@pytest.mark.parametrize(
    ("ends", "count"), [((2, 5), 3), ((4, 20), 9), ((9, 9), 9), ((40, 50), 40)]
)
def test_a_range_takes_its_best_supported_count(ends, count):
    def passes(rng):
        model = DensityPeaks(n_clusters=ends).fit(groups(rng, FAMILIES, 60, 1)[0])
        return (model.n_clusters_, model.linkage_) == (count, "border")

    assert pass_rate(passes) >= 0.9


def test_nine_groups_in_three_families_give_both_counts():
    def passes(rng):
        model = DensityPeaks().fit(groups(rng, FAMILIES, 100, 1)[0])
        counts = model.likely_counts_
        return counts[0] == model.n_clusters_ and {3, 9} <= set(counts[:3]) and 10 not in counts

    assert pass_rate(passes) >= 0.9


@pytest.mark.parametrize("options", [{}, {"noise": True}, {"min_cluster_size": 30, "rho_min": 2}])
def test_each_likely_count_can_be_cut_and_is_clearly_different(options):
    graph = decision_graph(on_a_background(RNG(0))[0], 1)
    counts = graph.likely_counts(**options)
    cuts = [graph.cut(n_clusters=k, linkage="border", **options).labels for k in counts]
    np.testing.assert_array_equal(cuts[0], graph.cut(**options).labels)
    assert len(cuts) > 1
    assert all(
        adjusted_rand_score(cuts[0][cuts[0] >= 0], each[each >= 0]) < 0.81 for each in cuts[1:]
    )


@BOTH
@LINKAGES
def test_only_a_cluster_that_is_too_large_is_split(search, linkage):
    points, truth = groups(RNG(0), THREE, [40, 40, 130], 1)
    labels = np.array(search(points, 1).cut(linkage=linkage, max_cluster_size=60).labels)
    assert np.bincount(labels).max() <= 60
    for group in 0, 1:
        np.testing.assert_array_equal(labels == labels[truth == group][0], truth == group)


@BOTH
@LINKAGES
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_cluster_size": 30, "n_clusters": 3}, "max_cluster_size=30 needs .* n_clusters=3 "),
        ({"max_cluster_size": 35, "min_cluster_size": 30}, "=35 cannot .* min_cluster_size=30"),
        ({"max_cluster_size": 3, "min_cluster_size": 4}, "=4 is above max_cluster_size=3"),
        ({"max_cluster_size": 4}, "max_cluster_size=4 cannot be met.* raise it to 5"),
        ({"n_clusters": (5, 2)}, r"n_clusters=\(5, 2\) is not a range"),
    ],
)
def test_what_cannot_be_met_names_both_options(search, linkage, options, message):
    points = groups(RNG(0), THREE, 8, 1)[0].repeat(5, axis=0)
    with pytest.raises(ValueError, match=message):
        search(points, 1).cut(linkage=linkage, **options)


@BOTH
def test_the_papers_rule_takes_no_range(search):
    with pytest.raises(ValueError, match="is a range, and linkage='dependent' cannot choose"):
        search([[0], [1], [5]], 2).cut(n_clusters=(1, 2), linkage="dependent")


def test_a_saved_graph_keeps_its_background_or_says_what_it_needs(tmp_path):
    points, path = on_a_background(RNG(0), 60, strays=90)[0], tmp_path / "g.npz"
    graph = decision_graph(
        np.linalg.norm(points[:, None] - points, axis=2), 1, metric="precomputed"
    )
    graph.save(path)
    for option in "noise", "probabilities":
        with pytest.raises(ValueError, match=f"{option}=True needs the distance matrix.* again"):
            load_graph(path).cut(**{option: True})
    labels = graph.cut(noise=True).labels
    graph.save(path)
    for copy in load_graph(path), pickle.loads(pickle.dumps(graph)):
        np.testing.assert_array_equal(copy.cut(noise=True).labels, labels)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_released_graphs_compute_what_they_lack_and_keep_their_count(release):
    graphs = [load_graph(path) for path in (ROOT / "tests/release" / release).glob("graph*.npz")]
    graphs = [graph for graph in graphs if graph.metric not in ("precomputed", "function")]
    assert graphs
    for graph in graphs:
        before = graph.cut().labels
        cut = graph.cut(noise=True, probabilities=True, n_clusters=(1, 5))
        np.testing.assert_array_equal(cut.probabilities == 0, cut.labels < 0)
        assert graph.likely_counts()[0] == before.max() + 1
        np.testing.assert_array_equal(graph.cut().labels, before)


def test_a_thin_background_is_found_by_its_local_outliers():
    def passes(rng):
        points = np.vstack([groups(rng, THREE, 300, 1)[0], rng.uniform(-15, 25, (20, 2))])
        is_marked = DensityPeaks(noise=True).fit_predict(points) < 0
        return is_marked[900:].mean() >= 0.7 and is_marked[:900].mean() < 0.03

    assert pass_rate(passes) >= 0.85


@IN_ANY_UNITS
def test_figures_of_unequal_density_are_rarely_taken_for_background():
    def passes(rng):
        points, truth = scene(rng)
        return np.mean(DensityPeaks(noise=True).fit_predict(points[truth >= 0]) < 0) < 0.05

    assert pass_rate(passes) >= 0.9
