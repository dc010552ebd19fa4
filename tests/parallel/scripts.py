"""Runs a user's script in a process of its own, and looks at what it leaves behind."""

import multiprocessing
import os
import subprocess
import sys
import textwrap
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[2]
PATIENCE = 120  # seconds; only a hang takes this long
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="looks into /proc or /dev/shm")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or fork")

# From Python 3.14, the standard list also has the methods that joblib adds.
METHODS = [
    m for m in multiprocessing.get_all_start_methods() if m in ("fork", "spawn", "forkserver")
]

PRELUDE = """
import multiprocessing, os, sys
import numpy as np
import dpc_fast
from dpc_fast._parallel import Workers, recording_stages, workers
from tests.parallel import tasks
from tests.parallel.probes import cluster, shared_files
workers.FORCE_POOL = True
"""


def guarded(body, method=None, top=""):
    """Return a well-behaved script: `top` at the top level, and `body` under the guard."""
    body = f"multiprocessing.set_start_method({method!r}, force=True)\n" + textwrap.dedent(body)
    return f"{textwrap.dedent(top)}\nif __name__ == '__main__':\n{textwrap.indent(body, '    ')}"


class Script:
    """Python running `source`, with warnings as errors, as the leader of a new process group."""

    def __init__(self, folder, source, *, given_as="file", wrapper=()):
        source = PRELUDE + textwrap.dedent(source)
        path = folder / "user_script.py"
        path.write_text(source)
        arguments = {
            "file": [path],
            "module": ["-m", path.stem],
            "command": ["-c", source],
            "stdin": ["-"],
        }[given_as]
        with path.open() as stdin:
            self.process = psutil.Popen(
                [*wrapper, sys.executable, "-W", "error", *arguments],
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                cwd=folder,
                env={**os.environ, "PYTHONPATH": str(ROOT)},
                start_new_session=True,
            )
        self.family = [self.process]

    def wait_for(self, *lines):
        """Read these lines of output, then note the script's descendants."""
        for line in lines:
            assert self.process.stdout.readline().strip() == line
        self.family = [self.process, *self.process.children(recursive=True)]

    def finish(self):
        """Return (output, errors) once the script and all that share its pipes have ended."""
        return self.process.communicate(timeout=PATIENCE)

    def output(self):
        """Return the words that the script prints, which must end well and in silence."""
        output, errors = self.finish()
        assert (errors, self.process.returncode) == ("", 0), errors
        return output.split()

    def kill(self):
        with suppress(psutil.NoSuchProcess):
            self.family += self.process.children(recursive=True)
        for process in self.family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.__exit__(None, None, None)


def have_ended(processes):
    def has_ended(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return eventually(lambda: all(map(has_ended, processes)))


def eventually(condition):
    deadline = time.monotonic() + PATIENCE / 4
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()
