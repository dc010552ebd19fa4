"""The examples in dpc_fast's docstrings are right, and the main public ones have some."""

import doctest
import importlib

import pytest

import dpc_fast
from tests.shared_data import ROOT

WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted((ROOT / "dpc_fast").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert (failed, attempted > 0) == (0, True)


def test_the_main_names_have_one():
    graph, model = dpc_fast.DecisionGraph, dpc_fast.DensityPeaks
    for each in dpc_fast.decision_graph, dpc_fast.load_graph, graph.cut, model, model.predict:
        assert ">>> " in each.__doc__
