"""The wheel is complete: the command runs from it, away from the checkout."""

import os
import subprocess
import sys
import zipfile

from tests.shared_data import ROOT


def test_the_command_runs_from_the_wheel(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("density_peaks-*-py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        assert {"dpc_fast/py.typed", "dpc_ref/py.typed"} <= set(archive.namelist())

    def python(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert str(tmp_path) in python("-c", "import dpc_fast; print(dpc_fast.__file__)")
    (tmp_path / "in.csv").write_text("x,y\n0.5,0\n0,0.5\n9,9.5\n")
    flags = ["--d-cut", "1", "--n-clusters", "2", "--report", "out.html"]
    rows = python("-m", "dpc_fast", "cluster", "in.csv", *flags).splitlines()
    assert rows == ["x,y,cluster", "0.5,0,0", "0,0.5,0", "9,9.5,1"]
    assert "<script" in (tmp_path / "out.html").read_text(encoding="utf-8")
