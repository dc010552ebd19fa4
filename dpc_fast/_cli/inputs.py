"""The user's file as points, and what a saved graph remembers of that file."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np

from dpc_fast._arrays.types import Array, Bools, Floats
from dpc_fast._cli.arguments import DECIMALS, parse_reading
from dpc_fast._cli.messages import about_file
from dpc_fast._cli.tables.delimited import DELIMITERS
from dpc_fast._cli.tables.reading import Selection, open_table, read_points
from dpc_fast._cli.tables.source import Source
from dpc_fast._cli.tables.table import ReadOptions, Table, counted, quoted
from dpc_fast._parallel.heartbeat import heartbeat
from dpc_fast._stages.problem import Graph

DWARFING_RATIO = 50


@dataclass(frozen=True)
class Origin:
    """Where a graph's points came from."""

    names: list[str]  # of the columns that were clustered
    kept: Bools  # for each row of the table, whether it is a point
    points: Floats | None  # before --scale; None for a distance matrix
    flags: list[str] | None  # that read the table; None if the graph was not made from one

    def extras(self) -> dict[str, Array]:
        """What to save beside the graph."""
        extras = {"names": np.array(self.names, str), "kept": self.kept}
        if self.flags is not None:
            extras["flags"] = np.array(self.flags, "U")
            if "--scale" in self.flags and self.points is not None:
                extras["unscaled"] = self.points
        return extras

    @classmethod
    def of(cls, graph: Graph, extras: Mapping[str, Array]) -> "Origin":
        """The inverse of `extras`. A graph saved from Python has none."""
        n = len(graph.rho)
        width = n if graph.points is None else graph.points.shape[1]
        names = extras.get("names", np.array([f"column_{k + 1}" for k in range(width)]))
        kept = extras.get("kept", np.ones(n, bool))
        points = extras.get("unscaled", graph.points)
        flags = extras.get("flags")
        if not (
            (names.dtype.kind, names.shape) == ("U", (width,))
            and (kept.dtype.kind, kept.ndim) == ("b", 1)
            and kept.sum() == n
            and (points is None or (points.dtype.kind, points.shape) == ("f", (n, width)))
            and (flags is None or (flags.dtype.kind, flags.ndim) == ("U", 1))
        ):
            raise ValueError("its record of the table is damaged; compute the graph again")
        return cls(names.tolist(), kept, points, None if flags is None else flags.tolist())


def shown_name(file: str) -> str:
    return "standard input" if file == "-" else file


def read_file(file: str, reading: Namespace, metric: str, progress: bool) -> Selection:
    options = ReadOptions(
        delimiter=DELIMITERS.get(reading.delimiter, reading.delimiter),
        decimal=DECIMALS.get(reading.decimal),
        encoding=reading.encoding,
        header=reading.header,
        skip_lines=reading.skip_lines,
        sheet=reading.sheet,
    )
    with about_file(shown_name(file)):
        return read_points(
            _source(file),
            options,
            columns=reading.columns,
            weights=reading.weights,
            metric=metric,
            progress=progress,
        )


def read_again(file: str, origin: Origin, metric: str, progress: bool) -> tuple[Table, str]:
    """The table that a saved graph was made from, and its decimal mark."""
    if origin.flags is None:  # which columns were used is unknown, so only the rows can be counted
        with about_file(shown_name(file)):
            table, decimal = open_table(_source(file), ReadOptions()), "."
            rows = sum(len(block.lines) for block in table.blocks())
        is_same = True
    else:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they were given when the graph was made
            selection = read_file(file, parse_reading(origin.flags), metric, progress)
        table, decimal, rows = selection.table, selection.decimal, len(selection.kept)
        is_same = np.array_equal(selection.kept, origin.kept) and (
            origin.points is None or np.array_equal(selection.points, origin.points)
        )
    if rows != len(origin.kept):
        difference = f"it has {counted(rows, 'row')}, not {len(origin.kept):,}"
    elif not is_same:
        difference = "its numbers or their order differ"
    else:
        return table, decimal
    raise ValueError(
        f"{shown_name(file)} is not the table that the graph was made from: {difference}; give "
        "that table, or run dpc cluster on this one"
    )


def scaled(points: Floats, scale: str | None) -> Floats:
    """The points with each column in [0, 1], or of mean 0 and deviation 1. A constant becomes 0."""
    if scale is None:
        return points
    # A power of two changes no digit, and keeps the squares inside float64.
    points = np.ldexp(points, -np.frexp(np.abs(points).max(axis=0))[1])
    span = np.ptp(points, axis=0)
    if scale == "minmax":
        points -= points.min(axis=0)
    else:
        points -= points.mean(axis=0)
        span = np.where(span > 0, points.std(axis=0), 0)
    points /= np.where(span > 0, span, np.inf)
    return points


def warn_if_one_column_dwarfs(points: Floats, names: list[str]) -> None:
    half_spans = np.array([column.max() / 2 - column.min() / 2 for column in points.T])
    widest, *others = np.argsort(-half_spans)
    if others and 0 < half_spans[others[0]] < half_spans[widest] / DWARFING_RATIO:
        warnings.warn(
            f"the range of column {quoted(names[widest])} ({2 * float(half_spans[widest]):.3g}) "
            f"dwarfs the next ({2 * float(half_spans[others[0]]):.3g}), so it decides the "
            "clusters almost alone; consider --scale zscore",
            stacklevel=2,
        )


def _source(file: str) -> Source:
    if file != "-":
        with open(file, "rb") as opened:
            return Source.read(opened)
    if not sys.stdin:
        raise ValueError("it is closed")
    with heartbeat.paused() if sys.stdin.isatty() else nullcontext():  # Someone may be typing.
        return Source.read(sys.stdin.buffer)
