"""A progress bar on standard error, for a stage that lasts."""

import functools
import math
import sys
import threading
import time
from typing import Any

from dpc_fast._parallel.heartbeat import heartbeat

DELAY = 0.5  # seconds that a stage runs before it gets a bar
ROWS = 24  # A terminal that reports no size would otherwise get no bar.
FORMAT = "{desc:<10}{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


class Progress:
    """Shows the fraction that is done, or given a `unit`, a count whose end is not known."""

    def __init__(self, stage: str, enabled: bool, unit: str | None = None) -> None:
        self._enabled = enabled and sys.stderr is not None
        self._end = math.inf if unit else 1.0
        self._style: dict[str, Any] = {"desc": stage, "miniters": 0, "nrows": ROWS}
        if unit:
            self._style.update(unit=unit, unit_scale=True, leave=False)
        else:
            self._style.update(total=1, bar_format=FORMAT)
        self._started = time.perf_counter()
        self._bar: Any = None

    def show(self, done: float) -> None:
        done = min(done, self._end)
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif self._enabled and done < self._end and time.perf_counter() - self._started >= DELAY:
            with heartbeat.paused():
                self._bar = heartbeat.bar = _bar_type()(initial=done, **self._style)

    def close(self) -> None:
        if self._bar is not None:
            with heartbeat.paused():
                heartbeat.bar = None
                self._bar.close()


@functools.cache
def _bar_type() -> Any:
    """tqdm as it comes would leave a thread running, and its lock would fix the start method."""
    from tqdm import tqdm

    return type("Bar", (tqdm,), {"monitor_interval": 0, "_lock": threading.RLock()})
