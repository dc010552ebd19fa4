"""The interactive report: one HTML page that cuts the decision graph in the browser."""

import base64
import hashlib
import html
import json
import math
import string
from importlib import resources

import numpy as np

from dpc_fast._arrays.types import Ints
from dpc_fast._cut.centers import are_best_centers
from dpc_fast._cut.cut import as_seen_by, linkage_of, with_trees
from dpc_fast._cut.dependent import choose_centers
from dpc_fast._cut.membership import find_probabilities
from dpc_fast._inputs.messages import Parameter, listed
from dpc_fast._inputs.options import CutOptions
from dpc_fast._parallel import Workers
from dpc_fast._pictures import colours
from dpc_fast._pictures.report.columns import describe_texts, pack
from dpc_fast._pictures.report.contents import ever_smaller_contents
from dpc_fast._pictures.report.run import Run
from dpc_fast._pictures.view import graph_scales, printable
from dpc_fast._stages.graph import Graph
from dpc_fast._storage.atomic import FilePath, atomic_write

MOST_BYTES = 5_000_000
NOTE_BYTES = 2000  # kept free for saying what did not fit
MOST_DROPPED = 20  # rows that a page lists
# The page has no control for these. They hold for every cut, and go into its command.
FIXED = "halo", "min_cluster_size", "probabilities"
SHADES = 4  # in which a page can fade the unsure points
TREE_UP_TO = 1_000_000  # points; beyond that, a tree that nobody asked for would take too long
EXTRAS_UP_TO = 250_000  # likewise for a tree without the background, and the probabilities
# They make one module, in this order: the cut, what draws it, and the controls.
SCRIPTS = (
    "data", "forest", "dependent", "border", "cut",
    "colours", "axes", "chart", "panels", "tree", "table", "export", "notes",
    "gestures", "thresholds", "pointing", "state", "controls",
)  # fmt: skip


class Report:
    """An interactive page that needs no network. A notebook shows it, and `save` writes it."""

    def __init__(self, page: str) -> None:
        self._page = page

    def save(self, path: FilePath) -> None:
        """Write the page to `path`, whole or not at all."""
        with atomic_write(path) as file:
            file.write(self._page.encode())

    def _repr_html_(self) -> str:
        """In a frame of its own, the page and the notebook cannot touch each other."""
        return (
            '<iframe title="Density-peaks report" sandbox="allow-scripts allow-downloads" '
            f'style="width: 100%; height: 900px; border: 0" srcdoc="{html.escape(self._page)}">'
            "</iframe>"
        )

    def __repr__(self) -> str:
        return "<report: show it in a notebook, or call save('report.html') and open that>"


