"""Works the controls that only look: zoom, hover, the highlight, the table and the axes."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest

from tests.pictures.chromium import open_report
from tests.pictures.reports import Report, read_column
from tests.pictures.samples import blobs

pytestmark = pytest.mark.usefixtures("in_tmp_path")

PAINTED = """(id) => {
    const canvas = document.querySelector(`#${id} canvas`);
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const counts = new Map();
    for (const p of new Uint32Array(data.buffer)) counts.set(p, 1 + (counts.get(p) ?? 0));
    const solid = [...counts].filter(([pixel, count]) => pixel >>> 24 === 255 && count > 700);
    return solid.map(([p]) => `rgb(${p & 255}, ${(p >> 8) & 255}, ${(p >> 16) & 255})`);
}"""


def swatches(page):
    colours = "(all) => all.map((swatch) => getComputedStyle(swatch).backgroundColor)"
    return page.locator(".swatch").evaluate_all(colours)


def first_labels():
    return np.array(read_column("first.csv", "cluster"), int)


@pytest.mark.parametrize("chart", ["graph", "points"])
def test_zooming_and_panning(page, chart):
    report = Report.of(page, blobs(400), "--d-cut", "3", "--n-clusters", "5")
    figure = page.locator("figure").nth(["graph", "points"].index(chart))
    _, _, here, there, _ = report.center_rows()

    def spots():
        return np.array([report.spot(chart, here), report.spot(chart, there)])

    def zoom():
        return np.linalg.norm(np.diff(spots(), axis=0)) / np.linalg.norm(np.diff(start, axis=0))

    start, ticks = spots(), figure.locator("svg g").first.text_content()
    page.mouse.move(*start[0])
    page.mouse.wheel(0, -150)
    assert zoom() == pytest.approx(1.6)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -150)
    page.keyboard.up("Control")
    assert zoom() == pytest.approx(1.6**2)
    assert spots()[0] == pytest.approx(start[0], abs=3)
    assert figure.locator("svg g").first.text_content() != ticks
    before = spots()
    report.drag(before[0], 12, -9)
    assert spots() - before == pytest.approx(np.tile([12, -9], (2, 1)), abs=1)
    assert report.state("chosen") is None  # A drag is no click.
    figure.get_by_label("Reset the zoom").click()
    assert spots() == pytest.approx(start)

    figure.get_by_label("Zoom in").click()
    for key in "++-":
        figure.locator("canvas").press(key)
    before = spots()
    page.keyboard.press("ArrowLeft")
    assert (zoom(), *(spots() - before)[0]) == pytest.approx((1.6**2, 50, 0))
    figure.get_by_label("Zoom out").click()
    assert zoom() == pytest.approx(1.6)


def test_hovering_tells_the_row_and_its_values_as_they_were_given(page):
    points = np.vstack([blobs(300) * [1, 1000], [150.25, -7]])
    report = Report.of(page, points, "--scale", "zscore", "--n-clusters", "3")
    for chart, element in ("points", "#clusters"), ("graph", "#graph"):
        page.mouse.move(*report.spot(chart, 300))
        heading, *cells = page.locator(f"{element} .tip :is(strong, dt, dd)").all_inner_texts()
        assert heading == f"Row 300, cluster {first_labels()[300]}"
        assert cells[:4] == ["x", "150.25", "y", "-7"]
    page.mouse.move(0, 0)
    assert page.locator(".tip:visible").count() == 0
    page.check("#log-delta")
    report.settle()
    assert {"0.01", "0.1", "1"} <= set(page.locator("#graph text").all_text_contents())


def test_a_chosen_cluster_stands_out_in_both_charts_and_the_table(page):
    report = Report.of(page, blobs(600), "--d-cut", "3", "--n-clusters", "4")
    colours, centers = swatches(page), report.center_rows()
    assert sorted(page.evaluate(PAINTED, "clusters")) == sorted(colours)
    assert sorted(page.locator("#graph .number").all_text_contents()) == list("0123")
    for label, act in enumerate([
        lambda: report.click("points", centers[0]),
        lambda: report.click("graph", centers[1]),
        lambda: page.click("tr[data-label='2'] .size"),
        lambda: page.fill("#find", "3"),
    ]):  # fmt: skip
        act()
        assert page.get_attribute("tr.chosen", "data-label") == str(label)
        assert page.locator(".number.chosen").all_text_contents() == [str(label)] * 2
        for chart in "graph", "clusters":
            assert page.evaluate(PAINTED, chart) == [colours[label]]
    page.click("#zoom-to-choice")
    assert page.evaluate("report.pointsChart.zoom") > 1
    page.click("#clear-choice")
    assert page.locator(".chosen").count() == 0


@pytest.mark.parametrize("k", [25, 150])
def test_clusters_that_touch_differ_in_colour(page, k):
    points = np.random.default_rng(0).random((2000, 2))
    report = Report.of(page, points, "--d-cut", "0.02", "--n-clusters", str(k - 1))
    page.click("#more")
    labels = np.array([int(label) for _, label in sorted(report.labels().items())])
    colours = np.array(report.state("colours"))[labels]
    distances = np.linalg.norm(points[:, None, :2] - points[:, :2], axis=2)
    nearest = np.argsort(distances, axis=1)[:, 1:4].T
    touch = labels != labels[nearest]
    assert touch.sum() > 50
    assert (colours != colours[nearest])[touch].all()
    assert len(set(swatches(page))) == len(set(report.state("colours")[:15]))


def test_the_table_has_the_means_and_sorts_and_turns(page):
    points = blobs(600, dim=3) * [1, 100, 0.01]
    report = Report.of(page, points, "--scale", "minmax", "--n-clusters", "20")
    labels, centers = first_labels(), report.center_rows()
    means = np.array([points[labels == label].mean(axis=0) for label in range(20)])
    page.click("thead button:text-is('y')")
    rows = report.table()
    shades = page.locator("tbody td:nth-child(5)").evaluate_all(
        "(cells) => cells.map((cell) => cell.style.background)"
    )
    assert "--high" in shades[0]
    assert "--low" in shades[-1]
    page.click("#later")
    rows += report.table()
    order = [int(row[0]) for row in rows]
    assert order == np.argsort(-means[:, 1], kind="stable").tolist()
    assert [row[2] for row in rows] == [f"row {centers[label]}" for label in order]
    errors = np.array([row[3:] for row in rows], float) - means[order]
    assert (np.abs(errors) < np.ptp(points, axis=0) / 1000).all()
    page.click("#earlier")
    report.press("thead button:text-is('Size')", "Enter", "Enter")
    assert [int(row[1]) for row in report.table()] == sorted(np.bincount(labels))[:15]
    page.fill("#find", str(np.bincount(labels).argmax()))
    assert report.text("#page-number") == "2 of 2"

    assert page.locator("#clusters .axis-name").first.text_content().startswith("PC 1")
    page.select_option("#x-axis", label="z")
    across = [report.spot("points", row)[0] for row in centers[:5]]
    assert np.corrcoef(across, points[centers[:5], 2])[0, 1] == pytest.approx(1)


def test_a_mean_longitude_crosses_the_date_line(page):
    points = np.array([[10, 179], [10, -179], [11, -178], [11, 179.5], [-40, 20]])
    report = Report.of(
        page, points, "--metric", "haversine", "--d-cut", "500", "--delta-min", "999"
    )
    assert [float(row[-1]) for row in report.table()] == pytest.approx([-179.625, 20], abs=0.06)


@pytest.mark.parametrize("scale", [[], ["--scale", "minmax"]])
def test_a_mean_hour_crosses_midnight(page, scale):
    points = np.array([[23, 0], [0.5, 1], [1, 2], [12, 50]])
    rows = Report.of(page, points, "--period", "24,none", "--n-clusters", "2", *scale).table()
    assert [float(row[3]) for row in rows] == pytest.approx([1 / 6, 12], abs=0.01)


def test_names_and_cells_stay_text(page):
    text = "=1</script><!--<script><u id=\"x\">$data &amp; 'é' `a`"
    name = "<u>=$data.csv" if os.name == "posix" else "data.csv"
    with open(name, "w", newline="", encoding="utf-8") as file:
        rows = [[*point, text] for point in blobs(100, dim=3)]
        csv.writer(file).writerows([[text, "@y", "z", "note"], *rows])
    report = Report(page, "cluster", name)
    page.select_option("#x-axis", index=0)
    page.mouse.move(*report.spot("points", 0))
    assert page.locator("u").count() == 0
    assert report.text("h1") == name
    for place in "#subtitle", "#clusters .axis-name", "#clusters .tip", "#x-axis", "thead":
        assert text in report.text(place)
    with page.expect_download() as download:
        page.click("#download")
    header, cells = Path(download.value.path()).read_text(encoding="utf-8").split("\n", 1)
    assert header == "row,cluster"
    assert set(cells) <= set("0123456789,\n")


def test_a_dark_phone(page, browser):
    report = Report.of(page, blobs(400, dim=5), "--n-clusters", "3")
    light = swatches(page)
    phone = report.page = browser.new_page(
        viewport={"width": 360, "height": 1500}, color_scheme="dark", has_touch=True, offline=True
    )
    open_report(phone, Path("r.html").resolve())
    assert phone.evaluate("document.documentElement.scrollWidth") <= 360
    assert phone.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(20, 23, 28)"
    assert not set(swatches(phone)) & set(light)
    x, y = report.spot("points", report.center_rows()[1])
    phone.touchscreen.tap(x, y)
    assert report.state("chosen") == 1
    assert "center of cluster 1" in phone.inner_text("#clusters .tip")
    touches = phone.context.new_cdp_session(phone)
    for kind, apart in ("touchStart", 10), ("touchMove", 20), ("touchMove", 30):
        fingers = [{"x": 200 + side * apart, "y": y} for side in (-1, 1)]
        touches.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    report.settle()
    assert phone.evaluate("report.pointsChart.zoom") == pytest.approx(3)
    phone.emulate_media(color_scheme="light")
    phone.wait_for_selector(f".swatch[style*='{light[0]}']")
    assert swatches(phone) == light
    phone.close()


def test_the_points_of_distances_go_by_their_names(page):
    Path("in.csv").write_text('a,b,d\n=1+1,"b,c",1\n"b,c",-7,1\n=1+1,-7,2\n')
    report = Report(page, "cluster", "in.csv", "--metric=precomputed", "--d-cut=1.5", "-k1")
    assert report.table()[0][2] == "b,c"
    with page.expect_download() as download:
        page.click("#download")
    names = read_column(download.value.path(), "point")
    assert names == read_column("first.csv", "point") == ["'=1+1", "b,c", "-7"]
