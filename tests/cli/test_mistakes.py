"""A user's mistake is one line, exit status 2, and found before the long work."""

import errno
import os
import sys
from pathlib import Path

import pytest

from dpc_fast._cli import outputs
from tests.tables.forms import BINARY_FORMS
from tests.tables.support import CUT, cluster, dpc, text


@pytest.fixture
def no_reading(monkeypatch):
    monkeypatch.delattr("dpc_fast._cli.inputs.read_file")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--d-cut 0", "--d-cut must be positive"),
        ("--d-cut nan", "--d-cut must be a number"),
        ("--d-cut wide", "--d-cut: invalid float value: 'wide'"),
        ("--n-clusters 0", "--n-clusters must be at least 1"),
        ("--n-clusters 2 --delta-min 1", "not allowed with"),
        ("--rho-min -1", "--rho-min must not be negative"),
        ("--jobs 0", "--jobs: '0' is not a count"),
        ("--algorithm s-approx --epsilon 0", "--epsilon must be positive"),
        (
            "--algorithm approx --metric cosine",
            "--algorithm approx does not support --metric cosine",
        ),
        ("--metric haversine --scale zscore", "--scale would distort"),
        ("--delimiter ab", "not one character"),
        ("--colour", "unrecognized arguments: --colour (see dpc cluster --help)"),
        ("-o missing/out.csv", "does not exist"),
        ("--plot missing/out.png", "does not exist"),
        ("--report missing/out.html", "does not exist"),
        ("--save-graph missing/g.npz", "does not exist"),
        ("-o .", "folder"),
        ("-o out.xls", "cannot write .xls "),
        ("-o out.FEATHER", "cannot write .feather"),
        ("-o out.csv.zst", "cannot write .zst"),
        ("-o out.json.gz", "cannot write .json.gz"),
        ("-o out.parquet.gz", "cannot write .parquet.gz"),
        ("--period 0", "'0' is not a positive number"),
        ("--period 360 --algorithm approx", "does not support --period"),
        ("--period 360,", "'' is not a positive number"),
        ("--colums x,y", "did you mean --columns?"),
        ("--n_clusters=3", "did you mean --n-clusters?"),
        ("--clusters 3", "did you mean --n-clusters?"),
        ("-dcut 3", "did you mean --d-cut?"),
        ("--out o.csv", "did you mean --output?"),
        ("--sep ;", "did you mean --delimiter?"),
        ("--plot out.doc", "cannot draw out.doc"),
        ("--report -", "--report needs the name of a file"),
        ("-o ./in.csv", "would overwrite the input"),
        ("--save-graph in.csv", "would overwrite the input"),
        ("-o out --report ./out", "would overwrite the file of --output"),
    ],
)
def test_refused_before_the_file_is_read(flags, message, no_reading):
    assert message in dpc("cluster", "in.csv", *flags.split()).error
    assert os.listdir() == ["in.csv"]
    assert Path("in.csv").read_text() == text()


@pytest.mark.skipif(os.name == "nt", reason="links need privileges on Windows")
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_to_the_input_is_the_input(link):
    link("in.csv", "other.csv")
    assert "would overwrite the input" in dpc("cluster", "in.csv", "-o", "other.csv").error


def test_a_missing_command_or_file():
    assert "dpc --help" in dpc().error
    assert "absent.csv: No such file" in dpc("cluster", "absent.csv").error
    assert "absent.npz: No such file" in dpc("cut", "absent.npz").error


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("in.csv -k 3", "did you mean dpc cluster in.csv?"),
        ("-k 3 absent.txt", "did you mean dpc cluster absent.txt?"),
        ("g.npz", "did you mean dpc cut g.npz?"),
        ("clutser in.csv", "did you mean dpc cluster?"),
        ("-j 2 demo", "put the command first"),
        ("cut g.npz --d-cut 3", "--d-cut is a flag of dpc cluster"),
    ],
)
def test_a_near_miss_gets_a_suggestion(line, advice):
    assert advice in dpc(*line.split()).error


def test_windows_finds_an_open_output_first(no_reading, monkeypatch):
    def refuse(*_):
        raise PermissionError

    Path("out.csv").write_text("old")
    monkeypatch.setattr(outputs, "IS_WINDOWS", True)
    monkeypatch.setattr(os, "rename", refuse)
    assert "another program has it open" in dpc("cluster", "in.csv", "-o", "out.csv").error
    assert Path("out.csv").read_text() == "old"


@pytest.mark.parametrize(("is_windows", "status"), [(True, 141), (False, 2)])
def test_windows_calls_a_closed_pipe_an_invalid_argument(is_windows, status, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(outputs, "IS_WINDOWS", is_windows)
    monkeypatch.setattr(outputs, "write_table", fail)
    run = dpc("cluster", "in.csv", *CUT)
    assert (run.status, run.err == "") == (status, is_windows)


def test_a_missing_matplotlib_is_found_first(no_reading, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "need matplotlib" in dpc("cluster", "in.csv", "--plot", "out.png").error


@pytest.mark.parametrize(
    ("form", "module", "extra"),
    [("xlsx", "openpyxl", "excel"), ("parquet", "pyarrow.parquet", "parquet")],
)
def test_a_missing_extra_is_named(form, module, extra, folder, monkeypatch):
    content = BINARY_FORMS[form]()
    monkeypatch.setitem(sys.modules, module, None)
    assert f"density-peaks[{extra}]" in cluster(folder, content).error
    assert f"density-peaks[{extra}]" in dpc("cluster", "absent.csv", "-o", f"out.{form}").error


@pytest.mark.parametrize(
    ("row", "flags", "message"),
    [
        ("95,7", "--metric haversine", "line 5 has latitude 95"),
        ("0,0", "--metric cosine", "line 5 is a zero vector"),
        ("1,-7", "--weights lon", "has -7.0 in line 5"),
        ("1,1e200", "--metric cosine", "1e+200 in line 5, column lon"),
        ("3,4", "--n-clusters 9", "--n-clusters 9 is more than the 2"),
        ("3,4", "--algorithm approx --delta-min 0.5", "--delta-min 0.5 must be above --d-cut 1"),
    ],
)
def test_library_errors_speak_of_lines_and_flags(row, flags, message, folder):
    run = cluster(folder, f"lat,lon\nNA,1\n\n1,2\n{row}\n", "--d-cut", 1, *flags.split())
    assert run.status == 2
    assert message in run.err.splitlines()[-1]


def test_a_failed_run_leaves_the_old_output(folder):
    Path("out.csv").write_text("old")
    assert "line 38" in cluster(folder, text() + "1,oops\n", *CUT, "-o", "out.csv").error
    assert Path("out.csv").read_text() == "old"


@pytest.mark.parametrize("error", [MemoryError("needs 9 GB"), RuntimeError("a worker died")])
def test_a_failure_of_the_machine_is_one_line_and_status_1(error, monkeypatch):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("dpc_fast._estimator.search", fail)
    run = dpc("cluster", "in.csv", *CUT)
    assert (run.status, run.err.count("\n")) == (1, 1)
    assert str(error) in run.err
