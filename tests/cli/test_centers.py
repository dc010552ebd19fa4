"""`--centers` counts the rows of the table, whether they were clustered or not."""

from pathlib import Path

import pytest

from tests.cli.test_cluster import reproducing_arguments
from tests.tables.support import dpc

CLUSTER = "cluster", "in.csv", "--d-cut", 1


@pytest.fixture(autouse=True)
def gaps(folder):
    Path("in.csv").write_text("x\nNA\n20\nNA\n5\n5.5\n40\n")


def test_the_rows_become_the_centers_and_are_reproduced():
    run = dpc(*CLUSTER, "--centers", "5, 3", "--details", "--save-graph", "g.npz")
    assert run.labels == [None, 0, None, 0, 0, 1]
    assert run.column("center") == ["", "0", "", "1", "0", "1"]
    assert reproducing_arguments(run)[-2:] == ["--centers", "5,3"]
    again = dpc("cut", "g.npz", "in.csv", "--centers", "5,3", "--details")
    assert dpc(*reproducing_arguments(again), "--details").out == run.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("3,6", "--centers has row 6; rows go from 0 to 5"),
        ("3,2", "--centers has row 2, which is not clustered"),
        ("3,5,5", "--centers has row 5 more than once"),
        ("5", "--centers must include row 3"),
        ("3,5 --rho-min 2", "--centers has row 5, which is noise: its rho of 1 is below --rho-min"),
        ("3,x", "'x' is not a whole number"),
        ("3 --n-clusters 1", "not allowed with"),
        ("3 --linkage border", "use --linkage dependent"),
    ],
)
def test_errors_name_rows_of_the_table(flags, message):
    assert message in dpc(*CLUSTER, "--centers", *flags.split()).err.splitlines()[-1]


def test_the_demo_takes_centers(monkeypatch):
    monkeypatch.setattr("dpc_fast._cli.commands.DEMO_POINTS", 200)
    first = dpc("demo", "--details", "-o", "-").column("dependent").index("-1")
    assert set(dpc("demo", "--centers", first, "-o", "-").labels) == {0}
