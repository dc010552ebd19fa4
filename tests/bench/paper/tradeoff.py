"""S-Approx-DPC's time against its Rand index, as epsilon grows."""

from functools import partial

from sklearn.metrics import rand_score

from tests.bench.harness import markdown_table, time_side_by_side
from tests.bench.paper import page, published
from tests.bench.paper.published import EPSILONS
from tests.bench.paper.setting import (
    N_CLUSTERS,
    STAND_INS,
    clearly_below,
    graph_call,
    labels_of,
    with_counterpart,
    workload,
)

SETS = (*STAND_INS, "syn")
PLACES = 5  # The paper's three would show most of our Rand indices as 1.


def epsilon():
    rand, approx, speed_up, rows = {}, {}, {}, []
    for name in SETS:
        rand[name], approx[name], speed_up[name] = measure(name)
        ours = [approx[name], *rand[name]]
        theirs = [
            published.APPROX_RAND.get(name),
            *published.EPSILON_RAND.get(name, [None] * len(EPSILONS)),
        ]
        cells = [
            page.beside(*pair, f".{PLACES}f", ".3f") for pair in zip(ours, theirs, strict=True)
        ]
        seconds = published.EPSILON_SECONDS.get(name)
        gain = page.beside(speed_up[name], seconds and seconds[0] / seconds[-1], ".1f")
        rows.append([with_counterpart(name), *cells, gain])
    header = ["Data", "Approx-DPC", *(f"ε={value}" for value in EPSILONS), "Speed-up"]
    yield markdown_table(header, rows)

    imperfect = [name for name in SETS if min(approx[name], *rand[name]) < 1]
    approx_bar = min(published.APPROX_RAND.values())
    bar = min(map(min, published.EPSILON_RAND.values()))
    yield page.verdicts(
        {
            f"Approx-DPC is highly accurate ({approx_bar:.3f})": {
                name: approx[name] >= approx_bar for name in SETS
            },
            "A larger ε is faster": {name: clearly_below(1, speed_up[name]) for name in SETS},
            "A larger ε is less accurate": {
                name: rand[name][-1] < rand[name][0] for name in imperfect
            },
            f"The loss is slight ({bar:.3f})": {name: min(rand[name]) >= bar for name in SETS},
            "No ε is as accurate as Approx-DPC": {
                name: max(rand[name]) < approx[name] for name in imperfect
            },
        }
    )
    yield page.machine()


def measure(name):
    """Return the Rand index at each epsilon, Approx-DPC's, and the largest epsilon's speed-up."""
    points, d_cut = workload(name)
    call = partial(graph_call, points, d_cut)
    exact = labels_of(call("exact")(), N_CLUSTERS[name])

    def rand(*options):
        return round(rand_score(exact, labels_of(call(*options)(), N_CLUSTERS[name])), PLACES)

    ends = {value: call("s-approx", value) for value in (EPSILONS[0], EPSILONS[-1])}
    fine, rough = time_side_by_side(ends).values()
    return [rand("s-approx", value) for value in EPSILONS], rand("approx"), fine / rough
