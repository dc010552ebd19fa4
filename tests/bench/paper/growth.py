"""How time grows with the number of points and with d_cut."""

from typing import NamedTuple

import numpy as np
from matplotlib.ticker import LogLocator

from tests.bench.harness import time_side_by_side
from tests.bench.paper import page
from tests.bench.paper.setting import (
    FAST_ALGORITHMS,
    STAND_INS,
    TITLES,
    clearly_below,
    graph_call,
    sample,
    workload,
)


class Setting(NamedTuple):
    rate: float = 1  # the share of the points that is used
    factor: float = 1  # times the set's own d_cut


SWEEPS = {"rate": (0.125, 0.25, 0.5, 1), "factor": (0.5, 1, 2)}
TIMED_ONCE = 1_000_000  # points; longer runs vary less, and repeating them would cost minutes
AXIS_LABELS = {"rate": "sampling rate", "factor": "d_cut over its default"}


def growth():
    curves = {name: measure(name) for name in STAND_INS}

    def exponent(name, algorithm):
        return np.polyfit(np.log(SWEEPS["rate"]), np.log(curves[name][algorithm, "rate"]), 1)[0]

    def each_set(holds):
        return {name: holds(name) for name in STAND_INS}

    def rise_with_d_cut(name, algorithm):
        seconds = curves[name][algorithm, "factor"]
        return seconds[-1] / seconds[0]

    yield draw(curves)
    yield page.verdicts(
        {
            "Ex-DPC is sub-quadratic in n (slope under 1.8)": each_set(
                lambda name: exponent(name, "exact") < 1.8
            ),
            "S-Approx-DPC is linear in n (slope under 1.1)": each_set(
                lambda name: exponent(name, "s-approx") < 1.1
            ),
            "Ex-DPC and Approx-DPC slow down as `d_cut` grows": each_set(
                lambda name: all(
                    clearly_below(1, rise_with_d_cut(name, algorithm))
                    for algorithm in ("exact", "approx")
                )
            ),
            "S-Approx-DPC is less sensitive to `d_cut`": each_set(
                lambda name: all(
                    clearly_below(rise_with_d_cut(name, "s-approx"), rise_with_d_cut(name, other))
                    for other in ("exact", "approx")
                )
            ),
        }
    )
    yield page.machine()


def measure(name):
    """Return {(algorithm, sweep): seconds at each value}. The sweeps share the default setting."""
    points, d_cut = workload(name)
    samples = {rate: sample(points, round(rate * len(points))) for rate in SWEEPS["rate"]}
    settings = {
        sweep: [Setting(**{sweep: value}) for value in values] for sweep, values in SWEEPS.items()
    }
    calls = {
        (algorithm, setting): graph_call(samples[setting.rate], setting.factor * d_cut, algorithm)
        for along in settings.values()
        for setting in along
        for algorithm in FAST_ALGORITHMS
    }
    seconds = time_side_by_side(calls, 3 if len(points) < TIMED_ONCE else 1)
    return {
        (algorithm, sweep): [seconds[algorithm, setting] for setting in along]
        for sweep, along in settings.items()
        for algorithm in FAST_ALGORITHMS
    }


def draw(curves):
    figure, axes = page.new_figure(len(AXIS_LABELS), len(curves), height=5.2, sharey="col")
    for row, (sweep, label) in zip(axes, AXIS_LABELS.items(), strict=True):
        values = SWEEPS[sweep]
        for ax, (name, seconds) in zip(row, curves.items(), strict=True):
            for index, algorithm in enumerate(FAST_ALGORITHMS):
                style = page.line_style(index)
                ax.loglog(values, seconds[algorithm, sweep], label=TITLES[algorithm], **style)
            ax.set(title=name, xlabel=label)
            ax.set_xticks(values, map(str, values))
            ax.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)))
            ax.yaxis.set_major_formatter("{x:g}")
            ax.minorticks_off()
        row[0].set_ylabel("seconds")
    page.legend_above(figure)
    return page.save_figure(figure, "growth", "Time against sampling rate and against d_cut")
