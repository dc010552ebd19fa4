"""Periodic columns, and the metrics that go by axis, against brute force and between packages."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dpc_fast
import dpc_ref
from dpc_fast._stages import spaces
from tests.cross.compare import assert_packages_agree, assert_same_graph, reference, tiny_chunks
from tests.cross.test_border import assert_same_trees_and_cuts
from tests.cross.test_fast_paths import spy
from tests.seeding import seeded

pytestmark = pytest.mark.filterwarnings("ignore:.*(lone outlier|is noise|densities tell nothing)")

METRICS = st.sampled_from(["euclidean", "euclidean", "manhattan", "chebyshev"])


@st.composite
def lattices(draw):
    """Whole numbers over several periods: many lie on a seam, or just d_cut apart across one."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    d, n = draw(st.sampled_from([2, 1, 3, 5])), draw(st.sampled_from([70, 30, 1, 2, 5]))
    periods = [draw(st.sampled_from([12, 7, None, 24, 2])) for _ in range(d)]
    return rng.integers(-30, 30, (n, d)), draw(st.sampled_from([2, 1, 3, 5, 6, 9])), periods


@st.composite
def clouds(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    d, unit = draw(st.sampled_from([2, 3, 1, 4])), draw(st.sampled_from([np.pi, 1e-90, 1e90, 0.1]))
    periods = [2 * unit] + [draw(st.sampled_from([2 * unit, 3 * unit, None])) for _ in range(d - 1)]
    points = unit * (1 + rng.normal(size=(60, d)) * draw(st.sampled_from([0.2, 2])))
    points[:3, 0] = unit, -unit, np.nextafter(unit, 0)
    d_cut = unit * draw(st.sampled_from([0.15, 0.5, 1, 1.3]))
    return points[rng.integers(0, 60, 60)], d_cut, periods


def brute_distances(first, second, periods, metric):
    """In whole numbers, so with no rounding before the root."""
    gaps = np.abs(first[:, None] - second)
    for axis, period in enumerate(periods):
        if period:
            gaps[..., axis] = np.minimum(gaps[..., axis] % period, -gaps[..., axis] % period)
    if metric == "euclidean":
        return np.sqrt((gaps**2).sum(axis=2))
    return (gaps.sum(axis=2) if metric == "manhattan" else gaps.max(axis=2)).astype(float)


@seeded(50)
@given(lattices(), METRICS)
def test_both_packages_equal_brute_force(case, metric):
    points, d_cut, periods = case
    table = brute_distances(points, points, periods, metric)
    rho = (table < d_cut).sum(axis=1)
    order = np.lexsort([*points.T[::-1], -rho])
    earlier = np.where(np.tri(len(rho), k=-1, dtype=bool), table[np.ix_(order, order)], np.inf)
    options = {"period": periods, "metric": metric}
    with tiny_chunks():
        fast = dpc_fast.decision_graph(points, d_cut, **options)
    for graph in fast, dpc_ref.decision_graph(points, d_cut, **options):
        np.testing.assert_array_equal(graph.rho, rho)
        np.testing.assert_array_equal(np.take(graph.delta, order), earlier.min(axis=1))
        np.testing.assert_array_equal(
            np.take(graph.dependent, order[1:]), order[earlier.argmin(axis=1)][1:]
        )
    assert dpc_ref.check_graph(points, d_cut, fast.rho, fast.delta, fast.dependent, **options)


@seeded(25)
@given(
    clouds() | lattices(), METRICS, st.sampled_from(["cutoff", "gaussian", "knn"]), st.booleans()
)
def test_kernels_weights_and_the_halo(case, metric, kernel, is_weighted):
    points, d_cut, periods = case
    weights = (np.arange(len(points)) + 1) % 4 * 0.3 if is_weighted else None
    assert_packages_agree(
        points, d_cut, period=periods, metric=metric, kernel=kernel, weights=weights
    )


@seeded(10)
@given(clouds() | lattices(), METRICS)
def test_the_border_linkage(case, metric):
    points, d_cut, periods = case
    assert_same_trees_and_cuts(points, d_cut, period=periods, metric=metric)


@seeded(30)
@given(lattices(), METRICS)
def test_predict(case, metric):
    points, d_cut, periods = case
    model = dpc_fast.DensityPeaks(d_cut, delta_min=2, period=periods, metric=metric).fit(points)
    new = points[::-1] + 1
    table = brute_distances(new, points, periods, metric)
    with tiny_chunks():
        labels = model.predict(new)
    for label, distances in zip(labels, table, strict=True):
        nearest = model.labels_[distances == distances.min()]
        assert label in nearest if distances.min() < d_cut else label == -1


@pytest.mark.parametrize(
    ("d", "d_cut", "is_quadratic"), [(3, 6, False), (3, 6.5, True), (4, 2, True)]
)
def test_trees_serve_three_seams_and_half_a_period(monkeypatch, d, d_cut, is_quadratic):
    scans, merges = spy(monkeypatch, spaces.Blocked, "ask"), spy(monkeypatch, spaces, "_merge")
    points = np.random.default_rng(0).integers(0, 12, (100, d))
    assert_same_graph(
        dpc_fast.decision_graph(points, d_cut, period=12), reference(points, d_cut, period=12)
    )
    assert (bool(scans), bool(merges)) == (is_quadratic, d == 3)


def test_a_moved_seam_needs_no_images(monkeypatch):
    merges = spy(monkeypatch, spaces, "_merge")
    points = np.random.default_rng(0).normal(180, 15, (80, 3))
    graph = dpc_fast.decision_graph(points, 20, period=360, kernel="knn")
    assert_same_graph(graph, reference(points, 20, period=360, kernel="knn"))
    assert len(merges) == 1  # Only the first point looks everywhere for a denser one.


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_on_the_pool(force_pool, metric):
    points = np.random.default_rng(1).uniform(0, 24, (150, 2))
    options = {"period": [24, None], "metric": metric}
    with tiny_chunks():
        graph = dpc_fast.decision_graph(points, 3, n_jobs=2, **options)
    assert_same_graph(graph, reference(points, 3, **options))


@pytest.mark.parametrize("package", [dpc_fast, dpc_ref])
@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"period": [360]}, ValueError, "1 values for 2 columns"),
        ({"period": [360, 0]}, ValueError, "not 0.*give None"),
        ({"period": np.inf}, ValueError, "not inf.*give None"),
        ({"period": np.nan}, ValueError, "not nan"),
        ({"period": [360, 1e20]}, ValueError, "give None"),
        ({"period": [None] * 3}, ValueError, "3 values for 2 columns"),
        ({"period": {"x": 360}}, TypeError, "one for each column"),
        ({"period": "360"}, TypeError, "'360'"),
        ({"period": 360, "metric": "cosine"}, ValueError, "leave it out"),
        ({"period": 360, "algorithm": "approx"}, ValueError, "algorithm='exact'"),
    ],
)
def test_bad_periods(package, options, error, message):
    with pytest.raises(error, match=message):
        package.decision_graph([[1, 2], [3, 5]], 1, **options)
