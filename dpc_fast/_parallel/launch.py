"""Chooses how to start workers, and says what that will cost, leaving the caller's settings be."""

import functools
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from dpc_fast._parallel import interrupts
from dpc_fast._parallel.resources import resident_bytes

WORKER_NAME = "dpc-worker"
UNGUARDED_STATUS = 86

# What a pool costs, in seconds.
POOL = 0.004  # from its start to its end
WORKER = 0.003
FORK_BYTE = 1e-11  # for each worker: page tables are copied, and later torn down
IMPORT_MODULE = 0.0007
OWN_MODULES = 250  # what a new interpreter imports to run a task

_lock = threading.Lock()  # Launching borrows settings that belong to the whole process.


class Launch(NamedTuple):
    method: str
    imports_main: bool  # whether each worker runs the caller's script again

    def seconds(self) -> tuple[float, float]:
        """Estimate the cost of a pool: (once, for each worker)."""
        if self.method == "fork":
            return POOL, WORKER + FORK_BYTE * resident_bytes()
        modules = len(sys.modules) if self.imports_main else OWN_MODULES
        return POOL + IMPORT_MODULE * modules, WORKER


def choose_launch() -> Launch:
    """Fork where that is safe, unless the caller has asked for a method that starts afresh.

    A fork server is never used. From Python 3.14 it imports the script itself, while the caller
    waits and with no way to keep Ctrl-C from it. Spawned workers do the same job without that.
    """
    import multiprocessing

    default = multiprocessing.get_all_start_methods()[0]
    default = "fork" if default == "forkserver" else default  # as it was before 3.14
    with _lock:
        method = multiprocessing.get_start_method(allow_none=True) or default
        if method in ("spawn", "forkserver"):
            return Launch("spawn", _main_is_importable())
    # A fork copies the locks that other threads hold, BLAS's among them, and can hang on them.
    # Methods of other libraries, such as joblib's "loky", need not support a Pool at all.
    # Neither kind of caller has had to guard its script, so spawn must leave the script alone.
    can_fork = "fork" in (method, default) and threading.active_count() == 1
    return Launch("fork" if can_fork else "spawn", imports_main=False)


@contextmanager
def launching(launch: Launch) -> Iterator[None]:
    """Set the process up for starting workers, and put everything back afterwards."""
    import multiprocessing

    from dpc_fast._parallel import internals

    internals.require()
    with _lock, ExitStack() as undo:
        if multiprocessing.get_start_method(allow_none=True) is None:  # Spawning would fix it.
            undo.callback(multiprocessing.set_start_method, None, force=True)
        if launch.method == "fork":
            # No other thread runs Python, but Python 3.12 also counts idle ones of C libraries.
            undo.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
        else:
            undo.enter_context(internals.amending_preparation(functools.partial(_prepare, launch)))
        if sys.platform != "win32":
            internals.start_resource_tracker()  # It outlives the call, so it must see Ctrl-C.
        with interrupts.hidden_from_children():
            yield


def may_have_workers() -> bool:
    """Say whether this process can have children. End it if it is a worker rerunning a script.

    Such a script has no `__main__` guard. The worker goes quietly, and its parent says so once.
    """
    if "multiprocessing" not in sys.modules:
        return True
    import multiprocessing

    from dpc_fast._parallel import internals

    process, importing_main = multiprocessing.current_process(), internals.is_importing_main()
    if importing_main and process.name == WORKER_NAME:
        os._exit(UNGUARDED_STATUS)
    return not (process.daemon or importing_main)


def _prepare(launch: Launch, name: str, data: dict[str, Any]) -> None:
    """Amend what a new worker reads before it imports anything."""
    if name == WORKER_NAME:
        data.pop("start_method", None)  # It may be a foreign one, or the script may yet set it.
        data["ignore_interrupts"] = _IgnoreInterrupts()
        if not launch.imports_main:
            data.pop("init_main_from_name", None)
            data.pop("init_main_from_path", None)


class _IgnoreInterrupts:
    """Takes effect when unpickled. Windows passes no signal mask on."""

    def __reduce__(self) -> tuple[Any, ...]:
        return signal.signal, (signal.SIGINT, signal.SIG_IGN)


def _main_is_importable() -> bool:
    main = sys.modules["__main__"]
    if spec := getattr(main, "__spec__", None):
        return bool(spec.name.rpartition(".")[2] != "__main__")
    return os.path.isfile(getattr(main, "__file__", None) or "")  # not "<stdin>", nor a pipe
