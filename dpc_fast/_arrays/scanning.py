"""Every search as a plain scan of a block of distances. Ties go to the lowest column."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.forms import Block, Distances
from dpc_fast._arrays.gaussian import WideSums
from dpc_fast._arrays.products import quiet_products
from dpc_fast._arrays.types import Array, Floats, Ints


class Question(NamedTuple):
    """`answer(block, positions of its rows, *given)` returns some arrays, one entry a row."""

    answer: Callable[..., tuple[Array, ...]]
    given: tuple[object, ...]
    only_earlier: bool = False  # whether row i needs only the columns before i


def scan_rows(
    part: slice, rows: Ints, distances: Distances, question: Question, *answers: Array
) -> None:
    for within in distances.parts(rows[part]):
        start, stop = part.start + within.start, part.start + within.stop
        block = distances.block(rows[start:stop], stop if question.only_earlier else None)
        found = question.answer(block, np.arange(start, stop), *question.given)
        for whole, piece in zip(answers, found, strict=True):
            whole[start:stop] = piece


@quiet_products
def weight_within(block: Block, _: Ints, weights: Floats, limit: float) -> tuple[Floats]:
    return (np.vecdot(block.table < limit, weights.take(block.column)),)


def sum_of_terms(
    block: Block, _: Ints, weights: Floats, terms: Callable[[Floats], Floats]
) -> tuple[Floats]:
    sums = WideSums.zeros(len(block.table))
    sums.add(slice(None), terms(block.table), weights.take(block.column))
    return (sums.rounded(),)


def nearest(block: Block, at: Ints, only_earlier: bool) -> tuple[Ints, Floats]:
    """Return the nearest column and its distance, or -1 where all are infinitely far."""
    if only_earlier:
        block.table[block.column >= at[:, None]] = np.inf
    return _least(block, block.table)


def k_nearest(block: Block, at: Ints, own_column: Ints, k: int) -> tuple[Ints, Floats]:
    """Like `nearest`, with k answers a row. A row is not its own neighbour."""
    table = block.table
    table[block.column == own_column[at, None]] = np.inf
    last = min(k, table.shape[1]) - 1
    bound = np.minimum(np.partition(table, last, axis=1)[:, last], np.finfo(float).max)
    row, position = np.nonzero(table <= bound[:, None])
    position = position[np.lexsort((table[row, position], row))]
    place = np.arange(len(row)) - np.searchsorted(row, row)
    row, position, place = row[place < k], position[place < k], place[place < k]
    columns, distances = np.full((len(table), k), -1), np.full((len(table), k), np.inf)
    columns[row, place] = block.column_at(row, position)
    distances[row, place] = table[row, position]
    return columns, distances


def densest_across_border(
    block: Block, at: Ints, labels: Ints, rho: Array, limit: float
) -> tuple[Ints]:
    """Return the densest column within `limit` that has another label, or -1."""
    across = (block.table < limit) & (labels[at, None] != labels.take(block.column))
    return (_least(block, np.where(across, -rho.take(block.column), np.inf))[0],)


def extremes(block: Block, _: Ints, is_counted: Array) -> tuple[Floats, Floats]:
    """Return the farthest and the nearest of the counted columns, of those not at 0 or infinity."""
    table = block.table
    counted = is_counted.take(block.column) & (table > 0) & (table < np.inf)
    return table.max(axis=1, where=counted, initial=0), table.min(
        axis=1, where=counted, initial=np.inf
    )


def _least(block: Block, values: Floats) -> tuple[Ints, Floats]:
    row, position = np.arange(len(values)), values.argmin(axis=1)
    least = values[row, position]
    return np.where(least < np.inf, block.column_at(row, position), -1), least
