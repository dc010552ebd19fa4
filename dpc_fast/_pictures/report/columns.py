"""The table's columns in the user's own units, packed as text that `data.js` unpacks."""

import base64
import json
import math
import re
import zlib
from collections.abc import Collection
from itertools import islice
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._inputs.frames import name_words
from dpc_fast._inputs.messages import listed
from dpc_fast._pictures.report.run import MOST_COLUMNS, Run
from dpc_fast._pictures.view import View, flat_view, printable, sample_rows
from dpc_fast._stages.graph import Graph

SAMPLE = 2000  # rows, to tell which columns vary most
MOST_VALUES = 4_000_000  # of columns that are worth trying to pack
MOST_SHRINKING = 10  # that can be hoped for from compressing text
_WORD = re.compile(r"[^\W\deE]")  # a letter that no number has
DRAWN_DIGITS = 3  # for an axis that is no column, whose values nobody reads
Packed = dict[str, object]


class Detail(NamedTuple):
    most_columns: int
    digits: int  # after the first digit of a column's spread


def first_view(graph: Graph, run: Run) -> View | None:
    """Up to two columns are drawn as they are. More are projected as they were clustered."""
    if graph.points is None or run.points is None:
        return None
    metric = graph.options.metric.name
    if graph.points.shape[1] > 2:
        return flat_view(graph.points, run.names, metric)
    view = flat_view(run.points, run.names, metric)
    return view if np.array_equal(run.points, graph.points) else view._replace(aspect=None)


def describe_columns(
    graph: Graph, run: Run, view: View | None, rows: Ints, detail: Detail
) -> dict[str, object]:
    if view is None or graph.points is None or run.points is None:
        return {"columns": [], "view": None}
    sample = graph.points[sample_rows(len(graph.rho), SAMPLE)]
    spreads = np.ptp(np.quantile(sample, [0.1, 0.9], axis=0), axis=0)
    held = np.sort(np.argsort(-spreads, kind="stable")[: detail.most_columns])
    values, periods = run.points[np.ix_(rows, held)].T, run.periods or [None] * len(run.names)
    if graph.options.metric.name == "haversine":
        periods = None, 360.0
    columns = [
        _describe(printable(run.names[k]) or f"column {k}", column, detail.digits)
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
        "view": {"made": made, "axes": axes, "aspect": view.aspect, "width": len(run.names)},
    }


def describe_texts(run: Run, rows: Ints, room: int) -> dict[str, object]:
    """The unclustered columns in these rows, as far as they fit in `room` bytes. Names go first."""
    order, columns = np.argsort(rows), []
    most = min(MOST_COLUMNS, max(1, MOST_VALUES // len(rows)))
    texts = run.texts(rows[order], most + 1)
    for name, cells in texts[:most]:
        if any(cells) and any(
            cell != str(row) for cell, row in zip(cells, rows[order], strict=True)
        ):
            in_order = np.array(cells, object)[np.argsort(order)].tolist()
            levels = {cell: code for code, cell in enumerate(dict.fromkeys(in_order))}
            columns.append((name, in_order, levels))
    ranks = [_rank_as_names(name, levels, len(rows)) for name, _, levels in columns]
    naming = ranks.index(max(ranks)) if any(ranks) else None
    held, left_out = dict[int, object](), ["further columns"] * (len(texts) > most)
    for k in sorted(range(len(columns)), key=lambda k: (k != naming, len(columns[k][2]))):
        name, cells, levels = columns[k]
        spelled = json.dumps(list(levels)).encode()
        if len(spelled) < MOST_SHRINKING * room:
            column = {
                "name": printable(name) or "name",
                "isName": k == naming,
                "levels": pack(np.frombuffer(spelled, np.uint8)),
                "codes": pack(np.array([levels[cell] for cell in cells])),
            }
            if (size := len(json.dumps(column))) < room:
                held[k], room = column, room - size
        if k not in held:
            left_out.insert(0, printable(name))
    return {"texts": [held[k] for k in sorted(held)], "textsLeftOut": listed(left_out)}


def _rank_as_names(name: str, levels: Collection[str], rows: int) -> int:
    """Mostly different words name the rows best, and then whole numbers that are called ids."""
    if 2 * len(levels) <= rows:
        return 0
    words = set(name_words(name))
    if any(map(_WORD.search, islice(levels, SAMPLE))):
        return 3 if words & {"name", "title"} else 2
    is_called_id = not words or bool(words & {"id", "index", "key", "point", "name", "unnamed"})
    return int(is_called_id and len(levels) == rows)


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
        "low": steps.min() * up / down,
        "high": steps.max() * up / down,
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
