"""LPT beside equal-count partitioning (section 4.5): the slowest worker's time over the mean."""

from collections import defaultdict

import numpy as np

from tests.bench.harness import markdown_table
from tests.bench.paper import page
from tests.bench.paper.schedules import STAGES, Rule, measured_loads, simulated_loads
from tests.bench.paper.setting import WORKERS, repeats_for, workload

SETS = ("cities", "walk")
SIMULATED = (12, 48)  # the paper's default and largest numbers of threads
COUNTS = (WORKERS, *SIMULATED)
BALANCED = 1.10


def balance():
    loads = {name: measure(name) for name in SETS}
    cases = [(name, stage) for name in SETS for stage in STAGES]

    def slowest(name, stage, count, rule):
        return loads[name][stage, count, rule].max()

    rows = [
        [
            f"{name}, {stage}",
            f"{count}, {'simulated' if count in SIMULATED else 'measured'}",
            *(f"{slowest(name, stage, count, rule):.2f}" for rule in Rule),
        ]
        for name, stage in cases
        for count in COUNTS
    ]
    yield markdown_table(["Data and stage", "Workers", *(rule.value for rule in Rule)], rows)
    yield draw(loads, cases, SIMULATED[0])
    yield page.verdicts(
        {
            f"{rule.value} balances {count} workers (within {BALANCED:.2f})": {
                f"{name} {stage}": round(slowest(name, stage, count, rule), 2) <= BALANCED
                for name, stage in cases
            }
            for rule in (Rule.LPT, Rule.FIXED_LPT)
            for count in COUNTS
        }
    )
    yield page.machine()


def measure(name):
    """Return {(stage, count, rule): each worker's time over the mean}, of the median run."""
    points, d_cut = workload(name)
    runs = defaultdict(list)
    for _ in range(repeats_for(points)):
        found = {count: simulated_loads(points, d_cut, count) for count in SIMULATED}
        found[WORKERS] = {rule: measured_loads(points, d_cut, WORKERS, rule) for rule in Rule}
        for count, by_rule in found.items():
            for rule, by_stage in by_rule.items():
                for stage, seconds in by_stage.items():
                    runs[stage, count, rule].append(seconds / seconds.mean())
    return {case: sorted(shares, key=max)[len(shares) // 2] for case, shares in runs.items()}


def draw(loads, cases, count):
    figure, axes = page.new_figure(1, len(cases), height=3.2, sharey=True)
    ranks = np.arange(1, count + 1)
    for ax, (name, stage) in zip(axes, cases, strict=True):
        for index, rule in enumerate(Rule):
            shares = np.sort(loads[name][stage, count, rule])[::-1]
            ax.plot(ranks, shares, label=rule.value, zorder=5 - index, **page.line_style(index))
        ax.set(title=f"{name}, {stage}", xlabel="worker, slowest first", xticks=ranks[::2])
    axes[0].set_ylabel("time over the mean")
    page.legend_above(figure)
    return page.save_figure(figure, "balance", f"The loads of {count} simulated workers")
