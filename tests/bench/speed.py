"""The five workloads beside the SciPy baseline: time, stages, memory, and the approximations.

python -m tests.bench.speed [WORKLOAD ...]
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from dpc_fast import decision_graph
from tests.bench import harness, workloads

WORKERS = 2
STAGES = ["tree", "density", "dependent", "other"]


def peak_megabytes(points, d_cut):
    """Read the points from a file, so that making them does not set the peak.

    A process's first short job gets no pool, so run it twice to weigh what is timed.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "points.npy"))
        np.save(path, points)
        return harness.peak_megabytes(
            f"import dpc_fast, numpy\nX = numpy.load({path!r})\n"
            f"for _ in 1, 2: dpc_fast.decision_graph(X, {d_cut}, n_jobs={WORKERS})"
        )


def main(names):
    if unknown := set(names) - set(workloads.D_CUT):
        sys.exit(f"There is no workload {unknown.pop()}; choose from {', '.join(workloads.D_CUT)}")
    try:
        from tests.bench.scipy_baseline import decision_graph as baseline
    except ImportError:
        sys.exit(f"The baseline needs SciPy: {workloads.EXTRA}")
    overall, by_stage, approximate, missing = [], [], [], []
    for name in names:
        try:
            points, d_cut = workloads.load(name)
        except workloads.Unavailable as reason:
            missing.append(f"{name} was not run: {reason}")
            continue
        ours = partial(decision_graph, points, d_cut, n_jobs=WORKERS)
        calls = {key: partial(ours, algorithm=key) for key in ("exact", "approx", "s-approx")}
        took = harness.time_side_by_side(
            {"scipy": partial(baseline, points, d_cut, WORKERS), **calls}
        )
        exact = took["exact"]
        size = f"{len(points):,} x {points.shape[1]}"
        seconds = [f"{took['scipy']:.2f}", f"{exact:.2f}", f"{took['scipy'] / exact:.1f}x"]
        overall.append([name, size, f"{ours().rho.mean():,.0f}", *seconds])
        stages = harness.stage_seconds(ours)
        memory = f"{peak_megabytes(points, d_cut):.0f}"
        by_stage.append([name, *(f"{stages[stage]:.3f}" for stage in STAGES), memory])
        approximate.append([name, *(f"{exact / took[key]:.2f}x" for key in ("approx", "s-approx"))])
    print(harness.describe_machine())
    for header, rows in [
        (["Workload", "Points", "Mean rho", "SciPy (s)", "dpc_fast (s)", "Speed-up"], overall),
        (["Workload", *(f"{stage} (s)" for stage in STAGES), "Peak (MB)"], by_stage),
        (["Speed-up over exact", "Approx-DPC", "S-Approx-DPC, epsilon 1"], approximate),
    ]:
        print(f"\n{harness.markdown_table(header, rows)}")
    if missing:
        sys.exit("\n" + "\n".join(missing))


if __name__ == "__main__":
    main(sys.argv[1:] or list(workloads.D_CUT))
