"""A fit prepares its points once. Only the coarser scales, a third as large, search again."""

import gc

import numpy as np
import pytest

from dpc_fast import DensityPeaks, decision_graph
from dpc_fast._algorithms.border.scales import Survey
from dpc_fast._cli import main
from dpc_fast._stages import prepared, spaces
from tests.cross.test_fast_paths import spy

N = 3000
POINTS = np.random.default_rng(0).normal(size=(N, 3)) * 30


def work_of(call, monkeypatch):
    """Count what is done on all the points: (sorts, trees, searches for neighbours)."""
    sorts = spy(monkeypatch, prepared, "find_distinct")
    trees = spy(monkeypatch, spaces, "build_tree")
    searches = spy(monkeypatch, spaces, "all_neighbours")
    call()
    return (
        len(sorts),
        sum(tree.n_points >= N for _, tree in trees),
        sum(found.ids.shape[1] == N for _, found in searches),
    )


@pytest.mark.parametrize(
    ("options", "trees"),
    [
        ({}, 1),
        ({"kernel": "cutoff"}, 1),
        ({"kernel": "knn"}, 1),
        ({"algorithm": "approx"}, 1),
        ({"metric": "cosine"}, 1),
        ({"period": 360}, 2),  # The densities need the images across the seams in their tree.
    ],
    ids=str,
)
def test_a_default_fit(options, trees, monkeypatch):
    assert work_of(lambda: DensityPeaks(**options).fit(POINTS), monkeypatch) == (1, trees, 1)


def test_a_later_cut_takes_the_neighbours_of_the_knn_kernel(monkeypatch):
    graph = decision_graph(POINTS, 5, kernel="knn")
    assert work_of(graph.cut, monkeypatch)[1:] == (0, 0)


def test_the_command_finds_its_background_and_probabilities_in_that_pass(monkeypatch, tmp_path):
    np.save(file := tmp_path / "points.npy", POINTS)
    flags = ["cluster", str(file), "--probabilities", "-o", str(tmp_path / "out.csv")]
    assert work_of(lambda: main(flags), monkeypatch) == (1, 1, 1)


def test_a_fitted_model_keeps_no_survey():
    model = DensityPeaks(noise=True).fit(POINTS)
    assert len(model.probabilities_) == N
    gc.collect()
    assert not any(type(each) is Survey for each in gc.get_objects())
