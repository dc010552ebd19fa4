"""A small table with three obvious clusters, and ways to save, read and cluster it."""

import contextlib
import csv
import io
from typing import NamedTuple

import numpy as np

from dpc_fast._cli import main
from dpc_fast._cli.tables.reading import read_points
from dpc_fast._cli.tables.source import Source
from dpc_fast._cli.tables.table import ReadOptions


def _three_blobs():
    rng = np.random.default_rng(0)
    labels = rng.permutation(np.repeat([0, 1, 2], [16, 12, 8]))
    middles = np.array([[-2500, 400], [1500, 900], [4000, 6000]])
    return (middles[labels] + rng.normal(scale=20, size=(len(labels), 2))).round(2), labels.tolist()


POINTS, LABELS = _three_blobs()
CUT = ("--d-cut", "500", "--n-clusters", "3")


def text(row="{x},{y}", header="x,y", number=str):
    """The table as text; `row` may also use the row's index {i} and its cluster {label}."""
    lines = [
        row.format(x=number(x), y=number(y), i=i, label=LABELS[i])
        for i, (x, y) in enumerate(POINTS.tolist())
    ]
    return "\n".join(lines if header is None else [header, *lines]) + "\n"


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def read(content, **options):
    return read_points(Source(as_bytes(content)), ReadOptions(**options))


class Run(NamedTuple):
    status: int
    out: str
    err: str

    def rows(self, delimiter=","):
        return list(csv.reader(io.StringIO(self.out), delimiter=delimiter))

    def column(self, name):
        header, *rows = self.rows()
        return [row[header.index(name)] for row in rows]

    @property
    def labels(self):
        assert self.status == 0, self.err
        delimiter = self.out[self.out.index("cluster\n") - 1]
        return [int(row[-1]) if row[-1] else None for row in self.rows(delimiter)[1:]]

    @property
    def error(self):
        """The message of a user's mistake, which must be one line with nothing written."""
        assert (self.status, self.out) == (2, "")
        (line,) = self.err.splitlines()
        assert line.startswith("dpc: error: ")
        return line


def dpc(*arguments):
    """Run the command in this process."""
    out, err = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return Run(status, out.buffer.getvalue().decode(), err.getvalue())


def cluster(folder, content, *flags):
    path = folder / "input.csv"
    path.write_bytes(as_bytes(content))
    return dpc("cluster", path, *flags)
