"""Runs a function over costed tasks, on a pool or in this process. It knows no clustering."""

from dpc_fast._parallel.resources import require_memory
from dpc_fast._parallel.stage import recording_stages
from dpc_fast._parallel.workers import Workers

__all__ = ["Workers", "recording_stages", "require_memory"]
