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
from collections import Counter
from functools import cache
from unittest import mock

import numpy as np

from dpc_fast._cli.tables import delimited, source
from dpc_fast._cli.tables.writing import write_table
from tests.tables.forms import BINARY_FORMS, TEXT_FORMS
from tests.tables.support import as_bytes, read

SCRAPS = [
    *(bytes([byte]) for byte in b'\0\n\r\t ",;|#.-+e=_%$(\xff\x1a\x0c\x85'),
    *(b"\n\n", b'""', b"NA", b"inf", b"1e999", b"1,234", b"9" * 5000, b"sep=", b"sep=;\n", b"# "),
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
    {"weights": "2"},
]


@cache
def good_files():
    return [*map(as_bytes, TEXT_FORMS.values()), *(make() for make in BINARY_FORMS.values())]


def damaged(rng):
    data = bytearray(rng.choice(good_files()))
    if rng.random() < 0.2:
        del data[rng.randrange(120) :]
    for _ in range(rng.choice([1, 1, 2, 6])):
        at = rng.randint(0, rng.choice([min(len(data), 40), len(data)]))
        other = rng.choice(good_files())
        scrap = rng.choice([rng.choice(SCRAPS), b"", rng.randbytes(1), other[: rng.randrange(60)]])
        data[at : at + rng.choice([0, len(scrap), rng.randrange(20)])] = scrap
    return bytes(data)


def check_damaged(rng):
    selection = read(damaged(rng), **rng.choice(OPTIONS))
    assert np.isfinite(selection.points).all()
    assert len(selection.points) == selection.kept.sum() > 0
    file = io.BytesIO()
    write_table(file, "out.csv", selection.table, selection.kept, {"cluster": selection.lines})
    delimiter = ";" if selection.table.delimiter == ";" else ","
    written = io.StringIO(file.getvalue().decode("utf-8-sig"), newline="")
    _, *rows = csv.reader(written, delimiter=delimiter)
    assert [row[-1] != "" for row in rows] == selection.kept.tolist()
    assert {len(row) for row in rows} == {selection.table.width + 1}
    return "damaged but read"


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
