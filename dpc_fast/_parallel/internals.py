"""All that we use of `multiprocessing` beyond its manual, each with the promise that needs it."""

import functools
import importlib
import multiprocessing
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

NEEDED = {
    "pool": "Pool._help_stuff_finish",
    "spawn": "get_preparation_data",
    "resource_tracker": "ensure_running",
}


def require() -> None:
    """Raise ImportError if this Python lacks one of the names."""
    for module, path in NEEDED.items():
        _find(module, path)


@functools.cache
def pool_type() -> Any:
    """No hang: a killed worker may have left half a task in the queue, so never drain that."""
    return type("Pool", (_find("pool", "Pool"),), {"_help_stuff_finish": lambda *_: None})


def start_resource_tracker() -> None:
    """No block left behind: start it now, and not while Ctrl-C is hidden from new processes."""
    _find("resource_tracker", "ensure_running")()


@contextmanager
def amending_preparation(amend: Callable[[str, dict[str, Any]], None]) -> Iterator[None]:
    """`amend(name, data)` changes what a spawned process first reads, so threads need no guard."""
    from multiprocessing import spawn

    standard = spawn.get_preparation_data

    def amended(name: str) -> dict[str, Any]:
        amend(name, data := standard(name))
        return data

    spawn.get_preparation_data = amended
    try:
        yield
    finally:
        spawn.get_preparation_data = standard


def is_importing_main() -> bool:
    """One error for a missing guard: a new process has this mark while it imports the script."""
    return bool(getattr(multiprocessing.current_process(), "_inheriting", False))


def _find(module: str, path: str) -> Any:
    found = importlib.import_module(f"multiprocessing.{module}")
    for name in path.split("."):
        if not hasattr(found, name):
            raise ImportError(f"this Python has no multiprocessing.{module}.{path}")
        found = getattr(found, name)
    return found
