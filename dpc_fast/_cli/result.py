"""A finished clustering, and the summary of it."""

import re
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dpc_fast._arrays.types import Array, Bools, Ints
from dpc_fast._cli.arguments import flag, parse_reading, period_flag
from dpc_fast._cli.inputs import Origin, periods_by_column
from dpc_fast._cli.messages import shell_line, warned
from dpc_fast._cli.tables.table import Table, counted, default_name
from dpc_fast._cut.centers import are_best_centers
from dpc_fast._cut.cut import counts_of, linkage_of
from dpc_fast._graph import Clustering
from dpc_fast._inputs.messages import listed
from dpc_fast._inputs.options import CutOptions
from dpc_fast._parallel import Workers
from dpc_fast._pictures.report.run import Run, Texts
from dpc_fast._stages.graph import Graph

# With these the summary and a few warnings fit a screen of 24 lines.
MOST_CLUSTERS = 10
CENTER_CHARACTERS = 46
MUCH_BACKGROUND = 0.1  # of the rows


@dataclass(frozen=True)
class Result:
    graph: Graph
    clustering: Clustering
    origin: Origin
    table: Table  # the rows to write
    title: str
    command: list[str]  # that gives the graph again; the cut's flags are not in it
    decimal: str = "."

    def new_columns(self, details: bool) -> dict[str, Array]:
        graph, clustering = self.graph, self.clustering
        columns: dict[str, Array] = {}
        if details:
            rows = np.flatnonzero(self.origin.kept)
            dependent = np.where(graph.dependent < 0, -1, rows[graph.dependent])
            center = np.zeros(len(rows), np.int8)
            center[clustering.centers] = 1
            columns.update(rho=graph.rho, delta=graph.delta, dependent=dependent, center=center)
        if clustering.halo is not None:
            columns["halo"] = clustering.halo.astype(np.int8)
        if clustering.probabilities is not None:
            columns["probability"] = clustering.probabilities.round(4)
        return columns | {"cluster": clustering.labels}

    def clustered(self) -> set[int]:
        """The positions of the table's columns that gave the points."""
        names = [name.strip() or default_name(at) for at, name in enumerate(self.table.names)]
        used = self.origin.names
        if self.origin.points is None:  # the names are the points', and a matrix has a column each
            return set(range(len(names))[-len(used) :] if len(names) >= len(used) else ())
        sources = {*used, *(re.sub(r"\[\d+\]$", "", name) for name in used)}  # of vectors too
        return {at for at, name in enumerate(names) if name in sources}

    def run(self) -> Run:
        origin, table, clustered = self.origin, self.table, self.clustered()

        def texts(rows: Ints, most: int) -> Texts:
            positions = [at for at in range(table.width) if at not in clustered][:most]
            cells = table.cells(rows, positions) if positions else []
            found = list(zip((table.names[at] for at in positions), cells, strict=True))
            if table.index:
                found.insert(0, (table.index[0], [str(table.index[1][row]) for row in rows]))
            if origin.points is None and origin.names[0] not in map(default_name, (0, 1)):
                names = dict(zip(np.flatnonzero(origin.kept).tolist(), origin.names, strict=True))
                point = [names.get(row, "") for row in rows.tolist()]
                found = [("point", point), *(each for each in found if each[1] != point)]
            return found

        # After --scale, only the flags have the periods in the user's units.
        periods = periods_by_column(parse_reading(origin.flags or []).period, origin.names)
        return Run(
            Path(self.title).name, origin.names, origin.points,
            periods or self.graph.options.metric.periods, origin.kept, texts, list(warned),
            shell_line(self.command),
        )  # fmt: skip


def graph_flags(graph: Graph, reading: Sequence[str] = ()) -> list[str]:
    """The flags of the search. Those of the `reading` have the periods, if they were scaled."""
    algorithm, metric, kernel = graph.options.algorithm, graph.options.metric, graph.options.kernel
    return [
        *flag("metric", None if metric.name == "euclidean" else metric.name),
        *period_flag(None if "--period" in reading else metric.periods),
        *flag("algorithm", None if algorithm == "exact" else algorithm),
        *flag("epsilon", graph.options.epsilon if algorithm == "s-approx" else None),
        *flag("kernel", None if kernel == "cutoff" else kernel),
        *flag("n-neighbors", graph.options.n_neighbors),
        *flag("d-cut", float(graph.d_cut)),
    ]


