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
    repeats_for,
    with_counterpart,
    workload,
)

SETS = (*STAND_INS, "syn")
PLACES = 5  # The paper's three would show most of our Rand indices as 1.
RAND_FORMS = (f".{PLACES}f", ".3f")


def epsilon():
    seconds, rand, approx_rand = {}, {}, {}
    for name in SETS:
        seconds[name], rand[name], approx_rand[name] = measure(name)

    def rows(ours, theirs, *forms):
        for name, values in ours.items():
            pairs = zip(values, theirs.get(name, [None] * len(values)), strict=True)
            yield [with_counterpart(name), *(page.beside(*pair, *forms) for pair in pairs)]

    header = [f"epsilon {value}" for value in EPSILONS]
    yield markdown_table(["Seconds", *header], rows(seconds, published.EPSILON_SECONDS, ".2f"))
    yield markdown_table(
        ["Rand index", *header, "Approx-DPC"],
        [
            [*row, page.beside(approx_rand[name], published.APPROX_RAND.get(name), *RAND_FORMS)]
            for name, row in zip(rand, rows(rand, published.EPSILON_RAND, *RAND_FORMS), strict=True)
        ],
    )
    yield draw(seconds, rand)
    lowest = min(map(min, published.EPSILON_RAND.values()))
    yield page.verdicts(
        {
            "A larger epsilon is faster (1.0 against 0.2)": {
                name: clearly_below(times[-1], times[0]) for name, times in seconds.items()
            },
            "A larger epsilon is less accurate (1.0 against 0.2)": {
                name: values[-1] < values[0] for name, values in rand.items()
            },
            f"The loss is slight (never below the paper's lowest value, {lowest})": {
                name: min(values) >= lowest for name, values in rand.items()
            },
            "Approx-DPC is at least as accurate as S-Approx-DPC at epsilon 1.0": {
                name: approx_rand[name] >= values[-1] for name, values in rand.items()
            },
        }
    )
    yield page.machine()


def measure(name):
    """Return the seconds and the Rand index at each epsilon, and Approx-DPC's Rand index."""
    points, d_cut = workload(name)
    exact = labels_of(graph_call(points, d_cut, "exact")(), N_CLUSTERS[name])
    graphs = {}

    def keep_graph(epsilon):
        graphs[epsilon] = graph_call(points, d_cut, "s-approx", epsilon)()

    def rand(graph):
        return round(rand_score(exact, labels_of(graph, N_CLUSTERS[name])), PLACES)

    calls = {epsilon: partial(keep_graph, epsilon) for epsilon in EPSILONS}
    seconds = time_side_by_side(calls, repeats_for(points))
    approx = graph_call(points, d_cut, "approx")()
    return list(seconds.values()), [rand(graph) for graph in graphs.values()], rand(approx)


def draw(seconds, rand):
    figure, (ours, theirs) = page.new_figure(1, 2, height=3.6, sharex=True, sharey=True)

    def curve(ax, name, label, times, values):
        shares = [time / times[0] for time in times]
        style = page.line_style(SETS.index(name))
        ax.plot(shares, values, label=label, **style)
        ax.plot(shares[-1], values[-1], **style | {"markersize": 9})

    for name in SETS:
        curve(ours, name, name, seconds[name], rand[name])
    for name, times in published.EPSILON_SECONDS.items():
        curve(theirs, name, published.COUNTERPART[name], times, published.EPSILON_RAND[name])
    for ax, title in (ours, "dpc_fast"), (theirs, "Amagata and Hara"):
        ax.set(title=title, xlabel="time over that at epsilon 0.2 (large mark: epsilon 1)")
        ax.legend(loc="lower left", frameon=False)
    ours.set(ylabel="Rand index", xlim=(0, None))
    return page.save_figure(figure, "epsilon", "Rand index against time, for five epsilons")
