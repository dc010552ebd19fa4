"""Tells a file's format by its content, and not by its name."""

import warnings

from dpc_fast._cli.tables.arff import is_arff, open_arff
from dpc_fast._cli.tables.binary import open_npy
from dpc_fast._cli.tables.decoding import find_encoding, text_chunks
from dpc_fast._cli.tables.delimited import open_delimited
from dpc_fast._cli.tables.parquet import open_parquet
from dpc_fast._cli.tables.simulations import is_colvar, is_xvg, open_colvar, open_xvg
from dpc_fast._cli.tables.source import NPY, PARQUET, ZIP, Source
from dpc_fast._cli.tables.splitting import after_line
from dpc_fast._cli.tables.table import ReadOptions, Table
from dpc_fast._cli.tables.workbook import open_workbook

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"ARROW1\0\0": "an Arrow or Feather file; save it as Parquet",
}
_DECLARED_FORMATS = [(is_arff, open_arff), (is_colvar, open_colvar), (is_xvg, open_xvg)]
_PREAMBLE = 1 << 18  # characters, enough for a long comment above the declarations


def open_table(source: Source, options: ReadOptions) -> Table:
    head = source.head()
    for magic, problem in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise ValueError(f"it is {problem}")
    if head.startswith(NPY):
        _warn_of_unused(options, "a .npy file")
        return open_npy(source.whole())
    if head.startswith(PARQUET):
        _warn_of_unused(options, "a Parquet file")
        return open_parquet(source.whole(), len(source.stored))
    if head.startswith(ZIP):
        _warn_of_unused(options, "a workbook", "sheet", "header", "skip_lines")
        return open_workbook(source.whole(), len(source.stored), options)
    encoding = find_encoding(source, options.encoding)
    top = next(after_line(text_chunks(source, encoding, _PREAMBLE), options.skip_lines), "")
    for is_in_format, open_format in _DECLARED_FORMATS:
        if is_in_format(top):
            _warn_of_unused(options, "a file that declares its columns", "encoding", "skip_lines")
            return open_format(source, encoding, options.skip_lines)
    _warn_of_unused(options, "a text file", "delimiter", "header", "encoding", "skip_lines")
    return open_delimited(source, encoding, options)


def _warn_of_unused(options: ReadOptions, kind: str, *used: str) -> None:
    for name in "sheet", "delimiter", "header", "encoding", "skip_lines":
        if name not in used and (value := getattr(options, name)) != getattr(ReadOptions(), name):
            flag = f"--{'no-' * (value is False)}{name.replace('_', '-')}"
            warnings.warn(f"{flag} has no effect on {kind}", stacklevel=2)
