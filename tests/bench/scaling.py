"""How time and memory go with workers and with size, from a thousand points to ten million.

python -m tests.bench.scaling [workers] [overhead] [small] [growth]
"""

import compileall
import statistics
import subprocess
import sys
import time
from functools import partial
from multiprocessing import get_all_start_methods

import numpy as np

from dpc_fast import decision_graph
from dpc_fast._parallel import recording_stages
from tests.bench import harness, workloads


def uniform(n, d, mean_rho):
    """Uniform points in 2 or 3 dimensions with that mean rho at a d_cut of 1, edges aside."""
    side = (n * {2: np.pi, 3: 4 * np.pi / 3}[d] / mean_rho) ** (1 / d)
    return np.random.default_rng(0).uniform(0, side, (n, d))


def seconds_in_new_process(setup, statement):
    clock = "__import__('time').perf_counter()"
    code = f"{setup}; started = {clock}; {statement}; print({clock} - started)"
    return float(subprocess.check_output([sys.executable, "-c", code], cwd=harness.ROOT))


def workers():
    call = partial(decision_graph, *workloads.load("walk"))
    took = harness.time_side_by_side({jobs: partial(call, n_jobs=jobs) for jobs in (1, 2)}, 5)
    with recording_stages() as stages:
        started = time.perf_counter()
        call(n_jobs=1)
        total = time.perf_counter() - started
    # A stage of one task is as serial as the code between the stages.
    parallel = sum(stage.measured.sum() for stage in stages if len(stage.measured) > 1)
    header = ["Workload", "1 worker (s)", "2 workers (s)", "Speed-up", "Serial part"]
    times = [f"{took[1]:.2f}", f"{took[2]:.2f}", f"{took[1] / took[2]:.2f}x"]
    return header, [["walk", *times, f"{1 - parallel / total:.1%}"]]


def overhead():
    """Each call is the first of a new process, where a pool costs the most."""
    methods, rows = [m for m in ("fork", "spawn") if m in get_all_start_methods()], []
    for n in 1000, 10_000, 30_000, 100_000, 300_000, 1_000_000, 3_000_000:
        setup = (
            "import multiprocessing, dpc_fast; from tests.bench.scaling import uniform; "
            f"X = uniform({n}, 2, 50); multiprocessing.set_start_method('{{}}')"
        )
        runs = [(methods[0], 1), *((method, 2) for method in methods)]
        programs = [
            (setup.format(method), f"dpc_fast.decision_graph(X, 1, n_jobs={jobs})")
            for method, jobs in runs
        ]
        times = np.empty((4 * len(runs) if n < 10**6 else len(runs), len(runs)))
        for round_, row in enumerate(times):
            for run in np.roll(np.arange(len(runs)), round_):  # Each takes each place in turn.
                row[run] = seconds_in_new_process(*programs[run])
        ratios = np.median(times[:, 1:] / times[:, :1], axis=0)
        rows.append([f"{n:,}", f"{np.median(times[:, 0]):.3f}", *(f"{r:.2f}" for r in ratios)])
    return ["Points", "1 worker (s)", *(f"2 over 1, {method}" for method in methods)], rows


def small():
    call = partial(decision_graph, uniform(1000, 2, 20), 1, n_jobs=2)
    repeated = harness.time_side_by_side({"call": call}, 51)["call"]
    compileall.compile_dir(harness.ROOT / "dpc_fast", quiet=1)  # as an installer does
    setup = "import dpc_fast; from tests.bench.scaling import uniform; X = uniform(1000, 2, 20)"
    firsts = [seconds_in_new_process(setup, "dpc_fast.decision_graph(X, 1)") for _ in range(11)]
    imports = [seconds_in_new_process("import numpy", "import dpc_fast") for _ in range(11)]
    return ["What", "ms"], [
        ["1,000 points, `n_jobs=2`", f"{1000 * repeated:.1f}"],
        ["The same, as a process's first call", f"{1000 * statistics.median(firsts):.1f}"],
        ["`import dpc_fast` after NumPy", f"{1000 * statistics.median(imports):.0f}"],
    ]


def growth():
    sizes = 10**6, 10**7
    calls = {n: partial(decision_graph, uniform(n, 3, 100), 1, n_jobs=2) for n in sizes}
    took = harness.time_side_by_side(calls)
    code = (
        "import dpc_fast; from tests.bench.scaling import uniform; "
        "dpc_fast.decision_graph(uniform({}, 3, 100), 1, n_jobs=2)"
    )
    memory = {n: harness.peak_megabytes(code.format(n)) for n in sizes}
    rows = [[f"{n:,}", f"{took[n]:.2f}", f"{memory[n]:,.0f}"] for n in sizes]
    rows.append(["ratio", *(f"{by_n[sizes[1]] / by_n[sizes[0]]:.1f}x" for by_n in (took, memory))])
    return ["Points in 3-D", "Time (s)", "Peak (MB)"], rows


if __name__ == "__main__":
    sections = {section.__name__: section for section in (workers, overhead, small, growth)}
    print(harness.describe_machine())
    for name in sys.argv[1:] or sections:
        print(f"\n{harness.markdown_table(*sections[name]())}", flush=True)
