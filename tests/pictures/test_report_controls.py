"""Works each control that changes the cut, and runs the command that the page then shows."""

import os
from pathlib import Path

import numpy as np
import pytest

from dpc_fast._graph import record_of
from dpc_fast._storage.graph_file import write_graph
from tests.estimator.test_choices import on_a_background
from tests.pictures.reports import Report, read_column
from tests.pictures.samples import blobs, islands_graph, matrix_graph

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="splits the command as a POSIX shell does"),
    pytest.mark.usefixtures("in_tmp_path"),
]


def test_stepping_through_the_counts_of_both_linkages(page):
    report = Report.of(page, blobs(500), "--d-cut", "3", "--n-clusters", "4")
    page.click("#more")
    report.assert_matches_its_command("--n-clusters 5")
    page.select_option("#linkage", "border")
    page.click("#fewer")
    report.assert_matches_its_command("--linkage border --n-clusters 4")
    report.drag("#rho-handle", 60, 0)
    report.assert_matches_its_command(f"--rho-min {page.input_value('#rho-min')} ")
    assert "noise" in report.text("#summary")
    page.click("#reset")
    report.assert_opens_on_the_first_cut()


@pytest.mark.parametrize("flags", [[], ["--rho-min", "9"], ["--min-cluster-size", "50"]])
def test_the_tree_names_the_automatic_count(page, flags):
    report = Report.of(page, blobs(500), *flags)
    automatic = len(report.center_rows())
    assert report.text("#counts button >> nth=0") == f"{automatic} clusters"
    for button in reversed(page.locator("#counts button").all()):
        count = int(button.text_content().split()[0])
        button.click()
        assert len(report.center_rows()) == count
    # The dots are the support for 1, 2, ... clusters, and a higher one has a lower y.
    dots = page.locator("#tree .score")
    heights = dots.evaluate_all("(dots) => dots.map((dot) => dot.cy.baseVal.value)")
    assert np.argmin(heights) + 1 == automatic
    dots.nth(1).click(force=True)
    report.assert_matches_its_command("--linkage border", "--n-clusters 2")


def test_a_change_of_rule_is_announced_before_it_is_made(page):
    report = Report.of(page, blobs(500), "--d-cut", "3")
    command, labels, k = report.text("#command"), report.labels(), len(report.center_rows())
    for act in [
        lambda: page.fill("#delta-min", "9"),
        lambda: page.click("#by-hand"),
        lambda: report.click("graph", report.center_rows()[1]),
    ]:
        act()
        assert f"{k} clusters would become" in page.inner_text("#offer")
        assert "linkage" not in page.inner_text("#offer")
        assert (report.text("#command"), report.labels()) == (command, labels)
        assert page.is_disabled("#download")
        page.keyboard.press("Escape")
        assert page.is_hidden("#offer")
    assert page.is_hidden("#delta-handle")
    page.fill("#delta-min", "9")
    offered = int(report.text("#offer-text").split("would become ")[1].split()[0])
    page.keyboard.press("Enter")
    assert len(report.center_rows()) == offered
    report.press("#delta-handle", "ArrowUp")
    assert float(page.input_value("#delta-min")) > 9
    report.drag("#delta-handle", 0, 40)  # It is the rule now, so this needs no word.
    report.assert_matches_its_command(f"--delta-min {page.input_value('#delta-min')} ")

    page.select_option("#linkage", "border")
    assert "Choosing the number of clusters" in report.text("#offer")
    page.click("#decline")
    assert page.input_value("#linkage") == "dependent"
    page.fill("#n-clusters", "3")
    page.click("#accept")
    report.assert_matches_its_command("--d-cut 3 --n-clusters 3")


