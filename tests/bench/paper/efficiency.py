"""Time by stage and peak memory, at the default parameters."""

import tempfile
from pathlib import Path

import numpy as np

from tests.bench.harness import markdown_table, peak_megabytes, stage_seconds
from tests.bench.paper import page, published
from tests.bench.paper.setting import (
    EPSILON,
    FAST_ALGORITHMS,
    STAND_INS,
    TITLES,
    WORKERS,
    clearly_below,
    graph_call,
    repeats_for,
    with_counterpart,
    workload,
)


def stages():
    seconds = {name: time_stages(name) for name in STAND_INS}
    rows = []
    for name, by_algorithm in seconds.items():
        for algorithm, ours in by_algorithm.items():
            density, dependent = published.STAGE_SECONDS.get(name, {}).get(algorithm, [None] * 2)
            rest = ours.total() - ours["density"] - ours["dependent"]
            pairs = (ours["density"], density), (ours["dependent"], dependent), (rest, None)
            cells = [page.beside(*pair, ".2f") for pair in pairs]
            rows.append([with_counterpart(name), TITLES[algorithm], *cells])
    yield markdown_table(["Seconds", "Algorithm", "Densities", "Dependent points", "Rest"], rows)

    def faster(stage, algorithm, than):
        return {
            name: clearly_below(ours[algorithm][stage], ours[than][stage])
            for name, ours in seconds.items()
        }

    yield page.verdicts(
        {
            f"{TITLES[algorithm]} finds {result} faster than {TITLES[than]}": faster(
                stage, algorithm, than
            )
            for algorithm, than in (("approx", "exact"), ("s-approx", "approx"))
            for stage, result in (("density", "densities"), ("dependent", "dependent points"))
        }
    )
    yield page.machine()


def time_stages(name):
    """Return, for each algorithm, the stages of its run of median length."""
    points, d_cut = workload(name)
    runs = {algorithm: [] for algorithm in FAST_ALGORITHMS}
    for _ in range(repeats_for(points)):
        for algorithm, its_runs in runs.items():
            its_runs.append(stage_seconds(graph_call(points, d_cut, algorithm)))
    return {
        algorithm: sorted(its_runs, key=lambda run: run.total())[len(its_runs) // 2]
        for algorithm, its_runs in runs.items()
    }


def memory():
    peaks = {name: measure_memory(name) for name in STAND_INS}
    rows = [
        [
            with_counterpart(name),
            *(
                page.beside(size, published.MEGABYTES.get(name, {}).get(column), ",.0f")
                for column, size in ours.items()
            ),
        ]
        for name, ours in peaks.items()
    ]
    titles = [TITLES[algorithm] for algorithm in FAST_ALGORITHMS]
    yield markdown_table(["Megabytes", "Python and the points", *titles], rows)
    yield page.verdicts(
        {
            f"{TITLES[larger]} needs more memory than {TITLES[smaller]}": {
                name: clearly_below(ours[smaller], ours[larger]) for name, ours in peaks.items()
            }
            for smaller, larger in (("exact", "approx"), ("approx", "s-approx"))
        }
    )
    yield page.machine()


def measure_memory(name):
    """The points come from a file, since parsing or generating them has a peak of its own."""
    points, d_cut = workload(name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.npy")
        np.save(path, points)
        load = f"import time, dpc_fast, numpy; points = numpy.load({str(path)!r})"
        peaks = {"loaded": peak_megabytes(f"{load}; time.sleep(0.2)")}
        for algorithm in FAST_ALGORITHMS:
            options = f"algorithm={algorithm!r}, epsilon={EPSILON}, n_jobs={WORKERS}"
            call = f"dpc_fast.decision_graph(points, {d_cut}, {options})"
            peaks[algorithm] = peak_megabytes(f"{load}; {call}")
    return peaks
