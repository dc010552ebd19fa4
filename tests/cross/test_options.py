"""The two packages agree on weights, the Gaussian kernel, the halo and the other metrics."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dpc_fast
from tests.cross.compare import (
    ALGORITHMS,
    assert_packages_agree,
    assert_same_graph,
    point_sets,
    reference,
)
from tests.seeding import seeded

KERNELS = st.sampled_from(["cutoff", "gaussian"])
WEIGHTS = st.sampled_from(["counts", "real", "wide", "huge counts"])


def make_weights(kind, n):
    rng = np.random.default_rng(n)
    weights = {
        "counts": rng.integers(0, 4, n),
        "real": rng.uniform(0, 3, n),
        "wide": 10.0 ** rng.uniform(-30, 30, n),
        "huge counts": rng.integers(1, 10**9, n),
    }[kind]
    weights[0] += 1
    return weights


def places(rng, n):
    """Whole and broken degrees, crowded at the poles and on the date line."""
    hubs = np.array([[90, 0], [-89, 50], [0, 180], [10, -180], [45, 540], [30, 20]])
    points = hubs[rng.integers(0, len(hubs), n)] + rng.normal(size=(n, 2)).round(rng.integers(3))
    points[:, 0] = points[:, 0].clip(-90, 90)
    return points


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@seeded(30)
@given(point_sets(60), WEIGHTS)
def test_weights(algorithm, case, kind):
    assert_packages_agree(*case, algorithm=algorithm, weights=make_weights(kind, len(case[0])))


@seeded(60)
@given(point_sets(60), st.none() | WEIGHTS)
def test_gaussian_kernel(case, kind):
    weights = kind and make_weights(kind, len(case[0]))
    assert_packages_agree(*case, kernel="gaussian", weights=weights)


@seeded(30)
@given(st.integers(0, 1000), st.sampled_from([100, 111.19508023353292, 5000, 1e5, 1e-3]), KERNELS)
def test_haversine(seed, d_cut, kernel):
    points = places(np.random.default_rng(seed), 60)
    assert_packages_agree(points, d_cut, metric="haversine", kernel=kernel)


@seeded(40)
@given(point_sets(60), st.sampled_from([0.1, 1, 1e-4, 2, 3, 1e-30]), KERNELS)
def test_cosine(case, d_cut, kernel):
    points = case[0].copy()
    points[~points.any(axis=1)] = np.abs(points).max() or 1
    assert_packages_agree(points, d_cut, metric="cosine", kernel=kernel)


@seeded(40)
@given(point_sets(40), KERNELS, st.none() | WEIGHTS)
def test_precomputed(case, kernel, kind):
    points, d_cut = case
    manhattan = np.abs(points[:, None] - points).sum(axis=2)
    weights = kind and make_weights(kind, len(points))
    assert_packages_agree(manhattan, d_cut, metric="precomputed", kernel=kernel, weights=weights)


@pytest.mark.parametrize("kernel", ["cutoff", "gaussian"])
@pytest.mark.parametrize(("metric", "d_cut"), [("haversine", 150), ("cosine", 1e-3)])
def test_options_on_the_pool(force_pool, metric, d_cut, kernel):
    points = places(np.random.default_rng(1), 400)
    options = {"metric": metric, "kernel": kernel, "weights": make_weights("real", 400)}
    graph = dpc_fast.decision_graph(points, d_cut, n_jobs=2, **options)
    assert_same_graph(graph, reference(points, d_cut, **options))


@pytest.mark.parametrize("kernel", ["cutoff", "gaussian"])
@seeded(25)
@given(point_sets(60))
def test_integer_weights_equal_repeated_rows(kernel, case):
    points, d_cut = case
    counts = make_weights("counts", len(points)) + 1
    weighted = dpc_fast.decision_graph(points, d_cut, kernel=kernel, weights=counts)
    repeated = dpc_fast.decision_graph(points.repeat(counts, axis=0), d_cut, kernel=kernel)
    np.testing.assert_array_equal(weighted.rho.repeat(counts), repeated.rho)
    np.testing.assert_array_equal(
        weighted.cut(delta_min=d_cut).labels.repeat(counts), repeated.cut(delta_min=d_cut).labels
    )