def test_choosing_centers_by_hand(page):
    report = Report.of(page, blobs(500), "--d-cut", "3", "--n-clusters", "4")
    first, second, *others = report.center_rows()
    report.click("graph", second)
    page.click("#accept")
    assert report.center_rows() == [first, *others]
    report.assert_matches_its_command("--centers")
    report.click("graph", first)
    assert "always a center" in report.text("#message")
    report.click("graph", second)
    report.assert_opens_on_the_first_cut()
    page.keyboard.down("Shift")
    report.click("graph", second)
    page.keyboard.up("Shift")
    assert (report.state("chosen"), len(report.center_rows())) == (1, 4)

    report.press("#graph canvas", "Tab", "Shift+Tab", *"nnnnnnp", "Enter")
    assert len(report.center_rows()) == 5
    page.fill("#rho-min", str(int(read_column("clustered.csv", "rho")[others[-1]]) + 1))
    assert len(report.center_rows()) < 5  # A center that is noise leaves the command too.
    report.assert_matches_its_command("--rho-min", "--centers")


def messy_table():
    """Two columns in different units, weights, and rows that cannot be clustered."""
    rng = np.random.default_rng(0)
    lines = [f"{x},{y * 100},{rng.integers(1, 5) / 2}" for x, y in blobs(500)]
    for row in 0, 7, 300, 502:
        lines.insert(row, "1,,1")
    Path("it's $mine.csv").write_text("\n".join(["a b,c,w", *lines, ""]), encoding="utf-8")
    return "it's $mine.csv"


@pytest.mark.parametrize(
    ("holding", "flags"),
    [
        ("whole", "--weights w --min-cluster-size 12 --halo"),
        ("whole", "--linkage dependent --min-cluster-size 12 --rho-min 2"),
        ("whole", "--algorithm approx --delta-min 0.4 --halo"),
        ("few centers", "--algorithm s-approx --linkage dependent"),
        ("sample", "--weights w --n-clusters 3 --min-cluster-size 5"),
    ],
    indirect=["holding"],
)
def test_any_sequence_of_controls_keeps_the_options(page, holding, flags):
    reading = ["--columns", "1-2", "--scale", "zscore", "--d-cut", "0.12"]
    report = Report(page, "cluster", messy_table(), *reading, *flags.split())
    report.assert_opens_on_the_first_cut()
    kept = [flag for flag in ("--min-cluster-size", "--halo", "--weights") if flag in flags]
    report.assert_matches_its_command(*kept)
    assert page.is_visible("#download") != page.is_visible("#no-download") == (holding == "sample")
    assert ("sample of 400 of the 500 points" in report.text("#export")) == (holding == "sample")
    acts = [
        lambda: report.press("#more", "Space"),
        lambda: report.press("#rho-handle", "ArrowRight"),
        lambda: page.fill("#delta-min", "0.5"),
        lambda: report.click("graph", report.center_rows()[-1]),
        lambda: page.select_option("#linkage", "border"),
    ]
    for i in np.random.default_rng(len(flags)).permutation(len(acts)):
        acts[i]()
        if page.is_visible("#offer"):
            page.keyboard.press("Enter")
        report.assert_matches_its_command(*kept)


def test_a_saved_graph_cut_at_given_centers(page):
    table = messy_table()
    flags = ["--columns", "1-2", "--scale", "minmax", "--d-cut", "0.04", "--n-clusters", "3"]
    rows = Report(page, "cluster", table, *flags, "--save-graph", "g.npz").center_rows()
    given = ",".join(map(str, sorted([rows[0], 501])))
    report = Report(page, "cut", "g.npz", "--centers", given)
    report.assert_opens_on_the_first_cut()
    report.assert_matches_its_command(f"dpc cut g.npz --centers {given} -o")
    page.select_option("#linkage", "border")
    page.click("#accept")
    report.assert_matches_its_command("--linkage border --n-clusters 2")


def test_the_command_keeps_the_linkage_where_it_would_not_be_the_default(page):
    islands_graph().save("g.npz")
    report = Report(page, "cut", "g.npz", "--n-clusters", "3", "--min-cluster-size", "4")
    page.select_option("#linkage", "dependent")
    report.assert_matches_its_command("--linkage dependent --n-clusters 3")
    page.click("#fewer")
    assert "At least 3 clusters are needed" in report.text("#message")


