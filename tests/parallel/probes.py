"""Checks that tests and their scripts both make. No pytest here: it is slow to import."""

from pathlib import Path

import dpc_fast
from dpc_fast._parallel import recording_stages


def cluster(n=500):
    """Check two workers against one process, and return whether the workers were used."""
    points = dpc_fast.random_walk(n)
    with recording_stages() as stages:
        graph = dpc_fast.decision_graph(points, 500, n_jobs=2)
    alone = dpc_fast.decision_graph(points, 500)
    for name in "rho", "delta", "dependent":
        assert (getattr(graph, name) == getattr(alone, name)).all(), name
    return any(stage.pooled for stage in stages)


def shared_files(process):
    """Return the named blocks that `process` has mapped."""
    lines = Path(f"/proc/{process.pid}/maps").read_text().splitlines()
    return {Path(line.split()[-1]) for line in lines if line.split()[-1].startswith("/dev/shm/")}
