"""Fixtures for all the tests."""

import signal

import pytest

from dpc_fast._parallel import workers

# A shell's background job ignores Ctrl-C, and so would every script that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def force_pool(monkeypatch):
    """Make a call with `n_jobs` of 2 or more run every stage on the pool, however small."""
    monkeypatch.setattr(workers, "FORCE_POOL", True)
