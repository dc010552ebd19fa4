"""The experiments' own arithmetic: a slip here would publish a wrong verdict."""

import os
import subprocess
import sys

import numpy as np
import pytest

import dpc_fast
from tests.bench.paper import accuracy, page, schedules
from tests.bench.paper.__main__ import SECTIONS
from tests.bench.paper.schedules import Rule
from tests.shared_data import ROOT


def test_a_block_is_replaced_and_the_prose_stays():
    text = "above\n<!-- begin generated: a -->\n\nold\n\n<!-- end generated: a -->\nbelow\n"
    assert page.replace_block(text, "a", "new") == text.replace("old", "new")
    with pytest.raises(ValueError, match="no place for 'b'"):
        page.replace_block(text, "b", "new")


@pytest.mark.parametrize("name", SECTIONS)
def test_the_page_has_a_place_for_every_section(name):
    assert "a new block" in page.replace_block(page.PAGE.read_text("utf-8"), name, "a new block")


def test_a_verdict_names_the_cases_that_disagree():
    assert page.verdict({"a": True, "b": True}) == "**Borne out**"
    assert page.verdict({"a": False, "b": False}) == "**Not borne out**"
    assert page.verdict({"a": True, "b": False}) == "**Partly**: on a; not on b"


@pytest.mark.parametrize(
    ("rule", "loads"),
    [(Rule.LPT, [4, 10]), (Rule.FIXED_LPT, [3, 11]), (Rule.EQUAL_COUNT, [2, 12])],
)
def test_the_simulation_plans_by_estimates_and_pays_measured_times(rule, loads):
    tasks = [slice(start, start + 5) for start in range(20, 40, 5)]
    estimates, measured = np.array([1.0, 2, 3, 4]), np.array([1.0, 1, 2, 10])
    turns = schedules.plan(rule, tasks, estimates, 2)
    assert sorted(schedules.simulate(turns, measured, 2)) == loads


def test_equal_shares_split_the_tasks_that_cross_them():
    tasks = schedules.split_between_shares([slice(8, 15), slice(15, 20)], 3)
    assert tasks == [slice(8, 12), slice(12, 15), slice(15, 16), slice(16, 20)]
    assert schedules.plan(Rule.EQUAL_COUNT, tasks, None, 3) == [[0], [1, 2], [3]]


def test_the_library_still_runs_under_other_schedules():
    points = dpc_fast.random_walk(20_000)
    for by_stage in schedules.simulated_loads(points, 500, 3).values():
        assert {stage: len(loads) for stage, loads in by_stage.items()} == dict.fromkeys(
            schedules.STAGES, 3
        )
    for loads in schedules.measured_loads(points, 500, 2, Rule.EQUAL_COUNT).values():
        assert len(loads) == 2
        assert loads.sum() > 0


def test_noise_replaces_the_share_asked_for():
    points = dpc_fast.random_walk(1000)
    assert (accuracy.with_noise(points, 0.16) != points).any(axis=1).sum() == 160


def test_renumbered_clusters_have_not_moved():
    exact, labels = np.array([0, 0, 0, 1, 1, -1]), np.array([1, 1, 0, 0, 0, -1])
    assert np.flatnonzero(accuracy.moved_points(exact, labels)).tolist() == [2]


def test_without_the_data_it_says_why_and_leaves_the_page(tmp_path):
    before = page.PAGE.read_bytes()
    command = [sys.executable, "-m", "tests.bench.paper"]
    environment = {**os.environ, "DPC_DATA": str(tmp_path)}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0
    assert "Set DPC_DATA" in done.stdout
    assert page.PAGE.read_bytes() == before
