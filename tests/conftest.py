"""Fixtures for all the tests."""

import pytest

from dpc_fast._parallel import workers


@pytest.fixture
def force_pool(monkeypatch):
    """Make a call with `n_jobs` of 2 or more run every stage on the pool, however small."""
    monkeypatch.setattr(workers, "FORCE_POOL", True)
