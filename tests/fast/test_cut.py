"""Cutting a graph, in both packages, with the faults that users report of other packages."""

import numpy as np
import pytest

import dpc_fast
import dpc_ref

LINE = [[0], [1], [2], [9], [10], [30]]  # With d_cut 1.5, rho is 2 3 2 2 2 1.


@pytest.fixture(params=[dpc_fast, dpc_ref], ids=["fast", "ref"])
def graph_of(request):
    return lambda points, *args, **options: request.param.decision_graph(
        np.asarray(points).tolist(), *args, **options
    )


def test_a_small_graph_worked_out(graph_of):
    graph = graph_of(LINE, 1.5)
    assert list(graph.rho) == [2, 3, 2, 2, 2, 1]
    assert list(graph.delta) == [1, np.inf, 1, 7, 1, 20]
    assert list(graph.dependent) == [1, -1, 1, 2, 3, 4]
    assert list(graph.cut(n_clusters=2).labels) == [0, 0, 0, 0, 0, 1]
    assert list(graph.cut(delta_min=7, rho_min=2).labels) == [0, 0, 0, 1, 1, -1]
    assert list(graph.cut(centers=[4, 1]).centers) == [1, 4]


def test_points_exactly_d_cut_apart_are_not_neighbours(graph_of):
    assert list(graph_of([[0, 0], [3, 4]], 5).rho) == [1, 1]
    assert list(graph_of([[0, 0], [3, 4]], np.nextafter(5, 6)).rho) == [2, 2]


@pytest.mark.parametrize("spacing", [1, 1e148])
def test_exactly_k_clusters_with_tied_or_huge_deltas(graph_of, spacing):
    points = np.indices((5, 5)).reshape(2, -1).T * spacing
    for weights in None, [1e200] * 25:  # rho * delta overflows with these.
        graph = graph_of(points, 0.5, weights=weights)
        for k in range(1, 26):
            clustering = graph.cut(n_clusters=k)
            assert sorted(set(clustering.labels)) == list(range(k))
            assert list(clustering.centers) == list(range(k))


def test_a_far_delta_comes_before_a_higher_product(graph_of):
    graph = graph_of([[0]] * 9 + [[0.9], [2]], 1)
    assert list(graph.cut(n_clusters=2).centers) == [0, 10]


def test_thresholds_above_every_point(graph_of):
    graph = graph_of(LINE, 1.5)
    assert list(graph.cut(delta_min=1e300).labels) == [0] * 6
    with pytest.warns(UserWarning, match=r"highest density\D+3"):
        clustering = graph.cut(rho_min=4, n_clusters=2, halo=True)
    assert list(clustering.labels) == [-1] * 6
    assert len(clustering.centers) == 0
    assert not any(clustering.halo)


def test_a_duplicated_peak_is_one_center(graph_of):
    graph = graph_of([[0]] * 5 + [[0.5], [8], [8.5]], 1)
    assert list(graph.cut(n_clusters=2).centers) == [0, 6]
    assert list(graph.cut(delta_min=1).centers) == [0, 6]


def test_a_shuffled_chain_is_labelled_whole(graph_of):
    chain = np.random.default_rng(0).permutation(3000)[:, None]
    graph = graph_of(chain, 0.5)
    assert set(graph.delta) == {1, np.inf}
    assert set(graph.cut(n_clusters=1).labels) == {0}


@pytest.mark.parametrize("algorithm", ["exact", "approx", "s-approx"])
def test_labels_run_from_minus_one_to_k_minus_one(graph_of, algorithm):
    points = np.random.default_rng(0).normal(size=(300, 2))
    clustering = graph_of(points, 0.25, algorithm=algorithm).cut(n_clusters=6, rho_min=3)
    assert sorted(set(clustering.labels)) == list(range(-1, 6))
    assert [clustering.labels[row] for row in clustering.centers] == list(range(6))


