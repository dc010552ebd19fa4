"""Reads and writes clean CSV files beside pandas: python -m tests.bench.tables

Each side reads a file, adds a column of labels and writes all the rows. The times are processor
seconds, the median of three runs. Memory is the peak of a fresh process, imports included.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np

from dpc_fast import random_walk


def with_dpc(path, out):
    from dpc_fast._cli.tables.reading import read_points
    from dpc_fast._cli.tables.source import Source
    from dpc_fast._cli.tables.table import ReadOptions
    from dpc_fast._cli.tables.writing import write_table
    from dpc_fast._storage.atomic import atomic_write

    start = time.process_time()
    with open(path, "rb") as file:
        selection = read_points(Source.read(file), ReadOptions())
    middle = time.process_time()
    labels = np.arange(len(selection.points)) % 10
    with atomic_write(out) as file:
        write_table(file, out, selection.table, selection.kept, {"cluster": labels})
    return middle - start, time.process_time() - middle


def with_pandas(path, out):
    import pandas

    start = time.process_time()
    frame = pandas.read_csv(path)
    middle = time.process_time()
    frame["cluster"] = np.arange(len(frame)) % 10
    frame.to_csv(out, index=False)
    return middle - start, time.process_time() - middle


def peak_megabytes():
    # Not getrusage, whose figure a process inherits from its parent.
    status = Path("/proc/self/status")
    return (
        int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024 if status.exists() else "nan"
    )


def measure(side, path):
    """Seconds to read, seconds to write, and megabytes."""
    call = f"*t.{side.__name__}({str(path)!r}, {str(path.with_name('out.csv'))!r})"
    code = f"import tests.bench.tables as t; print({call}, t.peak_megabytes())"
    runs = [subprocess.check_output([sys.executable, "-c", code]).split() for _ in range(3)]
    return [statistics.median(map(float, values)) for values in zip(*runs, strict=True)]


def frames(rows):
    import pandas

    points = pandas.DataFrame(random_walk(rows, 3) - 5e4, columns=["x", "y", "z"])
    yield "3 floats, 17 digits", points
    yield "3 floats, 2 decimals", points.round(2)
    yield "3 integers", (points / 50).astype(int)
    names = [f"site {row % 5000}" for row in range(rows)]
    yield (
        "id, text, date, 3 floats",
        points.round(2).assign(id=range(rows), site=names, day="2024-01-05"),
    )


def parquet_line(rows):
    """Reading alone, of a column in which no two texts are the same."""
    import pyarrow.parquet

    from tests.tables.forms import parquet
    from tests.tables.support import read

    rng = np.random.default_rng(0)
    data = parquet(
        x=rng.random(rows), y=rng.random(rows), text=[rng.bytes(16).hex() for _ in range(rows)]
    )

    def seconds(reader):
        times = timeit.repeat(reader, timer=time.process_time, number=1, repeat=3)
        return statistics.median(times)

    ours = seconds(lambda: read(data))
    theirs = seconds(lambda: pyarrow.parquet.read_table(pyarrow.BufferReader(data)))
    return f"Parquet, {rows:,} rows with distinct text: dpc {ours:.2f}, pyarrow {theirs:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    print(f"| {rows:,} rows of | read: dpc, pandas | write: dpc, pandas | both: dpc / pandas "
          "| MB: dpc, pandas |\n|---|---|---|---|---|")  # fmt: skip
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "in.csv")
        for name, frame in frames(rows):
            frame.to_csv(path, index=False)
            ours, theirs = measure(with_dpc, path), measure(with_pandas, path)
            print(
                f"| {name} | {ours[0]:.2f}, {theirs[0]:.2f} | {ours[1]:.2f}, {theirs[1]:.2f} "
                f"| {sum(ours[:2]) / sum(theirs[:2]):.2f} | {ours[2]:.0f}, {theirs[2]:.0f} |",
                flush=True,
            )
    print(parquet_line(rows))


if __name__ == "__main__":
    main()
