"""Each shortcut of dpc_fast, forced by data made for it, against the definition."""

import numpy as np
import pytest

import dpc_fast
from dpc_fast._algorithms import s_approx
from dpc_fast._arrays import density, gaussian, halo, nearest, range_search, shortlist
from dpc_fast._parallel import Workers
from dpc_fast._stages import all_pairs, nearest_points, range_stages, spaces
from dpc_fast._stages.indexes import build_tree
from tests.cross.compare import assert_packages_agree, assert_same_graph, reference

RNG = np.random.default_rng


def spy(monkeypatch, owner, name):
    """Return a list that gains (arguments, result) at each call of `owner.name`."""
    calls, original = [], getattr(owner, name)

    def watched(*arguments):
        calls.append((arguments, original(*arguments)))
        return calls[-1][1]

    monkeypatch.setattr(owner, name, watched)
    return calls


def shell(d, n, seed):
    """The origin, and points within a few float64 or float32 roundings of distance 1 from it."""
    rng = RNG(seed)
    directions = rng.normal(size=(n, d))
    radii = 1 + rng.integers(-3, 4, (n, 1)) * rng.choice([1e-16, 1e-8, 1e-7, 1e-6], (n, 1))
    return np.vstack(
        [np.zeros(d), directions * radii / np.linalg.norm(directions, axis=1)[:, None]]
    )


@pytest.mark.parametrize("d", [2, 3, 10, 50])
def test_banded_product_leaves_close_calls_to_float64(monkeypatch, d):
    monkeypatch.setattr(density, "MOSTLY_DOUBTFUL", 1)
    confirmed = spy(monkeypatch, density._Counter, "_confirm")
    assert_packages_agree(shell(d, 150, d) + 1 / 3, 1.0)
    assert sum(len(queries) for _, (queries, _) in confirmed) > 50


@pytest.mark.parametrize("crowded", [0, 8, 10**6])
@pytest.mark.parametrize("d", [2, 3, 10, 50])
def test_shortlist_keeps_near_ties(monkeypatch, d, crowded):
    monkeypatch.setattr(shortlist, "CROWDED", crowded)
    monkeypatch.setattr(nearest_points, "TRIANGLE_DIMENSIONS", 0)
    monkeypatch.setattr(all_pairs, "FEWEST_POINTS", np.inf)
    narrowed = spy(monkeypatch, shortlist, "_near_best")
    points = shell(d, 300, d) + 1 / 3
    weights = np.append(1, np.full(300, 2))  # The middle comes last, so all compete for it.
    graph = dpc_fast.decision_graph(points, 1e-9, weights=weights)
    assert_same_graph(graph, reference(points, 1e-9, weights=weights))
    assert bool(narrowed) == (crowded < 10**6)


@pytest.mark.parametrize("d", [3, 12])
def test_wide_groups_and_blocks_go_to_float64(monkeypatch, d):
    monkeypatch.setattr(density, "LEAST_SHARE", 1)
    monkeypatch.setattr(nearest_points, "TRIANGLE_DIMENSIONS", 0)
    monkeypatch.setattr(all_pairs, "FEWEST_POINTS", np.inf)
    tiles = spy(monkeypatch, density._Counter, "_by_definition")
    batches = spy(monkeypatch, shortlist, "_list_batch")
    points = np.vstack([shell(d, 300, d), np.eye(d) * -99999, np.eye(d) * 99999])
    assert_same_graph(dpc_fast.decision_graph(points, 1), reference(points, 1))
    assert tiles
    assert np.float64 in [arguments[-1] for arguments, _ in batches]


@pytest.mark.parametrize("algorithm", ["exact", "approx"])
@pytest.mark.parametrize("bridge", [0, 60])
def test_strays_are_counted_apart_unless_points_bridge_the_gap(monkeypatch, algorithm, bridge):
    found = spy(monkeypatch, range_stages, "find_strays")
    points = np.where(RNG(0).random((1100, 5)) < 0.02, -200, RNG(1).normal(size=(1100, 5)))
    points[:bridge, 0] = np.linspace(-200, 0, bridge)
    options = {"algorithm": algorithm, "weights": RNG(2).integers(0, 4, 1100)}
    graph = dpc_fast.decision_graph(points, 2.5, **options)
    assert_same_graph(graph, reference(points, 2.5, **options))
    assert (found[0][1] is None) == bool(bridge)


