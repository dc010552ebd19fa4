"""What decision_graph accepts, and how it refuses the rest."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from dpc_fast import DensityPeaks, decision_graph, random_walk
from dpc_fast._stages import costs
from tests.cross.compare import ALGORITHMS, assert_same_graph

POINTS = np.random.default_rng(0).integers(0, 9, (40, 3)).astype(float)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        np.ma.masked_invalid,
        pd.DataFrame,
        read_only,
        lambda x: x.astype(np.uint8),
        lambda x: x.astype(np.float32),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(object),
        lambda x: x.repeat(2, axis=1)[:, ::2],
        lambda x: x[::-1].copy()[::-1],
        lambda x: pd.DataFrame(x).astype({0: "Int64", 1: "float32"}),
        lambda x: [tuple(map(Decimal, row)) for row in x],
    ],
)
def test_any_array_like_is_read_and_left_alone(form, algorithm):
    given = form(POINTS.copy())
    graph = decision_graph(given, 3, algorithm=algorithm)
    assert_same_graph(graph, decision_graph(POINTS, 3, algorithm=algorithm))
    np.testing.assert_array_equal(np.array(given, float), POINTS)


def test_a_graph_outlives_changes_to_its_input():
    points = POINTS.copy()
    graph = decision_graph(points, 3)
    before = graph.cut(n_clusters=5, linkage="border", halo=True)
    points[:] = 0
    np.testing.assert_array_equal(
        graph.cut(n_clusters=5, linkage="border", halo=True).halo, before.halo
    )


@pytest.mark.parametrize(
    ("points", "error", "words"),
    [
        ([[0, 1], [2, np.nan]], ValueError, "NaN in row 1, column 1"),
        ([[0, 1], [-np.inf, 2]], ValueError, "-inf in row 1, column 0"),
        ([[0, 1], [2, 3j]], ValueError, "3j in row 1"),
        ([[0, 1], [2, None]], ValueError, "None in row 1, column 1"),
        ([[0, 1], ["2", 3]], ValueError, "'2' in row 1, column 0"),
        ([[0, 1], [10**400, 3]], ValueError, "in row 1, column 0"),
        (pd.DataFrame({"a": [1, None], "b": [1, 2]}, dtype="Int64"), ValueError, "in row 1"),
        (np.ma.masked_equal([[0, 1], [2, 3]], 3), ValueError, "masked value in row 1"),
        ([[0, 1], [2, 3], [4]], ValueError, "row 2 has 1 values"),
        ([], ValueError, "empty"),
        (np.empty((3, 0)), ValueError, r"empty, with shape \(3, 0\)"),
        ([1, 2, 3], ValueError, r"shape \(3,\).*reshape"),
        (np.zeros((2, 2, 2)), ValueError, "2-D"),
        (np.zeros((2, 100_001)), ValueError, "100001 dimensions"),
        (np.broadcast_to(0.0, (10**9, 2)), ValueError, "1000000000 rows"),
        ([[0], [1e200]], ValueError, r"1e\+200 in row 1.*rescale"),
        ([[1e-200], [3e-200]], ValueError, "span only 2e-200.*rescale"),
        (np.zeros((2, 1), "datetime64[s]"), TypeError, "datetime64"),
        ("points.csv", TypeError, "not str"),
        (None, TypeError, "not NoneType"),
    ],
)
def test_bad_points(points, error, words):
    with pytest.raises(error, match=words):
        decision_graph(points, 1)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"d_cut": 0}, ValueError, "d_cut must be positive and finite, not 0"),
        ({"d_cut": np.inf}, ValueError, "not inf"),
        ({"d_cut": np.nan}, ValueError, "d_cut must be a number, not nan"),
        ({"d_cut": 1e-200}, ValueError, "d_cut=1e-200 is too small"),
        ({"d_cut": "1"}, TypeError, "d_cut must be a number, not '1'"),
        ({"d_cut": True}, TypeError, "not True"),
        ({"epsilon": -1}, ValueError, "epsilon.*-1"),
        ({"algorithm": "scan"}, ValueError, "'s-approx', not 'scan'"),
        ({"kernel": None}, TypeError, "kernel.*None"),
        ({"metric": "minkowski"}, ValueError, "'cosine'.*not 'minkowski'"),
        ({"n_jobs": 0}, ValueError, "n_jobs"),
        ({"algorithm": "approx", "kernel": "gaussian"}, ValueError, "'approx'.*kernel='gaussian'"),
        ({"algorithm": "s-approx", "metric": "cosine"}, ValueError, "'s-approx'.*metric='cosine'"),
        ({"algorithm": "approx", "d_cut": 1e-17}, ValueError, "too small for the grid"),
        ({"algorithm": "s-approx", "epsilon": 1e-320}, ValueError, "too small for the grid"),
        ({"weights": [1, 2]}, ValueError, "each of the 40 rows"),
        ({"weights": np.arange(40) - 1}, ValueError, "-1.0 in row 0"),
        ({"weights": np.full(40, np.nan)}, ValueError, "NaN in row 0"),
        ({"weights": np.zeros(40)}, ValueError, "all zero"),
        ({"weights": np.full(40, 1e308)}, ValueError, "total inf; rescale"),
    ],
)
def test_bad_options(options, error, words):
    with pytest.raises(error, match=words):
        decision_graph(POINTS, **{"d_cut": 1, **options})


@pytest.mark.parametrize(
    ("metric", "points", "words"),
    [
        ("cosine", [[1, 0], [0, 0]], "row 1 is a zero vector"),
        ("haversine", [[0, 0], [90.5, 0]], "row 1 has latitude 90.5"),
        ("haversine", [[0, 0, 0]], "2 columns"),
        ("precomputed", [[0, 1], [2, 0]], "not symmetric: row 0, column 1 is 1 .* is 2"),
        ("precomputed", np.uint8([[0, 2], [1, 0]]), "not symmetric"),
        ("precomputed", [[0, 1, 2], [1, 0, 3]], "square"),
        ("precomputed", [[0, -1], [-1, 0]], "-1 in row 0, column 1"),
        ("precomputed", [[0, np.nan], [1, 0]], "NaN in row 0, column 1"),
        ("precomputed", [[1, 0.5], [0.5, 1]], "diagonal"),
    ],
)
def test_data_that_a_metric_cannot_take(metric, points, words):
    with pytest.raises(ValueError, match=words):
        decision_graph(points, 1, metric=metric)


def test_asymmetry_is_found_in_any_block_of_a_matrix():
    matrix = 1 - np.eye(700)
    matrix[30, 650] = 2
    with pytest.raises(ValueError, match="row 650, column 30"):
        decision_graph(matrix, 1, metric="precomputed")


@pytest.mark.filterwarnings("error")
def test_a_very_long_job_is_announced_before_it_starts(monkeypatch):
    monkeypatch.setattr(costs, "LONG_JOB", 0.1)
    points = np.random.default_rng(0).normal(size=(40_000, 8))
    decision_graph(points[:2000], 0.01)
    # The warning is raised as an error here, so the long search is never reached.
    with pytest.raises(UserWarning, match="smaller d_cut, or S-Approx-DPC"):
        decision_graph(points, 4)


@pytest.mark.filterwarnings("error")
def test_a_very_long_halo_is_announced_too(monkeypatch):
    graph = decision_graph(np.random.default_rng(0).normal(size=(3000, 8)), 2)
    monkeypatch.setattr(costs, "LONG_JOB", 1e-4)
    with pytest.raises(UserWarning, match=r"the halo may take .* leave out halo=True"):
        graph.cut(n_clusters=5, linkage="border", halo=True)


@pytest.mark.parametrize("fit", [lambda points: decision_graph(points, 1), DensityPeaks().fit])
def test_a_job_too_large_for_memory_is_refused_before_any_copy(fit):
    with pytest.raises(MemoryError, match=r"90,000,000 points in 4000 dimensions needs about"):
        fit(np.broadcast_to(0.0, (90_000_000, 4000)))


def test_random_walk_is_seeded_and_has_its_clusters():
    points = random_walk(20_000, clusters=6, seed=3)
    np.testing.assert_array_equal(points, random_walk(20_000, clusters=6, seed=3))
    assert not np.array_equal(points, random_walk(20_000, clusters=6, seed=4))
    assert len(decision_graph(points, 1000).cut(rho_min=20, delta_min=10_000).centers) == 6
    assert random_walk(1, 5).shape == (1, 5)
    with pytest.raises(ValueError, match=r"noise.*2"):
        random_walk(10, noise=2)
