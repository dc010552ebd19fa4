"""The one-file Ex-DPC gives the package's labels, and the paper's path enters nothing of ours."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import dpc_fast
import dpc_ref
from dpc_ref._algorithms import in_one_file
from tests.cross.compare import point_sets
from tests.seeding import seeded


@seeded(100)
@given(point_sets())
def test_it_agrees_with_dpc_fast(case):
    points, d_cut = case
    graph = dpc_fast.decision_graph(points, d_cut)
    for rho_min in 0, float(np.median(graph.rho)):
        for delta_min in 1.5 * d_cut, float(np.median(graph.delta)) or d_cut:
            expected = graph.cut(rho_min=rho_min, delta_min=delta_min).labels.tolist()
            assert in_one_file.ex_dpc(points.tolist(), d_cut, rho_min, delta_min) == expected


def test_a_copy_of_it_runs_with_nothing_installed(tmp_path):
    source = Path(in_one_file.__file__).read_text(encoding="utf-8")
    (tmp_path / "copied.py").write_text(source + "print(ex_dpc([(0,), (1,), (9,)], 1.5, 0, 5))")
    output = subprocess.check_output([sys.executable, "-IS", tmp_path / "copied.py"], text=True)
    assert output == "[0, 0, 1]\n"


@pytest.mark.parametrize("algorithm", ["exact", "approx", "s-approx", "scan"])
def test_the_papers_path_enters_nothing_of_ours(algorithm):
    entered, before = set(), sys.getprofile()
    sys.setprofile(lambda frame, *_: entered.add(frame.f_globals["__name__"]))
    try:
        dpc_ref.decision_graph([[0], [1], [9], [10]], 1.5, algorithm=algorithm).cut(delta_min=5)
    finally:
        sys.setprofile(before)
    assert "dpc_ref._cut.labels" in entered
    assert [name for name in entered if "_extensions" in name or "metrics" in name] == []
