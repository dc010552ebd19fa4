"""The sign of life on a terminal."""

import io
import sys
import threading
import time

import pytest

from dpc_fast._parallel import Workers, progress


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def wait_for(self, text, times):
        deadline = time.monotonic() + 30
        while self.getvalue().count(text) < times:
            assert time.monotonic() < deadline
            time.sleep(0.005)


@pytest.fixture(autouse=True)
def quick_beats(monkeypatch):
    monkeypatch.setattr(progress, "BEAT", 0.01)
    monkeypatch.setattr(progress, "DELAY", 0)


def test_work_outside_any_stage_counts_the_seconds_and_leaves_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    threads = threading.active_count()
    with Workers(progress=True):
        terminal.wait_for("working", 3)
    assert terminal.getvalue().split("\r")[-2].isspace()
    assert threading.active_count() == threads


def test_a_bar_that_stands_still_is_redrawn(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with Workers(progress=True):
        bar = progress.Progress("stuck", True)
        bar.show(0.5)
        terminal.wait_for("stuck", 5)
        bar.close()


@pytest.mark.parametrize(
    ("stream", "wanted"), [(io.StringIO, True), (object, True), (Terminal, False)]
)
def test_no_thread_starts_unless_asked_for_on_a_terminal(monkeypatch, stream, wanted):
    monkeypatch.setattr(sys, "stderr", stream())
    threads = threading.active_count()
    with Workers(progress=wanted):
        assert threading.active_count() == threads
