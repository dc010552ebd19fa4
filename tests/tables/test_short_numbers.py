"""Reading numbers from bytes gives what `float` gives, or declines."""

import random

import numpy as np
import pytest

from dpc_fast._cli.tables import columns
from dpc_fast._cli.tables.cells import LONGEST, read_short_numbers
from dpc_fast._cli.tables.delimited import as_plain
from tests.tables.support import read


def block_with(cells):
    return as_plain("".join(f"{cell},é,{cell}\n" for cell in cells), 1, ",", 3)


def test_every_bit_agrees_with_float():
    rng = random.Random(0)
    cells = ["-0", "-0.0", "5.", ".5", "007", "9" * LONGEST]
    for _ in range(20_000):
        digits = rng.choices("0123456789", k=rng.randint(1, LONGEST - 1))
        digits.insert(rng.randint(0, len(digits)), rng.choice(["", ".", "."]))
        cells.append(rng.choice(["", "-"]) + "".join(digits))
    expected = np.array(list(map(float, cells))).tobytes()
    for position in 0, 2:
        assert read_short_numbers(block_with(cells), position, True).tobytes() == expected


@pytest.mark.parametrize(
    "cell", ["", "-", ".", "-.", "1.2.3", "1-2", "--1", "1e5", " 1", "1/2", "1:2", "é", "9" * 16]
)
def test_anything_else_is_declined(cell):
    assert read_short_numbers(block_with(["1.5", cell]), 2, True) is None
    assert read_short_numbers(block_with([cell]), 0, True) is None


def test_a_long_file_makes_strings_of_its_first_block_only(monkeypatch):
    blocks = []
    floats = columns._floats
    monkeypatch.setattr(columns, "_floats", lambda cells: blocks.append(cells) or floats(cells))
    assert read("x,y\n" + "-1.25,7\n" * 50_000).points.tolist() == [[-1.25, 7]] * 50_000
    assert len(blocks) == 2


def test_a_late_point_may_still_be_a_thousands_separator():
    assert read("x;y\n" + "987;0,5\n" * 50_000 + "1.234;2\n").points[-1, 0] == 1234
