"""Vectors, JSON lines, Parquet as other programs write it, and the formats that are refused."""

import datetime
import gzip
import io
import json
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pyarrow
import pyarrow.parquet
import pytest

from tests.tables.forms import parquet, workbook
from tests.tables.support import CUT, LABELS, POINTS, cluster, dpc, read, text

VECTORS = POINTS.tolist()
COUNTS = [(277 * i * i) % 500 + 0.5 for i in range(len(POINTS))]
RECORDS = [{"x": x, "y": y} for x, y in VECTORS]
FRAME = pandas.DataFrame(RECORDS)


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


VECTOR_FORMS = {
    "quoted": text('{i}.5,"[{x}, {y}]"', "n,v"),
    "as numpy prints": text('{i}.5,"[ {x}\n  {y}]"', "n,v"),
    "numpy's floats": text('{i}.5,"[np.float32({x}), np.float32({y})]"', "n,v"),
    "tabs": text("a{i}\t[{x}, {y}]", "n\tv"),
    "semicolons, no header": text("a{i};[{x},{y}]", None),
    "alone": text("[{x}, {y}]", "v"),
    "alone, no header": text("[{x}, {y}]", None),
    "json lines": json_lines({"n": n, "v": v} for n, v in zip(COUNTS, VECTORS, strict=True)),
    "list": parquet(n=COUNTS, v=VECTORS),
    "fixed list": parquet(n=COUNTS, v=pyarrow.array(VECTORS, pyarrow.list_(pyarrow.float64(), 2))),
    "tensor": parquet(n=COUNTS, v=pyarrow.FixedShapeTensorArray.from_numpy_ndarray(POINTS)),
    "workbook": workbook(data=[["n", "v"], *zip(COUNTS, map(str, VECTORS), strict=True)]),
}


@pytest.mark.parametrize("form", VECTOR_FORMS)
def test_vectors_are_clustered_before_loose_numbers(form, tmp_path):
    content = VECTOR_FORMS[form]
    assert read(content).points.tolist() == VECTORS
    run = cluster(tmp_path, content, *CUT, "--save-graph", tmp_path / "g.npz")
    assert run.labels == LABELS
    assert "vectors of 2 dimensions; for embeddings, try --metric cosine" in run.err
    assert dpc("cut", tmp_path / "g.npz", tmp_path / "input.csv", "-k3").labels == LABELS
    for name in "out.csv", "out.parquet", "out.xlsx":
        assert cluster(tmp_path, content, *CUT, "-o", tmp_path / name).status == 0
        assert read((tmp_path / name).read_bytes()).points.tolist() == VECTORS


def test_flags_choose_between_vectors_and_numbers():
    content = parquet(n=COUNTS, short=VECTORS, long=np.tile(POINTS, 2).tolist())
    with pytest.warns(UserWarning, match="only column 'long' is clustered"):
        assert read(content).points.shape[1] == 4
    assert read(content, columns=["short,n"]).used == ["short[0]", "short[1]", "n"]
    assert read(content, exclude=["short,long"]).used == ["n"]


