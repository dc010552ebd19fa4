"""Makes reports, and works them in a browser as a user does."""

import csv
import shlex
from pathlib import Path

import numpy as np

from dpc_fast._cli import main
from dpc_fast._graph import record_of
from dpc_fast._inputs.options import CutOptions
from dpc_fast._pictures.report import make_report
from dpc_fast._pictures.report.run import run_in_python
from tests.pictures.chromium import open_report


def write(path, graph, **cut):
    """Write the report of a graph that was made in Python."""
    record = record_of(graph)
    run = run_in_python(record, None, None, [])
    found = graph.cut(**cut)
    make_report(
        record_of(graph), found.labels, found.centers, CutOptions(**cut).checked(), run
    ).save(path)
    return path


def read_column(path, name):
    with open(path, newline="", encoding="utf-8") as file:
        return [row[name] for row in csv.DictReader(file)]


class Report:
    """The page that a command wrote in the current folder."""

    def __init__(self, page, *command):
        assert main([*command, "--report", "r.html", "-o", "first.csv", "-j", "1"]) == 0
        self.page = page
        open_report(page, Path("r.html").resolve())

    @classmethod
    def of(cls, page, points, *flags):
        header = ",".join("xyzuv"[: points.shape[1]])
        np.savetxt("in.csv", points, "%s", ",", header=header, comments="")
        return cls(page, "cluster", "in.csv", *flags)

    def text(self, selector):
        return self.page.text_content(selector)

    def state(self, expression):
        return self.page.evaluate(f"report.state.{expression}")

    def press(self, selector, *keys):
        self.page.focus(selector)
        for key in keys:
            self.page.keyboard.press(key)

    def settle(self):
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")

    def spot(self, chart, row):
        """Where a row of the table is on the screen, in the "graph" or among the "points"."""
        self.settle()
        return self.page.evaluate(
            """([chart, row]) => {
                const { x, y } = report[chart].spot(report.rowOf.indexOf(row));
                const box = report[chart].element.getBoundingClientRect();
                return [box.x + x, box.y + y];
            }""",
            [f"{chart}Chart", int(row)],
        )

    def click(self, chart, row):
        self.page.mouse.click(*self.spot(chart, row))

    def drag(self, start, dx, dy):
        if isinstance(start, str):
            box = self.page.locator(f"{start} span").bounding_box()
            start = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(start[0] + dx, start[1] + dy, steps=2)
        self.page.mouse.up()

    def center_rows(self):
        return self.state("clustering.centers.map((center) => report.rowOf[center])")

    def labels(self):
        """The label of each row of the table that the page holds."""
        rows, labels = self.page.evaluate(
            "[report.rowOf, report.state.clustering.labels].map((array) => array.join(' '))"
        )
        return dict(zip(map(int, rows.split()), labels.split(), strict=True))

    def table(self):
        return self.page.evaluate(
            """[...document.querySelectorAll("tbody tr")]
                .map((row) => [...row.cells].map((cell) => cell.firstChild?.textContent ?? ""))"""
        )

    def assert_matches_its_command(self, *expected_flags):
        """Run the command on the page, and compare all that the page says of the clusters."""
        command = shlex.split(self.text("#command"))
        assert self.state("refusal?.message") is None
        assert all(flags in " ".join(command) for flags in expected_flags), command
        assert main([*command[1:], "--details", "-j", "1"]) == 0
        output = command[command.index("-o") + 1]
        clusters, labels = read_column(output, "cluster"), self.labels()
        assert labels == {row: clusters[row] for row in labels}
        centers = [row for row, flag in enumerate(read_column(output, "center")) if flag == "1"]
        assert self.center_rows() == sorted(centers, key=lambda row: int(clusters[row]))
        for label, size, *_ in self.table():
            assert size == f"{clusters.count(label.replace('noise', '-1')):,}"
        if self.page.is_visible("#download"):
            with self.page.expect_download() as download:
                self.page.dispatch_event("#download", "click")
            lines = Path(download.value.path()).read_text(encoding="utf-8").splitlines()
            assert lines == ["row,cluster", *(f"{i},{c}" for i, c in enumerate(clusters))]

    def assert_opens_on_the_first_cut(self):
        first, labels = read_column("first.csv", "cluster"), self.labels()
        assert labels == {row: first[row] for row in labels}
