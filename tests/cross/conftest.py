"""Awkward data draw warnings about their cuts. Other tests check those; these compare arrays."""

import warnings

import pytest


@pytest.fixture(autouse=True)
def _quiet_cuts():
    warnings.filterwarnings("ignore", ".*(lone outlier|every point is noise|no group|is a cluster)")
