"""The estimated `d_cut` and kernel."""

import numpy as np
import pytest

from dpc_fast import DensityPeaks, decision_graph
from dpc_fast._arrays.sampling import draw_sample
from dpc_fast._inputs.options import search_options
from dpc_fast._parallel import Workers
from dpc_fast._stages.estimate_d_cut import estimate_d_cut
from dpc_fast._stages.prepared import prepare
from tests.estimator.generated import blobs

RNG = np.random.default_rng(0)
AWKWARD = {
    "one point": [[1.0, 2.0]],
    "two points": [[0.0], [1.0]],
    "five points": RNG.random((5, 2)),
    "all identical": np.ones((500, 3)),
    "half are one point": np.vstack([np.zeros((300, 2)), RNG.normal(size=(300, 2))]),
    "half are copies": RNG.random((300, 2)).repeat(2, axis=0),
    "lattice": np.indices((30, 30)).reshape(2, -1).T,
    "all equally far": np.eye(40),
    "too close to square": np.append(RNG.random(40) * 1e-170, 1)[:, None],
    "a far outlier": np.vstack([RNG.normal(size=(300, 2)), [1e140, 0]]),
}


def estimate(points, weights=None):
    options = search_options("exact", 1, "cutoff", "euclidean", None)
    with Workers() as workers:
        return estimate_d_cut(prepare(points, weights, options, workers))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_gets_a_positive_d_cut_and_one_cluster(name, metric):
    data = np.array(AWKWARD[name], float)
    if metric == "precomputed":
        data = np.linalg.norm(data[:, None] - data, axis=2)
    model = DensityPeaks(metric=metric).fit(data)
    assert 0 < model.d_cut_ < 10
    assert model.n_clusters_ == 1


@pytest.mark.parametrize(("n", "d"), [(625, 2), (2500, 1), (2500, 10), (40_000, 2)])
def test_the_neighbours_are_half_the_root_of_n(n, d):
    points = np.random.default_rng(n).normal(size=(n, d))
    rho = decision_graph(points, estimate(points)[0]).rho
    assert rho.mean() - 1 == pytest.approx(n**0.5 / 2, rel=0.15)


def test_d_cut_stays_inside_clusters_that_are_smaller_than_the_count():
    points, _ = blobs(np.random.default_rng(0), 1600, 100, gap=50)
    assert estimate(points)[0] < 10


@pytest.mark.parametrize("seed", range(5))
def test_the_pairs_that_bound_a_quantile_do_not_change_it(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    points, weights = rng.normal(size=(300, 2)), rng.pareto(1, 300)
    from_all = estimate(points, weights)
    for pairs in 1, 30, 1000:
        monkeypatch.setattr("dpc_fast._stages.estimate_d_cut.BOUNDING_PAIRS", pairs)
        assert estimate(points, weights) == from_all


def test_a_few_heavy_rows_set_the_scale():
    points = np.random.default_rng(0).random((1000, 2))
    points[:50] *= 1e4
    weights = np.where(np.arange(1000) < 50, 1e9, 1)
    assert estimate(points, weights)[0] > 100


@pytest.mark.parametrize(
    ("shape", "options", "kernel"),
    [
        ((500, 2), {}, "gaussian"),
        ((500, 2), {"d_cut": 0.1}, "cutoff"),
        ((500, 2), {"algorithm": "approx"}, "cutoff"),
        ((500, 2), {"kernel": "cutoff"}, "cutoff"),
        ((500, 20), {}, "cutoff"),
        ((10_001, 2), {}, "cutoff"),
    ],
)
def test_the_gaussian_kernel_is_for_small_flat_data(shape, options, kernel):
    points = np.random.default_rng(0).random(shape)
    assert DensityPeaks(n_clusters=1, **options).fit(points).kernel_ == kernel


def test_a_plane_in_many_columns_is_flat():
    rng = np.random.default_rng(0)
    points = rng.random((500, 2)) @ rng.normal(size=(2, 20))
    assert estimate(points)[1] == "gaussian"


def test_the_sample_keeps_heavy_rows_and_stands_for_the_whole():
    weights = np.where(np.arange(20_000) < 10, 500.0, 1)
    rows, mass = draw_sample(weights, 2000)
    assert len(rows) == 2000
    assert mass[rows < 10].tolist() == [500] * 10
    assert mass.sum() == pytest.approx(weights.sum(), rel=0.05)
