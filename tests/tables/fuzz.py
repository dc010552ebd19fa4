"""Fuzzes the table reader. For a long run: python -m tests.tables.fuzz --seconds 600

Half the cases damage a good file: it must be refused with ValueError, or be read and written with
one output row for each row. The others save random numbers in a random dialect: they must be read
exactly, or be refused, or draw a warning.
"""

import argparse
import csv
import io
import linecache
import random
import time
import warnings
import zipfile
from collections import Counter
from functools import cache
from unittest import mock

import numpy as np
import openpyxl
import pandas
import pyarrow.parquet

from dpc_fast._cli.tables import delimited, source
from dpc_fast._cli.tables.writing import write_table
from tests.tables.forms import BINARY_FORMS, ROWS, TEXT_FORMS, X, Y, workbook
from tests.tables.support import as_bytes, read
from tests.tables.test_distances import MATRIX, lines, saved

SCRAPS = [
    *(bytes([byte]) for byte in b'\0\n\r\t ",;|#.-+e=_%$(\xff\x1a\x0c\x85'),
    *(b"\n\n", b'""', b"NA", b"inf", b"1e999", b"1,234", b"9" * 5000, b"sep=", b"sep=;\n", b"# "),
    *(b"'", b"{", b"}", b"\\", b"\n@", b"\n&", b"\n#! FIELDS a", b"\n@data\n", b"#REF!", b"1e308"),
    *("\ufeff\u00b2\u0663\u2028\u00a0\u0130"[index].encode() for index in range(6)),
]
OPTIONS = [
    *[{}] * 24,
    *({"delimiter": delimiter} for delimiter in [*",;\t \0.\\#^", "  "]),
    *({"encoding": name} for name in ("utf-16", "shift_jis", "utf-7", "idna")),
    *({"metric": metric} for metric in ("haversine", "precomputed")),
    {"header": True},
    {"header": False},
    {"decimal": ","},
    {"skip_lines": 2},
    {"columns": ["2,1"]},
    {"columns": ["2-"]},
    {"exclude": ["1"]},
    {"weights": "2"},
]


@cache
def good_files():
    return [*map(as_bytes, TEXT_FORMS.values()), *(make() for make in BINARY_FORMS.values())]


@cache
def declared_files():
    """The formats with a front end of their own, which would be few among the others."""
    texts = [TEXT_FORMS[name] for name in TEXT_FORMS if name[:3] in ("arf", "kee", "col", "xvg")]
    frame = pandas.DataFrame({"x": X, "y": Y}, pandas.RangeIndex(5, 41, name="key"))
    frames = frame, frame.assign(tag="a", day=pandas.Timestamp(0)).set_index("tag")
    # Not compressed, so that damage reaches the values.
    parquets = [each.to_parquet(compression=None) for each in frames]
    formulas = workbook(data=[["x", "y", "z"], *([*row, "=A2"] for row in ROWS[:9])])
    return [*map(as_bytes, texts), *parquets, formulas]


@cache
def distance_files():
    forms = "{} {} {}", "s{},s{},{}", "{};{};{}", "{2}"
    return [*(lines(form).encode() for form in forms), saved(MATRIX, fmt="%g").encode()]