@pytest.mark.parametrize("gap", [None, [], [1.0, None]])
def test_a_missing_vector_is_a_gap(gap):
    with pytest.warns(UserWarning, match="1 row with an empty"):
        assert read(parquet(v=[gap, *VECTORS])).points.tolist() == VECTORS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VECTOR_FORMS["quoted"] + '1,"[1, 2, 3]"', "line 38, column 'v'.* not a vector of 2"),
        (VECTOR_FORMS["quoted"] + "1,failed", "line 38, column 'v': 'failed' is not a vector"),
        (VECTOR_FORMS["quoted"].replace("v\n", "v\n1,failed\n"), "line 2, column 'v': 'failed'"),
        (text('{i}.5,"[{x} ... {y}]"', "n,v"), "line 2, column 'v'.* has lost numbers"),
        (text("a,[{x}, {y}, 1]", None), "starts a vector that is split|no column of numbers"),
    ],
    ids=range(5),
)
def test_a_damaged_vector_is_refused(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_lists_of_many_lengths_are_no_vectors():
    lists = [list(range(2 + row % 5)) for row in range(len(POINTS))]
    with pytest.warns(UserWarning, match="'tokens' has lists of different lengths"):
        assert read(parquet(x=POINTS[:, 0], tokens=lists)).used == ["x"]


@pytest.mark.filterwarnings("error")
def test_bins_and_references_are_text():
    bins = ["[0,10]", *["(10,20]"] * (len(POINTS) - 1)]
    content = parquet(x=POINTS[:, 0], bin=bins, source=["[3]"] * len(POINTS))
    assert read(content).used == ["x"]


def test_a_graph_of_the_numbers_beside_vectors_still_finds_its_table(tmp_path):
    graph, content = tmp_path / "g.npz", text('{x},{y},"[{i}, 1]"', "x,y,v")
    cluster(tmp_path, text(), *CUT, "--save-graph", graph)
    (tmp_path / "input.csv").write_text(content)
    assert dpc("cut", graph, tmp_path / "input.csv", "-k3").labels == LABELS


@pytest.mark.parametrize("encode", [str.encode, lambda t: gzip.compress(t.encode("utf-16"))])
def test_json_lines(encode, tmp_path):
    records = [{"day": "2024-01-05", "at": record} for record in RECORDS]
    run = cluster(tmp_path, encode(json_lines(records)), *CUT)
    assert run.rows()[:2] == [
        ["day", "at.x", "at.y", "cluster"],
        ["2024-01-05", *map(str, VECTORS[0]), str(LABELS[0])],
    ]
    assert run.labels == LABELS
    assert "JSON lines" in cluster(tmp_path, json_lines([*RECORDS, {"x": "a"}])).error


@pytest.mark.parametrize("stray", ["# exported\n", "// exported\n"])
def test_json_lines_under_a_stray_line_are_not_taken_for_csv(stray):
    content = stray + json_lines({"v": [*vector, 1]} for vector in VECTORS)
    with pytest.raises(ValueError, match="file of JSON lines"):
        read(content)
    assert read(content, skip_lines=1).points[:, :2].tolist() == VECTORS


def test_a_folder_of_parquet_parts(tmp_path):
    folder = tmp_path / "parts"
    for year, rows in (2023, slice(20)), (2024, slice(20, None)):
        (folder / f"year={year}").mkdir(parents=True)
        FRAME[rows].to_parquet(folder / f"year={year}" / "part-0.parquet")
    (folder / "_SUCCESS").touch()
    run = dpc("cluster", folder, *CUT)
    assert (run.labels, run.column("year")) == (LABELS, ["2023"] * 20 + ["2024"] * 16)
    assert "year (partition)" in run.err
    assert dpc("cluster", folder, *CUT, "-o", tmp_path / "out.parquet").status == 0
    assert pandas.read_parquet(tmp_path / "out.parquet")["cluster"].tolist() == LABELS
    (folder / "notes.csv").write_text(text())
    assert "notes.csv" in dpc("cluster", folder).error


def written(content, folder):
    assert cluster(folder, content, *CUT, "-o", folder / "out.parquet").status == 0
    return folder / "out.parquet"


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (pandas.RangeIndex(2), ["0", "1", "cluster"]),
        (pandas.Index([0.5, 1.5]), ["0.5", "1.5", "cluster"]),
        (
            pandas.MultiIndex.from_product([["a"], ["x", "y"]]),
            [("a", "x"), ("a", "y"), ("cluster", "")],
        ),
        (
            pandas.MultiIndex.from_product([["a"], [1, 2]]),
            [("a", "1"), ("a", "2"), ("cluster", "")],
        ),
    ],
)
def test_pandas_opens_the_output_whatever_its_columns_were_called(names, expected, tmp_path):
    path = written(FRAME.set_axis(names, axis=1).to_parquet(), tmp_path)
    frame = pandas.read_parquet(path)
    assert (list(frame.columns), frame.iloc[:, -1].tolist()) == (expected, LABELS)
    assert pandas.read_parquet(written(path.read_bytes(), tmp_path)).shape[1] == 4


def test_a_far_date_from_spark(tmp_path):
    far, file = datetime.datetime(9999, 12, 31), io.BytesIO()
    schema = json.dumps({"fields": [{"name": "until", "type": "timestamp"}]})
    table = pyarrow.table({"x": POINTS[:, 0], "y": POINTS[:, 1], "until": [far] * len(POINTS)})
    with pyarrow.parquet.ParquetWriter(
        file, table.schema, use_deprecated_int96_timestamps=True, store_schema=False
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"org.apache.spark.sql.parquet.row.metadata": schema})
    assert cluster(tmp_path, file.getvalue(), *CUT).column("until")[0].startswith("9999-12-31")
    out = pyarrow.parquet.ParquetFile(written(file.getvalue(), tmp_path))
    assert list(out.metadata.metadata) == [b"ARROW:schema"]
    assert out.read()["until"].type == pyarrow.timestamp("us", "UTC")
    assert out.read()["until"][0].as_py().replace(tzinfo=None) == far


