"""The tutorial's figures and the map from the paper to the code stay true to the code."""

import re
import runpy
import sys

import pytest

from tests.shared_data import ROOT

DOCS = ROOT / "docs"


def test_the_script_draws_the_tutorials_figures_from_the_tutorials_points(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setattr(sys, "argv", ["draw_tutorial.py", str(tmp_path)])
    script = runpy.run_path(str(DOCS / "draw_tutorial.py"), run_name="__main__")
    page = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    assert f"points = {script['POINTS']}" in page
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r"images/(.+\.png)", page))


@pytest.mark.parametrize(("package", "column"), [("dpc_ref", 3), ("dpc_fast", 4)])
def test_the_map_from_the_paper_names_functions_that_exist(package, column):
    page = (DOCS / "definitions.md").read_text(encoding="utf-8")
    rows = page.partition("## From the paper to the code")[2].splitlines()
    entries = [re.findall("`(.+?)`", row.split("|")[column]) for row in rows if ".py`" in row]
    assert len(entries) > 20
    for path, *names in filter(None, entries):
        source = (ROOT / package / path).read_text(encoding="utf-8")
        for name in names:
            assert re.search(rf"(def|class) {name}\b", source), f"{package}/{path} has no {name}"
