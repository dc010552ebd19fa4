"""Pipes, terminals, signals and full disks, with real processes."""

import gzip
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.process import ENVIRONMENT, command, run
from tests.tables.support import CUT, LABELS, text

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits or terminals")
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": ENVIRONMENT}


def test_standard_input_and_no_bar_in_a_pipe():
    done = run("cluster", "-", *CUT, input=gzip.compress(text().encode("utf-16")))
    assert done.labels == LABELS
    assert done.err.startswith("standard input: 36 rows")


def test_the_demo_needs_no_matplotlib():
    done = run("demo", prelude="import sys; sys.modules['matplotlib'] = None")
    assert (done.status, done.out) == (0, "")
    assert "100,000 rows" in done.err
    assert "\n10 clusters\n" in done.err


def test_the_module_runs_under_spawn():
    prelude = (
        "import multiprocessing, runpy, dpc_fast._parallel.workers as workers\n"
        "multiprocessing.set_start_method('spawn'); workers.FORCE_POOL = True\n"
        "runpy.run_module('dpc_fast', run_name='__main__', alter_sys=True)"
    )
    done = run("cluster", "in.csv", *CUT, "--jobs", 2, prelude=prelude)
    assert done.labels == LABELS
    assert done.err.count("reproduce with") == 1


@posix
def test_a_closed_pipe_is_silent_and_costs_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    arguments = command("cluster", "in.csv", *CUT, "--save-graph", "g.npz")
    done = subprocess.run(arguments, **PIPES | {"stdout": writer})
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert Path("g.npz").exists()


def test_redirection_cannot_reach_the_input():
    with open("in.csv") as file:
        assert "would overwrite" in run("cluster", "-", "-o", "in.csv", stdin=file).error
    with open("in.csv", "a") as file:
        done = subprocess.run(command("cluster", "in.csv"), **PIPES | {"stdout": file})
    assert done.returncode == 2
    assert Path("in.csv").read_text() == text()


@posix
def test_a_write_that_fails_half_way_leaves_the_old_file():
    Path("out.csv").write_text("old")
    prelude = (
        "import resource, sys; sys.dont_write_bytecode = True\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))"
    )
    done = run("cluster", "in.csv", *CUT, "-o", "out.csv", prelude=prelude)
    assert "out.csv: cannot write" in done.error
    assert Path("out.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["in.csv", "out.csv"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output_is_one_line():
    with open("/dev/full", "w") as full:
        done = subprocess.run(command("cluster", "in.csv", *CUT), **PIPES | {"stdout": full})
    assert (done.returncode, done.stderr) == (2, b"dpc: error: No space left on device\n")


@posix
@pytest.mark.parametrize(
    ("stage", "number", "status", "said"),
    [
        ("_estimator.search", signal.SIGINT, 130, b"dpc: interrupted\n"),
        ("_cli.tables.writing._lines", signal.SIGINT, 130, b"dpc: interrupted\n"),
        ("_cli.tables.writing._lines", signal.SIGTERM, 143, b""),
    ],
)
def test_a_signal_leaves_no_traceback_and_no_draft(stage, number, status, said):
    Path("out.csv").write_text("old")
    prelude = (
        "import signal, time, dpc_fast._cli.tables.writing\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"dpc_fast.{stage} = lambda *_, **__: (print(flush=True), time.sleep(60))"
    )
    arguments = command("cluster", "in.csv", *CUT, "-o", "out.csv", prelude=prelude)
    with subprocess.Popen(arguments, **PIPES) as process:
        process.stdout.readline()
        process.send_signal(number)
        assert process.stderr.read() == said
    assert process.returncode == status
    assert Path("out.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["in.csv", "out.csv"]


@posix
@pytest.mark.parametrize(
    ("terminal", "flags", "shown"),
    [(True, [], True), (True, ["--no-progress"], False), (False, [], False)],
)
def test_progress_bars_need_a_terminal(terminal, flags, shown, monkeypatch):
    import tqdm

    from dpc_fast._cli import main
    from dpc_fast._parallel import progress

    stages = []

    class Bar(tqdm.tqdm):
        monitor_interval = 0  # Its thread would outlive the test, and later pools could not fork.

        def __init__(self, *arguments, **options):
            stages.append(options["desc"])
            super().__init__(*arguments, **options)

    monkeypatch.setattr(progress, "_bar_type", lambda: Bar)
    monkeypatch.setattr(progress, "DELAY", 0)
    reader, writer = os.openpty() if terminal else os.pipe()
    with open(reader, "rb"), open(writer, "w") as stderr, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stderr)
        assert main(["cluster", "in.csv", *CUT, "-o", "out.csv", *flags]) == 0
    assert stages[:1] + stages[-1:] == (["reading", "writing"] if shown else [])
