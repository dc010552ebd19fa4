"""Parquet and workbooks are written with numbers as numbers, and text as text."""

import datetime

import numpy as np
import openpyxl
import pyarrow.parquet
import pytest

from tests.tables.forms import npy, parquet, workbook
from tests.tables.support import cluster, text

DAY = datetime.datetime(2024, 1, 5)
CSV = """x;n;zip;long;note;rate
0,30000000000000004;7;00501;12345678901234567;=1+1;5%
1.234,5;NA;10001;12345678901234568;#N/A;6%
;-3;;12345678901234569;;7%
"""


@pytest.fixture(params=["parquet", "xlsx"])
def written(request, tmp_path):
    """Cluster some content by its first column, and return the output's columns."""
    path = tmp_path / f"out.{request.param}"

    def columns_of(content, *flags):
        run = cluster(tmp_path, content, "--columns=1", "--d-cut=1", "-k1", "-o", path, *flags)
        assert run.status == 0, run.err
        if request.param == "parquet":
            return pyarrow.parquet.read_table(path).to_pydict()
        columns = list(openpyxl.load_workbook(path).active.columns)
        assert {cell.data_type for cells in columns for cell in cells}.isdisjoint("fe")
        return {name.value: [cell.value for cell in cells] for name, *cells in columns}

    return columns_of


def test_from_text(written):
    assert written(CSV) == {
        "x": [0.30000000000000004, 1234.5, None],
        "n": [7, None, -3],
        "zip": ["00501", "10001", None],
        "long": ["12345678901234567", "12345678901234568", "12345678901234569"],
        "note": ["=1+1", "#N/A", None],
        "rate": ["5%", "6%", "7%"],
        "cluster": [0, 0, None],
    }


@pytest.mark.parametrize("form", ["parquet", "xlsx"])
def test_stored_types_are_kept(form, written):
    columns = {"x": [1.234, 2], "code": ["12", "13"], "day": [DAY, None], "ok": [True, False]}
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    content = parquet(**columns) if form == "parquet" else workbook(data=rows)
    assert written(content) == columns | {"cluster": [0, 0]}


@pytest.mark.parametrize(
    ("x", "cell", "value"),
    [
        ("1.50", "1.10", "1.10"),
        ("1.50", "1E2", "1E2"),
        ("1.50", "1,100", "1,100"),
        ("1,50", "1.200", "1.200"),
        ("1,50", "1.234", "1.234"),
        ("1,50", "2,25", 2.25),
        ("1.50", "0.00001", 0.00001),
    ],
)
def test_a_column_that_is_not_clustered_loses_no_spelling(x, cell, value, written):
    assert written(f'x,other\n"{x}","{cell}"\n') == {"x": [1.5], "other": [value], "cluster": [0]}


def test_from_an_array_with_details(written):
    columns = written(npy(np.array([[0.5], [np.nan], [2.5]], ">f4")), "--details")
    assert columns["column_1"] == [0.5, None, 2.5]
    assert [float(delta) for delta in columns["delta"][::2]] == [np.inf, 2]


def test_awkward_names_and_characters(written):
    columns = written("x,,x,note\n1.5,a,b,c\x07\n")
    assert list(columns.values())[-2] in (["c\x07"], ["c_x0007_"])


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("ROWS", "holds 2 rows, not 37"),
        ("COLUMNS", "2 columns, not 3"),
        ("CELL", "line 2 has a cell"),
    ],
)
def test_what_no_sheet_can_hold_is_refused_before_the_search(limit, message, tmp_path, monkeypatch):
    monkeypatch.setattr(f"dpc_fast._cli.tables.workbook.SHEET_{limit}", 2)
    monkeypatch.delattr("dpc_fast._cli.commands._fit")
    assert message in cluster(tmp_path, text(), "-o", tmp_path / "out.xlsx").error
