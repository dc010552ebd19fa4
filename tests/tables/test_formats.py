"""What ARFF, COLVAR, xvg, Parquet and workbooks declare beyond their numbers."""

import io
import math
import re
import zipfile
from decimal import Decimal

import numpy as np
import pandas
import pyarrow
import pyarrow.parquet
import pytest

from tests.tables.forms import ARFF, COLVAR, ROWS, TEXT_FORMS, XVG, X, Y, parquet, workbook
from tests.tables.support import CUT, LABELS, cluster, read

ONE = ("--d-cut", "1", "-k", "1")


@pytest.mark.parametrize(
    ("form", "used", "skipped"),
    [
        ("arff", ["x", "y z"], ("c", "nominal")),
        ("keel", ["x", "y z"], ("c", "labels")),
        ("colvar", ["x", "y"], ("time", "time")),
        ("xvg", ["x", "y"], ("Time (ps)", "time")),
    ],
)
def test_declared_names_and_roles(form, used, skipped):
    selection = read(TEXT_FORMS[form])
    assert (selection.used, selection.skipped) == (used, [skipped])
    assert len(read(TEXT_FORMS[form], columns=["1-"]).used) == 3


def test_arff_cells(tmp_path):
    head = "@relation r\n@attribute s string\n@attribute x real\n@attribute c{'no', yes}\n@data\n"
    rows = "'it\\'s, 5%', 1.5 ,yes\n\"a b\",?,?\n{0 'p q',1 2}\n{}\n"
    assert cluster(tmp_path, head + rows, *ONE).rows()[1:] == [
        ["it's, 5%", "1.5", "yes", "0"],
        ["a b", "?", "?", ""],
        ["p q", "2", "no", "0"],
        ["", "0", "no", "0"],
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ARFF + "\n1,2,0\n\n1,2\n", "line 9 has 2 cells for 3 attributes"),
        (ARFF + "\n1,2,0,{5}\n", "line 7 ends in a weight"),
        (ARFF + "\n{3 1}\n", "line 7: '3' is not an index from 0 to 2"),
        (ARFF.removesuffix("@data"), "lacks its @attribute lines or @data"),
        (COLVAR + "\n0 1 2\n1 2\n", "line 5 has 2 cells where the table has 3"),
        (COLVAR + "\n0 1 2\n#! FIELDS time y x\n1 2 3\n", "'#! FIELDS' differ"),
        (XVG + "\n0 1 2\n1 2 x\n", "line 7, column 'y': 'x' is not a number"),
    ],
    ids=range(7),
)
def test_refusals(content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content)


def test_colvar_declares_periods():
    assert read(TEXT_FORMS["colvar"]).periods == [math.tau, None]


def test_a_grid_that_does_not_wrap_has_no_period():
    top = "#! FIELDS x y\n#! SET min_x 0\n#! SET max_x 2\n#! SET periodic_x  {}\n0.5 1.5\n"
    assert [read(top.format(word)).periods[0] for word in ("true", "false")] == [2, None]


def test_xvg_axes_and_data_sets():
    content = '@ xaxis label "Phi"\n@ yaxis label "Psi"\n@TYPE xy\n' + "-60.5 -45 ALA-2\n&\n" * 2
    with pytest.warns(UserWarning, match="data sets that '&' separates"):
        assert read(content).table.names == ["Phi", "Psi", "column_3"]


def far(kind):
    return pyarrow.array([2**31 - 1, None], "int32").cast(kind)


