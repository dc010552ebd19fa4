"""Runs the command as a process of its own."""

import os
import subprocess
import sys

from tests.tables.support import Run

DPC = [sys.executable, "-m", "dpc_fast"]
ENVIRONMENT = os.environ | {"OPENBLAS_NUM_THREADS": "1"}


def command(*arguments, prelude=None):
    """`prelude` is Python code to run first, to take away an extra or to set a limit."""
    start = "import sys; from dpc_fast._cli import main; sys.exit(main())"
    program = DPC if prelude is None else [sys.executable, "-c", f"{prelude}\n{start}"]
    return [*program, *map(str, arguments)]


def run(*arguments, prelude=None, **options):
    done = subprocess.run(
        command(*arguments, prelude=prelude),
        capture_output=True,
        env=ENVIRONMENT,
        timeout=300,
        **options,
    )
    return Run(done.returncode, done.stdout.decode(), done.stderr.decode())
