"""The three subcommands."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dpc_fast._arrays.types import Bools, Floats
from dpc_fast._cli import inputs
from dpc_fast._cli.arguments import reading_flags
from dpc_fast._cli.hints import give_hints
from dpc_fast._cli.inputs import Origin, periods_by_column, scaled
from dpc_fast._cli.messages import about_file, in_command_terms, repeat_warnings, say
from dpc_fast._cli.outputs import STREAM, check_outputs, check_rows_fit, write_outputs
from dpc_fast._cli.result import Result, graph_flags, summary
from dpc_fast._cli.tables.reading import Selection
from dpc_fast._cli.tables.table import array_table
from dpc_fast._cut.cut import cut_graph, with_trees
from dpc_fast._estimator import DensityPeaks
from dpc_fast._graph import Clustering
from dpc_fast._inputs.arguments import as_d_cut
from dpc_fast._inputs.datasets import random_walk
from dpc_fast._inputs.distances import SparseGraph
from dpc_fast._inputs.messages import listed, warn
from dpc_fast._inputs.options import CutOptions, search_options
from dpc_fast._inputs.units import UnitsWarning
from dpc_fast._parallel import Workers
from dpc_fast._parallel.progress import is_terminal
from dpc_fast._stages.graph import Graph
from dpc_fast._storage.graph_file import read_graph

DEMO_POINTS, DEMO_CLUSTERS, DEMO_D_CUT = 100_000, 10, 500.0
SPARE_TREE_UP_TO = 100_000  # points. With more, only a cut that needs the tree waits for it.


def cluster(args: Namespace) -> None:
    _check_graph_flags(args)
    _prepare(args, [args.file])
    selection = inputs.read_file(args.file, args, args.metric, args.progress)
    check_rows_fit(selection.table, len(selection.kept), args)
    periods = periods_by_column(args.period, selection.used)
    give_hints(selection, args)
    flags = reading_flags(args)
    points, args.period = scaled(selection.points, periods, args.scale)
    data: Any = points
    if pairs := selection.pairs:
        data = SparseGraph((len(pairs.names), len(pairs.names)), pairs.first, pairs.second, points)
    names = selection.point_names or selection.used
    with in_command_terms(selection.place, names):
        graph, clustering = _fit(data, selection.weights, selection.kept, args)
    unscaled = selection.points if selection.point_names is None else None
    origin = Origin(names, selection.kept, unscaled, flags)
    command = ["dpc", "cluster", _as_argument(args.file), *flags, *graph_flags(graph, flags)]
    title = inputs.shown_name(args.file)
    result = Result(graph, clustering, origin, selection.table, title, command, selection.decimal)
    _finish(result, args, _used(selection, args.metric), selection.skipped)


def cut(args: Namespace) -> None:
    files = [args.graph] if args.file is None else [args.graph, args.file]
    _prepare(args, files)
    graph, extras = read_graph(args.graph)
    with about_file(args.graph):
        origin = Origin.of(graph, extras)
    if args.file is None:
        flags = origin.flags or []
        form = "saved with " + " ".join([*flags, *graph_flags(graph, flags)])
        table, decimal = array_table([np.arange(len(origin.kept))], ["row"], form), "."
    else:
        table, decimal = inputs.read_again(
            args.file, origin, graph.options.metric.name, args.progress
        )
    check_rows_fit(table, len(origin.kept), args)
    if args.centers is not None:
        args.centers = _as_points(args.centers, origin.kept)
    with _in_rows(origin.kept), Workers(args.n_jobs, args.progress) as workers:
        graph, clustering = _cut(graph, args, workers)
    command = ["dpc", "cut", *map(_as_argument, files)]
    title = inputs.shown_name(files[-1])
    used = [] if origin.points is None else origin.names
    _finish(Result(graph, clustering, origin, table, title, command, decimal), args, used)


def demo(args: Namespace) -> None:
    _prepare(args, [])
    args.d_cut = DEMO_D_CUT
    if args.n_clusters is None and not CutOptions.of(args).rules:
        args.n_clusters = DEMO_CLUSTERS
    points = random_walk(DEMO_POINTS, clusters=DEMO_CLUSTERS)
    origin = Origin(["x", "y"], np.ones(len(points), bool), points, None)
    with in_command_terms():
        graph, clustering = _fit(points, None, origin.kept, args)
    table = array_table(list(points.T), origin.names, f"generated; d_cut {DEMO_D_CUT:g}")
    result = Result(graph, clustering, origin, table, "random walks", ["dpc", "demo"])
    _finish(result, args, origin.names)
    if args.plot is None and args.report is None:
        say("to see the clusters: dpc demo --report demo.html, or dpc demo --plot demo.png")


def _check_graph_flags(args: Namespace) -> None:
    if args.epsilon is None:
        args.epsilon = 1.0
    elif args.algorithm != "s-approx":
        warn("--epsilon has no effect without --algorithm s-approx")
    if args.scale and args.metric in ("haversine", "precomputed"):
        raise ValueError(f"--scale would distort the distances of --metric {args.metric}; drop it")
    with in_command_terms():
        kernel = args.kernel or "cutoff"
        search_options(
            args.algorithm, args.epsilon, kernel, args.metric, args.n_neighbors, args.period
        )
        if args.d_cut is not None:
            as_d_cut(args.d_cut)


def _prepare(args: Namespace, files: list[str]) -> None:
    """Refuse now whatever would otherwise be refused after the long work."""
    if args.output is None and files:
        args.output = STREAM
    with in_command_terms():
        CutOptions.of(args)
    check_outputs(args, files)


def _fit(
    points: ArrayLike, weights: Floats | None, kept: Bools, args: Namespace
) -> tuple[Graph, Clustering]:
    warnings.simplefilter("ignore", UnitsWarning)  # The hints have said it, with flags.
    model = DensityPeaks()
    model.set_params(**{name: getattr(args, name) for name in model.get_params() if name in args})
    if args.centers is not None:
        args.centers = _as_points(args.centers, kept)
    with Workers(args.n_jobs, args.progress) as workers:
        graph = model._search(points, weights, CutOptions.of(args), workers)
        with nullcontext() if args.centers is None else _in_rows(kept):
            return _cut(graph, args, workers)


def _as_points(rows: Sequence[int], kept: Bools) -> list[int]:
    """For --centers: the user counts every row of the table, the library only the points."""
    for row in rows:
        if row >= len(kept):
            raise ValueError(f"--centers has row {row}; rows go from 0 to {len(kept) - 1}")
        if not kept[row]:
            raise ValueError(f"--centers has row {row}, which is not clustered; choose another")
    return [int(point) for point in np.cumsum(kept)[list(rows)] - 1]


def _in_rows(kept: Bools) -> AbstractContextManager[None]:
    """So that a row that the cut names can be given to --centers."""
    return in_command_terms(lambda point: f"row {np.flatnonzero(kept)[point]}")


def _cut(graph: Graph, args: Namespace, workers: Workers) -> tuple[Graph, Clustering]:
    graph, arrays = cut_graph(graph, CutOptions.of(args), workers)
    # The summary tells of other counts and of a background. They are cheapest to find now.
    if graph.prepared and (graph.tree or len(graph.rho) <= SPARE_TREE_UP_TO):
        graph = with_trees(graph, workers, noise=True, to_cut=False)
    return graph._replace(prepared=None), Clustering(*arrays)


def _finish(
    result: Result, args: Namespace, used: Sequence[str], skipped: Sequence[tuple[str, str]] = ()
) -> None:
    written = write_outputs(result, args)
    if args.output == STREAM and is_terminal(sys.stdout):
        repeat_warnings()
    for line in summary(result, args, used, skipped):
        say(line)
    if written:
        say(f"wrote {listed(written)}")


def _used(selection: Selection, metric: str) -> list[str]:
    advice = "; for embeddings, try --metric cosine" * (metric == "euclidean")
    return [
        name + f" (vectors of {width:,} dimensions{advice})" * (width > 1)
        for name, width in selection.widths
    ] or selection.used


def _as_argument(file: str) -> str:
    return f"./{file}" if file.startswith("-") and file != STREAM else file
