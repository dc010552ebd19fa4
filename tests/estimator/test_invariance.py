"""The automatic choices depend on the points alone: not on order, units, copies or workers."""

import numpy as np
import pytest

from dpc_fast import DensityPeaks
from dpc_fast._algorithms.border import constants
from dpc_fast._parallel import workers
from dpc_fast._stages import estimate_d_cut
from tests.estimator.generated import blobs, rounded

# Clusters that overlap, so that the least change in the sample shows.
POINTS, _ = blobs(np.random.default_rng(0), 900, 6, gap=4)
WEIGHTS = np.random.default_rng(1).integers(1, 4, len(POINTS))


@pytest.fixture(autouse=True, params=["whole", "sampled"])
def _sample_size(request, monkeypatch):
    if request.param == "sampled":
        monkeypatch.setattr(constants, "MOST_PLACES", 500)
        monkeypatch.setattr(estimate_d_cut, "SAMPLE_SIZE", 200)


def fit(points, metric="euclidean", weights=None, **options):
    data = np.linalg.norm(points[:, None] - points, axis=2) if metric == "precomputed" else points
    model = DensityPeaks(metric=metric, **options).fit(data, sample_weight=weights)
    assert model.n_clusters_ > 1
    return model


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "haversine", "precomputed"])
def test_row_order(metric):
    order = np.random.default_rng(2).permutation(len(POINTS))
    model, shuffled = fit(POINTS, metric), fit(POINTS[order], metric)
    assert shuffled.d_cut_ == model.d_cut_
    assert np.array_equal(shuffled.labels_, model.labels_[order])


def test_row_order_with_ties_and_copies():
    points, _ = rounded(np.random.default_rng(0), 0.3, n=2000, k=4)
    assert np.array_equal(fit(points[::-1]).labels_, fit(points).labels_[::-1])


@pytest.mark.parametrize(("scale", "offset"), [(3.7, 0), (1e-100, 0), (1e100, 0), (1, 1e6)])
def test_units(scale, offset):
    model, moved = fit(POINTS), fit(POINTS * scale + offset)
    assert moved.d_cut_ / scale == pytest.approx(model.d_cut_)
    assert np.array_equal(moved.labels_, model.labels_)


@pytest.mark.parametrize("scale", [1e-200, 0.3, 1e200])
def test_units_of_the_weights(scale):
    model, scaled = fit(POINTS, weights=WEIGHTS), fit(POINTS, weights=WEIGHTS * scale)
    assert scaled.d_cut_ == model.d_cut_
    assert np.array_equal(scaled.labels_, model.labels_)


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_integer_weights_are_repeated_rows(metric):
    weighted, repeated = fit(POINTS, metric, WEIGHTS), fit(POINTS.repeat(WEIGHTS, axis=0), metric)
    assert (weighted.d_cut_, weighted.kernel_) == (repeated.d_cut_, repeated.kernel_)
    assert np.array_equal(weighted.labels_.repeat(WEIGHTS), repeated.labels_)


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_rows_of_zero_weight_are_labelled_but_not_counted(metric):
    weights = np.repeat([1, 0], len(POINTS))
    model, padded = fit(POINTS, metric), fit(np.vstack([POINTS, POINTS + 100]), metric, weights)
    assert padded.d_cut_ == model.d_cut_
    assert np.array_equal(padded.labels_[weights > 0], model.labels_)
    assert set(padded.labels_) == set(model.labels_)


def test_workers(monkeypatch):
    alone = fit(POINTS)
    monkeypatch.setattr(workers, "FORCE_POOL", True)
    assert np.array_equal(fit(POINTS, n_jobs=2).labels_, alone.labels_)
