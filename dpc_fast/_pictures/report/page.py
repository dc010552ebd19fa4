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

from dpc_fast._arrays.types import Ints
from dpc_fast._cli.inputs import Origin
from dpc_fast._cli.messages import shell_line
from dpc_fast._cli.tables.table import listed
from dpc_fast._cut.centers import are_best_centers
from dpc_fast._cut.cut import linkage_of, with_tree
from dpc_fast._cut.dependent import choose_centers
from dpc_fast._graph import Clustering
from dpc_fast._inputs.options import CutOptions
from dpc_fast._parallel import Workers
from dpc_fast._pictures import colours
from dpc_fast._pictures.report.contents import ever_smaller_contents
from dpc_fast._pictures.view import graph_scales, printable
from dpc_fast._stages.problem import Graph
from dpc_fast._storage.atomic import FilePath, atomic_write

MOST_BYTES = 5_000_000
TREE_UP_TO = 1_000_000  # points; beyond that, a tree that nobody asked for would take too long
# They make one module, in this order: the cut, what draws it, and the controls.
SCRIPTS = (
    "data", "forest", "dependent", "border", "cut",
    "touching", "colours", "axes", "chart", "panels", "tree", "table", "export",
    "gestures", "thresholds", "pointing", "state", "controls",
)  # fmt: skip


def write_report(
    path: FilePath,
    graph: Graph,
    clustering: Clustering,
    *,
    title: str,
    names: Sequence[str],
    command: Sequence[str],
    options: CutOptions,
    origin: Origin,
    n_jobs: int | None = None,
) -> None:
    """Write a page that opens on `clustering`, the cut made with `options`.

    `command` is the argv that reproduces the graph; the page adds the flags of its current cut.
    `n_jobs` is for the border linkage's tree, if that cut did not need it.
    """
    if len(graph.rho) <= TREE_UP_TO:
        with Workers(n_jobs) as workers:
            graph = with_tree(graph, workers)
    given = _centers_without_a_rule(graph, clustering, options)
    scales = graph_scales(graph, clustering.centers, options.rho_min, options.delta_min)
    facts = {
        "n": len(graph.rho),
        "tableRows": len(origin.kept),
        "dCut": graph.d_cut,
        "algorithm": graph.options.algorithm,
        "counted": graph.rho.dtype.kind == "i",
        "isWeighted": graph.weights is not None,
        "command": shell_line(command),
        "output": "clustered-again.csv" if title.lower() == "clustered.csv" else "clustered.csv",
        "leastSize": options.min_cluster_size,
        "halo": options.halo,
        # Thresholds go as text, since JSON has no infinity.
        "start": {
            "rule": "centers" if len(given) else "delta" if options.delta_min else "count",
            "linkage": linkage_of(graph, options),
            "rhoMin": _spell(options.rho_min),
            "deltaMin": _spell(options.delta_min or math.inf),
            "count": options.n_clusters or max(1, len(clustering.centers)),
            "rows": np.flatnonzero(origin.kept)[given].tolist(),
        },
        "scales": [scale._asdict() for scale in scales],
        "colours": {
            "light": colours.PALETTE,
            "dark": colours.PALETTE_ON_DARK,
            "preference": colours.PREFERENCE,
            "likeness": colours.likeness().tolist(),
        },
    }
    template = string.Template(_read("page.html"))
    style, script = _read("page.css"), "\n".join(_read(f"{name}.js") for name in SCRIPTS)
    for held in ever_smaller_contents(graph, origin, options, given):
        page = template.substitute(
            title=html.escape(printable(title, longest=200)),
            subtitle=html.escape(_subtitle(graph, names)),
            # With no "<" in the data, no name can end its script element.
            data=json.dumps(facts | held, allow_nan=False).replace("<", "\\u003c"),
            style=style,
            script=script,
            style_hash=_hash(style),
            script_hash=_hash(script),
        ).encode()
        if len(page) < MOST_BYTES:
            break
    with atomic_write(path) as file:
        file.write(page)


def _centers_without_a_rule(graph: Graph, clustering: Clustering, options: CutOptions) -> Ints:
    """Return the first cut's centers, if neither a count nor a threshold would give them."""
    if options.centers is not None:
        return np.asarray(options.centers)
    if options.rules or linkage_of(graph, options) == "border" or not len(clustering.centers):
        return np.empty(0, int)
    if options.min_cluster_size is not None:
        return choose_centers(graph, options)  # with those whose clusters became noise
    is_count = are_best_centers(graph, options.rho_min, clustering.centers)
    return np.empty(0, int) if is_count else clustering.centers


def _subtitle(graph: Graph, names: Sequence[str]) -> str:
    n = len(graph.rho)
    facts = [f"{n:,} point{'s' * (n != 1)}"]
    if graph.points is not None and names:
        facts.append(listed(list(map(printable, names))))
    epsilon = (
        f", epsilon {graph.options.epsilon:g}" if graph.options.algorithm == "s-approx" else ""
    )
    facts += [f"d_cut {graph.d_cut:g}", f"{graph.options.algorithm} algorithm{epsilon}"]
    return " · ".join(
        [*facts, f"{graph.options.kernel.name} kernel", f"{graph.options.metric.name} metric"]
    )


def _spell(threshold: float) -> str:
    return "Infinity" if threshold == math.inf else repr(float(threshold))


def _read(name: str) -> str:
    return resources.files("dpc_fast._pictures.report").joinpath(name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    return base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
