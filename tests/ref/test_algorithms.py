"""Every algorithm against the definitions."""

import math
import random
import threading
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpc_ref import count_distances, decision_graph
from dpc_ref._algorithms import approx, s_approx
from dpc_ref._baselines import cfsfdp_a
from dpc_ref._structures import lpt as balancing
from tests.ref.cases import (
    apart,
    approx_by_definition,
    arrays,
    awkward_cases,
    blobs,
    exact_by_definition,
    in_order,
    s_approx_by_definition,
)
from tests.seeding import seeded
from tests.shared_data import load_expected

EXACT = ["scan", "exact", "rtree-scan", "cfsfdp-a"]
ALL = [*EXACT, "approx", "s-approx", "lsh-ddp"]


def by_definition(algorithm, points, d_cut, epsilon=1.0):
    if algorithm == "s-approx":
        return s_approx_by_definition(points, d_cut, epsilon)
    return (approx_by_definition if algorithm == "approx" else exact_by_definition)(points, d_cut)


@seeded(200)
@given(awkward_cases())
def test_exact_algorithms_equal_scan_and_the_definition(case):
    expected = exact_by_definition(*case)
    for algorithm in EXACT:
        assert arrays(decision_graph(*case, algorithm=algorithm)) == expected, algorithm


@seeded(200)
@given(awkward_cases())
def test_approx_dpc_equals_its_definition(case):
    assert arrays(decision_graph(*case, algorithm="approx")) == approx_by_definition(*case)


@seeded(200)
@given(awkward_cases(), st.sampled_from([0.2, 0.7, 1, 3]))
def test_s_approx_dpc_equals_its_definition(case, epsilon):
    graph = decision_graph(*case, algorithm="s-approx", epsilon=epsilon)
    assert arrays(graph) == s_approx_by_definition(*case, epsilon)


