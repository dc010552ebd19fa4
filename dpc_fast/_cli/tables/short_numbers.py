"""Reads a column of short numbers straight from a block's bytes, making no string for a cell."""

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._cli.tables.table import PlainBlock

# Up to 15 digits are exact in float64, as is the power of ten, so one division rounds correctly.
LONGEST = 15
_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(LONGEST)])


def read_short_numbers(block: PlainBlock, position: int, allow_point: bool) -> Floats | None:
    """The column's values, if every cell is like `12`, or with `allow_point` like `-1.25`."""
    starts = block.cell_ends[position : -1 : block.width] + 1
    stops = block.cell_ends[position + 1 :: block.width]
    is_negative = block.data[starts] == ord("-")
    lengths = stops - starts - is_negative
    if lengths.max() > LONGEST:
        return None
    # One row for each place from the right, with zeros where a cell is shorter.
    places = np.arange(lengths.max())[:, None]
    characters = block.data.take(stops - 1 - places, mode="clip")
    characters[places >= lengths] = ord("0")
    is_point = characters == ord(".")
    digits = characters - np.uint8(ord("0"))  # what is below "0" wraps round to above 9
    points = is_point.sum(axis=0)
    if points.max() > allow_point or (lengths <= points).any() or ((digits > 9) != is_point).any():
        return None
    values: Floats = np.zeros(len(stops))
    for digit, skip in zip(digits[::-1], is_point[::-1], strict=True):
        values = np.where(skip, values, values * 10 + digit)
    if points.any():
        values /= _POWERS_OF_TEN[is_point.argmax(axis=0)]
    return np.where(is_negative, -values, values)
