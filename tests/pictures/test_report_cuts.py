"""The page's cuts against the library's, over many settings and on awkward data."""

import numpy as np
import pytest

from dpc_fast import decision_graph
from tests.estimator.test_choices import on_a_background
from tests.pictures.chromium import open_report
from tests.pictures.reports import write
from tests.pictures.samples import AWKWARD, blobs, islands_graph

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GRAPHS = {
    "exact": {},
    "approx": {"algorithm": "approx"},
    "s-approx": {"algorithm": "s-approx"},
    "weighted": {"kernel": "gaussian", "weights": np.random.default_rng(0).integers(0, 9, 900) / 3},
}
SWEEP = """(cuts) => cuts.map((settings) => {
    settings.centers = settings.rows?.map((row) => report.rowOf.indexOf(row));
    const outcome = report.cut(settings);
    if (outcome instanceof Error) return outcome.constructor.name;
    const { labels, centers, sizes, exact } = outcome;
    return [labels.join(" "), centers.map((center) => report.rowOf[center]), sizes, exact];
})"""


def many_cuts(graph):
    """Yield the page's settings, and the library's arguments for the same cut."""
    rng, longest = np.random.default_rng(0), np.argsort(-graph.delta, kind="stable")
    for k in np.geomspace(1, len(longest), 24).astype(int).tolist():
        rho_min = float(rng.choice([0, 0, 2, 3, 2.5, *rng.choice(graph.rho, 2)]))
        delta_min = float(graph.delta[longest[k - 1]]) or 0.1
        rules = [
            ("border", "count", {"count": k}, {"n_clusters": k}),
            ("dependent", "count", {"count": k}, {"n_clusters": k}),
            ("dependent", "delta", {"deltaMin": delta_min}, {"delta_min": delta_min}),
        ]
        rows = [row for row in longest[:k].tolist() if graph.rho[row] >= rho_min]
        if np.count_nonzero(graph.dependent < 0) <= k < 12:
            rules.append(("dependent", "centers", {"rows": rows}, {"centers": rows}))
        for linkage, rule, settings, arguments in rules:
            settings |= {"linkage": linkage, "rule": rule, "rhoMin": rho_min}
            yield settings, arguments | {"linkage": linkage, "rho_min": rho_min}


def newer_cuts(graph):
    """`many_cuts` without the background or with a greatest size, and ranges."""
    rng = np.random.default_rng(1)
    for settings, arguments in list(many_cuts(graph))[:60]:
        noise, most = bool(rng.integers(2)), int(rng.choice([0, 0, 40, 250]))
        settings, arguments = settings | {"noise": noise}, arguments | {"noise": noise}
        if most:
            settings["maxSize"], arguments["max_cluster_size"] = most, most
        if settings["linkage"] == "border" and rng.integers(2):
            low, high = settings["count"], settings["count"] + int(rng.integers(12))
            settings |= {"rule": "range", "low": low, "high": high}
            arguments["n_clusters"] = low, high
        if not (noise and "centers" in arguments):
            yield settings, arguments


def sweep(page, graph, least, cuts=many_cuts):
    """Check that each cut is right, refused as the library does, or left to the command."""
    settings, arguments = zip(*cuts(graph), strict=True)
    rows = page.evaluate("Array.from(report.rowOf)")
    answers = page.evaluate(SWEEP, list(settings))
    for cut, answer in zip(arguments, answers, strict=True):
        if answer == "Refusal":
            with pytest.raises(
                ValueError, match=r"can be had|must be above d_cut|cannot join|max_cluster_size"
            ):
                graph.cut(**cut, min_cluster_size=least)
        elif answer != "BeyondPage":
            clustering = graph.cut(**cut, min_cluster_size=least)
            labels, centers, sizes, is_exact = answer
            assert labels == " ".join(map(str, clustering.labels[rows])), cut
            assert centers == clustering.centers.tolist(), cut
            true_sizes = np.bincount(clustering.labels + 1)[1:].tolist()
            assert sizes == (true_sizes if is_exact else pytest.approx(true_sizes, 0.1, 15)), cut
    return answers


@pytest.mark.parametrize("holding", ["whole", "few centers", "sample"], indirect=True)
@pytest.mark.parametrize("least", [None, 6])
@pytest.mark.parametrize("kind", GRAPHS)
def test_every_cut_is_right_or_is_not_shown(page, tmp_path, kind, least, holding):
    graph = decision_graph(blobs(900, seed=1), 1.5, **GRAPHS[kind])
    open_report(page, write(tmp_path / "r.html", graph, n_clusters=4, min_cluster_size=least))
    answers = sweep(page, graph, least)
    assert holding != "whole" or "BeyondPage" not in answers
    assert sum(isinstance(answer, list) for answer in answers) >= 20


@pytest.mark.parametrize("holding", ["whole", "sample"], indirect=True)
@pytest.mark.parametrize("least", [None, 6])
@pytest.mark.parametrize("kind", GRAPHS)
def test_the_background_ranges_and_greatest_sizes(page, tmp_path, kind, least, holding):
    graph = decision_graph(on_a_background(np.random.default_rng(0))[0], 1.5, **GRAPHS[kind])
    open_report(page, write(tmp_path / "r.html", graph, n_clusters=4, min_cluster_size=least))
    answers = sweep(page, graph, least, newer_cuts)
    assert holding != "whole" or "BeyondPage" not in answers
    assert sum(isinstance(answer, list) for answer in answers) >= 8


@pytest.mark.parametrize("holding", ["whole", "few centers"], indirect=True)
@pytest.mark.parametrize("least", [None, 4])
def test_groups_that_are_infinitely_far_apart(page, tmp_path, least, holding):
    graph = islands_graph()
    open_report(page, write(tmp_path / "r.html", graph, n_clusters=3, min_cluster_size=least))
    assert page.text_content("#summary").startswith("3 clusters")
    assert "Refusal" in sweep(page, graph, least)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data(page, tmp_path, name):
    graph = AWKWARD[name]()
    open_report(page, write(tmp_path / "r.html", graph, n_clusters=1))
    assert page.text_content("#summary") == "1 cluster"
    assert "BeyondPage" not in sweep(page, graph, None)
    page.press("#graph canvas", "+")
    page.press("#graph canvas", "n")
    assert page.is_visible("#clusters") == (graph.metric != "precomputed")
    assert not {"NaN", "undefined"} & set(page.inner_text("main").split())
    assert "NaN" not in page.inner_html("main")
