"""The command's flags for the background, the probabilities and the number of clusters."""

import re
import shlex

import numpy as np
import pytest

from dpc_fast import DensityPeaks
from dpc_fast._cli import commands
from tests.estimator.test_choices import on_a_background
from tests.tables.support import dpc


@pytest.fixture
def points():
    points, _ = on_a_background(np.random.default_rng(0))
    np.savetxt("in.csv", points, delimiter=",", header="x,y", comments="")
    return points


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--noise", {"noise": True}),
        ("--noise -k 2", {"noise": True, "n_clusters": 2}),
        ("--noise --linkage dependent", {"noise": True, "linkage": "dependent"}),
        ("-k 6-9", {"n_clusters": (6, 9)}),
        ("--max-cluster-size 150", {"max_cluster_size": 150}),
    ],
)
def test_a_flag_does_what_its_option_does_and_is_repeated(points, flags, options):
    run = dpc("cluster", "in.csv", *flags.split(), "--probabilities", "--save-graph", "g.npz")
    model = DensityPeaks(**options).fit(points)
    assert run.labels == model.labels_.tolist()
    sureness = np.array(run.column("probability"), float)
    np.testing.assert_allclose(sureness, model.probabilities_, atol=1e-4)
    assert (
        dpc(*shlex.split(run.err.split("reproduce with: dpc ")[1].splitlines()[0])).out == run.out
    )
    assert dpc("cut", "g.npz", "in.csv", *flags.split(), "--probabilities").out == run.out


def test_the_summary_speaks_of_a_background_only_where_there_is_one(points):
    line = r"3\d% of the rows look like background; --noise"
    assert re.search(line, dpc("cluster", "in.csv").err)
    assert "background" not in dpc("cluster", "in.csv", "--noise").err
    np.savetxt("in.csv", points[:600], delimiter=",")
    assert "background" not in dpc("cluster", "in.csv").err


@pytest.mark.parametrize("flags", [[], ["--noise"]])
def test_the_summary_offers_counts_that_work(points, flags):
    offer = re.search(
        "other likely counts: add (.*) and one of (.*)", dpc("cluster", "in.csv", *flags).err
    )
    for choice in offer[2].split(", "):
        labels = dpc("cluster", "in.csv", *flags, *offer[1].split(), *choice.split()).labels
        assert max(labels) + 1 == int(choice.split()[1])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-k 8-2", "--n-clusters 8-2 is not a range.* --n-clusters 2-8"),
        ("-k 2..8", "'2..8' is not a whole number, or a range"),
        ("-k 2-3 --max-cluster-size 50", "--max-cluster-size 50 needs .* --n-clusters 2-3 allows"),
    ],
)
def test_mistakes_are_named_as_flags(points, flags, message):
    run = dpc("cluster", "in.csv", *flags.split())
    assert run.status == 2
    assert re.search(message, run.err)


def test_the_summary_offers_choices_under_the_papers_rule_too(points, monkeypatch):
    summary = dpc("cluster", "in.csv", "-k", "2").err
    assert "other likely counts" in summary
    assert "look like background" in summary
    monkeypatch.setattr(commands, "SPARE_TREE_UP_TO", len(points) - 1)
    assert "other likely counts" not in dpc("cluster", "in.csv", "-k", "2").err