AWKWARD = {
    "far date": (lambda: far("date32"), "<value out of range: 2147483647>"),
    "date past 9999": (lambda: pyarrow.array([3_000_000, None], "date32"), "10183-09-21"),
    "far date in a list": (
        lambda: pyarrow.ListArray.from_arrays([0, 1, 2], far("date32")),
        "21474",
    ),
    "unknown zone": (
        lambda: pyarrow.array([0, None], pyarrow.timestamp("ms", "Moon/Base")),
        "1970",
    ),
    "nested text": (lambda: [{"tags": ["a", "b"]}, None], "{'tags': ['a', 'b']}"),
    "map": (
        lambda: pyarrow.array([{"a": 1}, {"b": 2}], pyarrow.map_(pyarrow.string(), pyarrow.int8())),
        "'a', 1",
    ),
    "list of text": (lambda: [["a", "b"], ["c", "d"]], "['a', 'b']"),
    "bad text": (lambda: pyarrow.array([b"Z\xfcrich", None]).view("string"), "Z\ufffdrich"),
    "decimals": (lambda: [Decimal("1.234"), None], "1.234"),
    "tiny decimals": (lambda: [Decimal("0.00000001"), None], "0.00000001"),
    "categories": (lambda: pyarrow.array(["a", None]).dictionary_encode(), "a"),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_any_parquet_column_is_carried_through(name, tmp_path):
    make, shown = AWKWARD[name]
    content, flags = parquet(x=[0.5, 7.5], other=make()), [*ONE, "--columns", "x"]
    cell = cluster(tmp_path, content, *flags).column("other")[0]
    assert cell == shown if "decimals" in name else shown in cell
    assert cluster(tmp_path, content, *flags, "-o", tmp_path / "out.xlsx").status == 0
    cluster(tmp_path, content, *flags, "-o", tmp_path / "out.parquet")
    written = pyarrow.parquet.read_table(tmp_path / "out.parquet")
    assert written["other"].equals(pyarrow.parquet.read_table(io.BytesIO(content))["other"])


def test_text_in_a_delta_encoding(tmp_path):
    file, table = io.BytesIO(), pyarrow.table({"x": [0.5, 7.5], "town": ["Bonn", "Bornholm"]})
    encoding = {"town": "DELTA_BYTE_ARRAY"}
    pyarrow.parquet.write_table(table, file, use_dictionary=False, column_encoding=encoding)
    assert cluster(tmp_path, file.getvalue(), *ONE).column("town") == ["Bonn", "Bornholm"]


@pytest.mark.parametrize(
    ("index", "names"),
    [
        (pandas.RangeIndex(1001, 1073, 2, name="key"), ["key", "x", "y"]),
        (pandas.Index(np.arange(36) ** 2 / 4, name="key"), ["x", "y", "key"]),
        (pandas.RangeIndex(36), ["x", "y"]),
    ],
)
def test_a_frames_index_is_carried_and_moves_no_position(index, names, tmp_path):
    frame = pandas.DataFrame({"x": X, "y": Y}, index)
    run = cluster(tmp_path, frame.to_parquet(), *CUT)
    assert (run.rows()[0], run.labels) == ([*names, "cluster"], LABELS)
    assert "key" not in names or run.column("key") == list(map(str, index))
    assert read(frame.to_parquet(), columns=["1-2"]).used == ["x", "y"]
    cluster(tmp_path, frame.assign(cluster="a").to_parquet(), *CUT, "-o", tmp_path / "out.parquet")
    expected = frame.assign(cluster_old="a", cluster=LABELS)
    pandas.testing.assert_frame_equal(pandas.read_parquet(tmp_path / "out.parquet"), expected)


def test_workbook_cells_keep_their_spelling(tmp_path):
    run = cluster(tmp_path, workbook(data=[["x", 2.345], [1.234, 5], [987, 6]]), *ONE, "--header")
    assert run.rows()[:2] == [["x", "2.345", "cluster"], ["1.234", "5", "0"]]


def with_formulas(saved):
    """A workbook whose formulas have the `saved` value, or none."""
    rows = [["x", "y", "double"], *([*row, f"=2*A{k}"] for k, row in enumerate(ROWS, 2))]
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(data=rows))) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            xml = re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>%s</v>" % saved, old.read(name))
            new.writestr(name, xml)
    return file.getvalue()


@pytest.mark.parametrize("saved", [b"", b"0"])
def test_formulas_that_were_never_calculated(saved, tmp_path):
    run = cluster(tmp_path, with_formulas(saved), *CUT)
    assert re.search("36 formulas with no saved value .* save it again", run.err)
    assert "double (formulas with no saved value)" in run.err
    assert (run.column("double")[0], run.labels) == ("'=2*A2", LABELS)


@pytest.mark.filterwarnings("error")
def test_formulas_with_values_are_numbers_and_one_without_is_a_gap():
    assert read(with_formulas(b"2.5")).points[:, 2].tolist() == [2.5] * 36
    with pytest.warns(UserWarning, match="1 formula with no saved value|1 row with an empty"):
        selection = read(workbook(data=[["x", "y"], [1, "=A2"], [2, 5], [7, 3]]))
    assert selection.kept.tolist() == [False, True, True]
    with pytest.raises(ValueError, match="only formulas with no saved value"):
        read(workbook(data=[["x"], ["=1"], ["=2"]]))


def test_parquet_whose_column_contradicts_its_schema_is_refused():
    optional, required = b"\x25\x02\x18\x01t", b"\x25\x00\x18\x01t"
    content = parquet(x=[1.0, 2.0], t=["a", None])
    assert optional in content
    with pytest.raises(ValueError, match="not a readable"):
        read(content.replace(optional, required))
