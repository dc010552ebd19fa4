"""The report from Python, and what a page shows of the user's table."""

import csv
import pickle
from pathlib import Path

import numpy as np
import pytest

from dpc_fast import DensityPeaks
from tests.estimator.penguins import penguins
from tests.pictures.chromium import open_report
from tests.pictures.reports import Report
from tests.pictures.test_report_views import PAINTED
from tests.release.calls import RELEASES, folder_of

pytestmark = [
    pytest.mark.usefixtures("in_tmp_path"),
    pytest.mark.filterwarnings("ignore:.*lone outlier"),
]
TABLE = penguins().dropna(subset="mass_g")
SIZES = TABLE.iloc[:, 2:6]
SCALED = (SIZES - SIZES.mean()) / SIZES.std()
MARKUP = "=1</script></iframe><u id=\"x\">$data &amp; 'é',\n`a`"


def shown(page, model, table=None):
    model.report(table).save("r.html")
    report = Report.__new__(Report)
    report.page = page
    open_report(page, Path("r.html").resolve())
    return report


def downloaded(page, frame=None):
    with page.expect_download() as download:
        (frame or page).locator("#download").click()
    with open(download.value.path(), newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("options", [{}, {"n_clusters": 4, "min_cluster_size": 5, "halo": True}])
def test_the_page_offers_the_python_call_for_its_cut(page, options):
    model = DensityPeaks(**options).fit(SCALED)
    report = shown(page, model.set_params(n_clusters=9))
    assert [int(row[1]) for row in downloaded(page)[1:]] == model.labels_.tolist()
    for act in [
        lambda: page.click("#more"),
        lambda: page.fill("#delta-min", "1"),
        lambda: report.click("graph", report.center_rows()[-1]),
    ]:
        act()
        if page.is_visible("#offer"):
            page.click("#accept")
        names = {"model": model}
        exec(report.text("#command"), names)
        assert names["labels"].tolist() == [int(row[1]) for row in downloaded(page)[1:]]
        assert ("halo=True" in report.text("#command")) == bool(options)


@pytest.mark.parametrize("points", [SCALED, SCALED.to_numpy()], ids=["frame", "array"])
def test_a_table_lends_names_classes_and_units(page, points):
    model = DensityPeaks().fit(points)
    report = shown(page, model, TABLE)
    center = report.center_rows()[0]
    page.mouse.move(*report.spot("points", center))
    heading, *cells = page.locator("#clusters .tip :is(strong, dt, dd)").all_inner_texts()
    told, bird = dict(zip(cells[::2], cells[1::2], strict=True)), TABLE.iloc[center]
    assert heading == f"{bird['tag']}, center of cluster 0"
    assert (told["species"], float(told["mass_g"])) == (bird["species"], bird["mass_g"])
    header, *rows = downloaded(page)
    assert (header, [row[1] for row in rows]) == (["row", "tag", "cluster"], list(TABLE["tag"]))

    page.select_option("#colour-by", label="species")
    assert page.locator("#legend > span").all_inner_texts() == ["Adelie", "Gentoo", "Chinstrap"]
    inks = page.locator("#legend .swatch").evaluate_all(
        "(all) => all.map((s) => s.style.background)"
    )
    assert sorted(page.evaluate(PAINTED, "clusters")) == sorted(inks)
    page.select_option("#colour-by", label="mass_g")
    assert page.locator("#legend > span").first.inner_text() == f"from {SIZES['mass_g'].min():g}"
    assert len(page.evaluate(PAINTED, "clusters")) == 7


def test_a_table_of_other_rows_is_refused():
    model = DensityPeaks().fit(SCALED)
    with pytest.raises(ValueError, match="340 rows but the model was fitted on 338"):
        model.report(penguins())
    with pytest.raises(ValueError, match="column 'bill_mm' in another order"):
        model.report(TABLE.sort_values("species"))
    with pytest.raises(ValueError, match="not fitted"):
        DensityPeaks().report()


def test_the_page_has_the_warnings_of_a_fit_and_a_plain_size(page):
    with pytest.warns(UserWarning, match="dwarfs") as caught:
        model = DensityPeaks().fit(np.random.default_rng(0).normal(5, 1, (342, 2)) * [1, 20])
    report = shown(page, model)
    assert report.text("#notices") == f"Warning: {caught[0].message}"
    assert report.text("td.size") == "342 (100.0%)"


def test_the_commands_page_has_its_warnings_and_dropped_rows(page):
    penguins().to_csv("in.csv", index=False)
    report = Report(page, "cluster", "in.csv", "--scale", "zscore")
    assert "column 'year' looks like part of a date" in report.text("#notices")
    assert "2 rows not clustered, counting from 0: row 3 (bird 3), row 271" in report.text(
        "#notices"
    )
    with open("first.csv", newline="") as file:
        assert [row[1:] for row in downloaded(page)] == [[r[0], r[-1]] for r in csv.reader(file)]


def test_in_a_notebooks_frame_the_page_runs_and_text_stays_text(page):
    names = [f"{MARKUP}{row}" for row in range(len(TABLE))]
    model = DensityPeaks().fit(SCALED)
    Path("n.html").write_text(
        '<meta charset="utf-8">'
        + model.report({MARKUP: names, "<u>": ["<u>"] * len(names)})._repr_html_(),
        encoding="utf-8",
    )
    page.goto(Path("n.html").resolve().as_uri())
    frame = page.frame_locator("iframe")
    frame.locator("#colour-by").select_option(label="<u>")
    assert frame.locator("#legend").inner_text() == "<u>"
    assert MARKUP in frame.locator("td.center").first.text_content()
    assert frame.locator("u").count() == page.locator("u").count() == 0
    header, *rows = downloaded(page, frame)
    assert header[1].startswith("'=1</script>")
    assert [row[1] for row in rows] == [f"'{name}" for name in names]


def test_a_column_that_does_not_fit_is_named(page, monkeypatch):
    monkeypatch.setattr("dpc_fast._pictures.report.MOST_BYTES", 200_000)
    essays = [np.random.default_rng(row).bytes(500).hex() for row in range(len(TABLE))]
    report = shown(page, DensityPeaks().fit(SCALED), TABLE.assign(essay=essays))
    assert report.text("#notices") == "The page had no room for: essay."
    assert Path("r.html").stat().st_size < 200_000


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("name", ["automatic", "precomputed", "threshold"])
def test_the_report_of_an_old_pickle_opens_on_its_labels(page, release, name):
    model = pickle.loads((folder_of(release) / f"model-{name}.pickle").read_bytes())
    labels = shown(page, model).labels()
    assert [int(labels[row]) for row in sorted(labels)] == model.labels_.tolist()
