import json
import re
import subprocess
import sys

import numpy as np
import pytest

from dpc_fast import DecisionGraph, decision_graph
from dpc_fast._graph import record_of
from dpc_fast._inputs.options import CutOptions
from dpc_fast._pictures.report import contents
from dpc_fast._pictures.report.contents import MOST_ENTRIES, count_members, digest
from dpc_fast._stages.graph import BorderTree
from tests.pictures.reports import write


def contents_of(path):
    assert path.stat().st_size < 5_000_000
    page = path.read_text(encoding="utf-8")
    return json.loads(re.search('type="application/json">(.*?)</script>', page)[1])


def bushy_graph(n, dim=2):
    """Random trees with densities of every magnitude, which hardly compress."""
    rng = np.random.default_rng(0)
    rho = np.sort(10 ** rng.uniform(0, 7, n))[::-1]
    dependent = (rng.random(n) ** 4 * np.arange(n)).astype(int)
    delta = rng.exponential(size=n)
    dependent[0], delta[0] = -1, np.inf
    parent = (rng.random(n) * np.minimum(np.arange(n), contents.MOST_CENTERS)).astype(int)
    tree = BorderTree(parent, np.arange(n), rng.random(n), np.ones(n), np.zeros(1))
    arrays = rng.random((n, dim)), rng.random(n), None
    options = (1.0, "exact", 1.0, "gaussian", "euclidean")
    return DecisionGraph(rho, delta, dependent, *options, *arrays, _tree=tree.as_saved())


@pytest.mark.parametrize(
    ("n", "dim", "has_every_center", "has_every_point"),
    [(100_000, 2, True, True), (150_000, 2, False, True), (700_000, 10, False, False)],
)
def test_a_page_holds_as_much_as_5_mb_allow(tmp_path, n, dim, has_every_center, has_every_point):
    cut = {"centers": np.arange(4000) * 20, "min_cluster_size": None if has_every_point else 2}
    held = contents_of(write(tmp_path / "r.html", bushy_graph(n, dim), **cut))
    assert (held["plausible"] == n, held["tally"] is None) == (has_every_center, has_every_point)
    assert len(held["columns"]) == dim


@pytest.mark.filterwarnings("ignore:.*lone outlier")
def test_of_very_many_columns_it_holds_those_that_vary_most(tmp_path):
    points = np.random.default_rng(0).random((100, 4096))
    points[:, 1000:1064] *= 3
    held = contents_of(write(tmp_path / "r.html", decision_graph(points, 26), n_clusters=2))
    names = [column["name"] for column in held["columns"]]
    assert names == [f"column {k}" for k in range(1000, 1064)]


def test_the_tally_is_bounded_whatever_the_number_of_points():
    nodes = 5 * contents.MOST_CENTERS  # both rules twice over, and the first cut's own centers
    rho = np.tile(np.geomspace(1e-3, 9e7, 60), nodes)
    tally = count_members(np.arange(nodes).repeat(60), rho, None, 12.345, MOST_ENTRIES)
    assert len(tally.size) <= MOST_ENTRIES
    assert tally.size.sum() == len(rho)
    assert tally.size[tally.edges[tally.level] >= 12.345].sum() == np.count_nonzero(rho >= 12.345)


@pytest.mark.filterwarnings("ignore:.*lone outlier")
def test_the_best_centers_are_kept_for_any_rho_min():
    graph, limits = bushy_graph(200_000), (contents.SAMPLE, contents.MOST_CENTERS)
    kept = digest(record_of(graph)._replace(tree=None), CutOptions(), np.array([0]), *limits)
    plausible = kept.rows[: kept.plausible]
    for rho_min in 0, 30, 4000, 5e6:
        assert np.isin(graph.cut(n_clusters=150, rho_min=rho_min).centers, plausible).all()
        delta_min = np.sort(graph.delta[graph.rho >= rho_min])[-150]
        assert np.isin(graph.cut(delta_min=delta_min, rho_min=rho_min).centers, plausible).all()


def test_without_matplotlib_the_report_works_and_a_plot_says_what_to_install(tmp_path):
    code = """
import sys
sys.modules["matplotlib"] = None
from dpc_fast import decision_graph, plot
from dpc_fast._cli import main
main(["cluster", "-", "--d-cut", "1", "--report", sys.argv[1]])
plot.plot_gamma(decision_graph([[0], [1]], 1))
"""
    path = tmp_path / "r.html"
    command = [sys.executable, "-c", code, path]
    result = subprocess.run(command, input="x\n0.5\n2\n", capture_output=True, text=True)
    assert "ImportError: plots need matplotlib, which comes with the extra 'plot'" in result.stderr
    assert "://" not in path.read_text(encoding="utf-8")
