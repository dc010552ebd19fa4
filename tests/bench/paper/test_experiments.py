"""The experiments' own arithmetic: a slip here would publish a wrong verdict."""

import os
import subprocess
import sys

import numpy as np
import pytest

import dpc_fast
from tests.bench.paper import accuracy, page
from tests.bench.paper.__main__ import SECTIONS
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
    assert page.verdict({"a": True, "b": True}) == "**holds**"
    assert page.verdict({"a": False, "b": False}) == "**not seen here**"
    assert page.verdict({"a": True, "b": False}) == "**holds** on a; **not** on b"


def test_accuracy_is_held_to_the_lowest_value_of_the_papers_table():
    ours = {"a": {"approx": 0.9796, "s-approx": 0.9794}}
    claims = accuracy.as_high_as_published(ours, {"a": (0.99, 1, 1), "b": (0.98, 1, 1)}, "is good")
    assert claims == {
        "Approx-DPC is good (0.980)": {"a": True},
        "S-Approx-DPC is good (0.980)": {"a": False},
    }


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
