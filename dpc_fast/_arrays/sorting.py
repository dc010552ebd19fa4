"""Sorting and grouping by packed integers."""

from collections.abc import Collection

import numpy as np

from dpc_fast._arrays.types import Array, Bools, Ints

GOLDEN = np.int64(0x61C8864680B583EB)  # 2**64 over the golden ratio squared, which scatters well


def sort_rows(columns: Collection[Array], n: int) -> tuple[Ints, Bools]:
    """Return the order of `np.lexsort`, first column first, and where each distinct row starts.

    *Packed sort.* NumPy sorts integers several times faster than it argsorts, so each pass packs
    (run, leading bits of the value, position) into one integer. Only the runs of rows that are
    still tied go on to the remaining bits, and then to the next column.

    In decimals, with room for two digits: 471, 128 and 475 pack as 47|0, 12|1 and 47|2. Sorting
    those puts position 1 first, and leaves only 0 and 2 to be sorted on their last digits.

    >>> order, starts = sort_rows([np.array([471, 128, 475, 128]), np.array([0, 9, 0, 9])], 4)
    >>> order.tolist(), starts.tolist()
    ([1, 3, 0, 2], [True, False, True, True])
    """
    order = np.arange(n)
    starts = np.zeros(n, bool)
    starts[0] = True
    tied: slice | Ints = slice(None)
    for index, column in enumerate(columns, 1):
        codes = _ordered_codes(column if isinstance(tied, slice) else column.take(order[tied]))
        while ((codes[1:] != codes[:-1]) & ~starts[tied][1:]).any():
            shuffle, new_starts, spare_bits = _sort_leading_bits(codes, starts[tied])
            if isinstance(tied, slice):
                order = shuffle
            else:
                order[tied] = order[tied].take(shuffle)
            starts[tied] = new_starts
            if index == len(columns) and not spare_bits:
                break
            still_tied = np.flatnonzero(~(new_starts & np.append(new_starts[1:], True)))
            if not len(still_tied):
                return order, starts
            codes = codes.take(shuffle.take(still_tied)) & np.uint64((1 << spare_bits) - 1)
            tied = still_tied if isinstance(tied, slice) else tied.take(still_tied)
    return order, starts


def _ordered_codes(values: Array) -> Array:
    """Map numbers to unsigned integers in the same order, the least of them to 0."""
    if values.dtype.kind == "f":
        codes = (values + 0.0).view(f"i{values.itemsize}")  # Adding zero turns -0.0 into 0.0.
        if codes.min() < 0:
            codes ^= (codes >> (8 * codes.itemsize - 1)) & np.iinfo(codes.dtype).max
        codes = codes.astype(np.int64, copy=False)
    else:
        codes = values.astype(np.int64)
    codes -= codes.min()
    return codes.view(np.uint64)


def _sort_leading_bits(codes: Array, starts: Bools) -> tuple[Ints, Bools, int]:
    """Sort within runs by as many bits as fit; also return the new runs and the bits left over."""
    position_bits = (len(codes) - 1).bit_length()
    run_bits = (int(np.count_nonzero(starts)) - 1).bit_length()
    spare_bits = max(0, int(codes.max()).bit_length() - (64 - run_bits - position_bits))
    packed = codes >> np.uint64(spare_bits)
    packed <<= np.uint64(position_bits)
    packed |= np.arange(len(codes), dtype=np.uint64)
    if run_bits:
        packed |= (np.cumsum(starts, dtype=np.uint64) - np.uint64(1)) << np.uint64(64 - run_bits)
    packed.sort()
    shuffle = (packed & np.uint64((1 << position_bits) - 1)).view(np.int64)
    packed >>= np.uint64(position_bits)
    return (
        shuffle.astype(np.intp, copy=False),
        np.append(True, packed[1:] != packed[:-1]),
        spare_bits,
    )


def group_equals(keys: Ints) -> tuple[Ints, Ints]:
    """Return a position for each distinct int64 key, in no order, and each key's number among them.

    >>> positions, number = group_equals(keys := np.array([7, 3, 7], np.int64))
    >>> len(positions), keys[positions[number]].tolist()
    (2, [7, 3, 7])
    """
    every, number = np.arange(len(keys)), np.empty(len(keys), np.intp)
    leader = _leaders(keys, every)
    positions = np.flatnonzero(leader == every)
    number[positions] = every[: len(positions)]
    return positions, number.take(leader)


def _leaders(keys: Ints, every: Ints) -> Ints:
    """Each key leaves its position in a hash table. Those that another key overwrote try again."""
    bits = len(keys).bit_length() + 1
    cell = ((keys * GOLDEN).view(np.uint64) >> np.uint64(64 - bits)).view(np.int64)
    cell, table = cell.astype(np.intp, copy=False), np.empty(1 << bits, np.intp)
    table[cell] = every[: len(keys)]
    leader = table.take(cell)
    if len(lost := np.flatnonzero(keys.take(leader) != keys)):
        leader[lost] = lost.take(_leaders(keys.take(lost), every))
    return leader


def pack(high: Ints, low: Ints) -> Ints:
    """Put two 32-bit numbers in one int64, which then sorts by the first and next by the second."""
    packed: Ints = high.astype(np.int64) << 32 | low
    return packed


def high_half(packed: Ints) -> Ints:
    """Halves come back as indices, which on a 32-bit Python are narrower than int64."""
    return (packed >> 32).astype(np.intp, copy=False)


def low_half(packed: Ints) -> Ints:
    return (packed & 0xFFFFFFFF).astype(np.intp, copy=False)