def make_report(
    graph: Graph,
    labels: Ints,
    centers: Ints,
    options: CutOptions,
    run: Run,
    n_jobs: int | None = None,
) -> Report:
    """Make a page that opens on the cut with these `options`, which gave this clustering.

    `n_jobs` is for the trees that the cut did not need, and for the probabilities.
    """
    sureness, n = None, len(graph.rho)
    if n <= TREE_UP_TO and graph.has_distances:
        with Workers(n_jobs) as workers:
            graph, _ = graph.with_data(workers, Parameter("report"))
            graph = with_trees(graph, workers, noise=n <= EXTRAS_UP_TO)
            if n <= EXTRAS_UP_TO or options.probabilities:
                sureness = (SHADES * find_probabilities(graph, labels, workers)).round()
    given = _centers_without_a_rule(graph, centers, options)
    scales = graph_scales(graph, centers, options)
    rules = {"centers": len(given), "delta": options.delta_min, "range": options.between}
    would_overwrite = run.title.lower() == "clustered.csv"
    low, high = options.between or (2, 8)
    facts = {
        "n": len(graph.rho),
        "tableRows": len(run.kept),
        "dCut": graph.d_cut,
        "algorithm": graph.options.algorithm,
        "counted": graph.rho.dtype.kind == "i",
        "isWeighted": graph.weights is not None,
        "command": run.command,
        "output": "clustered-again.csv" if would_overwrite else "clustered.csv",
        "leastSize": options.min_cluster_size,
        "fixed": {name: value for name in FIXED if (value := getattr(options, name))},
        "warnings": [printable(warning, longest=1000) for warning in run.warnings],
        # Thresholds go as text, since JSON has no infinity.
        "start": {
            # which of the other settings chooses the centers
            "rule": next((rule for rule, is_given in rules.items() if is_given), "count"),
            "linkage": linkage_of(graph, options),
            "rhoMin": _spell(options.rho_min),
            "deltaMin": _spell(options.delta_min or math.inf),
            "count": options.n_clusters or max(1, len(centers)),
            "low": low,
            "high": high,
            "noise": bool(options.noise),
            "maxSize": _spell(options.max_cluster_size or math.inf),
            "rows": np.flatnonzero(run.kept)[given].tolist(),
        },
        "scales": [scale._asdict() for scale in scales],
        "colours": {
            "light": colours.PALETTE,
            "dark": colours.PALETTE_ON_DARK,
            "preference": colours.PREFERENCE,
            "grids": colours.GRIDS,
        },
    }
    template = string.Template(_read("page.html"))
    style, script = _read("page.css"), "\n".join(_read(f"{name}.js") for name in SCRIPTS)

    def page(held: dict[str, object]) -> str:
        data = json.dumps(facts | held, allow_nan=False, default=lambda scalar: scalar.item())
        return template.substitute(
            title=html.escape(printable(run.title, longest=200)),
            subtitle=html.escape(_subtitle(graph, run)),
            # With no "<" in the data, no name can end its script element.
            data=data.replace("<", "\\u003c"),
            style=style,
            script=script,
            style_hash=_hash(style),
            script_hash=_hash(script),
        )

    for points, held in ever_smaller_contents(graph, run, options, given):
        # A page that can be downloaded names the rows that are no points too.
        dropped = np.flatnonzero(~run.kept)[: None if len(points) == facts["n"] else MOST_DROPPED]
        held["sureness"] = None if sureness is None else pack(sureness[points])
        held["dropped"] = pack(dropped)
        if (room := MOST_BYTES - NOTE_BYTES - len(page(held).encode())) > 0:
            break
    rows = np.append(np.flatnonzero(run.kept)[points], dropped)
    return Report(page(held | describe_texts(run, rows, room)))


def _centers_without_a_rule(graph: Graph, centers: Ints, options: CutOptions) -> Ints:
    """Return the first cut's centers, if neither a count nor a threshold would give them."""
    if options.centers is not None:
        return np.asarray(options.centers)
    if options.rules or linkage_of(graph, options) == "border" or not len(centers):
        return np.empty(0, int)
    graph = as_seen_by(graph, options)
    if options.has_sizes:
        return choose_centers(graph, options)  # with those whose clusters became noise
    is_count = are_best_centers(graph, options.rho_min, centers)
    return np.empty(0, int) if is_count else centers


def _subtitle(graph: Graph, run: Run) -> str:
    n = len(graph.rho)
    facts = [f"{n:,} point{'s' * (n != 1)}"]
    if graph.points is not None and run.points is not None:
        scaled = "" if np.array_equal(graph.points, run.points) else " (scaled)"
        facts.append(listed(list(map(printable, run.names))) + scaled)
    epsilon = (
        f", epsilon {graph.options.epsilon:g}" if graph.options.algorithm == "s-approx" else ""
    )
    facts += [f"d_cut {graph.d_cut:g}", f"{graph.options.algorithm} algorithm{epsilon}"]
    return " · ".join(
        [*facts, f"{graph.options.kernel} kernel", f"{graph.options.metric.name} metric"]
    )


def _spell(threshold: float) -> str:
    return "Infinity" if threshold == math.inf else repr(float(threshold))


def _read(name: str) -> str:
    return resources.files("dpc_fast._pictures.report").joinpath(name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    return base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