def summary(
    result: Result, args: Namespace, used: Sequence[str], skipped: Sequence[tuple[str, str]]
) -> Iterator[str]:
    origin, clustering = result.origin, result.clustering
    yield f"{result.title}: {counted(len(origin.kept), 'row')} ({result.table.form})"
    if used:
        yield f"columns used: {listed(used)}"
    if skipped:
        yield f"columns skipped: {_with_reasons(skipped)}"
    noise, *sizes = np.bincount(clustering.labels + 1).tolist()
    totals = [counted(len(sizes), "cluster")]
    if noise:
        totals.append(f"{counted(noise, 'row')} of noise (cluster -1)")
    if clustering.halo is not None:
        totals.append(f"{counted(int(clustering.halo.sum()), 'row')} in halos")
    if left_out := len(origin.kept) - len(clustering.labels):
        totals.append(f"{counted(left_out, 'row')} not clustered")
    yield ", ".join(totals)
    yield from _cluster_lines(result, sizes)
    options = CutOptions.of(args)
    if result.graph.tree is not None and sizes:
        yield from _other_choices(result.graph, options, len(sizes))
    command = result.command + cut_flags(result.graph, clustering, options, origin.kept)
    yield f"reproduce with: {shell_line(command)}"


def _with_reasons(skipped: Sequence[tuple[str, str]]) -> str:
    items = [f"{name} ({reason})" for name, reason in skipped]
    if listed(items) != ", ".join(items):  # those that the user would not expect must stay in view
        items.sort(key=lambda item: item.endswith(("(text)", "(not chosen)", "(excluded)")))
    return listed(items)


def _cluster_lines(result: Result, sizes: list[int]) -> Iterator[str]:
    labels = list(range(len(sizes)))
    if len(labels) > MOST_CLUSTERS:
        labels.sort(key=lambda label: -sizes[label])
    if labels:
        yield f"{'cluster':>9} {'size':>11}  center"
    for label in labels[:MOST_CLUSTERS]:
        center = _describe_point(result.origin, result.clustering.centers[label])
        yield f"{label:>9} {sizes[label]:>11,}  {center}"
    if rest := [sizes[label] for label in labels[MOST_CLUSTERS:]]:
        yield (
            f"  and {len(rest):,} more, with {counted(sum(rest), 'row')} in all; --details marks "
            "every center"
        )


def _describe_point(origin: Origin, point: int) -> str:
    if origin.points is not None:
        coordinates = [f"{value:.10g}" for value in origin.points[point]]
        return listed(coordinates, CENTER_CHARACTERS)
    name, row = origin.names[point], f"row {np.flatnonzero(origin.kept)[point]}"
    return row if name.startswith("column_") else f"{name} ({row})"


def _other_choices(graph: Graph, options: CutOptions, n_clusters: int) -> Iterator[str]:
    background = graph.tree.background if graph.tree and not options.noise else None
    if background is not None and (share := background.mean()) >= MUCH_BACKGROUND:
        yield f"{share:.0%} of the rows look like background; --noise leaves them out"
    with Workers() as workers, suppress(ValueError):  # The border linkage may not meet the sizes.
        own = n_clusters if linkage_of(graph, options) == "border" else None
        if counts := [k for k in counts_of(graph, options, workers)[1] if k != own]:
            flags = ", ".join(f"-k {k}" for k in counts)
            yield f"other likely counts: add --linkage border and one of {flags}"


def cut_flags(graph: Graph, clustering: Clustering, options: CutOptions, kept: Bools) -> list[str]:
    """The flags that repeat a cut, with an automatic count spelled out where that is the same.

    `kept` says which rows of the table are points.
    """
    centers, n_clusters = clustering.centers, options.n_clusters
    linkage = linkage_of(graph, options)
    if not options.rules and len(centers):
        # Under the paper's rule, the automatic centers need not be the best by rho * delta.
        is_plain = not (options.has_sizes or options.noise)
        if linkage == "border" or (is_plain and are_best_centers(graph, options.rho_min, centers)):
            n_clusters = len(centers)
    given = None
    if options.centers is not None:
        points = np.asarray(options.centers)
        given = ",".join(map(str, np.flatnonzero(kept)[points]))
    unnamed = options._replace(linkage=None, n_clusters=n_clusters)
    is_implied = linkage == "dependent" == linkage_of(graph, unnamed) and unnamed.rules
    spelled = options._replace(
        linkage=None if is_implied else linkage, n_clusters=n_clusters, centers=given, between=None
    )
    names = dict.fromkeys(["linkage", "rho_min", *options._fields])
    changed = [name for name in names if getattr(spelled, name) != options._field_defaults[name]]
    return [word for name in changed for word in flag(name, getattr(spelled, name))]
