"""Weights, the Gaussian kernel and the metrics."""

import math
import pickle
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpc_ref import decision_graph
from tests.ref.cases import apart, arrays, awkward_cases, blobs
from tests.seeding import seeded

KM_PER_DEGREE = 6371.0088 * math.pi / 180


def some_weights(n):
    return [0.3, *random.Random(n).choices([0, 0.1, 1, 2.5, 1e3], k=n - 1)]


@seeded(60)
@given(awkward_cases(), st.sampled_from(["cutoff", "gaussian"]), st.booleans())
def test_ex_dpc_equals_scan_with_any_kernel_and_weights(case, kernel, weighted):
    options = {"kernel": kernel, "weights": some_weights(len(case[0])) if weighted else None}
    exact, scan = (decision_graph(*case, algorithm=name, **options) for name in ("exact", "scan"))
    assert arrays(exact) == arrays(scan)


@pytest.mark.parametrize(
    "algorithm", ["exact", "approx", "s-approx", "rtree-scan", "cfsfdp-a", "lsh-ddp"]
)
def test_integer_weights_equal_repeated_rows(algorithm):
    points, weights = blobs(60), random.Random(0).choices([1, 2, 5], k=60)
    copies = [p for p, weight in zip(points, weights, strict=True) for _ in range(weight - 1)]
    weighted = decision_graph(points, 1, algorithm=algorithm, weights=weights)
    repeated = decision_graph(points + copies, 1, algorithm=algorithm)
    assert weighted.rho == repeated.rho[:60]
    assert weighted.cut(n_clusters=3).labels == repeated.cut(n_clusters=3).labels[:60]


def test_rho_is_an_int_only_when_it_is_a_count():
    options = [{}, {"weights": [1]}, {"kernel": "gaussian"}]
    assert [repr(decision_graph([[0]], 1, **o).rho) for o in options] == ["[1]", "[1.0]", "[1.0]"]


def test_a_row_of_zero_weight_adds_nothing_but_is_still_a_point():
    graph = decision_graph([[0], [1], [2]], 1.5, weights=[2, 0, 3])
    assert arrays(graph) == ([2, 5, 3], [1, math.inf, 1], [1, -1, 1])


def test_the_gaussian_sum_drops_only_terms_that_round_to_zero():
    points = [[x / 100] for x in range(0, 800, 3)]
    graph = decision_graph(points, 1, kernel="gaussian")
    for row in 0, 100:
        gaps = [apart(points[row], point) for point in points]
        assert graph.rho[row] == sum(round(math.exp(-(x * x)) * 2**36) for x in gaps) / 2**36


@pytest.mark.parametrize("kernel", ["cutoff", "gaussian"])
def test_sums_do_not_depend_on_the_order_of_the_rows(kernel):
    points, weights = blobs(40) * 2, some_weights(80)
    forwards = decision_graph(points, 1, kernel=kernel, weights=weights).rho
    backwards = decision_graph(points[::-1], 1, kernel=kernel, weights=weights[::-1]).rho
    assert forwards == backwards[::-1]
    assert forwards[:40] == forwards[40:]
    term = (lambda x: x < 1) if kernel == "cutoff" else (lambda x: math.exp(-x * x))
    plain = sum(w * term(apart(points[0], p)) for p, w in zip(points, weights, strict=True))
    assert forwards[0] == pytest.approx(plain)


@pytest.mark.parametrize(
    ("metric", "a", "b", "expected"),
    [
        ("haversine", [0, 179.5], [0, -179.5], KM_PER_DEGREE),
        ("haversine", [89, 0], [89, 180], 2 * KM_PER_DEGREE),
        ("haversine", [0, 0], [0, 180], 180 * KM_PER_DEGREE),
        ("haversine", [10, 180], [10, -180], 0),
        ("haversine", [10, 20], [10, 740], 0),
        ("haversine", [-90, 5], [-90, 77], 0),
        ("cosine", [1, 0], [0, 5], 1),
        ("cosine", [1, 1], [-3, -3], 2),
        ("cosine", [1e-200, 2e-200], [1e100, 2e100], 0),
        ("cosine", [3, 4], [1, 0], 0.4),
    ],
)
def test_known_distances(metric, a, b, expected):
    graph = decision_graph([a, b], 1, metric=metric)
    assert min(graph.delta) == pytest.approx(expected, rel=1e-9, abs=0)


def test_d_cut_is_in_the_metrics_units():
    assert decision_graph([[0, 0], [1, 0], [3, 0]], 112, metric="haversine").rho == [2, 2, 1]
    assert decision_graph([[3, 4], [1, 0], [-1, 0]], 0.41, metric="cosine").rho == [2, 2, 1]


def test_ties_go_by_the_coordinates_as_given():
    assert decision_graph([[0, 170], [0, 10]], 1, metric="haversine").dependent == [1, -1]


@pytest.mark.parametrize("kernel", ["cutoff", "gaussian"])
def test_a_precomputed_matrix_gives_the_euclidean_graph(kernel):
    points = sorted(blobs(50))  # so that ties by row are ties by coordinates
    matrix = [[apart(p, q) for q in points] for p in points]
    matrix[3][3] = 1e-7
    graph = decision_graph(matrix, 1, metric="precomputed", kernel=kernel)
    assert arrays(graph) == arrays(decision_graph(points, 1, kernel=kernel))


def test_a_graph_survives_pickling():
    graph = decision_graph(blobs(30), 0.1, metric="cosine", kernel="gaussian")
    copy = pickle.loads(pickle.dumps(graph))
    assert copy.cut(n_clusters=2, halo=True) == graph.cut(n_clusters=2, halo=True)
