"""The work that each of the seven algorithms does in dpc_ref, where all are written alike."""

import time

import numpy as np
from scipy.spatial.distance import pdist

import dpc_ref
from tests.bench.harness import markdown_table
from tests.bench.paper import page, published
from tests.bench.paper.setting import (
    EPSILON,
    STAND_INS,
    TITLES,
    clearly_below,
    on_every_core,
    sample,
    with_counterpart,
    workload,
)

SAMPLE = 2000
CLOSE_PAIRS = 0.02  # the usual rule for d_cut
CLAIMS = {
    "Ex-DPC beats the other exact algorithms": ("exact", ["scan", "rtree-scan", "cfsfdp-a"]),
    "Ex-DPC beats LSH-DDP (in the paper, on three sets of four)": ("exact", ["lsh-ddp"]),
    "Approx-DPC beats Ex-DPC and LSH-DDP": ("approx", ["exact", "lsh-ddp"]),
    "S-Approx-DPC beats Approx-DPC": ("s-approx", ["approx"]),
}


def distances():
    cases = {}
    for name in STAND_INS:
        points = sample(workload(name)[0], SAMPLE)
        d_cut = float(np.quantile(pdist(points), CLOSE_PAIRS))
        cases |= {(name, algorithm): (points.tolist(), d_cut, algorithm) for algorithm in TITLES}
    results = on_every_core(run_counted, cases)
    counts = {case: count for case, (count, _) in results.items()}
    seconds = {case: duration for case, (_, duration) in results.items()}

    def speed_up(name, algorithm):
        theirs = published.STAGE_SECONDS.get(name)
        return page.beside(
            seconds[name, "scan"] / seconds[name, algorithm],
            theirs and sum(theirs["scan"]) / sum(theirs[algorithm]),
            ",.1f",
        )

    def table(header, cell):
        rows = [[title, *(cell(name, key) for name in STAND_INS)] for key, title in TITLES.items()]
        return markdown_table(header, rows)

    yield table(["Distances a point", *STAND_INS], lambda *case: f"{counts[case] / SAMPLE:,.0f}")
    yield table(["Speed-up over Scan", *map(with_counterpart, STAND_INS)], speed_up)
    yield page.verdicts(
        {
            f"{claim}: {unit}": {
                name: all(clearly_below(cost[name, winner], cost[name, other]) for other in others)
                for name in STAND_INS
            }
            for claim, (winner, others) in CLAIMS.items()
            for unit, cost in (("distances", counts), ("time", seconds))
        }
    )
    yield page.machine()


def run_counted(points, d_cut, algorithm):
    """Return the distances that one call evaluates, and its processor time."""
    started = time.process_time()
    with dpc_ref.count_distances() as count:
        dpc_ref.decision_graph(points, d_cut, algorithm=algorithm, epsilon=EPSILON)
    return count.evaluations, time.process_time() - started