def damaged_inside(rng, content):
    """A zip's checksums would stop nearly all damage before it reached a sheet."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, damaged(rng, old.read(name)) if "sheet1" in name else old.read(name))
    return file.getvalue()


def damaged(rng, content):
    if content.startswith(source.ZIP) and rng.random() < 0.7:
        return damaged_inside(rng, content)
    data = bytearray(content)
    if rng.random() < 0.2:
        del data[rng.randrange(120) :]
    for _ in range(rng.choice([1, 1, 2, 6])):
        at = rng.randint(0, rng.choice([min(len(data), 40), len(data)]))
        other = rng.choice(good_files())
        scrap = rng.choice([rng.choice(SCRAPS), b"", rng.randbytes(1), other[: rng.randrange(60)]])
        data[at : at + rng.choice([0, len(scrap), rng.randrange(20)])] = scrap
    return bytes(data)


def check_damaged(rng):
    files = rng.choice([good_files, good_files, declared_files, distance_files])
    options = rng.choice(OPTIONS)
    if files is distance_files and rng.random() < 0.7:
        options = options | {"metric": "precomputed"}
    selection = read(damaged(rng, rng.choice(files())), **options)
    if selection.point_names is None:
        assert np.isfinite(selection.points).all()
        assert len(selection.points) == selection.kept.sum() > 0
    else:
        assert not np.isnan(selection.points).any()
        assert len(selection.point_names) == selection.kept.sum() > 0
    added = {"cluster": np.arange(selection.kept.sum())}
    if rng.random() < 0.1:
        name, reader = rng.choice([("a.parquet", parquet_column), ("a.xlsx", workbook_column)])
        file = io.BytesIO()
        write_table(file, name, selection.table, selection.kept, added, decimal=selection.decimal)
        assert [label for label in reader(file) if label is not None] == added["cluster"].tolist()
    file = io.BytesIO()
    write_table(file, "out.csv", selection.table, selection.kept, added)
    delimiter = ";" if selection.table.delimiter == ";" else ","
    written = io.StringIO(file.getvalue().decode("utf-8-sig"), newline="")
    _, *rows = csv.reader(written, delimiter=delimiter)
    assert [row[-1] != "" for row in rows] == selection.kept.tolist()
    assert {len(row) for row in rows} == {selection.table.width + 1 + bool(selection.table.index)}
    return "damaged but read"


def parquet_column(file):
    return pyarrow.parquet.ParquetFile(file).read().columns[-1].to_pylist()


def workbook_column(file):
    return [row[-1] for row in openpyxl.load_workbook(file).active.values][1:]


def in_some_dialect(rng):
    """Random points, and a file that holds them."""
    rows, width, decimals = rng.choice([8, 20, 50]), rng.randint(2, 4), rng.choice([0, 1, 2, 4])
    size = 10 ** rng.randint(1, 7)
    least = rng.choice([0, -size])
    points = [
        [round(rng.uniform(least, size), decimals) for _ in range(width)] for _ in range(rows)
    ]
    delimiter = rng.choice(",;\t| ")
    group, mark = rng.choice([("", "."), ("", "."), ("", ","), (",", "."), (".", ","), (" ", ",")])
    if group == "." and not decimals:  # 1.234 alone is read as a decimal, as documented
        group = ""
    marks = {ord(","): group, ord("."): mark}
    table = [[f"{value:,.{decimals}f}".translate(marks) for value in row] for row in points]
    names = [rng.choice(["x{}", "size {}", "a, b{}"]).format(k) for k in range(width)]
    if rng.random() < 0.5:
        at = rng.randint(0, width)
        names.insert(at, "note")
        for row in table:
            row.insert(at, rng.choice(["a", "Flat 12", "p;q", "r, 5", 's"t', "u\tv", "2024-01-05"]))
    file = io.StringIO()
    end = rng.choice(["\n", "\r\n", "\r"])
    file.write(rng.choice(["", "", "My data" + end, "# a, b; c" + end, end]))
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    if delimiter == " " and "u\tv" in sum(table, []):  # noqa: RUF017
        quoting = csv.QUOTE_ALL
    writer = csv.writer(file, delimiter=delimiter, lineterminator=end, quoting=quoting)
    writer.writerows([names] * (rng.random() < 0.7) + table)
    return points, file.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def check_dialect(rng, caught):
    points, content = in_some_dialect(rng)
    if read(content).points.tolist() == points:
        return "dialect read"
    assert caught, f"silently misread: {content[:300]}"
    return "dialect warned of"


def run_case(seed):
    rng = random.Random(seed)
    piece = rng.choice([source.PIECE, 64])  # small pieces reach what only a long file would
    with (
        warnings.catch_warnings(record=True) as caught,
        mock.patch.object(source, "PIECE", piece),
        mock.patch.object(delimited, "_CHARACTERS_PER_COLUMN", 1),
    ):
        warnings.simplefilter("error")
        warnings.simplefilter("always", UserWarning)
        try:
            return check_damaged(rng) if seed % 2 else check_dialect(rng, caught)
        except ValueError as error:
            # The reader's own refusals only: not a codec's error, or a slip such as int("x").
            deepest = error.__traceback__
            while deepest.tb_next:
                deepest = deepest.tb_next
            code = linecache.getline(deepest.tb_frame.f_code.co_filename, deepest.tb_lineno)
            if type(error) is not ValueError or "raise " not in code:
                raise
            return "damaged and refused" if seed % 2 else "dialect refused"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    args = parser.parse_args()
    outcomes = Counter()
    end = time.monotonic() + args.seconds
    while time.monotonic() < end:
        seed = args.seed + outcomes.total()
        try:
            outcomes[run_case(seed)] += 1
        except Exception as error:
            outcomes["FAILED"] += 1
            print(f"run_case({seed}): {error!r:.400}", flush=True)
    print(f"{outcomes.total():,} cases: {dict(sorted(outcomes.items()))}")
    raise SystemExit(outcomes["FAILED"] > 0)


if __name__ == "__main__":
    main()
