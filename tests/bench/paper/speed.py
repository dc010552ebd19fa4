"""The speed of the seven algorithms in dpc_ref, where all are written alike."""

from functools import partial

import numpy as np
from scipy.spatial.distance import pdist

import dpc_ref
from tests.bench.harness import markdown_table, time_side_by_side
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
EXACT_BASELINES = ["scan", "rtree-scan", "cfsfdp-a"]
CLAIMS = {
    "Ex-DPC beats the other exact algorithms": ("exact", EXACT_BASELINES),
    "Approx-DPC beats Ex-DPC": ("approx", ["exact"]),
    "S-Approx-DPC beats Approx-DPC": ("s-approx", ["approx"]),
}


def speed():
    cases = {name: (sample(workload(name)[0], SAMPLE),) for name in STAND_INS}
    seconds = on_every_core(time_algorithms, cases)

    def speed_up(name, algorithm):
        theirs = published.STAGE_SECONDS.get(name)
        return page.beside(
            seconds[name]["scan"] / seconds[name][algorithm],
            theirs and sum(theirs["scan"]) / sum(theirs[algorithm]),
            ",.1f",
        )

    rows = [
        [title, *(speed_up(name, algorithm) for name in STAND_INS)]
        for algorithm, title in TITLES.items()
        if algorithm != "scan"
    ]
    yield markdown_table(["Speed-up over Scan", *map(with_counterpart, STAND_INS)], rows)
    yield page.verdicts(
        {
            claim: {
                name: all(clearly_below(ours[winner], ours[other]) for other in others)
                for name, ours in seconds.items()
            }
            for claim, (winner, others) in CLAIMS.items()
        }
    )
    yield page.machine()


def time_algorithms(points):
    d_cut = float(np.quantile(pdist(points), CLOSE_PAIRS))
    call = partial(dpc_ref.decision_graph, points.tolist(), d_cut, epsilon=EPSILON)
    return time_side_by_side({name: partial(call, algorithm=name) for name in TITLES})
