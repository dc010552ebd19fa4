"""Tells a file's format by its content, and not by its name."""

import io
import os
import re

from dpc_fast._cli.messages import shell_line
from dpc_fast._cli.tables.arrow import open_json_lines, open_parquet, open_parquet_folder
from dpc_fast._cli.tables.declared import opener_for
from dpc_fast._cli.tables.delimited import open_delimited
from dpc_fast._cli.tables.source import (
    NPY,
    PARQUET,
    ZIP,
    Source,
    after_line,
    check_shape,
    decoding,
    find_encoding,
    text_chunks,
)
from dpc_fast._cli.tables.table import ReadOptions, Table, array_table
from dpc_fast._cli.tables.workbook import open_workbook
from dpc_fast._inputs.messages import warn
from dpc_fast._storage.npy import read_npy

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"ARROW1\0\0": "an Arrow or Feather file; save it as Parquet",
}
# Formats that another package reads: name, start, imports, and a program that converts the file f.
_BINARY = [
    ("HDF5", r"\x89HDF\r\n", "numpy, h5py",
     "h = h5py.File(f); names = []; h.visit(names.append); "
     "largest = max((h[n] for n in names), key=lambda d: getattr(d, 'size', 0)); "
     "print('saving', largest); numpy.save('table.npy', largest)"),
    ("FCS", r"FCS\d\.\d    ", "numpy, flowio", "d = flowio.FlowData(f); "
     "numpy.save('table.npy', numpy.rec.fromarrays(d.as_array().T, names=d.pnn_labels))"),
    ("PLY", r"ply\s+(format|comment) ", "numpy, plyfile",
     "numpy.save('table.npy', plyfile.PlyData.read(f)['vertex'].data)"),
    ("PCD", r"# \.PCD|(#.*\n)*VERSION .*\nFIELDS ", "numpy, pypcd4",
     "numpy.save('table.npy', pypcd4.PointCloud.from_path(f).pc_data)"),
]  # fmt: skip
_SAVE = ".to_parquet('table.parquet')"
_RECORDS = "pandas.json_normalize(json.load(open(f, 'rb')){})" + _SAVE
_READ_JSON = "pandas.read_json(f, convert_axes=False{})" + _SAVE
_READ_XML = "pandas.read_xml(f, parser='etree'{})" + _SAVE
_MARKUP = [
    ("GPX or other XML", r"<(?s:.*)\slat=", "pandas", _READ_XML.format(", xpath='.//*[@lat]'")),
    ("XML", r"<(\?xml|!DOCTYPE|!--|[\w:.-]+[\s>](?s:.*?)(</|/>))", "pandas", _READ_XML.format("")),
    ("GeoJSON", r'\{(?s:.*)"FeatureCollection"', "json, pandas", _RECORDS.format("['features']")),
    ("JSON", r'\{(?s:.*?)"(\w+)"\s*:\s*\[\s*\{\s*"', "json, pandas", _RECORDS.format(r"['\1']")),
    ("JSON", r"\[\s*\{", "json, pandas", _RECORDS.format("")),
    ("JSON", r'\[\s*[\["].*\]\s*\n\[', "pandas", _READ_JSON.format(", lines=True")),
    ("JSON", r'\{\s*"|\[\s*[\["]|\[[^\S\n]*\n', "pandas", _READ_JSON.format("")),
]
_OBJECT = re.compile(r'\s*\{\s*"[^"].*\}\s*')
_PREAMBLE = 1 << 18  # characters, enough for a long comment above the declarations


def open_table(source: Source, options: ReadOptions) -> Table:
    if source.path != "-" and os.path.isdir(source.path):
        _warn_of_unused(options, "Parquet files")
        return open_parquet_folder(source.path)
    head = source.head()
    if not options.skip_lines:
        _refuse(source, head.decode("latin-1"), _BINARY)
    for magic, problem in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise ValueError(f"it is {problem}")
    if head.startswith(NPY):
        _warn_of_unused(options, "a .npy file")
        return _open_npy(source.whole())
    if head.startswith(PARQUET):
        _warn_of_unused(options, "a Parquet file")
        return open_parquet(source.whole(), len(source.stored), options.earlier_rules)
    if head.startswith(ZIP):
        _warn_of_unused(options, "a workbook", "sheet", "header", "skip_lines")
        return open_workbook(source.whole(), len(source.stored), options)
    encoding = find_encoding(source, options.encoding)
    top = next(after_line(text_chunks(source, encoding, _PREAMBLE), options.skip_lines), "")
    objects = [bool(_OBJECT.fullmatch(line)) for line in top.split("\n", 20)[:-1] if line.strip()]
    if 2 * sum(objects) > max(2, len(objects)) and not options.earlier_rules:
        _warn_of_unused(options, "JSON lines", "encoding", "skip_lines")
        return open_json_lines(after_line(text_chunks(source, encoding), options.skip_lines))
    if not (options.delimiter or options.earlier_rules):
        _refuse(source, top.lstrip(), _MARKUP)
    if open_declared := opener_for(top):
        _warn_of_unused(options, "a file that declares its columns", "encoding", "skip_lines")
        return open_declared(source, encoding, options)
    _warn_of_unused(options, "a text file", "delimiter", "header", "encoding", "skip_lines")
    return open_delimited(source, encoding, options)


def _refuse(source: Source, top: str, formats: list[tuple[str, str, str, str]]) -> None:
    for name, start, modules, program in formats:
        if match := re.match(start, top):
            file = "FILE" if source.path == "-" else source.path.removesuffix(".gz")
            code = f"import sys, {modules}; f = sys.argv[1]; {match.expand(program)}"
            raise ValueError(
                f"it is {name}, which is not read; {'unpack it, ' * source.is_gzip}convert it with "
                f'the package {modules.split()[-1]}: python -c "{code}" {shell_line([file])}'
            )


def _warn_of_unused(options: ReadOptions, kind: str, *used: str) -> None:
    for name in "sheet", "delimiter", "header", "encoding", "skip_lines":
        if name not in used and (value := getattr(options, name)) != getattr(ReadOptions(), name):
            flag = f"--{'no-' * (value is False)}{name.replace('_', '-')}"
            warn(f"{flag} has no effect on {kind}")


def _open_npy(data: bytes) -> Table:
    with decoding(".npy file"):
        array = read_npy(io.BytesIO(data), len(data), "it")
    names = array.dtype.names
    if array.ndim not in ((1,) if names else (1, 2)) or not array.nbytes:
        raise ValueError(f"its array has shape {array.shape}; save one of shape (points, columns)")
    check_shape(*array.shape)
    if array.dtype.kind == "b":
        array = array.astype("u1")
    columns = [array[name] for name in names] if names else list(array.reshape(len(array), -1).T)
    for column in columns:
        if column.ndim != 1 or column.dtype.kind not in "iufbUM":
            raise ValueError(f"its array holds {array.dtype}; save real numbers")
    return array_table(columns, names, "NumPy array")
