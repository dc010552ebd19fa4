"""What the command says on standard error, and the library's words put into the command's."""

import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

_FLAGS = {"n_jobs": "--jobs", "sample_weight": "--weights"} | {
    name: "--" + name.replace("_", "-")
    for name in ("d_cut", "n_clusters", "rho_min", "delta_min", "epsilon")
}
_PARAMETER = re.compile(rf"\b({'|'.join(_FLAGS)})\b(=?)")
_CHOICE = re.compile(r"\b(algorithm|kernel|metric)='([\w-]+)'")


def say(line: str) -> None:
    """Print one line. A file's or a column's name cannot break it or drive the terminal."""
    shown = "".join(c if c.isprintable() else " " for c in line)
    if sys.stderr:
        with suppress(OSError):
            print(shown, file=sys.stderr, flush=True)


@contextmanager
def warnings_as_lines(reword: Callable[[str], str] = str) -> Iterator[None]:
    said = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"dpc: warning: {reword(str(message))}")

    with warnings.catch_warnings():
        for category in UserWarning, RuntimeWarning:
            warnings.simplefilter("always", category)
        warnings.showwarning = show
        yield


@contextmanager
def in_command_terms(
    place: Callable[[int], str] = "row {}".format, names: Sequence[str] = ()
) -> Iterator[None]:
    """Reword the library's errors and warnings: flags for parameters, lines for rows."""

    def reword(message: str) -> str:
        message = _PARAMETER.sub(lambda m: _FLAGS[m[1]] + " " * len(m[2]), message)
        message = _CHOICE.sub(r"--\1 \2", message).replace("halo=True", "--halo")
        message = re.sub(r"n_samples=(\d+)", r"there are \1", message)
        message = re.sub(r"^points has", "there is", message)
        message = re.sub(r"\brow (\d+)", lambda m: place(int(m[1])), message)
        if names:
            message = re.sub(r"\bcolumn (\d+)", lambda m: f"column {names[int(m[1])]}", message)
        return message

    try:
        with warnings_as_lines(reword):
            yield
    except ValueError as error:
        raise ValueError(reword(str(error))) from None
    except MemoryError as error:
        raise MemoryError(reword(str(error))) from None


@contextmanager
def about_file(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
