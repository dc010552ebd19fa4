"""The two packages agree on the neighbours, the kNN kernel, the tree and every cut of it."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dpc_fast
import dpc_ref
from dpc_fast._algorithms.border import constants
from dpc_fast._arrays import best, surroundings
from dpc_fast._arrays.blocks import Stored
from dpc_fast._arrays.distance import squared_distance_table
from dpc_fast._inputs.metrics import METRICS
from dpc_fast._parallel import Workers, recording_stages
from dpc_fast._stages import indexes, nearest_points
from dpc_fast._stages.graph import SAVED_TREE
from dpc_fast._stages.spaces import Blocked, Flat
from dpc_ref._extensions.border import constants as ref_constants
from tests.cross.compare import (
    ALGORITHMS,
    assert_packages_agree,
    point_sets,
    reference,
    tiny_chunks,
)
from tests.cross.test_fast_paths import shell, spy
from tests.cross.test_options import WEIGHTS, make_weights
from tests.cross.test_options import places as globe
from tests.estimator.everyday import EVERYDAY
from tests.estimator.scenes import groups, one_denser_group, star_field, strands
from tests.seeding import seeded
from tests.shared_data import ROOT


def outcome(graph, **options):
    try:
        clustering = graph.cut(**options)
    except ValueError as error:
        return re.split(" that |; ", str(error))[0]
    return [list(clustering.labels), list(clustering.centers), list(clustering.halo)]


def assert_same_trees_and_cuts(points, d_cut, n_jobs=None, **options):
    expected = reference(points, d_cut, **options)
    graph, tiny = (dpc_fast.decision_graph(points, d_cut, **options) for _ in range(2))
    graph.cut(linkage="border", n_clusters=1, noise=True)
    with tiny_chunks():
        tiny.cut(linkage="border", n_clusters=1, noise=True, n_jobs=n_jobs)
    for name, values in zip(SAVED_TREE, expected._trees.whole, strict=True):
        np.testing.assert_array_equal(tiny._tree[name], graph._tree[name], err_msg=name)
        if name == "support":  # Votes that cancel leave only their rounding errors.
            np.testing.assert_allclose(graph._tree[name], values, atol=1e-6)
        else:
            np.testing.assert_array_equal(graph._tree[name], values, err_msg=name)

    rho_min = float(np.quantile(expected.rho, 0.3))
    cuts = [{"n_clusters": k, "linkage": "border"} for k in (2, 5, len(points) // 2 + 1)]
    cuts += [cut | {"rho_min": rho_min} for cut in cuts[:2]]
    rules = [*cuts[:2], cuts[3], {"n_clusters": 1}, {"n_clusters": 3, "rho_min": rho_min}]
    rules += [{"n_clusters": 4}, {"delta_min": 1.5 * d_cut}]
    cuts += [rule | {"min_cluster_size": least} for rule in rules for least in (2, 9)]
    cuts += [
        {"linkage": linkage} | options
        for linkage in (None, "dependent")
        for options in ({}, {"rho_min": rho_min}, *({"min_cluster_size": n} for n in (3, 25)))
    ]
    for cut in cuts:
        assert outcome(graph, halo=True, **cut) == outcome(expected, halo=True, **cut), cut
    assert_same_choices(graph, expected, d_cut, rho_min)


def assert_same_choices(graph, expected, d_cut, rho_min):
    """The background, a range, a greatest size, the likely counts and the probabilities."""
    most = max(2, len(graph.rho) // 3)
    rules = [{}, {"n_clusters": (2, 6)}, {"n_clusters": 4}, {"n_clusters": 4, "linkage": "border"}]
    rules += [{"delta_min": 1.5 * d_cut}, {"linkage": "dependent"}]
    for limits in (
        {},
        {"noise": True},
        {"max_cluster_size": most},
        {"noise": True, "rho_min": rho_min, "min_cluster_size": 2, "max_cluster_size": most},
    ):
        for cut in (rule | limits for rule in rules):
            assert outcome(graph, halo=True, **cut) == outcome(expected, halo=True, **cut), cut
        if not isinstance(outcome(graph, halo=True, **limits), str):
            assert graph.likely_counts(**limits) == expected.likely_counts(**limits), limits
    ours, theirs = (each.cut(noise=True, probabilities=True) for each in (graph, expected))
    np.testing.assert_allclose(ours.probabilities, theirs.probabilities, atol=1e-9)


def assert_neighbours_equal_brute_force(points, k):
    rows, among = np.arange(len(points)), np.arange(len(points))[::-1][: len(points) * 3 // 4 + 1]
    k = min(k, len(among) - 1)
    if not k:
        return
    table = squared_distance_table(points.T, points[among].T)
    others = np.where(rows[:, None] == among, np.inf, table)
    ids = others.argsort(axis=1, kind="stable")[:, :k]
    for space, values, metric in (
        (Flat, points, "euclidean"),
        (Blocked, Stored(squared_distance_table(points.T, points.T)), "precomputed"),
    ):
        for queries in rows, among:
            with Workers() as workers:
                found = space(among, METRICS[metric], workers, values).neighbours_of(queries, k)
            np.testing.assert_array_equal(found.ids.T, ids[queries])
            np.testing.assert_array_equal(found.squared.T, table[queries[:, None], ids[queries]])


@seeded(60)
@given(point_sets(200), st.sampled_from([1, 3, 24, 500]))
def test_neighbours_equal_brute_force(case, k):
    assert_neighbours_equal_brute_force(case[0], k)
    with tiny_chunks():
        assert_neighbours_equal_brute_force(case[0], k)


@pytest.mark.parametrize("d", [2, 10, 50])
def test_neighbours_that_tie_within_rounding(d):
    assert_neighbours_equal_brute_force(shell(d, 600, d)[::-1] + 1e3 / 3, 24)


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize(
    ("size", "leaves", "points"), [(8, 1, 64), (8, 2, 3), (8, 64, 64), (2, 4, 64), (100, 4, 6)]
)
def test_shared_surroundings_leave_doubts_to_the_tree(monkeypatch, d, size, leaves, points):
    """Clumps of every size put lists beyond each horizon, and spacings below what float32 sees."""
    monkeypatch.setattr(indexes, "LEAF_SIZE", size)
    monkeypatch.setattr(nearest_points, "TASK_NEIGHBOURS", 16 * d * size)
    monkeypatch.setattr(surroundings, "LEAVES", leaves)
    monkeypatch.setattr(surroundings, "POINTS", points)
    searches = spy(monkeypatch, nearest_points.nearest, "search_from_points")
    rng = np.random.default_rng(d)
    widths = np.geomspace(1e-6, 1, 20).repeat(50)[:, None]
    clumps = rng.normal(size=(20, d)).repeat(50, axis=0) + widths * rng.normal(size=(1000, d))
    assert_neighbours_equal_brute_force(clumps, 4)
    askers = searches[-1][0][1]
    assert size > points or len(askers.points) < 700  # of 751, unless they have too few to choose


def test_crowds_of_equal_candidates_are_thinned_on_the_way(monkeypatch):
    settled = spy(monkeypatch, best.Best, "settle")
    assert_neighbours_equal_brute_force(np.eye(200), 3)
    assert len(settled) > 1


@seeded(40)
@given(point_sets(60), st.none() | WEIGHTS, st.sampled_from([None, 1, 4]))
def test_the_knn_kernel(case, kind, k):
    weights = kind and make_weights(kind, len(case[0]))
    assert_packages_agree(*case, kernel="knn", n_neighbors=k, weights=weights)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@seeded(20)
@given(point_sets(90), st.none() | WEIGHTS)
def test_the_tree_and_its_cuts(algorithm, case, kind):
    weights = kind and make_weights(kind, len(case[0]))
    assert_same_trees_and_cuts(*case, algorithm=algorithm, weights=weights)


@seeded(30)
@given(point_sets(90), st.none() | WEIGHTS, st.sampled_from([2, 3, 5]), st.sampled_from([40, 999]))
def test_islands_samples_and_many_scales(case, kind, k, most):
    """With so few neighbours and places, small data has all that only large data otherwise has."""
    with pytest.MonkeyPatch.context() as patch:
        for module in constants, ref_constants:
            patch.setattr(module, "NEIGHBOURS", k)
            patch.setattr(module, "MOST_PLACES", most)
        assert_same_trees_and_cuts(*case, weights=kind and make_weights(kind, len(case[0])))


@pytest.mark.parametrize("metric", ["haversine", "cosine", "precomputed"])
@pytest.mark.parametrize("seed", range(4))
def test_the_other_metrics(metric, seed):
    points, weights = globe(np.random.default_rng(seed), 90), make_weights("counts", 90)
    data = np.abs(points[:, None] - points).sum(axis=2) if metric == "precomputed" else points
    d_cut = {"haversine": 150, "cosine": 1e-4, "precomputed": 2}[metric]
    assert_same_trees_and_cuts(data, d_cut, metric=metric, weights=weights if seed % 2 else None)
    assert_packages_agree(data, d_cut, metric=metric, kernel="knn", weights=weights)


@pytest.mark.parametrize(
    "make", [*EVERYDAY[2:4], *EVERYDAY[5:6], *EVERYDAY[7:]], ids=lambda m: m.__name__
)
def test_everyday_data_where_the_scales_disagree(make):
    data, _, options = make(np.random.default_rng(0))
    data = data[:: -(-len(data) // 400), :16]
    assert_same_trees_and_cuts(data, 0.3, metric=options.get("metric", "euclidean"))


@pytest.mark.parametrize("draw", [strands, lambda rng: groups(rng, rng.random((30, 2)), 8, 0)])
def test_curves_and_repeated_places(draw):
    assert_same_trees_and_cuts(draw(np.random.default_rng(3))[0][:600], 0.3)


@pytest.mark.parametrize("draw", [lambda rng: star_field(rng, 900), one_denser_group])
def test_a_shoulder_and_a_sparse_majority(draw):
    points = draw(np.random.default_rng(4))[0][::2]
    graph, expected = dpc_fast.decision_graph(points, 1e-9), dpc_ref.decision_graph(points, 1e-9)
    assert outcome(graph, halo=True, noise=True) == outcome(expected, halo=True, noise=True)


def test_the_constants_are_few_and_are_those_of_the_definitions():
    ours, theirs = (
        {k: v for k, v in vars(m).items() if k.isupper()} for m in (constants, ref_constants)
    )
    definitions = (ROOT / "docs" / "definitions.md").read_text(encoding="utf-8")
    defined = re.findall(r"^\| `([A-Z_]+)` \| ([\d.,]+) \|", definitions, re.MULTILINE)
    assert ours == theirs == {name: float(value.replace(",", "")) for name, value in defined}
    assert len(ours) <= 20


def test_the_pool_changes_nothing(force_pool):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(300, 3)).round(1) + rng.integers(0, 2, (300, 3)) * 20
    with recording_stages() as stages:
        assert_same_trees_and_cuts(points, 1, n_jobs=2)
        graph = dpc_fast.decision_graph(points, 1, kernel="knn", n_jobs=2)
    assert sum(stage.pooled for stage in stages if stage.name == "neighbours") > 2
    assert graph.rho.tolist() == dpc_ref.decision_graph(points, 1, kernel="knn").rho


@pytest.mark.parametrize("package", [dpc_fast, dpc_ref], ids=["fast", "ref"])
@seeded(25)
@given(point_sets(60))
def test_cuts_are_exact_and_nested_in_any_row_order(package, case):
    points, d_cut = case
    shuffle = np.random.default_rng(0).permutation(len(points))
    graph, shuffled = (package.decision_graph(rows, d_cut) for rows in (points, points[shuffle]))
    coarser, n_places = np.zeros(len(points), int), len(np.unique(points, axis=0))
    for k in sorted({1, 2, 3, 7, n_places // 2 + 1, n_places} & set(range(n_places + 1))):
        labels = np.array(graph.cut(n_clusters=k, linkage="border").labels)
        assert len(set(labels)) == len(set(zip(labels, coarser, strict=True))) == k
        assert list(shuffled.cut(n_clusters=k, linkage="border").labels) == list(labels[shuffle])
        coarser = labels
    with pytest.raises(ValueError, match=f"more than the {n_places} that"):
        graph.cut(n_clusters=n_places + 1, linkage="border")
