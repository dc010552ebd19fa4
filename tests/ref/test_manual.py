"""What teaches stays true to the code: figures, quotations, examples and the map from the paper."""

import ast
import doctest
import importlib
import inspect
import math
import os
import re
import runpy
import subprocess
import sys
import textwrap
from operator import attrgetter

import pytest

import dpc_ref
from dpc_fast._parallel import workers
from dpc_fast._parallel.resources import usable_cores
from dpc_ref._algorithms import s_approx
from tests.shared_data import ROOT

DOCS = ROOT / "docs"
TUTORIAL, FAST_PATH = (
    (DOCS / name).read_text(encoding="utf-8") for name in ("tutorial.md", "fast-path.md")
)


def pictures(page):
    return set(re.findall(r"images/(.+\.png)", page))


def test_the_script_draws_the_tutorials_figures_from_the_tutorials_points(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setattr(sys, "argv", ["draw_tutorial.py", str(tmp_path)])
    script = runpy.run_path(str(DOCS / "draw_tutorial.py"), run_name="__main__")
    assert f"points = {script['POINTS']}" in TUTORIAL
    *_, circles, scattered = inspect.getsource(script["ring_around_a_blob"]).splitlines()
    assert circles.strip() in TUTORIAL
    assert scattered.strip().removeprefix("return") in TUTORIAL
    assert {path.name for path in tmp_path.iterdir()} == pictures(TUTORIAL)


def test_the_script_draws_the_fast_paths_figures(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.syspath_prepend(DOCS)
    script = importlib.import_module("draw_fast_path")
    assert f"points = {script.POINTS}" in FAST_PATH
    assert f"`random_walk({script.RUN_POINTS:_})` with `d_cut={script.RUN_D_CUT}`" in FAST_PATH
    monkeypatch.setattr(script, "RUN_POINTS", 2000)
    monkeypatch.setattr(workers, "FORCE_POOL", True)
    script.main(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == pictures(FAST_PATH)


def test_the_tutorials_second_phase_skips_a_cluster():
    points = ast.literal_eval(re.search(r"points = (.*)", TUTORIAL)[1])
    graph = dpc_ref.decision_graph(points, 3, algorithm="s-approx")
    problem, order = graph._problem, graph._order
    _, near_picks = s_approx.local_density(problem, set(order.rows))
    links = s_approx.first_phase(problem, near_picks, order)
    clusters = s_approx.temporary_clusters(problem, links, [2, 7, 9])
    leader = math.dist(points[9], points[2])
    ball = math.dist(points[9], points[7]) - clusters[7].radius
    assert ball > leader
    assert f"{leader:.2f} from row 2" in TUTORIAL
    assert f"{ball:.2f} away" in TUTORIAL


def test_quoted_code_is_the_real_source():
    """A quotation is fenced with tildes, so that test_docs.py does not run it."""
    quotations = re.findall(r"^~~~python\n# (\S+)\n(.*?)^~~~$", FAST_PATH, re.MULTILINE | re.DOTALL)
    assert 2 * len(quotations) == FAST_PATH.count("~~~") > 0
    for path, code in quotations:
        source = (ROOT / path).read_text(encoding="utf-8")
        assert any(f"\n{textwrap.indent(code, ' ' * n)}" in source for n in (0, 4, 8)), code


@pytest.mark.skipif(usable_cores() < 2, reason="a pool needs two cores")
def test_the_readmes_example_starts_a_pool(tmp_path):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```python\n(.*?)^```$", readme, re.MULTILINE | re.DOTALL)
    (example,) = [block for block in blocks if "n_jobs" in block]
    # test_docs.py runs it to the end. Here it stops as soon as it asks for workers.
    stop = (
        "import multiprocessing, sys, dpc_fast._parallel\n"
        "multiprocessing.set_start_method('spawn')\n"  # the costliest, so the hardest to repay
        "dpc_fast._parallel.Workers._start_pool = lambda *_: sys.exit(7)\n"
    )
    (tmp_path / "example.py").write_text(stop + example, encoding="utf-8")
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    assert subprocess.call([sys.executable, "example.py"], cwd=tmp_path, env=environment) == 7


@pytest.mark.parametrize("name", [*dpc_ref.__all__, "DecisionGraph.cut", "__init__"])
def test_a_public_docstring_ends_with_an_example_that_runs(name):
    owner = dpc_ref if name == "__init__" else attrgetter(name)(dpc_ref)
    text, names = inspect.getdoc(owner), dict(vars(inspect.getmodule(owner)))
    assert text.split("\n\n")[-1].startswith(">>>")
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0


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
