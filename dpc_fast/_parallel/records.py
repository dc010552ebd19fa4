"""Lets benchmarks and tests see how each stage ran."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from dpc_fast._arrays.types import Floats, Ints


class StageRecord(NamedTuple):
    name: str
    seconds: float  # wall time, with any copying and any start of the pool
    pooled: bool  # whether any task ran in a worker
    estimates: Floats  # seconds, for each task in the order given
    measured: Floats
    worker: Ints  # the id of the process that ran each task


_records: ContextVar[list[StageRecord]] = ContextVar("records")


@contextmanager
def recording_stages() -> Iterator[list[StageRecord]]:
    """Yield a list that gains a record for each stage that this thread runs in the block."""
    records: list[StageRecord] = []
    token = _records.set(records)
    try:
        yield records
    finally:
        _records.reset(token)


def record(stage: StageRecord) -> None:
    _records.get([]).append(stage)
