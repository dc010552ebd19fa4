"""What the experiments have in common: the data, the algorithms and their default parameters."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np

import dpc_fast
from dpc_fast._parallel.resources import usable_cores
from tests.bench import workloads
from tests.bench.paper.published import COUNTERPART
from tests.shared_data import SHARED

TITLES = {
    "scan": "Scan",
    "rtree-scan": "R-tree + Scan",
    "cfsfdp-a": "CFSFDP-A",
    "lsh-ddp": "LSH-DDP",
    "exact": "Ex-DPC",
    "approx": "Approx-DPC",
    "s-approx": "S-Approx-DPC",
}
FAST_ALGORITHMS = ("exact", "approx", "s-approx")
STAND_INS = ("cities", "walk", "flights", "cyto")  # for the paper's real data, by dimension
# Syn's is the paper's, walk is made of 20, and the others stop at a gap in the sorted rho * delta.
N_CLUSTERS = {"cities": 8, "walk": 20, "flights": 6, "cyto": 4, "syn": 13}

WORKERS = 2
EPSILON = 0.8  # The paper's choice for three of its four real sets.
RHO_MIN = 5
MARGIN = 1.1  # Times closer than this count as equal.

workload = cache(workloads.load)


def missing_files():
    tables = [f"data/{name}.csv.gz" for name in ("syn", "cities", "flights", "cyto")]
    shapes = [f"data/shapes/s{number}.csv" for number in range(1, 5)]
    return [name for name in tables + shapes if not (SHARED / name).exists()]


def with_counterpart(name):
    return f"{name} ({COUNTERPART[name]})" if name in COUNTERPART else name


def graph_call(points, d_cut, algorithm, epsilon=EPSILON, n_jobs=WORKERS):
    """Return a function that computes the decision graph with dpc_fast."""
    return partial(
        dpc_fast.decision_graph, points, d_cut, algorithm=algorithm, epsilon=epsilon, n_jobs=n_jobs
    )


def labels_of(graph, n_clusters):
    return np.asarray(graph.cut(n_clusters=n_clusters, rho_min=RHO_MIN).labels)


def sample(points, n):
    """Draw `n` points uniformly, keeping their order."""
    return points[np.sort(np.random.default_rng(0).choice(len(points), n, replace=False))]


def clearly_below(a, b):
    return a * MARGIN < b


def on_every_core(function, cases):
    """Return {name: function(*arguments)} for {name: arguments}. dpc_ref uses one core a call."""
    with ProcessPoolExecutor(min(len(cases), usable_cores())) as pool:
        futures = {name: pool.submit(function, *arguments) for name, arguments in cases.items()}
        return {name: future.result() for name, future in futures.items()}