@seeded(80)
@given(awkward_cases(), st.floats(1.001, 4), st.integers(0, 3))
def test_approx_dpc_has_the_exact_centers_and_noise(case, factor, rho_min):
    exact, rough = decision_graph(*case), decision_graph(*case, algorithm="approx")
    rho_min = min(rho_min, max(exact.rho))
    peaks = sum(d > case[1] and r >= rho_min for r, d in zip(exact.rho, exact.delta, strict=True))
    for rule in {"delta_min": factor * case[1]}, {"n_clusters": (peaks + 1) // 2}:
        ours, theirs = (graph.cut(**rule, rho_min=rho_min) for graph in (exact, rough))
        assert ours.centers == theirs.centers
        assert [label < 0 for label in ours.labels] == [label < 0 for label in theirs.labels]


@seeded(40)
@given(awkward_cases(), st.sampled_from(["exact", "approx", "s-approx", "lsh-ddp"]))
def test_shuffling_the_rows_changes_no_cluster(case, algorithm):
    def clusters(points):
        labels = (
            decision_graph(points, d_cut, algorithm=algorithm).cut(delta_min=1.5 * d_cut).labels
        )
        return sorted(zip(points, labels, strict=True))

    points, d_cut = case
    assert clusters(random.Random(0).sample(points, len(points))) == clusters(points)


@seeded(40)
@given(awkward_cases())
def test_lsh_ddp_never_overcounts_and_links_to_preceding_points(case):
    points = case[0]
    graph = decision_graph(*case, algorithm="lsh-ddp")
    exact_rho = exact_by_definition(*case)[0]
    assert all(1 <= ours <= exact for ours, exact in zip(graph.rho, exact_rho, strict=True))
    order = in_order(points, graph.rho, range(len(points)))
    assert (graph.dependent[order[0]], graph.delta[order[0]]) == (-1, math.inf)
    for rank, row in enumerate(order[1:], start=1):
        assert graph.dependent[row] in order[:rank]
        assert graph.delta[row] == apart(points[row], points[graph.dependent[row]])


def test_lsh_ddp_is_seeded_and_close_but_not_exact():
    points = blobs(300)
    graph, exact = decision_graph(points, 0.8, algorithm="lsh-ddp"), decision_graph(points, 0.8)
    assert graph == decision_graph(points, 0.8, algorithm="lsh-ddp")
    assert 0.95 * sum(exact.rho) < sum(graph.rho) < sum(exact.rho)


@pytest.mark.parametrize(
    ("module", "algorithm", "points", "d_cut"),
    [
        (approx, "approx", [[0.2], [0.0], [0.7], [0.0]], 0.5),
        (cfsfdp_a, "cfsfdp-a", [[0.8], [0.1], [0.9]], 0.1),
        (s_approx, "s-approx", [[x, x] for x in (0, -6, -6, 6, 6, 8, 8, 9, 9)], 3.5),
    ],
)
def test_triangle_inequalities_allow_for_rounding(monkeypatch, module, algorithm, points, d_cut):
    def result():
        return arrays(decision_graph(points, d_cut, algorithm=algorithm, epsilon=0.1))

    expected = by_definition(algorithm, points, d_cut, epsilon=0.1)
    assert result() == expected
    monkeypatch.setattr(module, "widened", lambda length: length)
    assert result() != expected


@pytest.mark.parametrize("algorithm", [*EXACT, "approx", "s-approx"])
@pytest.mark.parametrize(
    ("points", "d_cut"),
    [
        pytest.param([[0, 0], [1, 2], [3, 1]], 1.7e308, id="vast d_cut"),
        pytest.param([[-1e150, 1e150], [1e150, -1e150], [0, 0]], 2e150, id="largest"),
        pytest.param([[0], [1e-170], [3e-170], [1e-150], [2e-150]], 1e-150, id="underflow"),
        pytest.param([[0.0, 1], [-0.0, 0], [0.0, 0], [-0.0, 1]], 1, id="negative zero"),
        pytest.param([[i % 5] * 4096 for i in range(18)], 64, id="most dimensions"),
    ],
)
def test_the_edges_of_float64(algorithm, points, d_cut):
    graph = decision_graph(points, d_cut, algorithm=algorithm)
    assert arrays(graph) == by_definition(algorithm, points, d_cut)


def test_a_long_sorted_chain_is_neither_deep_nor_quadratic():
    n = 4000
    with count_distances() as count:
        graph = decision_graph([[x] for x in range(n)], 0.5)
    assert graph.dependent == list(range(-1, n - 1))
    assert graph.cut(n_clusters=1).labels == [0] * n
    assert count.evaluations < 4 * n * math.log2(n)


@pytest.mark.parametrize(("n", "route"), [(16, "second_phase"), (15, "search_subsets")])
def test_s_approx_dpc_falls_back_when_unsettled_picks_outnumber_root_n(monkeypatch, n, route):
    points = [[10 * (row % 4)] for row in range(n)]
    monkeypatch.delattr(s_approx, ({"second_phase", "search_subsets"} - {route}).pop())
    graph = decision_graph(points, 1, algorithm="s-approx")
    assert arrays(graph) == s_approx_by_definition(points, 1, 1)


def test_the_second_phase_skips_far_clusters(monkeypatch):
    def run():
        with count_distances() as count:
            graph = decision_graph(points, 2.5, algorithm="s-approx", epsilon=0.1)
        return graph, count.evaluations

    points = [[100 * group + x] for group in range(5) for x in range(20)]
    graph, pruned = run()
    monkeypatch.setattr(s_approx, "widened", lambda length: math.inf)
    # Each center now also searches the groups beyond the next, of whose picks 16 precede it.
    assert run() == (graph, pruned + 16 * (1 + 2 + 3))


def test_approx_dpc_shares_out_its_three_stages_by_the_papers_costs(monkeypatch):
    def spy(tasks, cost, threads):
        costs[cost.__name__] = Counter(map(cost, tasks))
        return lpt(tasks, cost, threads)

    costs, lpt = {}, balancing.lpt
    monkeypatch.setattr(balancing, "lpt", spy)
    decision_graph([[0], [0.2], [0.9], [1.1], [9]], 1, algorithm="approx")
    assert costs == {
        "cost_range": Counter([3, 1, 1]),
        "cost_scan": Counter([3 * 4, 1 * 3, 1 * 1]),
        "cost_dep": Counter([5 / 3 + 2]),
    }


@pytest.mark.parametrize("algorithm", ["exact", "approx", "s-approx"])
@pytest.mark.parametrize("name", ["flame", "aggregation", "s2"])
def test_the_published_answers(name, algorithm):
    points, expected = load_expected(name)
    graph = decision_graph(
        points, float(expected["d_cut"]), algorithm=algorithm, epsilon=float(expected["epsilon"])
    )
    labels = graph.cut(n_clusters=int(expected["n_clusters"])).labels
    for key, ours in zip(
        ("rho", "delta", "dependent", "labels"), (*arrays(graph), labels), strict=True
    ):
        assert ours == expected[f"{algorithm}.{key}"].tolist(), key


def test_distance_counts_rank_the_algorithms():
    points, counts = blobs(400), {}
    for algorithm in ALL:
        with count_distances() as count:
            decision_graph(points, 0.6, algorithm=algorithm)
        counts[algorithm] = count.evaluations
    assert counts["scan"] == 400 * 400 + 400 * 399 // 2
    assert counts["s-approx"] < counts["exact"] < counts["rtree-scan"] < counts["cfsfdp-a"]
    assert max(counts, key=counts.get) == "scan"


def test_counts_nest_end_with_their_block_and_ignore_other_threads():
    def five_distances():
        decision_graph([[0], [1]], 1, algorithm="scan")

    with count_distances() as outer:
        five_distances()
        with count_distances() as inner:
            five_distances()
            thread = threading.Thread(target=five_distances)
            thread.start()
            thread.join()
    five_distances()
    assert (outer.evaluations, inner.evaluations) == (10, 5)
