"""`--centers`: the user counts every row of the table, the library only the points."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from dpc_fast._arrays.types import Bools
from dpc_fast._cli.messages import in_command_terms


def as_points(rows: Sequence[int], kept: Bools) -> list[int]:
    for row in rows:
        if row >= len(kept):
            raise ValueError(f"--centers has row {row}; rows go from 0 to {len(kept) - 1}")
        if not kept[row]:
            raise ValueError(f"--centers has row {row}, which is not clustered; choose another")
    return [int(point) for point in np.cumsum(kept)[list(rows)] - 1]


@contextmanager
def in_table_rows(kept: Bools) -> Iterator[None]:
    """Reword what a cut says, so that a row it names can be given to --centers."""
    with in_command_terms(lambda point: f"row {np.flatnonzero(kept)[point]}"):
        yield