def test_a_graph_with_neither_tree_nor_matrix_has_only_the_papers_linkage(page):
    write_graph(record_of(matrix_graph())._replace(matrix=None), "g.npz")
    report = Report(page, "cut", "g.npz")
    assert page.is_hidden("#tree")
    assert page.get_attribute("option[value=border]", "disabled") is not None
    report.assert_opens_on_the_first_cut()
    report.assert_matches_its_command()


@pytest.mark.parametrize("holding", ["few centers", "sample"], indirect=True)
def test_a_page_makes_room_for_the_centers_of_its_first_cut(page, holding):
    report = Report.of(page, blobs(500), "--d-cut", "3", "--delta-min", "1")
    assert len(report.center_rows()) > 100
    report.assert_matches_its_command("--delta-min 1 ")


@pytest.mark.parametrize("holding", ["few centers"], indirect=True)
def test_a_cut_that_is_not_shown_cannot_be_downloaded(page, holding):
    report = Report.of(page, blobs(500), "--d-cut", "3", "--delta-min", "inf")
    report.assert_matches_its_command("--delta-min inf")
    for field, value, reason, has_command in [
        ("#delta-min", "0.1", "does not hold enough centers", True),
        ("#delta-min", "", "must be a positive number", False),
        ("#rho-min", "-1", "0 or more", False),
    ]:
        page.fill(field, value)
        assert reason in report.text("#message")
        assert page.is_disabled("#download")
        assert bool(report.text("#command")) == has_command
    page.fill("#delta-min", "9")
    page.fill("#rho-min", "9999")
    assert "above the highest density" in report.text("#message")
    report.assert_matches_its_command("--rho-min 9999")
    page.click("#copy")
    page.wait_for_selector("#copy:not(:text-is('Copy'))")
    assert page.evaluate("getSelection().toString()") == report.text("#command")


def test_the_background_a_range_and_a_greatest_size(page):
    report = Report.of(page, on_a_background(np.random.default_rng(0))[0])
    page.check("#noise")
    page.fill("#n-clusters", "3")
    report.assert_matches_its_command("--noise", "--n-clusters 3")
    assert "noise" in report.text("#summary")
    page.fill("#high", "9")
    page.fill("#low", "5")
    report.assert_matches_its_command("--n-clusters 5-9")
    page.fill("#max-size", "170")
    report.assert_matches_its_command("--max-cluster-size 170")
    page.uncheck("#noise")
    page.fill("#high", "30")
    report.assert_matches_its_command("--n-clusters 5-30 --max-cluster-size 170 -o")
    page.fill("#max-size", "3")
    assert "more than was asked for" in report.text("#message")


@pytest.mark.parametrize(
    "flags",
    [
        "--noise",
        "--noise -k 2",
        "--noise --linkage dependent --max-cluster-size 120",
        "--max-cluster-size 150",
        "-k 2-4 --noise --probabilities",
    ],
)
def test_the_page_opens_on_a_cut_with_the_newer_flags(page, flags):
    report = Report.of(page, on_a_background(np.random.default_rng(0))[0], *flags.split())
    report.assert_opens_on_the_first_cut()
    report.assert_matches_its_command()


def test_the_unsure_points_fade_in_the_first_cut(page):
    report = Report.of(page, on_a_background(np.random.default_rng(0), spread=5, strays=0)[0])
    ink = "report.pointsChart.image.data.reduce((sum, byte, i) => sum + (i % 4 == 3) * byte, 0)"
    before = page.evaluate(ink)
    page.check("#fade")
    assert 0.6 * before < page.evaluate(ink) < before
    page.click("#more")
    assert page.is_disabled("#fade")
    report.assert_matches_its_command()
