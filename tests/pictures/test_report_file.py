import subprocess
import sys

import numpy as np
import pytest

from dpc_fast import DecisionGraph, decision_graph
from dpc_fast._cli.report import write_report
from dpc_fast._cli.report.digest import MOST_CENTERS, MOST_POINTS, digest
from dpc_fast._cli.report.tally import MOST_ENTRIES, count_members
from dpc_fast._graph import graph_of, record_of
from dpc_fast._inputs.options import CutOptions
from dpc_fast._stages.problem import BorderTree


def size_of_report(path, graph, clustering):
    names = [f"a rather long name for column {i}" for i in range(graph._points.shape[1])]
    command = ["dpc", "cluster", "f.csv", "--columns", ",".join(names)]
    about = {"title": "f.csv", "names": names, "command": command}
    write_report(
        path, record_of(graph), clustering, options=CutOptions(centers=clustering.centers), **about
    )
    return path.stat().st_size


def bushy_graph(n):
    """A random tree with densities of every magnitude, which fills all that a page may hold."""
    rng = np.random.default_rng(0)
    rho = np.sort(10 ** rng.uniform(0, 7, n))[::-1]
    dependent = (rng.random(n) ** 4 * np.arange(n)).astype(int)
    delta = rng.exponential(size=n)
    dependent[0], delta[0] = -1, np.inf
    options = (1.0, "exact", 1.0, "gaussian", "euclidean")
    return DecisionGraph(rho, delta, dependent, *options, rng.random((n, 2)), None, None)


@pytest.mark.parametrize("n", [MOST_POINTS, 1_000_000])
def test_a_full_page_is_under_5_mb(tmp_path, n):
    graph = bushy_graph(n)
    clustering = graph.cut(centers=np.arange(MOST_CENTERS) * 20)
    assert size_of_report(tmp_path / "r.html", graph, clustering) < 4_600_000  # Room for names.


@pytest.mark.parametrize("n", [MOST_POINTS, 1_000_000])
def test_a_full_page_with_a_tree_is_under_5_mb(tmp_path, n):
    graph, rng = bushy_graph(n), np.random.default_rng(1)
    parent = (rng.random(n) * np.minimum(np.arange(n), MOST_CENTERS)).astype(int)
    tree = BorderTree(parent, np.arange(n), rng.random(n), np.ones(n), np.zeros(1))
    graph = graph_of(record_of(graph)._replace(tree=tree))
    clustering = graph.cut(centers=np.arange(MOST_CENTERS) * 20)
    assert size_of_report(tmp_path / "r.html", graph, clustering) < 4_600_000


def test_dimensions_add_only_their_names(tmp_path):
    graph = decision_graph(np.random.default_rng(0).random((100, 4096)), 26)
    assert size_of_report(tmp_path / "r.html", graph, graph.cut(n_clusters=2)) < 250_000


def test_the_tally_is_bounded_whatever_the_number_of_points():
    anchors = 5 * MOST_CENTERS  # both rules twice over, and the first cut's own centers
    rho = np.tile(np.geomspace(1e-3, 9e7, 60), anchors)
    tally = count_members(np.arange(anchors).repeat(60), rho, 12.345)
    assert len(tally.size) <= MOST_ENTRIES
    assert tally.size.sum() == len(rho)
    assert tally.size[tally.edges[tally.level] >= 12.345].sum() == np.count_nonzero(rho >= 12.345)


@pytest.mark.parametrize("rho_min", [0, 30, 4000, 5e6])
def test_the_best_centers_are_kept_for_any_rho_min(rho_min):
    graph = bushy_graph(2 * MOST_POINTS)
    kept = digest(record_of(graph), np.array([0]), 0)
    plausible = kept.rows[: kept.plausible]
    assert np.isin(graph.cut(n_clusters=150, rho_min=rho_min).centers, plausible).all()
    delta_min = np.sort(graph.delta[graph.rho >= rho_min])[-150]
    assert np.isin(graph.cut(delta_min=delta_min, rho_min=rho_min).centers, plausible).all()


def test_without_matplotlib_the_report_works_and_a_plot_says_what_to_install(tmp_path):
    code = """
import sys
sys.modules["matplotlib"] = None
from dpc_fast import decision_graph, plot
from dpc_fast._cli import report
from dpc_fast._inputs.options import CutOptions
from dpc_fast._graph import record_of
graph = decision_graph([[0], [1]], 1)
about = dict(title="t", names=["x"], command=["dpc"], options=CutOptions(1))
report.write_report(sys.argv[1], record_of(graph), graph.cut(n_clusters=1), **about)
plot.plot_gamma(graph)
"""
    path = tmp_path / "r.html"
    result = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert "ImportError: plots need matplotlib, which comes with the extra 'plot'" in result.stderr
    assert "://" not in path.read_text(encoding="utf-8")
