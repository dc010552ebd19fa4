"""What a page knows of a run besides its graph: the user's table, the warnings and the command."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._inputs.frames import as_list, columns_of, dialect_of, holds_vectors
from dpc_fast._stages.graph import Graph

MOST_COLUMNS = 64
Texts = list[tuple[str, list[str]]]  # each column's name, and some of its cells


class Run(NamedTuple):
    title: str
    names: Sequence[str]  # of the columns that were clustered
    points: Floats | None  # before any scaling; None for distances
    periods: Sequence[float | None] | None  # in the same units
    kept: Bools  # for each row of the table, whether it is a point
    texts: Callable[[Ints, int], Texts]  # in these rows, up to so many unclustered columns
    warnings: Sequence[str]
    command: str | None  # that gives the graph again; None in Python


def run_in_python(
    graph: Graph, names: Sequence[str] | None, table: object, warnings: Sequence[str]
) -> Run:
    n, points = len(graph.rho), graph.points
    others = [] if table is None else _lent_columns(table, n)
    if points is None:  # the names are those of the points
        others += [] if names is None else [("point", list(names))]
        names = []
    else:
        names = [f"column {k}" for k in range(points.shape[1])] if names is None else list(names)
        if others and len(names) <= MOST_COLUMNS and graph.options.metric.periods is None:
            points = _take_own_units(points, names, others)
        others = [(name, column) for name, column in others if name not in names]

    def texts(rows: Ints, most: int) -> Texts:
        return [
            (name, ["" if cell is None else str(cell) for cell in as_list(column, rows.tolist())])
            for name, column in others[:most]
        ]

    periods = graph.options.metric.periods
    return Run("Density peaks", names, points, periods, np.ones(n, bool), texts, warnings, None)


def _lent_columns(table: Any, n: int) -> list[tuple[str, Any]]:
    columns = list(table.items()) if isinstance(table, Mapping) else columns_of(table)
    if not columns and np.ndim(table) != 1:
        raise TypeError(f"table must be a data frame or one column, not {type(table).__name__}")
    columns = columns or [(getattr(table, "name", None) or "name", table)]
    if hasattr(type(table), "iloc"):
        columns.insert(0, (table.index.name or "index", table.index))
    for _, column in columns:
        if len(column) != n:
            same = dialect_of(table).same_rows if len(column) > n and columns_of(table) else ""
            raise ValueError(
                f"table has {len(column):,} rows but the model was fitted on {n:,}; give the rows "
                f"of X, in their order{f': table = {same}' * bool(same)}"
            )
    return [(str(label), column) for label, column in columns if not holds_vectors(column)]


def _take_own_units(points: Floats, names: list[str], others: list[tuple[str, Any]]) -> Floats:
    """Where a column of `others` is a clustered one but for its scale, take its values and name."""
    points, clustered = points.copy(), _standardized(points)
    for name, column in others:
        values = np.asarray(column)
        if values.dtype.kind not in "iuf" or not np.all(np.abs(values) < 1e150):
            continue
        own = _standardized(values.astype(float))
        same = np.flatnonzero(np.all(np.abs(clustered - own[:, None]) < 1e-4, axis=0)).tolist()
        if at := [k for k in same if names[k] == name] or [
            k for k in same if names[k] == f"column {k}" and own.any()
        ]:
            points[:, at[0]], names[at[0]] = values, name
        elif name in names and np.allclose(np.sort(own), np.sort(clustered[:, names.index(name)])):
            raise ValueError(
                f"table has the values of column {name!r} in another order than X had; give the "
                "rows of X in their order, as in table = table.loc[X.index]"
            )
    return points


def _standardized(values: Floats) -> Floats:
    spread = values.std(axis=0)
    return np.asarray((values - values.mean(axis=0)) / np.where(spread > 0, spread, 1))