@pytest.mark.parametrize("algorithm", ["exact", "approx", "s-approx"])
def test_no_32_bit_overflow_above_46340_points(algorithm):
    n = 70_000
    points = np.append(np.linspace(0, 1, n), [1e6, 1e6])[:, None]
    graph = dpc_fast.decision_graph(points, 100, algorithm=algorithm)
    assert graph.rho.tolist() == [n] * n + [2, 2]
    assert graph.cut(n_clusters=2).labels.tolist() == [0] * n + [1, 1]


def test_a_cluster_across_the_date_line_or_a_pole_is_one(graph_of):
    rng = np.random.default_rng(0)
    date_line = rng.normal([0, 180], 0.5, (60, 2))
    date_line[:, 1] = (date_line[:, 1] + 180) % 360 - 180
    pole = np.column_stack([90 - rng.rayleigh(0.5, 50), rng.uniform(-180, 180, 50)])
    graph = graph_of(np.vstack([date_line, pole]), 60, metric="haversine")
    labels = graph.cut(delta_min=500).labels
    assert (len(set(labels[:60])), len(set(labels[60:])), len(set(labels))) == (1, 1, 2)


def test_distances_are_in_the_metrics_units(graph_of):
    quarter_circle = max(set(graph_of([[0, 0], [0, 90]], 1, metric="haversine").delta) - {np.inf})
    assert quarter_circle == pytest.approx(10007.557, abs=1e-3)
    assert min(graph_of([[5, 0], [2, 2]], 0.1, metric="cosine").delta) == pytest.approx(
        1 - 0.5**0.5
    )


def test_the_halo_is_below_the_border_density(graph_of):
    points = [[0], [0.5], [1], [1], [1.9], [2.8], [3.7], [3.7], [4.2], [5.1], [9]]
    graph = graph_of(points, 1)
    assert list(graph.rho) == [2, 4, 4, 4, 4, 4, 4, 4, 4, 2, 1]
    clustering = graph.cut(centers=[1, 6], rho_min=2, halo=True)
    assert np.flatnonzero(clustering.halo).tolist() == [0, 9]
    assert graph.cut(n_clusters=1).halo is None


@pytest.mark.parametrize(
    ("algorithm", "cut", "error", "words"),
    [
        ("exact", {"n_clusters": 7}, ValueError, r"7\b.*\b6\b"),
        ("exact", {"n_clusters": 6, "rho_min": 2}, ValueError, r"6\b.*\b5\b"),
        ("exact", {"n_clusters": 0}, ValueError, "n_clusters.*0"),
        ("exact", {"n_clusters": 2.0}, TypeError, "n_clusters.*2.0"),
        ("exact", {"n_clusters": 2, "delta_min": 3}, ValueError, "n_clusters and delta_min"),
        ("exact", {"delta_min": 0}, ValueError, "delta_min.*0"),
        ("exact", {"delta_min": 2, "rho_min": np.nan}, ValueError, "rho_min.*nan"),
        ("exact", {"centers": [3]}, ValueError, "include row 1"),
        ("exact", {"centers": []}, ValueError, "include row 1"),
        ("exact", {"centers": [1, 6]}, ValueError, "row 6"),
        ("exact", {"centers": [1, -1]}, ValueError, "row -1"),
        ("exact", {"centers": [1, 1]}, ValueError, "row 1"),
        ("exact", {"centers": [1.0]}, TypeError, "centers"),
        ("exact", {"centers": [1, 5], "rho_min": 2}, ValueError, "row 5.*noise"),
        ("approx", {"delta_min": 1.5}, ValueError, "delta_min=1.5.*d_cut=1.5"),
        ("approx", {"n_clusters": 4}, ValueError, r"4\b.*\b3\b"),
        ("s-approx", {"centers": [1, 0]}, ValueError, "row 0.*pick"),
        ("s-approx", {"n_clusters": 5}, ValueError, r"5\b.*\b4\b"),
    ],
)
def test_bad_cuts(graph_of, algorithm, cut, error, words):
    with pytest.raises(error, match=words):
        graph_of(LINE, 1.5, algorithm=algorithm).cut(**cut)
