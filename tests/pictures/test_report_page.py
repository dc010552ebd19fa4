"""Drives the report in headless Chromium, and compares what it shows with `graph.cut`."""

import os
import shlex
import warnings

import numpy as np
import pytest

from dpc_fast import decision_graph
from dpc_fast._cli import main
from dpc_fast._cli.report import digest, write_report
from dpc_fast._graph import record_of
from dpc_fast._inputs.options import CutOptions
from tests.pictures.samples import AWKWARD, blobs

FLAGS = {"--rho-min": "rho_min", "--delta-min": "delta_min", "--n-clusters": "n_clusters"}
FLAGS |= {"--linkage": "linkage", "--min-cluster-size": "min_cluster_size"}
TYPES = {"n_clusters": int, "min_cluster_size": int, "linkage": str}
GRAPHS = {
    "exact": {},
    "approx": {"algorithm": "approx"},
    "s-approx": {"algorithm": "s-approx"},
    "gaussian": {"kernel": "gaussian"},
}


@pytest.fixture
def sampling(monkeypatch):
    for name, value in {"MOST_POINTS": 500, "SAMPLE": 400, "MOST_CENTERS": 30}.items():
        monkeypatch.setattr(digest, name, value)


class Report:
    def __init__(self, page, folder, graph, *, text="data", names=None, **cut):
        self.page, self.graph, self.first = page, graph, graph.cut(**cut)
        width = 0 if graph._points is None else graph._points.shape[1]
        rho_min, path = cut.get("rho_min", 0), folder / "report.html"
        write_report(
            path, record_of(graph), self.first, title=text, names=names or ["x"] * width,
            command=["dpc", "cluster", text], options=CutOptions(**cut),
        )  # fmt: skip
        self.rows = digest.digest(record_of(graph), self.first.centers, rho_min).rows
        page.goto(path.as_uri())

    def text(self, selector):
        return self.page.text_content(selector)

    def asked(self):
        """The cut that the command on the page would make."""
        words = self.text("#command").split()[3:]
        values = {FLAGS[flag]: words[words.index(flag) + 1] for flag in words[::2]}
        return {name: TYPES.get(name, float)(v) for name, v in values.items()}

    def sizes(self):
        texts = self.page.locator("#sizes .size").all_text_contents()
        return [int(text.strip("≈ ").replace(",", "")) for text in texts]

    def drag(self, handle, dx, dy):
        box = self.page.locator(f"{handle} span").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + dx, y + dy, steps=2)
        self.page.mouse.up()

    def assert_shows(self, clustering=None, **cut):
        if clustering is None:
            assert self.asked() == cut
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "every point is noise")
                clustering = self.graph.cut(**cut)
        assert not self.page.get_attribute("body", "class"), self.text("#message")
        labels, centers = self.page.evaluate("[Array.from(shown.labels), shown.centers]")
        assert labels == clustering.labels[self.rows].tolist()
        assert self.rows[centers].tolist() == clustering.centers.tolist()
        noise, *sizes = np.bincount(clustering.labels + 1).tolist()
        expected = sizes[:200] + [noise] * (noise > 0)
        if "≈" in self.text("#sizes"):
            assert "estimates" in self.text("#sizes-note")
            assert self.sizes() == pytest.approx(expected, rel=0.1, abs=10)
        else:
            assert self.sizes() == expected

    def assert_refuses(self, reason):
        assert reason in self.text("#message")
        assert self.page.get_attribute("body", "class") == "refused"


@pytest.mark.parametrize("sampled", [False, True])
@pytest.mark.parametrize("kind", ["exact", "approx", "s-approx"])
def test_typing_and_dragging_cut_as_the_library_does(page, tmp_path, request, kind, sampled):
    if sampled:
        request.getfixturevalue("sampling")
    report = Report(page, tmp_path, decision_graph(blobs(), 3, **GRAPHS[kind]), n_clusters=6)
    assert (len(report.rows) < 1500) == sampled
    assert ("sample of 400 of the 1,500 points" in report.text("#sampling")) == sampled
    report.assert_shows(n_clusters=6, rho_min=0)
    page.fill("#delta-min", "11.5")
    report.assert_shows(delta_min=11.5, rho_min=0)
    page.fill("#rho-min", "4")
    report.assert_shows(delta_min=11.5, rho_min=4)
    assert page.input_value("#n-clusters") == str(len(report.sizes()) - 1)
    page.fill("#n-clusters", "3")
    report.assert_shows(n_clusters=3, rho_min=4)
    report.drag("#rho-handle", 60, 0)
    report.drag("#delta-handle", 0, 25)
    dragged = {
        FLAGS[f"--{id}"]: float(page.input_value(f"#{id}")) for id in ("rho-min", "delta-min")
    }
    assert dragged["rho_min"] > 4
    report.assert_shows(**dragged)
    assert "≈" not in report.text("#sizes")
    page.click("#reset")
    report.assert_shows(n_clusters=6, rho_min=0)


