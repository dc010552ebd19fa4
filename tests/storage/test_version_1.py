"""version-1.npz is never regenerated: every release must read it as the first one did."""

import hashlib
from pathlib import Path

import numpy as np

from tests.storage.samples import load_graph_and_extras, save_graph

FIXTURE = Path(__file__).with_name("version-1.npz")


def test_the_fixture_is_unchanged():
    digest = hashlib.sha256(FIXTURE.read_bytes()).hexdigest()
    assert digest == "6eaa7bd73127a07d2c2ef450866da0d2e4b1d06a4f2b96455b320b184b7f4c02"


def test_its_content():
    graph, extras = load_graph_and_extras(FIXTURE)
    assert (graph.algorithm, graph.kernel, graph.metric) == ("s-approx", "cutoff", "euclidean")
    assert (graph.d_cut, graph.epsilon) == (6.0, 0.75)
    assert graph._points.tolist() == [[0, 0], [1, 0], [4, 4], [20, 0], [20, 1], [23, 5], [60, 30]]
    assert graph._weights.tolist() == [1, 2, 1.5, 1, 1, 1, 0.5]
    assert graph._picks.tolist() == [False, True, True, False, True, True, True]
    assert graph.rho.tolist() == [4.5, 4.5, 4.5, 3.0, 3.0, 3.0, 0.5]
    assert graph.dependent.tolist() == [1, -1, 1, 4, 2, 4, 5]
    assert graph.delta.tolist() == np.sqrt([1, np.inf, 25, 1, 265, 25, 1994]).tolist()
    assert graph.cut(n_clusters=2, rho_min=1).labels.tolist() == [0, 0, 0, 1, 1, 1, -1]
    assert {name: array.tolist() for name, array in extras.items()} == {"names": ["x", "höhe"]}


def test_this_release_writes_the_same_arrays(tmp_path):
    graph, extras = load_graph_and_extras(FIXTURE)
    save_graph(graph, tmp_path / "again.npz", extras)
    with np.load(FIXTURE) as first, np.load(tmp_path / "again.npz") as again:
        assert list(again) == list(first)
        for name in first:
            np.testing.assert_array_equal(again[name], first[name], strict=True)
