"""What the benchmarks share: the clock, the memory probe and the tables."""

import platform
import statistics
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from dpc_fast._parallel import recording_stages
from tests.shared_data import ROOT


def time_side_by_side(calls, repeats=3):
    """Return each call's median seconds. The calls take turns, so that drift hits them alike."""
    times = {name: [] for name in calls}
    for _ in range(repeats):
        for name, call in calls.items():
            started = time.perf_counter()
            call()
            times[name].append(time.perf_counter() - started)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def stage_seconds(call):
    """Return the wall time of each stage of one call, with what lies between them as "other"."""
    with recording_stages() as stages:
        started = time.perf_counter()
        call()
        total = time.perf_counter() - started
    seconds = Counter()
    for stage in stages:
        seconds[stage.name] += stage.seconds
    seconds["other"] = total - seconds.total()
    return seconds


def peak_megabytes(code):
    """Run `code` in a new interpreter, and return the peak memory of its whole process tree.

    That is the sum of PSS, which shares each page out among its users, where the system has it.
    """
    process = psutil.Popen([sys.executable, "-c", code], cwd=ROOT)
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            sizes = [p.memory_full_info() for p in (process, *process.children(recursive=True))]
            peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))
        time.sleep(0.002)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, code)
    return peak / 1e6


def markdown_table(header, rows):
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def describe_machine():
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if "model name" in line).split(":")[1].strip()
    return (
        f"{psutil.cpu_count()} cores of {processor}, {platform.system()}, "
        f"Python {platform.python_version()}, NumPy {np.__version__}"
    )