SWEEP = """(cuts) => cuts.map((settings) => {
    try {
        const { labels, sizes, exact } = cut(settings);
        return [labels.join(" "), sizes, exact];
    } catch (error) {
        if (error instanceof Refusal) return error.constructor.name;
        throw error;
    }
})"""


@pytest.fixture(params=[False, True])
def sampled(request):
    """Whether the page holds only a sample of the points, both ways in turn."""
    if request.param:
        request.getfixturevalue("sampling")
    return request.param


@pytest.mark.parametrize("kind", GRAPHS)
def test_every_cut_is_right_or_is_not_shown(page, tmp_path, kind, sampled):
    graph = decision_graph(blobs(seed=1), 2, **GRAPHS[kind])
    report, rng = Report(page, tmp_path, graph, n_clusters=4, rho_min=3), np.random.default_rng(0)
    longest = np.sort(graph.delta)[::-1]
    cuts = []
    for k in np.geomspace(1, 1400, 80).astype(int).tolist():
        rho_min = float(rng.choice([0, 2, 3, 2.5, *rng.choice(graph.rho, 3)]))
        cuts.append({"rule": "count", "rhoMin": rho_min, "count": k})
        cuts.append({"rule": "delta", "rhoMin": rho_min, "deltaMin": float(longest[k]) or 0.1})
    answers = page.evaluate(SWEEP, cuts)
    for cut, answer in zip(cuts, answers, strict=True):
        rule = {"n_clusters": cut.get("count"), "delta_min": cut.get("deltaMin")}
        if answer == "Refusal":
            with pytest.raises(ValueError, match=r"can be had|must be above d_cut"):
                graph.cut(rho_min=cut["rhoMin"], **rule)
        elif answer != "BeyondSample":
            labels = graph.cut(rho_min=cut["rhoMin"], **rule).labels
            assert answer[0] == " ".join(map(str, labels[report.rows])), cut
            assert not answer[2] or answer[1] == np.bincount(labels + 1)[1:].tolist(), cut
    assert ("BeyondSample" in answers) == sampled
    assert all(isinstance(answer, list) for answer in answers[:24:2])
    assert sum(isinstance(answer, list) for answer in answers) >= 40


def test_the_dots_have_their_clusters_colours(page, tmp_path):
    points = np.random.default_rng(0).normal(size=(400, 2)) + np.repeat([[0, 0], [20, 20]], 200, 0)
    Report(page, tmp_path, decision_graph(np.vstack([points, [[0, 20]]]), 1), n_clusters=1)
    seen = """() => {
        const canvas = document.querySelector("#clusters canvas");
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        const pixels = [...new Set(new Uint32Array(data.buffer))].filter(Boolean);
        const swatches = [...document.querySelectorAll(".swatch")];
        return [
            pixels.map((p) => `rgb(${p & 255}, ${(p >> 8) & 255}, ${(p >> 16) & 255})`),
            swatches.map((swatch) => swatch.style.backgroundColor),
        ];
    }"""
    (first,), _ = page.evaluate(seen)
    page.fill("#n-clusters", "2")
    page.fill("#rho-min", "2")
    painted, listed = page.evaluate(seen)
    assert sorted(painted) == sorted(listed)
    assert (len(listed), listed[0], listed[2]) == (3, first, "rgb(200, 200, 200)")


def test_the_keyboard_moves_both_thresholds(page, tmp_path):
    report = Report(page, tmp_path, decision_graph(blobs(), 1), delta_min=12)
    page.focus("#log-delta")
    for key in "Tab", "ArrowRight", "ArrowRight", "Tab", "PageUp":
        page.keyboard.press(key)
    delta_min = float(page.get_attribute("#delta-handle", "aria-valuenow"))
    assert delta_min > 12
    report.assert_shows(rho_min=2, delta_min=delta_min)
    page.check("#log-delta")
    report.assert_shows(rho_min=2, delta_min=delta_min)


def test_what_the_library_refuses_the_page_refuses(page, tmp_path):
    graph = decision_graph(blobs(), 3, algorithm="approx")
    report = Report(page, tmp_path, graph, delta_min=np.inf)
    report.assert_shows(delta_min=np.inf, rho_min=0)
    most = np.count_nonzero(graph.delta > 3)
    for field, value, reason in [
        ("#delta-min", "3", "must be above d_cut, 3"),
        ("#delta-min", "", "must be a positive number"),
        ("#n-clusters", str(most + 1), f"At most {most} clusters"),
        ("#n-clusters", "2.5", "whole number"),
        ("#rho-min", "-1", "0 or more"),
    ]:
        page.fill(field, value)
        report.assert_refuses(reason)
        assert report.text("#command") == ""
    page.fill("#n-clusters", "2")
    page.fill("#rho-min", "9999")
    report.assert_shows(n_clusters=2, rho_min=9999)
    assert f"highest density, {graph.rho.max()}" in report.text("#message")


