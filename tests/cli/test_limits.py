"""Files past the limits are refused quickly, under a cap on memory and on processor time."""

import gzip
import io
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from dpc_fast._cli.tables import source
from tests.cli.process import run
from tests.tables.forms import npy, workbook
from tests.tables.support import read, text

# 400 MiB more than the imports take, which is less than any of these files expands to.
CAPS = """
import resource, psutil, numpy, {}
room = psutil.Process().memory_info().data + (400 << 20)
resource.setrlimit(resource.RLIMIT_DATA, (room, room))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
"""
MIB = 1 << 20


def repeated_gzip(piece, times):
    return gzip.compress(piece) * times


def edited_workbook(edit):
    file = io.BytesIO()
    good = zipfile.ZipFile(io.BytesIO(workbook(data=[["x"], [1]])))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in good.namelist():
            archive.writestr(name, edit(good.read(name)) if "sheet1" in name else good.read(name))
    return file.getvalue()


def workbook_that_declares_a_huge_sheet():
    data = bytearray(workbook(data=[["x"], [1]]))
    entry = data.rindex(b"PK\x01\x02", 0, data.rindex(b"xl/worksheets/sheet1.xml"))
    data[entry + 24 : entry + 28] = (2000 * MIB).to_bytes(4, "little")
    return bytes(data)


def workbook_with_far_cells():
    row = b'<row r="%d"><c r="%s%d"><v>1</v></c></row>'
    rows = b"".join(row % (r, b"XFD" if r > 300 else b"A", r) for r in range(3, 9000))
    return edited_workbook(lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))


def repeated_parquet(column, times, **options):
    import pyarrow.parquet

    file, table = io.BytesIO(), pyarrow.table({"x": column})
    with pyarrow.parquet.ParquetWriter(file, table.schema, compression="zstd", **options) as writer:
        for _ in range(times):
            writer.write_table(table)
    return file.getvalue()


def parquet_of_one_long_word():
    import pyarrow

    indices = np.zeros(20_000, np.int32)
    column = pyarrow.DictionaryArray.from_arrays(indices, ["a" * MIB])
    # Without Arrow's own schema it is plain text, which is not kept in its dictionary.
    return repeated_parquet(column, 1, store_schema=False, dictionary_pagesize_limit=2 * MIB)


def npy_that_declares(shape):
    file = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)
    return file.getvalue() + bytes(16)


FILES = {
    "gzip of rows": (lambda: repeated_gzip((b"1.000001," * 99 + b"2\n") * 1200, 1000), "expands"),
    "gzip of one line": (lambda: repeated_gzip(b"1" * MIB, 5000), "line 1 is longer"),
    "gzip of line ends": (lambda: repeated_gzip(b"\n" * MIB, 5000), "100,000,000 rows"),
    "gzip of an array": (
        lambda: gzip.compress(npy([1])) + repeated_gzip(bytes(MIB), 1000),
        "expands",
    ),
    "long line": (lambda: b"x,y\n1,2\n" + b"1" * 17 * MIB, "line 3 is longer"),
    "many columns": (lambda: b"1," * 7 * MIB, "100,000 columns"),
    "open quote": (lambda: b'x,y\n1,2\n1,"' + b"1.000001,2.000002\n" * MIB, "line 3 opens a quote"),
    "xlsx, huge": (workbook_that_declares_a_huge_sheet, "expands"),
    "xlsx, far cells": (workbook_with_far_cells, "expands"),
    "xlsx, far row": (
        lambda: edited_workbook(lambda x: x.replace(b'r="2"', b'r="2000000000"')),
        "more rows",
    ),
    "parquet of zeros": (lambda: repeated_parquet(np.zeros(MIB, np.int8), 65), "expands"),
    "parquet of text": (parquet_of_one_long_word, "expands"),
    "npy, huge": (lambda: npy_that_declares((10**12, 2)), "not a readable .npy"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize("name", FILES)
def test_refused_under_caps(name):
    make, message = FILES[name]
    Path("big").write_bytes(make())
    extra = {"xlsx": "openpyxl", "parq": "pyarrow.parquet, pyarrow.compute"}.get(name[:4], "os")
    assert message in run("cluster", "big", prelude=CAPS.format(extra)).error


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_endless_input_is_refused():
    assert "longer than the limit" in run("cluster", "/dev/zero", prelude=CAPS.format("os")).error


def test_a_file_may_expand_past_the_free_size_at_an_ordinary_ratio(monkeypatch):
    monkeypatch.setattr(source, "FREE_EXPANSION", 10)
    assert len(read(gzip.compress(text().encode())).points) == 36
    monkeypatch.setattr(source, "MAX_BYTES", 500)
    with pytest.raises(ValueError, match="more than the limit"):
        read(gzip.compress(text().encode()))
