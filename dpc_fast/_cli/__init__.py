"""The `dpc` command: runs a subcommand, and turns whatever stops it into a line and a status."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from dpc_fast._cli.messages import say, warned, warnings_as_lines
from dpc_fast._parallel.progress import heartbeat

FAILED, MISTAKE = 1, 2
INTERRUPTED, PIPE_CLOSED = 130, 141  # what a shell reports for SIGINT and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    warned.clear()
    try:
        with warnings_as_lines():
            _run(sys.argv[1:] if argv is None else argv)
    except KeyboardInterrupt:
        return _stop("interrupted", INTERRUPTED)
    except BrokenPipeError:
        _abandon_output()
        return PIPE_CLOSED
    except OSError as error:
        _abandon_output()
        where = f"{error.filename}: " if error.filename else ""
        return _stop(f"error: {where}{error.strerror or error}", MISTAKE)
    except (ValueError, ImportError) as error:
        return _stop(f"error: {error}", MISTAKE)
    except MemoryError as error:
        return _stop(f"error: out of memory: {str(error) or 'use fewer rows or columns'}", FAILED)
    except RuntimeError as error:
        return _stop(f"error: {error}", FAILED)
    return 0


def _run(argv: Sequence[str]) -> None:
    # Imported here, so that Ctrl-C is handled while they load and spawned workers skip them.
    from dpc_fast._cli import commands
    from dpc_fast._cli.arguments import parse_arguments

    args = parse_arguments(argv)
    with heartbeat.beating(args.progress):
        getattr(commands, args.command)(args)


def _stop(message: str, status: int) -> int:
    say(f"dpc: {message}")
    return status


def _abandon_output() -> None:
    """Python flushes standard output as it exits, and would report the same fault again."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
