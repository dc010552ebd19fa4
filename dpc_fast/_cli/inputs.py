"""The user's file as points in the units asked for, and what a saved graph remembers of it."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from dpc_fast._arrays.types import Array, Bools, Floats
from dpc_fast._cli.arguments import DECIMALS, parse_reading
from dpc_fast._cli.messages import about_file
from dpc_fast._cli.tables.delimited import DELIMITERS
from dpc_fast._cli.tables.formats import open_table
from dpc_fast._cli.tables.reading import Selection, read_points
from dpc_fast._cli.tables.source import Source
from dpc_fast._cli.tables.table import ReadOptions, Table, counted, default_name
from dpc_fast._inputs.messages import listed
from dpc_fast._parallel.progress import heartbeat
from dpc_fast._stages.graph import Graph

Periods = Sequence[float | None]


@dataclass(frozen=True)
class Origin:
    """Where a graph's points came from."""

    names: list[str]  # of the columns that were clustered; for distances, of the points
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
        names = extras.get("names", np.array(list(map(default_name, range(width)))))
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
    with about_file(shown_name(file)):
        return read_points(_source(file), _options(reading, metric), progress)


def _options(reading: Namespace, metric: str) -> ReadOptions:
    given = {name: value for name, value in vars(reading).items() if hasattr(ReadOptions, name)}
    return replace(
        ReadOptions(**given),
        delimiter=DELIMITERS.get(reading.delimiter, reading.delimiter),
        decimal=DECIMALS.get(reading.decimal),
        metric=metric,
    )


def read_again(file: str, origin: Origin, metric: str, progress: bool) -> tuple[Table, str]:
    """The table that a saved graph was made from, and its decimal mark."""
    with about_file(shown_name(file)), warnings.catch_warnings():
        source = _source(file)
        if origin.flags is None:  # which columns were used is unknown, so only rows can be counted
            table, decimal = open_table(source, ReadOptions()), "."
            rows, is_same = sum(len(block.lines) for block in table.blocks()), True
        else:
            warnings.simplefilter("ignore")  # they were given when the graph was made
            selection = _read_as_saved(source, origin, metric, progress)
            table, decimal, rows = selection.table, selection.decimal, len(selection.kept)
            is_same = _has_the_points(selection, origin)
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


def _read_as_saved(source: Source, origin: Origin, metric: str, progress: bool) -> Selection:
    """The release that saved the graph may have chosen other columns and rows than this one."""
    saved = _options(parse_reading(origin.flags or []), metric)
    for earlier_rules, by_name in product((False, True), repeat=2):
        with suppress(ValueError):
            options = replace(saved, earlier_rules=earlier_rules)
            if by_name and not saved.columns and origin.points is not None:
                columns = _positions(origin.names, open_table(source, options))
                options = replace(options, columns=columns)
            if _has_the_points(selection := read_points(source, options, progress), origin):
                return selection
    return read_points(source, saved, progress)


def _has_the_points(selection: Selection, origin: Origin) -> bool:
    return np.array_equal(selection.kept, origin.kept) and (
        origin.points is None or np.array_equal(selection.points, origin.points)
    )


def _positions(names: list[str], table: Table) -> list[str]:
    """Where the columns of these names are, in this order. Failing that, all columns."""
    columns = enumerate(table.names)
    found = [
        next((f"@{at + 1}" for at, has in columns if name in (has.strip(), default_name(at))), "")
        for name in names
    ]
    return found if all(found) else ["@1-"]


def _source(file: str) -> Source:
    if file != "-" and os.path.isdir(file):
        return Source(b"", file)
    if file != "-":
        with open(file, "rb") as opened:
            return Source.read(opened, file)
    if not sys.stdin:
        raise ValueError("it is closed")
    with heartbeat.paused() if sys.stdin.isatty() else nullcontext():  # Someone may be typing.
        return Source.read(sys.stdin.buffer)


def periods_by_column(given: Periods | None, names: Sequence[str]) -> Periods | None:
    if given is None or len(given) == len(names):
        return given
    if len(given) == 1:
        return [*given] * len(names)
    raise ValueError(
        f"--period has {len(given)} values for {counted(len(names), 'column')} ({listed(names)}); "
        "give one for all, or one for each with none where it does not wrap"
    )


def scaled(
    points: Floats, periods: Periods | None, scale: str | None
) -> tuple[Floats, Periods | None]:
    """The points with each column in [0, 1], or of mean 0 and deviation 1, and their periods.

    A constant becomes 0. A column that wraps has no ends, so its whole period counts as its range.
    """
    if scale is None:
        return points, periods
    wrapping = {column: period for column, period in enumerate(periods or ()) if period}
    points = unwrapped(points, periods or ())
    # A power of two changes no digit, and keeps the squares inside float64.
    exponents = -np.frexp(np.abs(points).max(axis=0))[1]
    np.ldexp(points, exponents, out=points)
    span = np.ptp(points, axis=0)
    if scale == "minmax":
        points -= points.min(axis=0)
        for column, period in wrapping.items():
            span[column] = np.ldexp(period, exponents[column])
    else:
        points -= points.mean(axis=0)
        span = np.where(span > 0, points.std(axis=0), 0)
    points /= np.where(span > 0, span, np.inf)
    if periods is not None:
        periods = [
            float(np.ldexp(period, exponents[column]) / span[column])
            if period and span[column]
            else None
            for column, period in enumerate(periods)
        ]
    return points, periods


def unwrapped(points: Floats, periods: Periods) -> Floats:
    """A copy where a column that wraps has the shortest way from its circular mean, so no seam."""
    points = points.copy()
    for values, period in zip(points.T, periods, strict=False):
        if period:
            mean = np.angle(np.exp(2j * np.pi * (values % period / period)).mean()) / (2 * np.pi)
            values[:] = (values - mean * period + period / 2) % period - period / 2
    return points
