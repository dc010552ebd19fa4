"""The search over all pairs, forced on small data, against the definition."""

import numpy as np
import pytest
from hypothesis import given

import dpc_fast
from dpc_fast._arrays import pairs
from dpc_fast._parallel import recording_stages
from dpc_fast._stages import all_pairs, costs
from tests.cross.compare import (
    assert_packages_agree,
    assert_same_graph,
    point_sets,
    reference,
    tiny_chunks,
)
from tests.cross.test_border import assert_neighbours_equal_brute_force
from tests.cross.test_fast_paths import shell, spy
from tests.seeding import seeded

RNG = np.random.default_rng


def force(patch):
    """Skip the tree whenever float32 can hold the data. Return the calls of the one pass."""
    for name, value in ("FEWEST_DIMENSIONS", 1), ("FEWEST_POINTS", 2), ("MOST_VISITED", -1):
        patch.setattr(all_pairs, name, value)
    patch.setattr(costs, "products_pay", lambda *_: True)
    return spy(patch, pairs, "_by_owner")


@pytest.fixture
def forced(monkeypatch):
    passes = force(monkeypatch)
    yield
    assert passes


@seeded(60)
@given(point_sets(60))
def test_awkward_data(case):
    with pytest.MonkeyPatch.context() as patch:
        force(patch)
        patch.setattr(all_pairs, "MOST_SLACK", np.inf)
        expected = reference(*case)
        assert_same_graph(dpc_fast.decision_graph(*case), expected)
        with tiny_chunks():
            assert_same_graph(dpc_fast.decision_graph(*case), expected)
            assert_neighbours_equal_brute_force(case[0], 6)


@pytest.mark.parametrize(
    "options",
    [
        {"weights": RNG(1).lognormal(size=90) * (np.arange(90) % 5 > 0)},
        {"metric": "cosine"},
        {"kernel": "gaussian"},
        {"kernel": "knn", "n_neighbors": 9},
    ],
    ids=lambda options: next(iter(options)),
)
def test_options(forced, options):
    points = RNG(0).normal(size=(70, 12))[RNG(2).integers(70, size=90)]
    assert_packages_agree(points, 0.7 if "metric" in options else 4, **options)


@pytest.mark.parametrize("d", [12, 100])
def test_close_calls_go_to_the_definition(forced, d):
    points, weights = shell(d, 100, d) + 1 / 3, np.append(1, np.full(100, 200))
    assert_packages_agree(points, 1.0)
    assert_packages_agree(points, 1e-9, weights=weights)  # All compete for the middle.
    assert_neighbours_equal_brute_force(points, 4)


def test_only_a_list_that_may_miss_the_answer_gets_a_second_look(forced, monkeypatch):
    looks = spy(monkeypatch, pairs, "_second_look")
    points = RNG(0).normal(size=(240, 10)) + 9 * RNG(1).normal(size=(8, 10)).repeat(30, axis=0)
    assert_same_graph(dpc_fast.decision_graph(points, 4), reference(points, 4))
    assert 8 <= sum(len(ours) for (_, ours, _, _), _ in looks) < 60


@pytest.mark.parametrize(("largest", "is_exact"), [(1, True), (300, True), (3000, False)])
def test_small_integers_need_no_float64(forced, monkeypatch, largest, is_exact):
    recomputed = spy(monkeypatch, pairs, "squared_distances_of_rows")
    points = largest * np.vstack([np.eye(30), RNG(0).random((40, 30)) < 0.1]) + 10**9
    assert_packages_agree(points, 2.0 * largest)
    assert_neighbours_equal_brute_force(points, 3)
    assert bool(recomputed) != is_exact


def test_an_outlier_widens_only_its_own_slack(forced, monkeypatch):
    recomputed = spy(monkeypatch, pairs, "squared_distances_of_rows")
    points = np.vstack([RNG(0).normal(size=(200, 10)), np.full(10, -99999.0)])
    assert_same_graph(dpc_fast.decision_graph(points, 3), reference(points, 3))
    assert sum(len(found) for _, found in recomputed) < 5 * len(points)


@pytest.mark.parametrize("kernel", ["cutoff", "gaussian", "knn"])
def test_a_later_cut_multiplies_no_pairs_again(forced, monkeypatch, kernel):
    passes = spy(monkeypatch, all_pairs.AllPairs, "weight_within")
    points = RNG(0).normal(size=(150, 40))
    cut = {"n_clusters": 6, "linkage": "border"}
    labels = dpc_fast.decision_graph(points, 7, kernel=kernel).cut(**cut).labels
    assert labels.tolist() == reference(points, 7, kernel=kernel).cut(**cut).labels
    assert sum(len(call[0][0].lifted.points) == 150 for call in passes) == 1


@pytest.mark.parametrize("lightest", [1, 0])  # A point of no weight is no place of the tree.
def test_one_pass_serves_the_search_and_the_tree(forced, monkeypatch, lightest):
    passes = spy(monkeypatch, all_pairs.AllPairs, "weight_within")
    points, weights = RNG(0).normal(size=(150, 12)), RNG(1).integers(lightest, 4, 150)
    cut = {"n_clusters": 6, "linkage": "border"}
    model = dpc_fast.DensityPeaks(3.5, **cut).fit(points, sample_weight=weights)
    assert model.labels_.tolist() == reference(points, 3.5, weights=weights).cut(**cut).labels
    coarser = [call for call in passes if len(call[0][0].lifted.points) < 75]
    assert len(passes) - len(coarser) == 2 - lightest


def test_the_pool_changes_nothing(force_pool, monkeypatch):
    force(monkeypatch)
    monkeypatch.setattr(all_pairs, "TASK_TILES", 1)
    points = RNG(0).normal(size=(1300, 10))
    with recording_stages() as stages:
        graph = dpc_fast.decision_graph(points, 2.5, n_jobs=2)
    assert {"lift", "density", "dependent"} <= {stage.name for stage in stages if stage.pooled}
    assert_same_graph(graph, reference(points, 2.5))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("trouble", [None, "near copies", "a value at the limit"])
def test_what_float32_cannot_tell_apart_is_left_to_the_tree(trouble):
    points = 1e-5 * RNG(0).normal(size=(400, 32))
    if trouble == "near copies":
        points[:120] = points[0] + 1e-4 * points[:120]
    elif trouble:
        points[1, 0] = 1e150
    with recording_stages() as stages:
        assert_same_graph(dpc_fast.decision_graph(points, 1e-10), reference(points, 1e-10))
    assert any(stage.name == "lift" for stage in stages) == (trouble is None)


@pytest.mark.parametrize(("hidden", "has_tree"), [(2, True), (24, False)])
def test_the_choice_follows_the_data_and_not_their_columns(hidden, has_tree):
    points = RNG(0).normal(size=(4000, hidden)) @ RNG(1).normal(size=(hidden, 96))
    with recording_stages() as stages:
        dpc_fast.DensityPeaks(metric="euclidean", kernel="cutoff").fit(points)
    assert any(stage.name == "lift" for stage in stages) != has_tree
