"""`dpc cluster` and `dpc demo` give the library's results, and say how."""

import inspect
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from dpc_fast import DensityPeaks, __version__, decision_graph, random_walk
from dpc_fast._cli import main
from tests.shared_data import ROOT
from tests.tables.forms import npy
from tests.tables.support import CUT, LABELS, POINTS, cluster, dpc, text

WALK = random_walk(400, clusters=4) / 2000


def save_walk():
    np.savetxt("in.csv", WALK, delimiter=",", header="a,b", comments="")


def reproducing_arguments(run):
    return shlex.split(re.search(r"^reproduce with: dpc (.*)$", run.err, re.MULTILINE)[1])


def test_a_file_is_all_it_needs():
    save_walk()
    assert dpc("cluster", "in.csv").labels == DensityPeaks().fit_predict(WALK).tolist()


@pytest.mark.parametrize(
    "options",
    [
        {"n_clusters": 5, "rho_min": 4},
        {"delta_min": 3.1},
        {"n_clusters": 3, "algorithm": "approx"},
        {"n_clusters": 7, "algorithm": "s-approx", "epsilon": 0.7},
        {"n_clusters": 6, "kernel": "gaussian"},
        {"n_clusters": 6, "metric": "haversine", "d_cut": 150},
        {"n_clusters": 6, "metric": "cosine", "d_cut": 1e-4},
        {"n_clusters": 6, "metric": "manhattan"},
        {"n_clusters": 6, "metric": "chebyshev", "period": 7.1},
        {"d_cut": None},
        {"linkage": "dependent"},
        {"linkage": "border", "n_clusters": 7, "rho_min": 2},
        {"min_cluster_size": 20},
        {"min_cluster_size": 20, "n_clusters": 3},
        {"kernel": "knn", "n_neighbors": 7, "n_clusters": 4},
        {"d_cut": None, "algorithm": "s-approx", "rho_min": 2},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:.*lone outlier")
def test_flags_reach_the_estimator_and_the_summary_reproduces_the_result(options):
    save_walk()
    options = {"d_cut": 4 / 3} | options
    flags = [f"--{k.replace('_', '-')}={v}" for k, v in options.items() if v is not None]
    run = dpc("cluster", "in.csv", *flags, "--details", "--halo")
    model = DensityPeaks(**options, halo=True).fit(WALK)
    assert run.labels == model.labels_.tolist()
    for name in "rho", "delta", "dependent":
        assert list(map(float, run.column(name))) == getattr(model.graph_, name).tolist()
    assert list(map(int, run.column("halo"))) == model.halo_.tolist()
    centers = np.flatnonzero(list(map(int, run.column("center"))))
    assert centers.tolist() == sorted(model.cluster_centers_indices_)
    assert dpc(*reproducing_arguments(run), "--details").out == run.out


def test_reading_flags_are_reproduced_too():
    Path("-my file.csv").write_text(
        "junk\n" + text("{x};{y};1,{i:03}", "-a b;y;w").replace(".", ",")
    )
    flags = ["--columns=-a b,y", "--weights", "w", "--scale", "zscore", "--skip-lines", 1]
    flags += ["--exclude", "y"]
    run = dpc("cluster", *flags, "--decimal", ",", "--header", "--details", "--", "-my file.csv")
    assert run.status == 0
    assert dpc(*reproducing_arguments(run), "--details").out == run.out


def test_every_estimator_option_has_a_flag_and_the_help_has_examples(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["cluster", "--help"])
    shown = capsys.readouterr().out
    for name in inspect.signature(DensityPeaks).parameters:
        assert "--" + name.replace("n_jobs", "jobs").replace("_", "-") in shown
    assert "examples:\n  dpc cluster my.csv" in shown


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"dpc {__version__}\n"


def test_the_summary(folder):
    run = cluster(
        folder, "id,x,tag\n7,1.5,a\n3,1.5,b\n9,,c\n4,20,d\n", "--d-cut=1", "--delta-min=5"
    )
    assert run.labels == [0, 0, None, 1]
    assert run.err.replace(str(folder / "input.csv"), "FILE").splitlines() == [
        "dpc: warning: 1 row with an empty or NA value kept with an empty cluster "
        "(first: line 4, column 'x')",
        "FILE: 4 rows (delimiter comma, header in line 1)",
        "columns used: x",
        "columns skipped: id (ids), tag (text)",
        "2 clusters, 1 row not clustered",
        "  cluster        size  center",
        "        0           2  1.5",
        "        1           1  20",
        "other likely counts: add --linkage border and one of -k 1",
        "reproduce with: dpc cluster FILE --d-cut 1 --delta-min 5",
    ]


def test_the_manual_shows_what_its_command_prints():
    page = (ROOT / "docs" / "command.md").read_text(encoding="utf-8")
    script, shown = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)[:2]
    making, clustering = map(shlex.split, script.splitlines())
    exec(making[-1])
    assert dpc(*clustering[1:]).err == shown


def test_the_summary_fits_a_screen(folder):
    places = np.repeat(np.arange(30), np.arange(30) + 1)
    table = np.tile(places[:, None] * 1000.123, 40)
    header = ",".join(f"a_long_name_{k}" for k in range(40))
    np.savetxt("in.csv", table, delimiter=",", header=header, comments="")
    lines = dpc("cluster", "in.csv", "--d-cut", 1, "-k", 30).err.splitlines()[1:]
    assert sum(len(line) // 80 + 1 for line in lines) <= 18
    assert [int(line.split()[1]) for line in lines[4:14]] == list(range(30, 20, -1))
    assert "and 20 more, with 210 rows in all" in lines[14]


def test_warnings_follow_rows_that_went_to_the_terminal(folder, monkeypatch):
    monkeypatch.setattr("dpc_fast._cli.commands.is_terminal", lambda _: True)
    assert cluster(folder, text() + "NA,1\n", *CUT).err.count("1 row with an empty") == 2
    assert dpc("cluster", "input.csv", *CUT, "-o", "out.csv").err.count("1 row with an empty") == 1


def test_a_d_cut_that_tells_nothing_is_named_as_a_flag():
    save_walk()
    assert re.search(
        "--d-cut 1000, almost all .* try --d-cut", dpc("cluster", "in.csv", "--d-cut", 1000).err
    )


def test_details_count_the_rows_that_were_not_clustered(folder):
    run = cluster(folder, "x\nNA\n5\nNA\n8\n", "--d-cut=1", "--n-clusters=1", "--details")
    assert run.rows() == [
        ["x", "rho", "delta", "dependent", "center", "cluster"],
        ["NA", "", "", "", "", ""],
        ["5", "1", "inf", "-1", "1", "0"],
        ["NA", "", "", "", "", ""],
        ["8", "1", "3.0", "1", "0", "0"],
    ]


def test_weights(folder):
    run = cluster(folder, text("{x},{y},1{label}{label}", "x,y,n"), *CUT, "--weights", "n")
    assert run.labels == LABELS
    run = cluster(folder, text("{x},{y},{label}", "x,y,n"), *CUT, "--weights", "n")
    assert run.labels == [2 - label for label in LABELS]


@pytest.mark.parametrize(
    ("scale", "expected"),
    [
        ("minmax", (POINTS - POINTS.min(0)) / np.ptp(POINTS, axis=0)),
        ("zscore", (POINTS - POINTS.mean(0)) / POINTS.std(0)),
    ],
)
def test_scaling_with_a_huge_and_a_constant_column(scale, expected, folder):
    flags = "--scale", scale, "--d-cut", 0.1, "--n-clusters", 3, "--details"
    run = cluster(folder, text("{x}e300,{y},0.1", "x,y,z"), *flags)
    assert run.labels == LABELS
    assert np.allclose(list(map(float, run.column("delta"))), decision_graph(expected, 0.1).delta)
    assert "warning" not in run.err


def test_a_column_that_dwarfs_the_others_is_named(folder):
    assert "dwarfs" not in dpc("cluster", "in.csv", *CUT).err
    assert re.search("'y'.*dwarfs.*--scale", cluster(folder, text("{x},{y}e3"), *CUT).err)


def test_a_distance_matrix(folder):
    matrix = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
    assert cluster(folder, npy(matrix), *CUT, "--metric", "precomputed").labels == LABELS


def test_a_library_warning_is_one_plain_line():
    run = dpc("cluster", "in.csv", *CUT, "--rho-min", 99)
    assert run.labels == [-1] * len(LABELS)
    assert run.err.startswith("dpc: warning: every point is noise: --rho-min 99")
    assert run.err.splitlines()[1].startswith("in.csv: 36 rows")


def test_names_cannot_drive_the_terminal(folder):
    assert "\x1b" not in cluster(folder, text(header="x\x1b[2J,y"), *CUT).err


def test_plot_and_report():
    run = dpc("cluster", "in.csv", *CUT, "--plot", "out.png", "--report", "out.html")
    assert run.labels == LABELS
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    assert "dpc cluster in.csv --d-cut 500" in Path("out.html").read_text(encoding="utf-8")


def test_the_demo_draws_and_can_be_cut_again(monkeypatch):
    monkeypatch.setattr("dpc_fast._cli.commands.DEMO_POINTS", 5000)
    run = dpc("demo", "--plot", "demo.png", "--save-graph", "g.npz", "-o", "out.csv", "-j", 1)
    assert (run.status, run.out) == (0, "")
    assert Path("demo.png").read_bytes().startswith(b"\x89PNG")
    assert dpc("cut", "g.npz", "out.csv", "--n-clusters", 10).labels == [
        int(line.split(",")[2]) for line in Path("out.csv").read_text().splitlines()[1:]
    ]
