"""Checks every output before the work starts, and writes them all after it."""

import errno
import os
import signal
import stat
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import IO, Any

from dpc_fast._cli.inputs import shown_name
from dpc_fast._cli.result import Result
from dpc_fast._cli.tables.table import Table
from dpc_fast._cli.tables.workbook import check_fits_a_sheet
from dpc_fast._cli.tables.writing import check_output_name, output_format, write_table
from dpc_fast._inputs.options import CutOptions
from dpc_fast._parallel.progress import heartbeat
from dpc_fast._pictures.panels import check_overview, save_overview
from dpc_fast._pictures.report import make_report
from dpc_fast._storage.atomic import atomic_write, check_writable
from dpc_fast._storage.graph_file import write_graph

STREAM = "-"
OUTPUT_FLAGS = "--output", "--plot", "--report", "--save-graph"
IS_WINDOWS = os.name == "nt"


def check_outputs(args: Namespace, inputs: list[str]) -> None:
    taken = {_identity(name, sys.stdin): f"the input, {shown_name(name)}" for name in inputs}
    for flag, name in _named_outputs(args).items():
        if name == STREAM and flag != "--output":
            raise ValueError(f"{flag} needs the name of a file, not -")
        identity = _identity(name, sys.stdout)
        if identity is not None and identity in taken:
            what = "standard output" if name == STREAM else f"{flag} {name}"
            raise ValueError(f"{what} would overwrite {taken[identity]}; choose another name")
        taken[identity] = f"the file of {flag}"
        if name != STREAM:
            check_writable(name)
            _check_not_held_open(name)
        elif not sys.stdout:
            raise ValueError("standard output is closed; name a file with --output")
    if args.output is not None:
        check_output_name(args.output)
    if args.plot is not None:
        check_overview(args.plot)


def check_rows_fit(table: Table, rows: int, args: Namespace) -> None:
    if output_format(args.output) == ".xlsx":
        check_fits_a_sheet(table, rows, 1 + args.halo + args.probabilities + 4 * args.details)


def write_outputs(result: Result, args: Namespace) -> list[str]:
    """Write what was asked for and return the files' names."""
    graph, clustering, origin = result.graph, result.clustering, result.origin
    is_scaled = "--scale" in (origin.flags or ())
    names = [f"{name} (scaled)" if is_scaled else name for name in origin.names]
    options = CutOptions.of(args)
    with _unwinding_on_sigterm():
        if args.save_graph is not None:
            write_graph(graph, args.save_graph, origin.extras())
        if args.output not in (None, STREAM):
            with atomic_write(args.output) as file:
                _write_rows(file, args.output, result, args)
        if args.plot is not None:
            save_overview(args.plot, graph, clustering, options, names)
        if args.report is not None:
            labels, centers = clustering.labels, clustering.centers
            report = make_report(graph, labels, centers, options, result.run(), args.n_jobs)
            report.save(args.report)
    if args.output == STREAM:  # last, so that a reader who stops early costs no file
        # Rows that go to no file may reach the same terminal, even through a pipe.
        is_file = sys.stdout.seekable() and not sys.stdout.isatty()
        with nullcontext() if is_file else heartbeat.paused(), _noticing_a_closed_pipe():
            _write_rows(sys.stdout.buffer, None, result, args)
            sys.stdout.buffer.flush()
    return [name for name in _named_outputs(args).values() if name != STREAM]


def _write_rows(file: IO[bytes], name: str | None, result: Result, args: Namespace) -> None:
    write_table(
        file,
        name,
        result.table,
        result.origin.kept,
        result.new_columns(args.details),
        decimal=result.decimal,
        clustered=result.clustered(),
        progress=args.progress and not file.isatty(),
    )


def _check_not_held_open(name: str) -> None:
    """Windows does not replace a file that another program has open, as Excel has its table."""
    if IS_WINDOWS and os.path.isfile(name):
        try:
            open(name, "r+b").close()
            os.rename(name, name)
        except PermissionError:
            problem = "cannot write (another program has it open; close it or choose another name)"
            raise PermissionError(errno.EACCES, problem, name) from None


@contextmanager
def _noticing_a_closed_pipe() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if IS_WINDOWS and error.errno == errno.EINVAL:  # its word for a reader that has gone
            raise BrokenPipeError from None
        raise


def _named_outputs(args: Namespace) -> dict[str, str]:
    names = {flag: getattr(args, flag[2:].replace("-", "_")) for flag in OUTPUT_FLAGS}
    return {flag: name for flag, name in names.items() if name is not None}


def _identity(name: str, stream: IO[Any] | None) -> object:
    """Equal for two names of one file, through any link. None for a device or a pipe."""
    with suppress(OSError, ValueError):
        status = os.fstat(stream.fileno()) if name == STREAM and stream else os.stat(name)
        if not stat.S_ISREG(status.st_mode):
            return None
        if status.st_ino:  # some network drives number no file
            return status.st_dev, status.st_ino
    return None if name == STREAM else os.path.normcase(os.path.realpath(name))


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    """Let a terminated command remove the draft of the file it was writing."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
