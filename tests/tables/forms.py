"""The same table as different people and programs save it."""

import codecs
import datetime
import gzip
import io

import numpy as np

from tests.tables.support import POINTS, text


def comma(number):
    return str(number).replace(".", ",")


def grouped(thousands, decimal):
    return lambda number: f"{number:,}".translate({ord(","): thousands, ord("."): decimal})


CLEAN = text()
TOWNS = text("Zürich,{x},{y}", "town,x,y")
ARFF = "% a remark\n@RELATION r\n@ATTRIBUTE x REAL\n"
ARFF += "@attribute 'y z'\tnumeric\n@attribute c {0,1,2}\n@data"
COLVAR = "#! FIELDS time x y\n#! SET min_x -pi\n#! SET max_x pi"
XVG = '# by a tool\n@    xaxis  label "Time (ps)"\n@TYPE xy\n@ s0 legend "x"\n@ s1 legend "y"'
TEXT_FORMS = {
    "clean": CLEAN,
    "semicolons": text("{x};{y}", "x;y"),
    "tabs": text("{x}\t{y}", "x\ty"),
    "tabs with spaces in cells": text("Room 12 a\t{x}\t{y}", "room name\tx\ty"),
    "tabs, no header, spaces in cells": text("Room 12\t{x}\t{y}", None),
    "pipes": text("{x}|{y}", "x|y"),
    "aligned": text("{x:>10} {y:>10}", "         x          y"),
    "aligned, no header": text("  {x:>10} {y:>10}  ", None),
    "aligned names with spaces": text("{x:>10} {y:>10}", "     x pos      y pos"),
    "aligned text with spaces": text("New York  {x:>10}  {y:>10}", "town    x     y"),
    "aligned, quoted": text('"New York" {x} {y}', '"the town" "x" "y"'),
    "aligned decimal commas": text("{x} {y}", "x y", comma),
    "spaces after commas": text("{x}, {y}", "x, y"),
    "spaces around commas": text(' "a, b" , {x} , {y} ', "name , x , y"),
    "comma and tab": text("{x},\t{y}", "x,\ty"),
    "semicolons in a cell": text("a;b;c,{x},{y}", "tags,x,y"),
    "decimal commas": text("{x};{y}", "x;y", comma),
    "decimal commas, no header": text("{x};{y}", None, comma),
    "decimal commas, tabs": text("{x}\t{y}", "x\ty", comma),
    "decimal commas, quoted": text('"{x}","{y}"', "x,y", comma),
    "thousands commas": text('"{x}","{y}"', "x,y", grouped(",", ".")),
    "thousands points": text("{x};{y}", "x;y", grouped(".", ",")),
    "thousands spaces": text("{x};{y}", "x;y", grouped(" ", ",")),
    "thousands narrow spaces": text("{x};{y}", "x;y", grouped("\u202f", ",")),
    "thousands apostrophes": text("{x};{y}", "x;y", grouped("'", ".")),
    "scientific": text(number="{:.8E}".format),
    "scientific, decimal commas": text("{x};{y}", "x;y", lambda n: comma(f"{n:.8e}")),
    "fortran": text(number=lambda n: f"{n:.8E}".replace("E", "D")),
    "plus signs": text(number="{:+}".format),
    "typeset minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "accounting": text(number=lambda n: f"(${-n})" if n < 0 else f"${n}"),
    "percent": text("{x}%,{y} %"),
    "all quoted": text('"{x}","{y}"', '"x","y"'),
    "quoted line breaks": text('"one\n""two"", 3,4\n",{x},{y}', '"a\nnote",x,y'),
    "inch marks": text('5" nail,{x},{y}', "item,x,y"),
    "text after a quote": text('"Big" Joe\t{x}\t{y}', "name\tx\ty"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "dos end mark": CLEAN + "\x1a",
    "utf-8 mark": TOWNS.encode("utf-8-sig"),
    "utf-8 mark, no header": text(header=None).encode("utf-8-sig"),
    "utf-16": TOWNS.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + TOWNS.encode("utf-16-be"),
    "utf-16 with no mark": TOWNS.encode("utf-16-le"),
    "utf-32": TOWNS.encode("utf-32"),
    "cp1252": TOWNS.encode("cp1252"),
    "cp1251": TOWNS.replace("Zürich", "Ѓорче").encode("cp1251"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip utf-16": gzip.compress(CLEAN.encode("utf-16")),
    "excel's hint": "sep=;\n" + text("{x};{y}", "x;y"),
    "no header": text(header=None),
    "no header, with text": text("a,{x},{y}", None),
    "title": "Survey of 2024\n\n" + CLEAN,
    "title with a comma": "Survey, north field\n" + CLEAN,
    "title padded by a spreadsheet": "Survey,\n,\n" + CLEAN,
    "title, no header": "Survey\n" + text(header=None),
    "title above aligned": "Survey of the north field\n" + text("{x} {y}", "x y"),
    "settings above": "Samples,36\nDevice,A7\n\n" + TOWNS,
    "comments": "# made 2024-01-05, by me\n# rows, 36\n" + CLEAN + "# the end\n",
    "comments in aligned": "# a remark\n" + text("{x} {y}", "x y") + "# end\n# the end\n",
    "a comment of three words, no header": "# a b\n" + text("{x} {y} a", None),
    "many comments": "# a remark\n" * 1000 + CLEAN,
    "header in a comment": text("{x} {y}", "# x y"),
    "blank rows": "\n \n" + CLEAN.replace("\n", "\n\n", 5) + "\n\n",
    "rows of separators": CLEAN.replace("\n", "\n,\n", 5) + " , \n",
    "trailing separator": text("{x},{y},", "x,y,"),
    "trailing separator on rows": text("{x},{y},"),
    "trailing separator on header": text(header="x,y,"),
    "leading separator": text(",{x},{y}", ",x,y"),
    "empty column": text("{x},,{y}", "x,notes,y"),
    "dates": text("2024-01-05,05.01.2024,1/5/24 10:30,{x},{y}", "a,b,c,x,y"),
    "dates as numbers": text("202401{label}1,{x},{y}", "day,x,y"),
    "seconds since 1970": text("17000000{i:02},{x},{y}", "created_at,x,y"),
    "booleans": text("TRUE,{x},{y}", "ok,x,y"),
    "underscores": text("2020_01,{x},{y}", "batch,x,y"),
    "colours": text("#ff0000,{x},{y}", "colour,x,y"),
    "id": text("{i}07,{x},{y}", "customerID,x,y"),
    "row numbers": text("{x},{i},{y}", "x,n,y"),
    "row numbers, no header": text("{i},{x},{y}", None),
    "column called #": text("{i},{x},{y}", "#,x,y"),
    "pandas index": text("{i}0,{x},{y}", ",x,y"),
    "pandas index, read back": text("{i}0,{x},{y}", "Unnamed: 0,x,y"),
    "pandas without names": text(header="0,1"),
    "pandas index without names": text("{i},{x},{y}", ",0,1"),
    "r row names": text('"{i}" {x} {y}', '"x" "y"'),
    "years as names": text(header="2019,2020"),
    "years as names, with text": text("a,{x},{y}", "country,2015,2020"),
    "a year among names": text(header="base,2020"),
    "labels": text("{x},{y},{label}000", "x,y,label"),
    "a former result": text("{x},{y},{label}000", "x,y,cluster"),
    "a doubled tab": text("{x}\t{y}", None).replace("\t", "\t\t", 2),
    "aligned by tabs": text("{x}\t\t{y}", "x\t\ty").replace("\t\t-", "\t-").replace("\t\t4", "\t4"),
    "time": text("{i}.5,{x},{y}", "Time (s),x,y"),
    "arff": text("{x},{y},{label}", ARFF),
    "arff with blanks and remarks": text("{x}\t{y} '{label}' % a, b\n%", ARFF),
    "arff, sparse": text("{{0 {x}, 1 {y}}}", ARFF),
    "keel": text("{x}, {y}, {label}", ARFF.replace("c {0,1,2}", "c integer[0,2]\n@outputs c")),
    "colvar": text(" {i}.0 {x} {y}", COLVAR).replace("\n 20.0", f"\n{COLVAR}\n 0.0"),
    "xvg": text("  {i}0  {x}  {y} # a remark", XVG) + "&\n",
    "rows that start with @": text("@name,{x},{y}", "@user,x,y"),
}


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def parquet(**columns):
    import pyarrow
    import pyarrow.parquet

    file = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(columns), file)
    return file.getvalue()


ROWS = POINTS.tolist()
DAY = datetime.date(2024, 1, 5)
X, Y = POINTS.T
BINARY_FORMS = {
    "npy": lambda: npy(POINTS),
    "npy by columns, big-endian": lambda: npy(np.asfortranarray(POINTS.astype(">f8"))),
    "npy with names": lambda: npy(np.rec.fromarrays([X, Y, ["a"] * len(X)], names="x,y,tag")),
    "npy gzip": lambda: gzip.compress(npy(POINTS)),
    "xlsx": lambda: workbook(data=[["x", "y"], *ROWS]),
    "xlsx, no header": lambda: workbook(data=ROWS),
    "xlsx with a cover, a title and dates": lambda: workbook(
        cover=[["Read me"]],
        data=[["Survey"], [], [None, "day", "x", "y"], *([None, DAY, *row] for row in ROWS)],
    ),
    "xlsx with numbers as text": lambda: workbook(data=[list(map(comma, row)) for row in ROWS]),
    "parquet": lambda: parquet(x=X, y=Y),
    "parquet with other types": lambda: parquet(
        day=[DAY] * len(X), x=X, tag=["a", None] * 18, y=Y, ok=[True] * len(X), parts=ROWS
    ),
}
