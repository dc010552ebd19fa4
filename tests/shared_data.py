"""Finds the public data sets, which are not part of the repository."""

import os
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
CASE_FILES = ROOT / "tests" / "cli" / "cases"  # These are generated, and are part of it.
SHARED = Path(os.environ.get("DPC_DATA", ROOT.parent / "shared"))


def shared_path(name):
    """The path of `name` under DPC_DATA; skips the calling test if it is not there."""
    path = SHARED / name
    if not path.exists():
        import pytest  # Not above: the benchmarks use this module, and weigh their processes.

        pytest.skip(f"{name} is not in {SHARED}: set DPC_DATA to the folder that holds it")
    return path


def load_csv(name):
    return np.loadtxt(shared_path(f"data/{name}"), delimiter=",", skiprows=1)


def load_shape(name):
    """The points of a labelled two-dimensional set, and its labels."""
    table = load_csv(f"shapes/{name}.csv")
    return table[:, :2], table[:, 2].astype(int)


def load_expected(name):
    """The points of a set, and the brute-force answers for it."""
    points = load_csv("syn.csv.gz") if name == "syn" else load_shape(name)[0]
    with np.load(shared_path(f"expected/{name}.npz")) as answers:
        return points, dict(answers)
