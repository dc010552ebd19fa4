"""A progress bar on standard error, for a stage that lasts."""

import functools
import sys
import threading
import time
from typing import Any

DELAY = 0.5  # seconds that a stage runs before it gets a bar
FORMAT = "{desc:<10}{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


class Progress:
    def __init__(self, stage: str, enabled: bool) -> None:
        self._stage = stage
        self._enabled = enabled and sys.stderr is not None
        self._started = time.perf_counter()
        self._bar: Any = None

    def show(self, fraction: float) -> None:
        fraction = min(fraction, 1.0)
        if self._bar is not None:
            self._bar.update(fraction - self._bar.n)
        elif self._enabled and fraction < 1 and time.perf_counter() - self._started >= DELAY:
            self._bar = _bar_type()(
                desc=self._stage, total=1, initial=fraction, bar_format=FORMAT, miniters=0
            )

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@functools.cache
def _bar_type() -> Any:
    """tqdm as it comes would leave a thread running, and its lock would fix the start method."""
    from tqdm import tqdm

    return type("Bar", (tqdm,), {"monitor_interval": 0, "_lock": threading.RLock()})
