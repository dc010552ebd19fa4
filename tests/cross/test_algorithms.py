"""The two packages return the same arrays for the three algorithms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dpc_fast
import dpc_ref
from dpc_fast._parallel import recording_stages
from tests.cross.compare import (
    ALGORITHMS,
    assert_packages_agree,
    assert_same_cuts,
    assert_same_graph,
    point_sets,
    reference,
    tiny_chunks,
)
from tests.seeding import seeded


@seeded(120)
@given(point_sets())
def test_scan_ex_dpc_and_fast_agree(case):
    points, d_cut = case
    assert_packages_agree(points, d_cut)
    ex_dpc, scan = dpc_ref.decision_graph(points.tolist(), d_cut), reference(points, d_cut)
    assert_same_graph(ex_dpc, scan)
    assert ex_dpc.cut(delta_min=d_cut).labels == scan.cut(delta_min=d_cut).labels


@seeded(100)
@given(point_sets())
def test_approx_agrees(case):
    assert_packages_agree(*case, algorithm="approx")


@seeded(100)
@given(point_sets(), st.sampled_from([1.0, 0.2, 0.7, 3.0]))
def test_s_approx_agrees(case, epsilon):
    assert_packages_agree(*case, algorithm="s-approx", epsilon=epsilon)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@seeded(8)
@given(point_sets())
def test_the_pool_changes_nothing(force_pool, algorithm, case):
    expected = reference(*case, algorithm=algorithm)
    with tiny_chunks(), recording_stages() as stages:
        graph = dpc_fast.decision_graph(*case, algorithm=algorithm, n_jobs=3)
        assert_same_cuts(graph, expected, n_jobs=2)
    assert {"tree", "density", "dependent"} <= {stage.name for stage in stages if stage.pooled}
    assert_same_graph(graph, expected)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@seeded(40)
@given(point_sets())
def test_shuffling_the_rows_changes_no_cluster(algorithm, case):
    points, d_cut = case
    shuffle = np.random.default_rng(0).permutation(len(points))
    labels, shuffled = (
        dpc_fast.decision_graph(rows, d_cut, algorithm=algorithm).cut(delta_min=1.1 * d_cut).labels
        for rows in (points, points[shuffle])
    )
    np.testing.assert_array_equal(labels[shuffle], shuffled)


@pytest.mark.parametrize("package", [dpc_fast, dpc_ref])
@seeded(60)
@given(point_sets(), st.floats(1.000001, 4), st.floats(0, 1))
def test_approx_has_the_exact_centers_and_noise(package, case, factor, quantile):
    points, d_cut = case
    exact = package.decision_graph(points.tolist(), d_cut)
    approx = package.decision_graph(points.tolist(), d_cut, algorithm="approx")
    rho, delta = np.array(exact.rho), np.array(exact.delta)
    rho_min = float(np.quantile(rho, quantile))
    most = int(np.sum((delta > d_cut) & (rho >= rho_min)))
    for cut in {"delta_min": factor * d_cut}, {"n_clusters": most}, {"n_clusters": -(-most // 2)}:
        ours, theirs = approx.cut(rho_min=rho_min, **cut), exact.cut(rho_min=rho_min, **cut)
        assert list(ours.centers) == list(theirs.centers)
        np.testing.assert_array_equal(np.less(ours.labels, 0), np.less(theirs.labels, 0))


def hard_cases():
    rng = np.random.default_rng(0)
    uniform = rng.uniform(0, 30, (900, 2))
    return {
        "identical": (np.full((900, 2), 3.5), 1),
        "repeated": (uniform[rng.integers(0, 20, 900)], 8),
        "lattice": (np.indices((30, 30)).reshape(2, -1).T, 5),
        "line": (uniform[:, :1] * [1, 2], 1),
        "sorted": (uniform[np.argsort(uniform[:, 0])], 2),
        "outliers": (np.vstack([uniform, [[1e12, 5], [-1e12, 1e12], [7, -1e12]]]), 2),
        "offset": (uniform + 1e9, 2),
        "d_cut below all": (uniform, 1e-9),
        "d_cut above all": (uniform, 1e300),
        "64 dimensions": (rng.normal(size=(300, 64)), 10),
    }


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("name", hard_cases())
def test_hard_data_is_exact(name, algorithm):
    points, d_cut = hard_cases()[name]
    expected = dpc_ref.decision_graph(points.tolist(), d_cut, algorithm=algorithm)
    assert_same_graph(dpc_fast.decision_graph(points, d_cut, algorithm=algorithm), expected)
