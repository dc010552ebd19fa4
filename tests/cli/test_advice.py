"""Small tables of the kinds that went wrong on real files. Following the messages mends each."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas
import pytest

from tests.estimator.penguins import is_by_species, penguins
from tests.shared_data import CASE_FILES
from tests.tables.support import dpc


def case(name, *flags):
    shutil.copy(CASE_FILES / name, name)
    return dpc("cluster", name, "-j1", *flags)


def offered_command(run):
    (line,) = re.findall(r"better supported: dpc (.*)", run.err)
    return shlex.split(line)


def assert_finds_the_truth(run, k):
    assert len(set(run.labels)) == k
    table = pandas.crosstab(np.array(run.labels), np.array(run.column("truth")))
    assert table.max(axis=1).sum() >= 0.97 * len(run.labels)


@pytest.mark.parametrize(
    ("name", "k", "used"),
    [
        ("whole_minutes.csv", 2, "length, minutes"),
        ("embedding.csv", 3, "embedding (vectors of 16 dimensions"),
        ("embedding.parquet", 3, "embedding (vectors of 16 dimensions"),
    ],
)
def test_right_as_it_is(name, k, used):
    run = case(name)
    assert_finds_the_truth(run, k)
    assert f"columns used: {used}" in run.err
    assert "better supported" not in run.err


@pytest.mark.parametrize(
    ("name", "sizes", "used"),
    [
        ("flat.jsonl", [40, 40], "x, y, z"),
        ("vectors.jsonl", [40, 40], "v (vectors of 3 dimensions"),
        ("units_row.csv", [15, 15], "revenue, visits"),
        ("projections.xvg", [60, 60], "vec 1, vec 2, vec 3"),
    ],
)
def test_read_as_meant(name, sizes, used):
    run = case(name)
    assert (np.bincount(run.labels).tolist(), f"columns used: {used}" in run.err) == (sizes, True)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("two_large_columns.csv", "--scale zscore"),
        ("year_and_scale.csv", "--exclude year --scale zscore"),
    ],
)
def test_one_command_mends_the_units(name, flags):
    first = case(name)
    assert set(first.labels) == {0}  # Nothing is scaled silently.
    assert " ".join(offered_command(first)).endswith(flags)
    second = dpc(*offered_command(first))
    assert_finds_the_truth(second, 3)
    assert "warning" not in second.err


@pytest.mark.parametrize(
    ("name", "advice", "k"), [("opes.COLVAR", "--exclude", 2), ("dihedrals.xvg", "--period", 1)]
)
def test_one_flag_mends_a_simulation(name, advice, k):
    (flag,) = re.findall(rf"{advice} \S+", case(name).err)
    run = case(name, *flag.split())
    assert (len(set(run.labels)), "warning" in run.err) == (k, False)


@pytest.mark.parametrize(
    ("name", "kind"), [("points.geojson", "GeoJSON"), ("track.gpx", "GPX"), ("mesh.ply", "PLY")]
)
def test_refused_by_name(name, kind):
    assert re.search(f"it is {kind}.* python -c", case(name).error)


@pytest.mark.parametrize(
    ("name", "column", "cell"),
    [
        ("numbered_columns.parquet", "0", "12.418"),
        ("from_spark.parquet", "valid_to", "9999-12-31"),
        ("months.parquet", "month", "2020-02"),
    ],
)
def test_parquet_opens_again(name, column, cell):
    assert case(name).column(column)[1].startswith(cell)
    case(name, "-o", "out.parquet")
    frame = pandas.read_parquet("out.parquet")
    assert (frame.columns[-1], str(frame[column][1])[: len(cell)]) == ("cluster", cell)


def test_penguins_from_the_command():
    frame = penguins()
    frame.to_csv("birds.csv", index=False)
    first = dpc("cluster", "birds.csv", "-o", "out.csv", "--report", "r.html", "-j1")
    Path("r.html").unlink()
    assert dpc(*offered_command(first)).status == 0
    out = pandas.read_csv("out.csv").dropna(subset="cluster")
    assert is_by_species(out["cluster"], out["species"])
    assert Path("r.html").exists()


@pytest.mark.parametrize(("is_in_small", "least", "most"), [(True, 9, 10), (False, 0, 0)])
def test_scaling_is_offered_only_where_it_shows_more(is_in_small, least, most):
    offers = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        points = rng.normal(size=(240, 3))
        points[:, [1, 2] if is_in_small else [0]] += 7 * rng.integers(3, size=(240, 1))
        np.savetxt("in.csv", points * [900, 1, 1] + 50, delimiter=",")
        err = dpc("cluster", "in.csv", "-j1").err
        assert "dwarfs" in err
        offers += "better supported" in err
    assert least <= offers <= most


def test_a_metric_by_another_name():
    assert "--metric manhattan" in dpc("cluster", "in.csv", "--metric", "l1").err
    assert "pdist(X, 'canberra')" in dpc("cluster", "in.csv", "--metric", "canberra").error
