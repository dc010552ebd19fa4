"""The table's columns in the user's own units, packed as text that `data.js` unpacks."""

import base64
import math
import zlib
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._cli.arguments import parse_reading
from dpc_fast._cli.inputs import Origin
from dpc_fast._cli.scaling import Periods, periods_by_column
from dpc_fast._pictures.view import View, flat_view, printable, sample_rows
from dpc_fast._stages.problem import Graph

SAMPLE = 2000  # rows, to tell which columns vary most
DRAWN_DIGITS = 3  # for an axis that is no column, whose values nobody reads
Packed = dict[str, object]


class Detail(NamedTuple):
    most_columns: int
    digits: int  # after the first digit of a column's spread


def first_view(graph: Graph, origin: Origin) -> View | None:
    """Up to two columns are drawn as they are. More are projected as they were clustered."""
    if graph.points is None or origin.points is None:
        return None
    metric = graph.options.metric.name
    if graph.points.shape[1] > 2:
        return flat_view(graph.points, origin.names, metric)
    view = flat_view(origin.points, origin.names, metric)
    return view if np.array_equal(origin.points, graph.points) else view._replace(aspect=None)


def describe_columns(
    graph: Graph, origin: Origin, view: View | None, rows: Ints, detail: Detail
) -> dict[str, object]:
    if view is None or graph.points is None or origin.points is None:
        return {"columns": [], "view": None}
    sample = graph.points[sample_rows(len(graph.rho), SAMPLE)]
    spreads = np.ptp(np.quantile(sample, [0.1, 0.9], axis=0), axis=0)
    held = np.sort(np.argsort(-spreads, kind="stable")[: detail.most_columns])
    values, periods = origin.points[np.ix_(rows, held)].T, _periods(graph, origin)
    columns = [
        _describe(printable(origin.names[k]) or f"column {k}", column, detail.digits)
        | {"period": periods[k]}
        for k, column in zip(held, values, strict=True)
    ]
    axes, made = [], list[dict[str, object]]()
    for name, drawn in zip((view.x_name, view.y_name), view.xy[rows].T, strict=True):
        same = [
            k
            for k, column in enumerate(columns)
            if column["name"] == name and np.allclose(values[k], drawn, rtol=0, atol=1e-9)
        ]
        axes.append(same[0] if same else len(columns) + len(made))
        if not same:
            made.append(_describe(name, drawn, min(DRAWN_DIGITS, detail.digits)))
    return {
        "columns": columns,
        "view": {"made": made, "axes": axes, "aspect": view.aspect, "width": len(origin.names)},
    }


def _periods(graph: Graph, origin: Origin) -> Periods:
    """By column, where it wraps around. After --scale, only the flags have the user's units."""
    metric = graph.options.metric
    if metric.name == "haversine":
        return None, 360.0
    flagged = periods_by_column(parse_reading(origin.flags or []).period, origin.names)
    return flagged or metric.periods or [None] * len(origin.names)


def _describe(name: str, values: Floats, digits: int) -> dict[str, object]:
    """Count in steps of a power of ten: the longest that loses nothing, if `digits` allow that."""
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9], method="nearest").tolist()
    largest = float(np.abs(values).max()) or 1.0
    spread = high / 2 - low / 2 or float(values.max() / 2 - values.min() / 2) or largest
    leading = math.floor(math.log10(spread))
    # A float64 counts exactly up to 15 digits.
    finest = max(leading - digits, math.floor(math.log10(largest)) - 14, -300)
    for power in range(max(leading, finest), finest - 1, -1):
        up, down = float(f"1e{max(power, 0)}"), float(f"1e{max(-power, 0)}")
        steps = np.rint(values * down / up)
        if is_exact := np.array_equal(steps * up / down, values):
            break
    return {
        "name": name,
        "steps": pack(steps.astype(np.int64)),
        "power": power,
        "isExact": is_exact,
        "middle": middle,
        "spread": spread,
    }


def pack(values: Array) -> Packed:
    """Lose nothing. All first bytes go together, then all second ones: like compresses with like.

    Whole numbers count from the least, and leave out the high bytes that none of them needs.
    """
    low, width = None, 8
    if values.dtype.kind == "f":
        words = values.astype("<f8")
    else:
        low = int(values.min(initial=0))
        words = values.astype("<i8") - low
        width = (int(words.max(initial=1)).bit_length() + 7) // 8
    planes = words.view(np.uint8).reshape(-1, 8)[:, :width].T
    text = base64.b64encode(zlib.compress(planes.tobytes())).decode()
    return {"low": low, "width": width, "deflated": text}
