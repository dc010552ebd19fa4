"""Periods and lists of distances, and the hints that lead to them."""

import re
from pathlib import Path

import numpy as np
import pytest

from dpc_fast import decision_graph
from tests.cli.test_cluster import reproducing_arguments
from tests.tables.support import CUT, LABELS, POINTS, cluster, dpc, text
from tests.tables.test_distances import saved

RNG = np.random.default_rng(0)
GROUP = np.repeat([0, 1], [24, 16])
HOURS = (RNG.normal(GROUP * 12, 0.7) % 24).round(3)  # the first group lies across midnight
LEVELS = RNG.normal(0, 1, 40).round(3)
MATRIX = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)


def save_hours(shift=0):
    table = np.c_[(HOURS + shift) % 24, LEVELS]
    np.savetxt("in.csv", table, delimiter=",", header="hour,level", comments="")


def deltas(run):
    return np.array(run.column("delta"), float)


def following_the_hint(*arguments):
    hint = re.search(r"use (--\w+ \S+?)(?:, without (.*))?$", dpc(*arguments).err, re.MULTILINE)
    return hint[1].split(), hint[2]


@pytest.mark.parametrize("scale", [[], ["--scale", "zscore"], ["--scale", "minmax"]])
def test_a_period_is_in_the_files_units_and_the_seam_does_not_matter(scale):
    flags = "cluster", "in.csv", "--period", "24,none", *scale, "-k", 2, "--details", "--d-cut"
    flags += (0.3 if scale else 2,)
    save_hours(shift=5)
    shifted = dpc(*flags)
    save_hours()
    run = dpc(*flags, "--save-graph", "g.npz")
    assert run.column("rho") == shifted.column("rho")
    assert np.allclose(deltas(run).min(), deltas(shifted).min())
    assert scale or run.labels == GROUP.tolist()
    assert run.err.count("--period 24,none") == 1
    assert dpc(*reproducing_arguments(run), "--details").out == run.out
    assert dpc("cut", "g.npz", "in.csv", "-k", 2, "--details").out == run.out


def test_minmax_takes_the_period_as_the_range():
    save_hours()
    run = dpc(
        "cluster",
        "in.csv",
        "--columns=1",
        "--period=24",
        "--scale=minmax",
        "--d-cut=0.0501",
        "--details",
    )
    assert np.array(run.column("rho"), int).tolist() == (
        decision_graph(HOURS[:, None] / 24, 0.0501, period=1).rho.tolist()
    )


def test_a_period_for_each_column_or_one_for_all():
    assert "3 values for 2 columns (x, y)" in dpc("cluster", "in.csv", "--period", "1,2,3").error


@pytest.mark.parametrize(
    ("header", "turn", "period"),
    [
        ("#! FIELDS a b\n#! SET min_a -pi\n#! SET max_a pi", 2 * np.pi, "2pi,none"),
        ("phi energy", 360, "360,none"),
    ],
)
def test_angles_get_a_hint_that_works(header, turn, period):
    Path("in.csv").write_text(
        saved(np.c_[(HOURS / 24 - 0.5) * turn, LEVELS / 99], header=header, comments="")
    )
    flags, _ = following_the_hint("cluster", "in.csv")
    assert flags == ["--period", period]
    run = dpc("cluster", "in.csv", *flags, "-k", 2)
    assert run.labels == GROUP.tolist()
    assert "seam" not in run.err


def test_places_get_a_hint_that_names_what_stands_in_its_way():
    Path("in.csv").write_text(text("{x}e-2,{y}e-2,{i}.{label}", "lon,lat,depth"))
    flags, without = following_the_hint("cluster", "in.csv", "--scale", "zscore")
    assert (flags, without) == (["--metric", "haversine"], "--scale")
    assert dpc("cluster", "in.csv", *flags, *CUT).labels == LABELS


def as_pairs(keep):
    return "".join(f"{i + 1} {j + 1} {MATRIX[i, j]}\n" for i, j in np.argwhere(np.triu(keep, 1)))


@pytest.mark.parametrize(
    "content",
    [as_pairs(MATRIX > 0), saved(MATRIX[np.triu_indices(36, 1)])],
    ids=["pairs", "condensed"],
)
def test_each_form_gives_the_matrixs_graph(content, folder):
    flags = *CUT, "--metric", "precomputed", "--details"
    run = cluster(folder, content, *flags, "--save-graph", "g.npz")
    assert (run.rows()[0][0], run.labels) == ("point", LABELS)
    assert deltas(run).tolist() == deltas(cluster(folder, saved(MATRIX), *flags)).tolist()
    Path("in.csv").write_text(content)
    assert dpc("cut", "g.npz", "in.csv", "-k", 3, "--details").out == run.out
    assert (
        "drop --weights" in cluster(folder, text("0,{i}1,1,1", None), *flags, "--weights=4").error
    )


@pytest.mark.parametrize(
    "content",
    [as_pairs(MATRIX < 900), saved(np.where(MATRIX < 900, MATRIX, np.inf))],
    ids=["pairs", "matrix"],
)
def test_absent_pairs_are_infinitely_far(content):
    Path("in.csv").write_text(content)
    flags, _ = following_the_hint("cluster", "in.csv")
    run = dpc("cluster", "in.csv", *flags, *CUT, "--details")
    assert run.labels == LABELS
    assert run.column("delta").count("inf") == 3
    centers = ",".join(str(row) for row, is_one in enumerate(run.column("center")) if is_one == "1")
    assert dpc("cluster", "in.csv", *flags, *CUT[:2], "--centers", centers).labels == LABELS


def test_centers_and_faults_are_shown_by_name(folder):
    run = cluster(
        folder, "a b 1\nb c 1\nc d 7\nd e 1.5", "--metric=precomputed", "--d-cut=2", "-k2"
    )
    assert re.search(r"3  b \(row 1\)\n.* 2  d \(row 3\)", run.err)
    run = cluster(folder, "a b 1\nb c 1\nc d 7\nd c 2", "--metric=precomputed")
    assert "not symmetric: point c" in run.error
