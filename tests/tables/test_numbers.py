"""Spellings of numbers, missing values, stray words and the 1,234 ambiguity."""

import re
from decimal import Decimal

import numpy as np
import pytest

from dpc_fast._cli.tables.cells import read_number
from tests.tables.forms import npy, parquet, workbook
from tests.tables.support import read


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        (".5", 0.5),
        ("5.", 5),
        ("-,5", -0.5),
        ("1,23,456.5", 123456.5),
        ("1.234.567", 1234567),
        ("12.5-", -12.5),
        ("-$1,200.50", -1200.5),
        ("3,5 €", 3.5),
        ("'12", 12),
        ("\uff11\uff12.5", 12.5),
    ],
)
def test_spellings(cell, value):
    assert read_number(cell).value == value


@pytest.mark.parametrize(
    "cell",
    ["1_0", "0x1F", "1,2,3", "1.2.3", "01.02.2024", "1,234,56", "(1", "-1-", "1e", "3D4", "$"],
)
def test_near_numbers_are_words(cell):
    assert read_number(cell) is None


def test_values_are_correctly_rounded():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(500, 2)) * 10.0 ** rng.integers(-200, 200, (500, 2))
    content = "x,y\n" + "".join(f"{x!r},{y!r}\n" for x, y in points.tolist())
    assert np.array_equal(read(content).points, points)
    assert np.array_equal(read(content.replace("-", "\N{MINUS SIGN}")).points, points)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("x,y\n1.234,5.678\n2.345,9", [1.234, 2.345]),
        ("x;y\n1,234;5\n0,567;9", [1.234, 0.567]),
        ("x;y\n1,234;5,5\n2,345;9", [1.234, 2.345]),
        ("x;y\n1.234;5,5\n987;9", [1234, 987]),
        ("x;y\n1.234;5.5\n987;9", [1.234, 987]),
        ('x,y\n"1,234",5.5\n987,9', [1234, 987]),
        ("x\ty\n-1,001\t5\n1,234,567\t9", [-1001, 1234567]),
        ("x\ty\n1.234\t5\n1.234,5\t9", [1234, 1234.5]),
    ],
)
def test_other_cells_settle_the_decimal_mark(content, expected):
    assert read(content).points[:, 0].tolist() == expected


@pytest.mark.parametrize(
    ("content", "as_point", "as_comma"),
    [
        ('x,y\n"1,234",5\n987,9', 1234, 1.234),
        ("x;y\n1,234;5\n987;9", 1234, 1.234),
        ("x;y\n1.234;5\n987;9", 1.234, 1234),
        ("x\ty\n1.230\t5\n987\t9", 1.23, 1230),
    ],
)
def test_an_ambiguous_mark_is_refused_until_the_flag_settles_it(content, as_point, as_comma):
    with pytest.raises(ValueError, match=r"line 2, column 'x': '1[.,]23.*--decimal"):
        read(content)
    assert read(content, decimal=".").points[0, 0] == as_point
    assert read(content, decimal=",").points[0, 0] == as_comma


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["0.567", "1,234", "8.901"], "line 3, column 'x': '1,234' may have decimals"),
        (["1.234", "1,5", "8.901"], "line 2, column 'x': '1.234' may have decimals"),
        (["1.5", "2,5"], "line 3, column 'x': '2,5' has another decimal mark than '1.5' in line 2"),
        (["0.5", "50%"], "line 3, column 'x': '50%' has another unit than '0.5'"),
        (["$5", "€5"], "line 3, column 'x': '€5' has another unit"),
        (["1", "oops", "3"], "line 3, column 'x': 'oops' is not a number"),
        (["oops", "2", "3"], "line 2, column 'x': 'oops' is not a number"),
        (["1", "1_000", "3"], "line 3, column 'x': '1_000' is not a number"),
        (["1", "#7b"], "line 3, column 'x': '#7b' is not a number"),
        (["1", "-inf"], "line 3, column 'x': '-inf' is not finite"),
        (["1", "1e999"], "line 3, column 'x': '1e999' is not finite"),
        (["1.5"] * 50_000 + ["l.5"], "line 50002, column 'x': 'l.5' is not a number"),
    ],
)
def test_a_bad_cell_is_named(cells, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read("y;x\n" + "".join(f"7;{cell}\n" for cell in cells))


def test_a_bad_cell_in_a_column_left_out_does_no_harm():
    assert read("x,y\n1,5\n7,oops\n3,inf", columns=["x"]).points.tolist() == [[1], [7], [3]]


def test_lines_are_counted_through_titles_blanks_and_quoted_breaks():
    with pytest.raises(ValueError, match="line 7, column 'x'"):
        read('Title\n\nnote,x\n"a\nb",1\n\nc,oops\nd,2\n')


@pytest.mark.parametrize(
    "gap",
    [
        "",
        " ",
        "NA",
        "n/a",
        "NaN",
        "null",
        "None",
        "#N/A",
        "?",
        "-",
        ".",
        "#DIV/0!",
        "#NAME?",
        "#¡VALOR!",
        "#NV",
        "Err:502",
    ],
)
@pytest.mark.parametrize("row", [0, 1, 2])
def test_a_row_with_a_gap_keeps_its_place(gap, row):
    lines = ["1.5,2", "3.5,4"]
    lines.insert(row, f"{gap},9")
    with pytest.warns(UserWarning, match=f"1 row with an empty .* line {row + 2}, column 'x'"):
        selection = read("\n".join(["x,y", *lines]))
    assert selection.kept.tolist() == [index != row for index in range(3)]
    assert selection.points.tolist() == [[1.5, 2], [3.5, 4]]


@pytest.mark.parametrize(
    "make",
    [
        lambda: "NA,NA\n1,2\n5,7",
        lambda: 'x\n""\n1\n5',
        lambda: npy([[np.nan, np.nan], [1, 2], [5, 7]]),
        lambda: parquet(x=[None, 1, 5], y=[0.5, 2, 7]),
        lambda: workbook(data=[["x", "y"], [3], [1, 2], [5, 7]]),
    ],
)
def test_gaps_in_a_first_row(make):
    with pytest.warns(UserWarning, match="1 row with an empty"):
        assert read(make()).kept.tolist() == [False, True, True]


def test_no_complete_row_is_refused():
    with pytest.raises(ValueError, match=r"every row lacks a value.*column 'y'"):
        read("x,y\n1,\n5,\n,2")


def test_stored_numbers_are_never_ambiguous():
    content = workbook(data=[["x", "y"], [1.234, "2,5"], [987, "3,5"]])
    assert read(content).points.tolist() == [[1.234, 2.5], [987, 3.5]]
    assert read(content, decimal=",").points[0, 0] == 1.234
    assert read(parquet(x=[Decimal("1.230"), Decimal("987")], y=["2,5", "1"])).points[0, 0] == 1.23


def test_stored_numbers_do_not_settle_text():
    with pytest.raises(ValueError, match="--decimal"):
        read(workbook(data=[["x", "y"], [1.5, "2,500"], [9, "3,500"]]))
