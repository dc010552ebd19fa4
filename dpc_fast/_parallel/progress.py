"""Signs of life on standard error: a bar for a stage that lasts, and else a count of seconds."""

import functools
import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

DELAY = 0.5  # seconds that a stage runs before it gets a bar
ROWS = 24  # A terminal that reports no size would otherwise get no bar.
FORMAT = "{desc:<10}{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
BEAT = 0.5  # seconds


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


class _Heartbeat:
    """One NumPy call can last for seconds, so only a thread can promise to keep counting."""

    def __init__(self) -> None:
        self._control = threading.RLock()
        self._callers = self._pauses = 0
        self._started = 0.0
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()
        self.bar: Any = None  # While there is one, it is redrawn instead.

    @contextmanager
    def beating(self, wanted: bool) -> Iterator[None]:
        """Blocks may be nested, and the outermost sets the clock."""
        if not (wanted and is_terminal(sys.stderr)):
            yield
            return
        self._change(callers=1)
        try:
            yield
        finally:
            self._change(callers=-1)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Clear the line and end the thread, so that others can print, or fork."""
        self._change(pauses=1)
        try:
            yield
        finally:
            self._change(pauses=-1)

    def _change(self, callers: int = 0, pauses: int = 0) -> None:
        with self._control:
            if not self._callers:
                self._started = time.perf_counter()
            self._callers += callers
            self._pauses += pauses
            should_beat = self._callers and not self._pauses
            if should_beat and self._thread is None:
                self._stop.clear()
                self._thread = threading.Thread(target=self._beat, daemon=True)
                self._thread.start()
            elif self._thread is not None and not should_beat:
                thread, self._thread = self._thread, None
                self._stop.set()
                thread.join()

    def _beat(self) -> None:
        line = ""
        with suppress(OSError, ValueError):  # The terminal may be gone.
            # Beats fall on the clock's own half seconds, so frequent pauses cannot starve them.
            while not self._stop.wait(BEAT - (time.perf_counter() - self._started) % BEAT):
                if (bar := self.bar) is not None:
                    bar.refresh()
                else:
                    line = f"working {time.perf_counter() - self._started:.1f} s"
                    print(line, end="\r", file=sys.stderr, flush=True)
            if line:
                print(" " * len(line), end="\r", file=sys.stderr, flush=True)


def is_terminal(stream: Any) -> bool:
    try:
        return bool(stream.isatty())
    except (AttributeError, ValueError):  # a stand-in that only writes, or a closed file
        return False


heartbeat = _Heartbeat()
