"""What the command says on standard error, and the library's words put into the command's."""

import os
import shlex
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from dpc_fast._inputs.messages import Column, Message, Parameter, Part, Row, spell
from dpc_fast._parallel.progress import heartbeat

warned: list[str] = []  # the warnings of the command that is running


def say(line: str) -> None:
    """Print one line. A file's or a column's name cannot break it or drive the terminal."""
    shown = "".join(c if c.isprintable() else " " for c in line)
    if sys.stderr:
        with suppress(OSError), heartbeat.paused():
            print(shown, file=sys.stderr, flush=True)


def repeat_warnings() -> None:
    """For when the rows have pushed them off the screen."""
    for line in warned:
        say(f"dpc: warning: {line}")


@contextmanager
def warnings_as_lines(reword: Callable[[Exception], str] = str) -> Iterator[None]:
    def show(message: Warning, *_: object, **__: object) -> None:
        if (line := reword(message)) not in warned:
            warned.append(line)
            say(f"dpc: warning: {line}")

    with warnings.catch_warnings():
        for category in UserWarning, RuntimeWarning:
            warnings.simplefilter("always", category)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


@contextmanager
def in_command_terms(
    place: Callable[[int], str] = "row {}".format, names: Sequence[str] = ()
) -> Iterator[None]:
    """Reword the library's errors and warnings: flags for parameters, lines for rows."""

    def say_part(part: Part) -> str:
        match part:
            case Parameter(name, value):
                flag = "--" + name.replace("n_jobs", "jobs").replace("_", "-")
                shown = value if isinstance(value, str) else spell(value)
                shown = "-".join(map(str, value)) if isinstance(value, tuple) else shown
                return flag if value is None or value is True else f"{flag} {shown}"
            case Row(number):
                return place(number)
            case Column(number) if names:
                return f"column {names[number]}"
        return str(part)

    def reword(error: Exception) -> str:
        message = error.args[0] if error.args else None
        return "".join(map(say_part, message.parts)) if isinstance(message, Message) else str(error)

    try:
        with warnings_as_lines(reword):
            yield
    except ValueError as error:
        raise ValueError(reword(error)) from None


@contextmanager
def about_file(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def shell_line(command: Sequence[str]) -> str:
    return subprocess.list2cmdline(command) if os.name == "nt" else shlex.join(command)
