"""The default on everyday data. A statistical choice is judged by its pass rate over many seeds."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from dpc_fast import DensityPeaks, decision_graph
from tests.estimator.everyday import (
    EVERYDAY,
    is_right,
    lumpy_walks,
    overlapping_blobs,
    whole_minutes,
)
from tests.estimator.generated import rounded, striped_cloud
from tests.estimator.rates import IN_ANY_UNITS, pass_rate
from tests.estimator.scenes import groups
from tests.shared_data import load_csv

SEEDS = {lumpy_walks: 20, overlapping_blobs: 100}  # More where it is close.
FAMILIES = np.add([[[0, 0]], [[40, 0]], [[20, 35]]], [[0, 0], [8, 0], [4, 7]]).reshape(-1, 2)


@pytest.mark.parametrize("make", EVERYDAY, ids=lambda make: make.__name__)
@IN_ANY_UNITS
def test_an_everyday_kind(make):
    def passes(rng):
        data, truth, options = make(rng)
        return is_right(truth, DensityPeaks(**options).fit(data))

    assert pass_rate(passes, SEEDS.get(make, 30)) >= 0.8


def test_syn():
    points, truth = load_csv("syn.csv.gz"), load_csv("syn-authors-labels.csv.gz")
    labels = DensityPeaks().fit_predict(points)
    assert adjusted_rand_score(truth[truth >= 0], labels[truth >= 0]) > 0.7


@pytest.mark.parametrize("copies", [5, 50, 5000])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_a_far_pile_is_a_cluster(copies, is_weighted):
    def passes(rng):
        each = [200, 200, 1 if is_weighted else copies]
        points, truth = groups(rng, [[0, 0], [10, 0], [30, 30]], each, [1, 1, 0])
        weights = np.append(np.ones(400), copies) if is_weighted else None
        return is_right(truth, DensityPeaks().fit(points, sample_weight=weights))

    assert pass_rate(passes) >= 0.9


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rounded(rng, 0.4, n=600, k=6, gap=3.5)[0],
        lambda rng: rounded(rng, 1, n=500, k=4, d=4, gap=4)[0],
        lambda rng: whole_minutes(rng)[0],
        lambda rng: striped_cloud(rng, 400, 2),
    ],
)
@IN_ANY_UNITS
def test_a_change_of_units_changes_no_count_on_rounded_data(draw):
    for seed in range(15):
        points = draw(np.random.default_rng(seed))
        scaled = points, points * 0.1, points / 60, points * 2.54 + 32
        assert len({DensityPeaks().fit(each).n_clusters_ for each in scaled}) == 1, seed


@pytest.mark.parametrize("least", [20, 100, 500])
def test_a_least_size_makes_no_noise_of_groups_that_have_it(least):
    def passes(rng):
        points, truth, _ = EVERYDAY[-1](rng)
        return is_right(truth, DensityPeaks(min_cluster_size=least).fit(points))

    assert pass_rate(passes) >= 0.9


def test_a_least_size_above_every_group_chooses_their_families():
    def passes(rng):
        points, truth = groups(rng, FAMILIES, 100, 1)
        with pytest.warns(UserWarning, match="no group reaches min_cluster_size=350 alone"):
            assert DensityPeaks(min_cluster_size=350).fit(points).labels_.min() == 0
        return is_right(truth // 3, DensityPeaks(min_cluster_size=150).fit(points))

    with pytest.warns(UserWarning, match="groups that stand apart were joined"):
        assert pass_rate(passes) >= 0.9


@pytest.mark.parametrize("make", EVERYDAY[2:4] + EVERYDAY[-3:], ids=lambda make: make.__name__)
def test_the_cuts_of_a_coarser_scale_nest_and_hold_the_automatic_one(make):
    data, _, options = make(np.random.default_rng(0))
    graph = decision_graph(data, 0.1, metric=options.get("metric", "euclidean"))
    automatic, coarser = graph.cut(), np.zeros(len(data), int)
    again = graph.cut(n_clusters=len(automatic.centers), linkage="border")
    np.testing.assert_array_equal(again.labels, automatic.labels)
    for k in 2, 3, 7, 20, 60:
        labels = graph.cut(n_clusters=k, linkage="border").labels
        assert len(set(labels)) == len(set(zip(labels, coarser, strict=True))) == k
        coarser = labels
