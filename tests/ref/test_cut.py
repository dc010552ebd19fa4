"""Centers, noise, labels and the halo."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpc_ref import Clustering, decision_graph
from tests.ref.cases import apart, awkward_cases, blobs, in_order
from tests.seeding import seeded

# rho is 2 3 2 | 2 2 | 1, and delta is 1 inf 1 | 8 1 | 19.
LINE = [[0], [1], [2], [10], [11], [30]]


@pytest.mark.parametrize(
    ("arguments", "labels", "centers"),
    [
        ({"n_clusters": 2}, [0, 0, 0, 0, 0, 1], [1, 5]),
        ({"n_clusters": 2, "rho_min": 2}, [0, 0, 0, 1, 1, -1], [1, 3]),
        ({"n_clusters": 4}, [1, 0, 0, 2, 2, 3], [1, 0, 3, 5]),
        ({"delta_min": 8}, [0, 0, 0, 1, 1, 2], [1, 3, 5]),
        ({"delta_min": 8.001}, [0, 0, 0, 0, 0, 1], [1, 5]),
        ({"delta_min": math.inf}, [0] * 6, [1]),
        ({"delta_min": 2, "rho_min": 3}, [-1, 0, -1, -1, -1, -1], [1]),
        ({"centers": {4, 1}}, [0, 0, 0, 0, 1, 1], [1, 4]),
        ({"centers": (4, 1)}, [0, 0, 0, 0, 1, 1], [1, 4]),
    ],
)
def test_each_rule(arguments, labels, centers):
    assert decision_graph(LINE, 1.5).cut(**arguments) == Clustering(labels, centers, halo=None)


def test_a_far_point_is_a_center_before_a_near_one_of_higher_rho_times_delta():
    graph = decision_graph([[0]] * 9 + [[0.9], [2]], 1)
    assert graph.rho[9] * graph.delta[9] > graph.rho[10] * graph.delta[10]
    assert graph.cut(n_clusters=2).centers == [0, 10]


def test_a_duplicated_peak_is_one_center():
    graph = decision_graph([[0], [0], [0], [9], [9]], 1)
    assert (
        graph.cut(n_clusters=2) == graph.cut(delta_min=1e-9) == Clustering([0, 0, 0, 1, 1], [0, 3])
    )


def test_the_first_point_is_a_center_even_with_no_density():
    points, weights = [[0], [5], [10], [15]], [1, 0, 0, 0]
    graph = decision_graph(points, 1, algorithm="s-approx", epsilon=10, weights=weights)
    assert graph.rho == [0, 0, 0, 0]
    assert graph.cut(n_clusters=1) == Clustering([0, 0, 0, 0], [1])


@seeded(60)
@given(awkward_cases(), st.data())
def test_n_clusters_gives_exactly_that_many_numbered_in_density_order(case, data):
    graph = decision_graph(*case)
    k = data.draw(st.integers(1, len(graph.rho)))
    clustering = graph.cut(n_clusters=k)
    assert clustering.centers == in_order(case[0], graph.rho, clustering.centers)
    assert [clustering.labels[row] for row in clustering.centers] == list(range(k))
    for row in set(range(len(graph.rho))) - set(clustering.centers):
        assert clustering.labels[row] == clustering.labels[graph.dependent[row]]


def test_only_picks_are_centers_under_s_approx():
    graph = decision_graph([[0], [4], [9]], 1, algorithm="s-approx", epsilon=10)
    assert graph.delta == [4, math.inf, 5]
    assert graph.cut(delta_min=2).centers == [1]


@pytest.mark.parametrize("rule", [{"n_clusters": 99}, {"delta_min": 2}, {"centers": [0]}])
def test_all_noise_warns_with_the_highest_density(rule):
    with pytest.warns(UserWarning, match="highest density, 3, is below rho_min=4") as caught:
        clustering = decision_graph(LINE, 1.5).cut(**rule, rho_min=4, halo=True)
    assert clustering == Clustering([-1] * 6, [], [False] * 6)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
@pytest.mark.parametrize("rho_min", [0, 6])
def test_the_halo_is_less_dense_than_the_border(metric, rho_min):
    points = blobs(150, spread=1.6)
    matrix = [[apart(p, q) for q in points] for p in points]
    graph = decision_graph(matrix if metric == "precomputed" else points, 1.2, metric=metric)
    clustering = graph.cut(n_clusters=3, rho_min=rho_min, halo=True)
    rho, labels, rows = graph.rho, clustering.labels, range(150)
    straddling = [
        (labels[i], (rho[i] + rho[j]) / 2)
        for i in rows
        for j in rows
        if matrix[i][j] < 1.2 and labels[i] != labels[j] and min(labels[i], labels[j]) >= 0
    ]
    expected = [any(labels[i] == c and rho[i] < mean for c, mean in straddling) for i in rows]
    assert clustering.halo == expected
    assert 0 < sum(expected) < 150
    assert labels == graph.cut(n_clusters=3, rho_min=rho_min).labels
