"""Puts the page together from its template, style, scripts and data."""

import base64
import hashlib
import html
import json
import math
import string
from collections.abc import Sequence
from importlib import resources

import numpy as np

from dpc_fast._arrays.types import Array, Ints
from dpc_fast._cli.inputs import Origin
from dpc_fast._cli.report.digest import MOST_CENTERS, Digest, digest
from dpc_fast._cli.report.tally import Tally
from dpc_fast._cli.result import cut_flags, shell_line
from dpc_fast._cut.centers import are_best_centers
from dpc_fast._cut.cut import linkage_of
from dpc_fast._graph import Clustering
from dpc_fast._inputs.options import CutOptions
from dpc_fast._pictures import colours
from dpc_fast._pictures.scales import graph_scales
from dpc_fast._pictures.view import View, flat_view, fractions, printable
from dpc_fast._stages.problem import Graph
from dpc_fast._storage.atomic import FilePath, atomic_write

SCRIPTS = ("data.js", "cut.js", "border.js", "colours.js", "chart.js", "panels.js", "page.js")
LAST_PLACE = 2**16 - 1


def write_report(
    path: FilePath,
    graph: Graph,
    clustering: Clustering,
    *,
    title: str,
    names: Sequence[str],
    command: Sequence[str],
    options: CutOptions,
    origin: Origin | None = None,
) -> None:
    """Write a page that opens on `clustering`, the cut made with `options`.

    `command` is the argv that reproduces the graph; the page adds the flags of its current cut.
    """
    rho_min, delta_min = options.rho_min, options.delta_min
    kept = digest(graph, clustering.centers, rho_min)
    view = (
        None if graph.points is None else flat_view(graph.points, names, graph.options.metric.name)
    )
    scales = graph_scales(graph, clustering.centers, rho_min, delta_min)
    data = {
        "n": len(graph.rho),
        "dCut": graph.d_cut,
        "algorithm": graph.options.algorithm,
        "counted": graph.rho.dtype.kind == "i",
        "command": shell_line(command),
        "start": _first_cut(graph, clustering, kept, options),
        "scales": [scale._asdict() for scale in scales],
        "view": None if view is None else _describe_view(view, kept.rows),
        "colours": _describe_colours(view, clustering, kept),
        **_describe_points(graph, kept),
    }
    style, script = _read("page.css"), "\n".join(map(_read, SCRIPTS))
    page = string.Template(_read("page.html")).substitute(
        title=html.escape(printable(title, longest=200)),
        subtitle=html.escape(_subtitle(graph, names)),
        # With no "<" in the data, no name can end its script element.
        data=json.dumps(data, allow_nan=False).replace("<", "\\u003c"),
        style=style,
        script=script,
        style_hash=_hash(style),
        script_hash=_hash(script),
    )
    with atomic_write(path) as file:
        file.write(page.encode())


def _first_cut(
    graph: Graph, clustering: Clustering, kept: Digest, options: CutOptions
) -> dict[str, object]:
    """Name the rule that gives the cut. If the page has none for it, hand it the labels."""
    centers, k, linkage = clustering.centers, len(clustering.centers), linkage_of(graph, options)
    # Thresholds go as text, since JSON has no infinity.
    start: dict[str, object] = {
        "rhoMin": _spell(options.rho_min),
        "count": max(1, k),
        "linkage": linkage,
    }
    if options.min_cluster_size is None:
        if options.delta_min is not None:
            return start | {"rule": "delta", "deltaMin": _spell(options.delta_min)}
        if linkage == "border":
            has_rule = kept.treetop is not None and k <= len(kept.treetop.parent)
        else:
            has_rule = k == 0 or are_best_centers(graph, options.rho_min, centers)
        if has_rule:
            return start | {"rule": "count"}
    start |= {"rule": "given", "flags": cut_flags(graph, clustering, options._replace(halo=False))}
    given = np.isin(kept.rows[: kept.plausible], centers)
    if np.count_nonzero(given) < k:
        return start
    sizes = None if kept.tally is None else np.bincount(clustering.labels + 1)[1:].tolist()
    labels = _pack(clustering.labels[kept.rows], "i4")
    return start | {"centers": _pack(given, "u1"), "labels": labels, "sizes": sizes}


