from pathlib import Path

import pytest

from tests.tables.support import text


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in a folder of its own that holds in.csv."""
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text(text())
    return tmp_path
