"""`dpc cut` gives what `dpc cluster` would, with no new search."""

from pathlib import Path

import numpy as np
import pytest

from dpc_fast import decision_graph, load_graph
from tests.storage.samples import save_graph
from tests.tables.support import CUT, LABELS, POINTS, dpc, read, text

MESSY = text("a;{x};{y};2", "tag;x;y;w").replace(".", ",").replace("\n", "\nb;;7;1\n", 1)
READING = "--weights", "w", "--scale", "minmax", "--columns", "y,x", "--d-cut", 0.1


@pytest.fixture
def saved(folder):
    Path("in.csv").write_text(MESSY)
    assert dpc("cluster", "in.csv", *READING, "--save-graph", "g.npz").status == 0


def test_with_the_table_it_writes_what_cluster_would(saved, monkeypatch):
    cut = "--n-clusters", 2, "--rho-min", 17, "--details", "--halo"
    expected = dpc("cluster", "in.csv", *READING, *cut)
    monkeypatch.delattr("dpc_fast._estimator.search")
    run = dpc("cut", "g.npz", *cut, "in.csv", "--report", "out.html")
    assert (run.status, run.out) == (0, expected.out)
    assert set(expected.err.splitlines()[-3:-1]) < set(run.err.splitlines())  # sizes and centers
    assert "reproduce with: dpc cut g.npz in.csv --rho-min 17 --n-clusters 2 --halo" in run.err


def test_without_the_table_there_is_still_a_row_for_each_row(saved):
    Path("in.csv").unlink()
    run = dpc("cut", "g.npz", "--n-clusters", 3)
    assert run.labels == [None, *LABELS]
    assert run.column("row") == [str(row) for row in range(37)]
    assert "columns used: y, x" in run.err
    assert "--scale minmax" in run.err


@pytest.mark.parametrize(
    ("content", "message"),
    [(MESSY + "c;1;2;3\n", "it has 38 rows, not 37"), (MESSY.replace("-", ""), "numbers")],
    ids=["longer", "changed"],
)
def test_another_table_is_refused(saved, content, message):
    Path("in.csv").write_text(content)
    assert message in dpc("cut", "g.npz", "in.csv").error


@pytest.mark.parametrize(
    ("content", "names", "columns"),
    [
        (text("a,{i}.5,{x},{y}", "tag,time,x,y"), ["time", "x", "y"], "2-"),
        (text("{i}.5 {x} {y}", "#! FIELDS time a b"), ["column_1", "column_2", "column_3"], "1-"),
        (text("{i}.5 {x}", '@ xaxis label "Time"\n@TYPE xy'), ["@TYPE", "xy"], "1-"),
    ],
    ids=["csv", "colvar", "xvg"],
)
def test_a_graph_keeps_the_columns_that_an_earlier_release_chose(content, names, columns):
    Path("in.csv").write_text(content)
    extras = {"names": np.array(names), "kept": np.ones(36, bool), "flags": np.array([], "U")}
    save_graph(decision_graph(read(content, columns=[columns]).points, 500), "g.npz", extras)
    assert dpc("cut", "g.npz", "in.csv", "-k", 3).labels == LABELS
    Path("in.csv").write_text(content.replace("7.5", "7.4"))
    assert "its numbers or their order differ" in dpc("cut", "g.npz", "in.csv").error


def test_the_library_and_the_command_read_each_others_graphs():
    dpc("cluster", "in.csv", *CUT, "--save-graph", "command.npz")
    assert load_graph("command.npz").cut(n_clusters=3).labels.tolist() == LABELS
    assert dpc("cut", "command.npz", "in.csv", "--n-clusters", 3).labels == LABELS
    decision_graph(POINTS, 500).save("library.npz")
    assert dpc("cut", "library.npz", "--delta-min", 1000).labels == LABELS
    assert dpc("cut", "library.npz", "in.csv", "--n-clusters", 3).labels == LABELS


def test_a_saved_matrix():
    np.save("matrix.npy", np.linalg.norm(POINTS[:, None] - POINTS, axis=2))
    dpc("cluster", "matrix.npy", *CUT, "--metric", "precomputed", "--save-graph", "g.npz")
    assert dpc("cut", "g.npz", "matrix.npy", "--n-clusters", 3).labels == LABELS
    assert "--halo needs the distance matrix" in dpc("cut", "g.npz", "--halo", *CUT[2:]).error


@pytest.mark.parametrize(
    "extras",
    [{"kept": np.ones(5, bool)}, {"names": np.ones(2)}, {"unscaled": POINTS.T}, {"flags": POINTS}],
    ids=lambda extras: next(iter(extras)),
)
def test_damaged_extras_are_refused(extras):
    save_graph(decision_graph(POINTS, 500), "g.npz", extras)
    assert "g.npz: its record of the table is damaged" in dpc("cut", "g.npz").error


def test_a_table_is_not_a_graph_nor_a_graph_a_table(saved):
    assert "in.csv is not a saved decision graph" in dpc("cut", "in.csv").error
    assert "use dpc cut" in dpc("cluster", "g.npz").error
    assert "would overwrite the input" in dpc("cut", "g.npz", "--report", "g.npz").error
