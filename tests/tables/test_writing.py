"""What the written rows look like."""

import codecs
import gzip
import io

import numpy as np
import pytest

from dpc_fast._cli.tables.table import PlainBlock
from dpc_fast._cli.tables.writing import write_table
from tests.tables.forms import TEXT_FORMS, npy, parquet
from tests.tables.support import CUT, LABELS, cluster, read, text

ONE = ("--d-cut", "1", "--n-clusters", "1")


def test_cells_keep_their_spelling(tmp_path):
    run = cluster(tmp_path, 'zip,x,note\n00501,1.50,"a, ""b""\nc"\n00502,-2e0,\n', *ONE)
    assert run.out == 'zip,x,note,cluster\n00501,1.50,"a, ""b""\nc",0\n00502,-2e0,,0\n'


@pytest.mark.parametrize("cell", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "-1\n=2", "-cmd|x"])
def test_formulas_stay_text(cell, tmp_path):
    rows = cluster(tmp_path, f'"{cell}",x\n"{cell}",-1.5\nb,+2\nc,-.5\n', "--header", *ONE).rows()
    assert [row[0] for row in rows] == ["'" + cell, "'" + cell, "b", "c"]
    assert [row[1] for row in rows] == ["x", "-1.5", "+2", "-.5"]


@pytest.mark.parametrize("cell", ["=1", "-E5", "-1-1", " +A1", "\u00a0@a", "-1e5+2"])
def test_one_formula_among_plain_lines(cell, tmp_path):
    run = cluster(tmp_path, f"x,note\n-1.5,a\n-2.5e-3,b\n7,{cell}\n", *ONE)
    assert run.column("note") == ["a", "b", "'" + cell]


def test_plain_lines_are_written_without_being_split(monkeypatch):
    selection = read(text())
    monkeypatch.delattr(PlainBlock, "columns")
    file = io.BytesIO()
    write_table(file, None, selection.table, selection.kept, {"cluster": np.array(LABELS)})
    assert file.getvalue().decode() == text("{x},{y},{label}", "x,y,cluster")


def test_a_former_cluster_column_is_kept_under_another_name(tmp_path):
    run = cluster(tmp_path, text("{x},{y},7,8", "x,y,cluster,cluster_old"), *CUT)
    assert run.rows()[0] == ["x", "y", "cluster_old_old", "cluster_old", "cluster"]
    assert run.labels == LABELS
    assert "is written as 'cluster_old_old'" in run.err


@pytest.mark.parametrize(
    ("form", "name", "header"),
    [
        ("semicolons", "out.csv", b"x;y;cluster"),
        ("tabs", "out.csv", b"x,y,cluster"),
        ("tabs", "out.txt", b"x\ty\tcluster"),
        ("clean", "OUT.TSV", b"x\ty\tcluster"),
        ("aligned", "out.txt", b"x,y,cluster"),
        ("no header", "out.csv", b"column_1,column_2,cluster"),
        ("clean", "out.tsv.gz", b"x\ty\tcluster"),
        ("gzip utf-16", "out.csv", b"x,y,cluster"),
        ("cp1252", "out.csv", codecs.BOM_UTF8 + b"town,x,y,cluster"),
    ],
)
def test_the_form_of_the_output(form, name, header, tmp_path):
    assert cluster(tmp_path, TEXT_FORMS[form], *CUT, "-o", tmp_path / name).out == ""
    written = (tmp_path / name).read_bytes()
    lines = (gzip.decompress(written) if name.endswith(".gz") else written).splitlines()
    assert (lines[0], len(lines)) == (header, len(LABELS) + 1)


def test_text_comes_out_as_utf8(tmp_path):
    assert cluster(tmp_path, TEXT_FORMS["cp1252"], *CUT).column("town")[0] == "Zürich"


def test_new_columns_follow_decimal_commas(tmp_path):
    run = cluster(tmp_path, "x;y\n0,5;0\n3;0\n", *ONE, "--details")
    assert run.rows(";")[2] == ["3", "0", "1", "2,5", "0", "0", "0"]


def test_stored_numbers_keep_their_digits(tmp_path):
    run = cluster(tmp_path, npy(np.array([[0.1, 2], [np.nan, 3]], np.float32)), *ONE)
    assert run.rows()[1:] == [["0.1", "2.0", "0"], ["", "3.0", ""]]
    run = cluster(tmp_path, parquet(id=[2**60 + 1, None], x=[0.5, 2.5]), *ONE)
    assert run.column("id") == [str(2**60 + 1), ""]


def test_labels_stay_with_their_rows_across_blocks(tmp_path):
    cells = ["" if row % 7 == 0 else str(100 * (row % 3 == 0)) for row in range(30_000)]
    content = "note,x\n" + "".join(f"{'a' * 20},{cell}\n" for cell in cells)
    run = cluster(tmp_path, content, "--n-clusters", 2, "--d-cut", 1)
    assert run.labels == [{"": None, "0": 0, "100": 1}[cell] for cell in cells]