def test_every_stray_of_a_deep_tree_is_found():
    points = np.where(RNG(0).random((40_000, 8)) < 0.002, -99999, RNG(1).normal(size=(40_000, 8)))
    with Workers() as workers:
        tree = build_tree(points, np.arange(len(points)), workers)
    np.testing.assert_array_equal(density.find_strays(tree, 2), (tree.coords == -99999).any(axis=0))


def test_shortlist_with_visitors_too_far_for_float32():
    specks = RNG(0).normal(size=(60, 2)) * 1e-140
    assert_packages_agree(np.vstack([specks, [[1e140, 0], [0, -1e30], [1, 1]]]), 1e-140)


def test_enclosed_nodes_are_counted_without_a_scan(monkeypatch):
    enclosed = spy(monkeypatch, density._Counter, "add_enclosed")
    points = RNG(0).uniform(size=(700, 2)) * [8, 1]
    assert_same_graph(dpc_fast.decision_graph(points, 5), reference(points, 5))
    assert any(inside.any() and not inside.all() for _, inside in enclosed)


def test_each_pair_once_and_the_box_filter_shorten_the_scan(monkeypatch):
    batches = spy(monkeypatch, range_search, "_gather")
    points = RNG(0).uniform(size=(1024, 2))
    assert_same_graph(dpc_fast.decision_graph(points, 0.2), reference(points, 0.2))
    (((tree, _, groups, leaves, _), batch),) = batches
    leaves_a_group = tree.n_leaves // (groups.max() + 1)
    assert (leaves // leaves_a_group >= groups).all()
    assert len(batch.slots) < len(leaves) * tree.node_size(tree.depth)


@pytest.mark.parametrize("d", [1, 2, 5])
def test_ranked_triangles_break_ties_by_rank_and_skip_second_copies(monkeypatch, d):
    triangles = spy(monkeypatch, nearest, "nearest_at_home")
    points = np.unique(RNG(0).integers(0, 2 + round(500 ** (1 / d)), (400, d)), axis=0)[:257]
    assert_same_graph(dpc_fast.decision_graph(points, 2), reference(points, 2))
    (((_, rank, _), _),) = triangles
    assert len(np.unique(rank)) < len(rank)


@pytest.mark.parametrize("period", [None, 8])
@pytest.mark.parametrize("d", [1, 2, 3, 6])
def test_listed_dependents_leave_ties_and_peaks_to_the_tree(monkeypatch, d, period):
    listed = spy(monkeypatch, spaces, "_preceding_in_lists")
    period = [period] + [None] * (d - 1)
    lattice = RNG(0).integers(0, 8, (300, d)) / 4 + 4
    points = np.vstack([RNG(1).normal(size=(300, d)), lattice])
    model = dpc_fast.DensityPeaks(0.7, period=period).fit(points)
    assert_same_graph(model.graph_, reference(points, 0.7, period=period))
    ((_, is_settled),) = listed
    assert 0.4 < is_settled.mean() < 0.99


def test_plane_test_spares_most_queries_the_walk(monkeypatch):
    walks = spy(monkeypatch, nearest._Search, "_walk")
    points = RNG(0).uniform(size=(800, 2))
    assert_same_graph(dpc_fast.decision_graph(points, 0.1), reference(points, 0.1))
    (((_, walkers, _), _),) = walks
    assert 0 < len(np.unique(walkers)) < len(points) / 2


@pytest.mark.parametrize("total", [density.FLOAT32_TOTAL, density.FLOAT32_TOTAL + 1])
def test_weights_on_either_side_of_what_float32_adds_exactly(total):
    points = RNG(0).uniform(size=(50, 2))
    assert_packages_agree(points, 1.2, weights=np.append(total - 49, np.ones(49)))


def test_collapsed_duplicates_whose_distance_to_another_point_underflows():
    points = [[1e-200], [0.0], [-0.0], [1e-200], [2e-200], [2e-200], [5], [5]]
    assert_packages_agree(points, 1.0)


@pytest.mark.parametrize("share", [0, 1])
def test_both_ways_to_count_around_picks(monkeypatch, share):
    monkeypatch.setattr(s_approx, "MOST_POINTS", share)
    for_all = spy(monkeypatch, s_approx, "weight_within")
    assert_packages_agree(RNG(0).normal(size=(200, 2)), 0.5, algorithm="s-approx")
    assert bool(for_all) == (share == 0)


@pytest.mark.parametrize("algorithm", ["approx", "s-approx"])
def test_grid_keys_that_need_many_words(algorithm):
    rng = RNG(0)
    hubs = rng.uniform(0, 1e14, (12, 10))
    hubs[:6, :8] = hubs[0, :8]  # These differ only in the last word.
    assert_packages_agree(hubs.repeat(6, 0) + rng.uniform(0, 0.4, (72, 10)), 1, algorithm=algorithm)


@pytest.mark.parametrize("weight", [None, 1, 3e6])
def test_gaussian_pairs_once_with_light_and_heavy_weights(monkeypatch, weight):
    tables = spy(monkeypatch, gaussian, "judge_distances")
    points = RNG(0).uniform(size=(512, 2))
    options = {"kernel": "gaussian", "weights": weight and weight * RNG(1).integers(1, 9, 512)}
    graph = dpc_fast.decision_graph(points, 0.3, **options)
    assert_same_graph(graph, reference(points, 0.3, **options))
    assert sum(table.size for _, table in tables) < 0.7 * 512**2


def test_enclosed_rivals_spare_the_halo_its_scan(monkeypatch):
    scans = spy(monkeypatch, halo, "are_within")
    points = RNG(0).uniform(size=(1024, 2)) + np.repeat([[0, 0], [2, 0]], 512, axis=0)
    cut = {"n_clusters": 2, "linkage": "border", "halo": True}
    for d_cut in 4, 2.2:
        found = dpc_fast.decision_graph(points, d_cut).cut(**cut)
        np.testing.assert_array_equal(found.halo, reference(points, d_cut).cut(**cut).halo)
        assert bool(scans) == (d_cut < 4)
    assert 0 < found.halo.sum() < len(points)


def test_gaussian_terms_do_not_depend_on_numpys_last_place(monkeypatch):
    halfway = (gaussian.ONE - np.arange(1, 40) * 1e9 - 0.5) / gaussian.ONE
    points = np.append(0, np.sqrt(-np.log(halfway)))[:, None]
    expected, exp = reference(points, 1, kernel="gaussian"), np.exp
    for error in 1 - 2.0**-51, 1 + 2.0**-51:
        monkeypatch.setattr(np, "exp", lambda x, out, e=error: np.multiply(exp(x), e, out=out))
        assert_same_graph(dpc_fast.decision_graph(points, 1, kernel="gaussian"), expected)


def test_the_nearest_blocks_come_first(monkeypatch):
    monkeypatch.setattr(all_pairs, "FEWEST_POINTS", np.inf)
    monkeypatch.setattr(nearest_points, "BLOCK_SIZE", 4)
    visits, points = spy(monkeypatch, nearest._Search, "_visit"), RNG(0).normal(size=(400, 8))
    options = {"kernel": "knn", "n_neighbors": 3}
    with monkeypatch.context() as patch:
        patch.setattr(nearest_points, "NEIGHBOUR_BLOCK", 0.5)
        graph = dpc_fast.decision_graph(points, 1, **options)
    assert_same_graph(graph, reference(points, 1, **options))
    assert any(len(query) > nearest.MANY_VISITS * len(ours.keys) for (ours, query, *_), _ in visits)