@pytest.mark.parametrize(("length", "first"), [("M", "2020-01"), ("Q", "2020Q1")])
def test_a_period_stays_one(length, first, tmp_path):
    frame = FRAME.assign(when=pandas.period_range("2020-01", periods=len(FRAME), freq=length))
    assert cluster(tmp_path, frame.to_parquet(), *CUT).column("when")[0] == first
    assert pandas.read_parquet(written(frame.to_parquet(), tmp_path))["when"].equals(frame["when"])


FEATURES = [{"type": "Feature", "geometry": {"coordinates": point}} for point in VECTORS]
PLY = "ply\nformat ascii 1.0\nelement vertex 36\nproperty float x\nproperty float y\nend_header"
PCD = (
    "# .PCD v0.7\nVERSION 0.7\nFIELDS x y\nSIZE 4 4\nTYPE F F\nCOUNT 1 1\nWIDTH 36\nHEIGHT 1\n"
    "VIEWPOINT 0 0 0 1 0 0 0\nPOINTS 36\nDATA ascii"
)


def hdf5():
    file = io.BytesIO()
    with pytest.importorskip("h5py").File(file, "w") as archive:
        archive["run/points"], archive["note"] = POINTS, [1, 2]
    return file.getvalue()


def fcs():
    file = io.BytesIO()
    pytest.importorskip("flowio").create_fcs(file, POINTS.ravel().tolist(), ["FSC-A", "SSC-A"])
    return file.getvalue()


REFUSED = {
    "JSON records": lambda: json.dumps(RECORDS, indent=1),
    "JSON rows": lambda: json.dumps(VECTORS),
    "JSON rows on lines": lambda: json_lines(["a", *point] for point in VECTORS),
    "JSON columns": lambda: FRAME.to_json(),
    "JSON answer": lambda: json.dumps({"count": 36, "items": RECORDS}),
    "GeoJSON": lambda: json.dumps({"type": "FeatureCollection", "features": FEATURES}),
    "XML": lambda: "<rows>" + text("<r><x>{x}</x><y>{y}</y></r>", None) + "</rows>",
    "GPX": lambda: (
        '<gpx xmlns="a:b"><trk>' + text('<p lat="{x}" lon="{y}"/>', None) + "</trk></gpx>"
    ),
    "PLY": lambda: text("{x} {y}", PLY),
    "PCD": lambda: text("{x} {y}", PCD),
    "HDF5": hdf5,
    "FCS": fcs,
}


@pytest.mark.parametrize("name", REFUSED)
def test_another_format_is_refused_with_a_line_that_converts_it(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    error = cluster(Path(), REFUSED[name]()).error
    assert f"it is {name.split()[0]}" in error
    pytest.importorskip(error.split("the package ")[1].split(":")[0])
    _, _, code, file = shlex.split(error[error.index("python -c") :])
    if "pandas" in code:  # which is loaded already
        monkeypatch.setattr(sys, "argv", ["-c", file])
        exec(
            code.replace("open(f, 'rb')", "io.BytesIO(data)"),
            {"io": io, "data": Path(file).read_bytes()},
        )
    else:
        subprocess.run([sys.executable, "-c", code, file], check=True, capture_output=True)
    (converted,) = Path().glob("table.*")
    assert dpc("cluster", converted, *CUT).labels == LABELS


@pytest.mark.parametrize("header", ["<X>\t<Y>", "[x]\t[y]", "{x}\t{y}", "ply\twood"])
def test_a_header_in_brackets_is_no_other_format(header):
    assert read(header + "\n" + text("{x}\t{y}", None)).points.tolist() == VECTORS


def edited(content, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(file, "w") as after:
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return file.getvalue()


def test_a_workbooks_escapes(tmp_path):
    content = workbook(data=[["x", "note"], [1.5, "a_x000D_b"], [2.5, "c_x005F_x000D_d"]])
    assert read(content).table.cells(np.arange(2), [1]) == [["a\rb", "c_x000D_d"]]
    cluster(tmp_path, content, "-k1", "--d-cut=2", "-o", tmp_path / "out.xlsx")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").active["B2"].value == "a_x000D_b"
    again = read((tmp_path / "out.xlsx").read_bytes())
    assert again.table.cells(np.arange(2), [1]) == [["a\rb", "c_x000D_d"]]


def test_a_strict_workbook_is_named():
    usual = b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    strict = b"http://purl.oclc.org/ooxml/officeDocument/relationships"
    with pytest.raises(ValueError, match=r"Strict Open XML.*save it as"):
        read(edited(workbook(data=[["x"], [1]]), usual, strict))
