"""Times how long the report on cities takes to redraw: python -m tests.bench.report

A time runs from the control's event until the browser has drawn the frame that shows the new cut.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from dpc_fast._cli import main as dpc
from tests.bench.harness import describe_machine, markdown_table
from tests.bench.workloads import load
from tests.pictures.chromium import chromium, open_report

LIMIT_MS = 100
REPEATS = 15
# What is changed, under which linkage, through which field, and to which values.
CHANGES = [
    ("number of clusters, border", "border", "n-clusters", range(930, 930 + REPEATS)),
    ("rho_min, border", "border", "rho-min", range(2, 2 + REPEATS)),
    ("number of clusters, dependent", "dependent", "n-clusters", range(130, 130 + REPEATS)),
    ("delta_min", "dependent", "delta-min", np.linspace(2, 9, REPEATS).tolist()),
]
TIME_ONE = """async ([id, value]) => {
    const nextFrame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    await new Promise((done) => setTimeout(done, 200));
    const [field, before] = [document.getElementById(id), report.state.clustering];
    const started = performance.now();
    field.value = value;
    field.dispatchEvent(new Event("input"));
    await nextFrame();
    if (report.state.clustering === before) throw new Error(`${id} ${value} made no new cut`);
    return performance.now() - started;
}"""


def main():
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        table, report, output = (Path(folder, name) for name in ("in.csv", "r.html", "out.csv"))
        np.savetxt(table, load("cities")[0], "%s", ",", header="latitude,longitude", comments="")
        if dpc(["cluster", str(table), "--report", str(report), "-o", str(output)]):
            return 1
        page = browser.new_page(viewport={"width": 1366, "height": 1400}, offline=True)
        started = time.perf_counter()
        open_report(page, report)
        opening = time.perf_counter() - started
        rows = []
        for name, linkage, field, values in CHANGES:
            page.click("#reset")
            page.select_option("#linkage", linkage)
            page.fill(f"#{field}", str(values[-1]))
            page.keyboard.press("Enter")  # accepts a change of rule
            times = [page.evaluate(TIME_ONE, [field, value]) for value in values]
            rows.append([name, round(statistics.median(times)), round(max(times))])
        print(f"{describe_machine()}, Chromium {browser.version} with no GPU")
        print(f"The page has {report.stat().st_size / 1e6:.1f} MB, and opens in {opening:.1f} s.\n")
    print(markdown_table(["Change", "Median ms", "Slowest ms"], rows))
    return int(any(median > LIMIT_MS for _, median, _ in rows))


if __name__ == "__main__":
    sys.exit(main())