def _describe_points(graph: Graph, kept: Digest) -> dict[str, object]:
    return {
        "rho": _pack(graph.rho[kept.rows], "f8"),
        "delta": _pack(graph.delta[kept.rows], "f8"),
        "parent": _pack(kept.parent, "i4"),
        "sampled": _pack(kept.sampled, "u1"),
        "plausible": kept.plausible,
        "shelves": [
            shelf._asdict() | {"last": int(np.argmax(kept.rows == shelf.last))}
            for shelf in kept.shelves
        ],
        "tally": None if kept.tally is None else _describe_tally(kept.tally),
        "treetop": _describe_treetop(kept),
    }


def _describe_treetop(kept: Digest) -> dict[str, object] | None:
    if (top := kept.treetop) is None:
        return None
    by_row = np.argsort(kept.rows)
    return {
        "parent": top.parent.tolist(),
        "leaf": _pack(top.leaf[kept.rows], "u2"),
        "contenders": _pack(
            by_row[np.searchsorted(kept.rows, top.contenders, sorter=by_row)], "i4"
        ),
        "isWhole": top.is_whole,
        "tally": None if kept.leaf_tally is None else _describe_tally(kept.leaf_tally),
    }


def _describe_tally(tally: Tally) -> dict[str, object]:
    return {
        "edges": tally.edges.tolist(),
        "anchor": _pack(tally.anchor, "u2"),
        "level": _pack(tally.level, "u2"),
        "size": _pack(tally.size, "i4"),
    }


def _describe_view(view: View, rows: Ints) -> dict[str, object]:
    axes = [
        {
            "name": name,
            "low": float(values.min()),
            "high": float(values.max()),
            "places": _pack(np.rint(fractions(values) * LAST_PLACE), "u2"),
        }
        for name, values in zip((view.x_name, view.y_name), view.xy[rows].T, strict=True)
    ]
    return {"axes": axes, "aspect": view.aspect, "lastPlace": LAST_PLACE}


def _describe_colours(view: View | None, clustering: Clustering, kept: Digest) -> dict[str, object]:
    chosen = colours.cluster_colours(view, clustering)
    positions = np.flatnonzero(np.isin(kept.rows, clustering.centers))[:MOST_CENTERS]
    first = np.column_stack([positions, chosen[clustering.labels[kept.rows[positions]]]])
    return {
        "palette": colours.PALETTE,
        "preference": colours.PREFERENCE,
        "likeness": colours.likeness().tolist(),
        "noise": colours.NOISE,
        "first": first.tolist(),
    }


def _subtitle(graph: Graph, names: Sequence[str]) -> str:
    n = len(graph.rho)
    facts = [f"{n:,} point{'s' * (n != 1)}"]
    if graph.points is not None and names:
        more = f" and {len(names) - 8:,} more" if len(names) > 8 else ""
        facts.append(", ".join(map(printable, names[:8])) + more)
    epsilon = (
        f", epsilon {graph.options.epsilon:g}" if graph.options.algorithm == "s-approx" else ""
    )
    facts += [f"d_cut {graph.d_cut:g}", f"{graph.options.algorithm} algorithm{epsilon}"]
    return " · ".join(
        [*facts, f"{graph.options.kernel.name} kernel", f"{graph.options.metric.name} metric"]
    )


def _pack(values: Array, dtype: str) -> str:
    return base64.b64encode(values.astype(f"<{dtype}").tobytes()).decode()


def _spell(threshold: float) -> str:
    return "Infinity" if threshold == math.inf else repr(float(threshold))


def _read(name: str) -> str:
    return resources.files("dpc_fast._cli.report").joinpath(name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    return base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