def test_a_sampled_page_says_what_it_cannot_know(page, tmp_path, sampling):
    report = Report(page, tmp_path, decision_graph(blobs(), 3, kernel="gaussian"), n_clusters=900)
    report.assert_refuses("does not hold enough centers")
    assert report.asked() == {"n_clusters": 900, "rho_min": 0}
    page.fill("#n-clusters", "3")
    page.fill("#rho-min", "20.5")
    assert "≈" in report.text("#sizes")
    report.assert_shows(n_clusters=3, rho_min=20.5)


def test_centers_that_follow_no_rule_are_shown_until_the_cut_changes(page, tmp_path, sampling):
    graph = decision_graph(blobs(), 3)
    report = Report(page, tmp_path, graph, centers=[graph.dependent.argmin(), 700])
    report.assert_shows(report.first)
    assert report.asked() == {"linkage": "dependent"}
    page.fill("#rho-min", "2")
    report.assert_shows(n_clusters=2, rho_min=2)


@pytest.mark.parametrize("kind", GRAPHS)
def test_the_border_linkage_cuts_as_the_library_does(page, tmp_path, kind, sampled):
    graph = decision_graph(blobs(seed=1), 0.6, **GRAPHS[kind])
    report = Report(page, tmp_path, graph)
    report.assert_shows(n_clusters=len(report.first.centers), linkage="border", rho_min=0)
    for count, rho_min in (2, 0), (9, 0), (9, 2), (7, 3), (1, 1):
        page.fill("#n-clusters", str(count))
        page.fill("#rho-min", str(rho_min))
        report.assert_shows(n_clusters=count, linkage="border", rho_min=rho_min)
    page.fill("#n-clusters", "1501")
    report.assert_refuses("does not hold enough" if sampled else "splits no further")
    page.fill("#n-clusters", "4")
    page.select_option("#linkage", "dependent")
    report.assert_shows(n_clusters=4, rho_min=1)
    page.select_option("#linkage", "border")
    page.fill("#delta-min", "9")
    report.assert_shows(delta_min=9, rho_min=1)
    assert page.input_value("#linkage") == "dependent"


@pytest.mark.parametrize("sampled", [False, True])
@pytest.mark.parametrize("rule", [{"n_clusters": 3}, {"n_clusters": 3, "linkage": "border"}])
def test_a_first_cut_with_a_least_size(page, tmp_path, request, rule, sampled):
    if sampled:
        request.getfixturevalue("sampling")
    graph = decision_graph(np.vstack([blobs(), [1e4, 0], [1e4, 1]]), 3)
    report = Report(page, tmp_path, graph, min_cluster_size=5, **rule)
    assert report.first.labels[-1] == -1
    report.assert_shows(min_cluster_size=5, **rule)
    assert page.is_hidden("#dropped")
    page.fill("#n-clusters", "2")
    report.assert_shows(**rule | {"n_clusters": 2, "rho_min": 0})
    assert page.is_visible("#dropped")


def test_names_stay_text(page, tmp_path):
    text = "</script><!--<script><b id=\"x\">$data &amp; 'é' `a`"
    Report(page, tmp_path, decision_graph(blobs(100), 3), text=text, names=[text, "\udcff\0y"])
    assert page.locator("b").count() == 0
    assert page.text_content("h1") == text
    assert page.locator("#clusters .axis-name").all_text_contents() == [text, "y"]
    assert text in page.text_content("#subtitle")
    if os.name == "posix":
        assert shlex.split(page.text_content("#command"))[2] == text


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data(page, tmp_path, name):
    report = Report(page, tmp_path, AWKWARD[name](), n_clusters=1)
    report.assert_shows(n_clusters=1, rho_min=0)
    report.drag("#delta-handle", 0, 150)
    report.assert_shows(**report.asked())
    assert page.is_visible("#clusters") == (name != "precomputed")
    assert "NaN" not in page.inner_html("#panels")


@pytest.mark.skipif(os.name != "posix", reason="splits the command as a POSIX shell does")
def test_the_command_reproduces_the_cut(page, tmp_path):
    source, path, output = tmp_path / "it's $mine.csv", tmp_path / "r.html", tmp_path / "out.csv"
    np.savetxt(source, blobs(400), delimiter=",", header="a b,c", comments="")
    flags = ["--scale", "zscore", "--report", str(path), "-o", str(output), "--jobs", "1"]
    assert main(["cluster", str(source), *flags]) == 0
    page.goto(path.as_uri())
    for field, value in ("#rho-min", None), ("#rho-min", "2"), ("#delta-min", "0.2"):
        if value:
            page.fill(field, value)
        command = shlex.split(page.text_content("#command"))
        assert main([*command[1:], "-o", str(output), "--jobs", "1"]) == 0
        labels = np.loadtxt(output, int, delimiter=",", skiprows=1, usecols=2)
        noise, *sizes = np.bincount(labels + 1).tolist()
        listed = page.locator("#sizes .size").all_text_contents()
        assert listed == [str(size) for size in [*sizes, noise] if size]
