"""Headers, delimiters and rows that do not fit."""

import re

import numpy as np
import pytest

from tests.tables.forms import npy, workbook
from tests.tables.support import POINTS, read, text


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1,2\n3,4", [[1, 2], [3, 4]]),
        ("7,2", [[7, 2]]),
        ("Na,K\n7,2", [[7, 2]]),
        (",0\n0,1.5\n1,3.5", [[1.5], [3.5]]),
        ("7", [[7]]),
        ("x\n1.5\n-2\n", [[1.5], [-2]]),
        ("Height (cm)\n170\n165\n", [[170], [165]]),
        ("Heights of 2024\nheight\n170\n165\n", [[170], [165]]),
        ("x,\n1.5,\n7,\n", [[1.5], [7]]),
        ('x\n"1,5"\n"2,5"\n', [[1.5], [2.5]]),
        ("x\n1\n2\n2,5\n", [[1], [2], [2.5]]),
        ("1999,2005\n2010,2001\n", [[1999, 2005], [2010, 2001]]),
        (npy([1.5, 7]), [[1.5], [7]]),
    ],
)
@pytest.mark.filterwarnings("ignore:line 1 was taken as a title")
def test_small_and_one_column_files(content, expected):
    assert read(content).points.tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("x,y\n", "no rows of data"),
        ("a,b\nc,d\n", "no column of numbers"),
        (",a,b\n1,c,d\n2,e,f\n", "no column of numbers"),
        ("1\t2\n3\t5\n7\t\t8\t9\n", "line 3 has 4 cells"),
        ("x,y\n1,2\n3\n5,6", "line 3 has 1 cell where the table has 2"),
        ("x,y\n1,2\n3,4,5\n5,6", "line 3 has 3 cells where the table has 2"),
        ("x,y\n1,2\n3\n4,5,6\n7,8", "line 3 has 1 cell"),
        ("7\n1,2\n3,5\n", "line 1 has 1 cell"),
        ("x,y\n1,5,2,5\n3,5,4,5", "line 1 has 2 names but the rows below have 4 cells"),
        ("x,y,z\n1,2\n3,5", "line 1 has 3 names but the rows below have 2 cells"),
        ("oops,2.5\n1,2\n3,5", "line 1, column 1: 'oops' is not a number"),
        ("x\noops\n1\n5", "line 2, column 'x': 'oops'"),
        ("name,x\nBob,oops\nAl,1\nCy,5", "line 2, column 'x': 'oops'"),
        ("x,y\nNA,oops\n1,2\n3,5", "line 2, column 'y': 'oops'"),
        ("name,x,y\nBob,m,m\na,1,2\nb,3,5", "line 2, column 'x': 'm'"),
        ("x,y\n1,2\nx,y\n3,5", "line 3, column 'x': 'x'"),
        ('x,y,note\n1,2,a\n3,4,"b\n5,6,c\n', "line 3 opens a quote"),
        ('x,y,note\n1,2,"a\n3,4,"b\n5,6,c\n', "line 2 opens a quote"),
        ("x\n1,5\n2,25\n", "'1,5' may be one number or several; pass --delimiter none"),
        ("958,1 509,5\n446,5 277,9\n", "--delimiter space or --delimiter comma"),
        ("1,05\n2,25\n", "--delimiter none"),
        ("x\n1 234\n2 500\n", "--delimiter none or --delimiter space"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
        (b"\x1f\x8b\x08\0\0\0", "gzip data is damaged"),
        (b"PK\x03\x04broken", "not a readable .xlsx"),
        (b"PAR1\x15broken", "not a readable .parquet"),
        (npy(POINTS)[:-8], "not a readable .npy"),
        (npy(np.array([{}, {}])), "not a readable .npy"),
        (npy(np.array(["a"]))[:-1] + b"\xff", "its text is damaged"),
        (npy(np.ones((2, 2, 2))), "shape (2, 2, 2)"),
        (npy(np.ones((2, 2), complex)), "complex128"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_refusals_name_the_cause(content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content)


@pytest.mark.parametrize("content", ["# only a remark\n", "\x0c# a b\n"])
@pytest.mark.parametrize("delimiter", [",", " "])
def test_comments_alone_are_no_table(content, delimiter):
    with pytest.raises(ValueError, match=r"no rows|no column of numbers"):
        read(content, header=False, delimiter=delimiter)


def test_flags_settle_the_layout():
    assert read("x\n1,5\n2,25\n", delimiter="\0").points.tolist() == [[1.5], [2.25]]
    assert read("x\n1,5\n2,25\n", skip_lines=1).points.tolist() == [[1, 5], [2, 25]]
    assert read("x:y\n1:5\n", delimiter=":").points.tolist() == [[1, 5]]
    assert read("base,2.5\n1,2\n3,5", header=True).used == ["base", "2.5"]
    assert read("7,3\n1,2\n3,5", header=True).points.tolist() == [[1, 2], [3, 5]]
    assert read(text(header="0,1"), header=False).points[0].tolist() == [0, 1]
    assert read("2 3\n1,2\n3,5", skip_lines=1).lines.tolist() == [2, 3]


@pytest.mark.parametrize(
    ("content", "warning", "rows"),
    [
        (text(header="0,1"), "taken as names; pass --no-header", 36),
        (text(header="2019,2020"), "taken as names; pass --no-header", 36),
        (text(header="400,410"), "taken as data; pass --header", 37),
        (text("a,{x},{y}", "sample,7,3"), "taken as data; pass --header", 37),
        ("400.5,410.2\n0.1,0.2\n0.3,0.1", "taken as data; pass --header", 3),
        ("x,y\nfoo,2\nbar,baz\n1,2\n3,5\n4,4", "line 1 was taken as a title", 3),
        ("0,1\n5,3\n2,8", "taken as data; pass --header", 3),
        ("a b c\n" + text(header=None), "taken as a title", 36),
        ("Survey,north\n" + text(), "line 1 was taken as a title and line 2 as the header", 36),
    ],
    ids=range(9),
)
def test_a_doubtful_first_row_is_never_decided_silently(content, warning, rows):
    with pytest.warns(UserWarning, match=warning):
        assert len(read(content).points) == rows


def test_an_empty_cell_between_tabs_stays_a_gap():
    with pytest.warns(UserWarning, match="1 row with an empty"):
        assert read("1\t2\t4\n3\t\t5\t\n7\t\t8\t9\n0\t1\t1\n").points[:, 1].tolist() == [2, 8, 1]


def test_a_total_is_not_a_point():
    with pytest.warns(UserWarning, match="line 4 is a total"):
        assert read("name,x\na,1\nb,5\nTotal,6").kept.tolist() == [True, True, False]


def test_a_code_page_is_guessed_aloud_or_named():
    content = "Город,x\nОмск,1\n".encode("cp1251")  # noqa: RUF001
    with pytest.warns(UserWarning, match="read as cp1252.*--encoding"):
        read(content)
    assert read(content, encoding="cp1251").table.names == ["Город", "x"]
    for encoding in "utf-8", "klingon", "hex":
        with pytest.raises(ValueError, match="--encoding"):
            read(content, encoding=encoding)


def test_sheets():
    content = workbook(small=[["x"], [1]], large=[["x"], [5], [7]])
    with pytest.warns(UserWarning, match="only sheet 'large' was read"):
        assert read(content).points.tolist() == [[5], [7]]
    assert read(content, sheet="SMALL").points.tolist() == [[1]]
    with pytest.raises(ValueError, match="'small', 'large'"):
        read(content, sheet="other")
