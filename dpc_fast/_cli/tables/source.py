"""A file's bytes and its text, within limits that are well above ten million ordinary rows."""

import codecs
import gzip
import importlib
import io
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO

from dpc_fast._cli.tables.table import quoted
from dpc_fast._inputs.messages import warn

PIECE = 1 << 16  # small enough for the cells of a piece to stay in cache
GZIP = b"\x1f\x8b"
NPY, PARQUET, ZIP = b"\x93NUMPY", b"PAR1\x15", b"PK\x03\x04"
MIB = 1 << 20
MAX_BYTES = 16 << 30
MAX_LINE = 16 * MIB
MAX_ROWS = 100_000_000
MAX_COLUMNS = 100_000
# Real tables shrink 3 to 20 times, so only a large and very repetitive one passes both of these.
FREE_EXPANSION = 512 * MIB
MAX_RATIO = 100
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Latin-1 gives every byte a meaning, so the search always ends.
_UNMARKED = ("utf-8", "cp1252", "latin-1")
_EXTRAS = {
    ".xlsx": ("openpyxl", "excel"),
    ".parquet": ("pyarrow.parquet", "parquet"),
    ".jsonl": ("pyarrow.json", "parquet"),
}


@dataclass(frozen=True)
class Source:
    stored: bytes
    path: str = "-"  # A folder has only this.

    @classmethod
    def read(cls, file: BinaryIO, path: str = "-") -> "Source":
        """Take in all of `file`, which may be a pipe that never ends."""
        held = io.BytesIO()
        is_text = None
        while piece := file.read(MAX_LINE + 1):
            if is_text is None:
                is_text = not piece.startswith((GZIP, NPY, PARQUET, ZIP))
            if is_text and b"\n" not in piece and b"\r" not in piece:
                check_line(len(piece), "a line")
            held.write(piece)
            check_size(held.tell())
        return cls(held.getvalue(), path)

    @property
    def is_gzip(self) -> bool:
        return self.stored.startswith(GZIP)

    def pieces(self) -> Iterator[bytes]:
        stored = io.BytesIO(self.stored)
        stream = gzip.GzipFile(fileobj=stored) if self.is_gzip else stored
        try:
            while piece := stream.read(PIECE):
                check_expansion(stream.tell(), len(self.stored))
                yield piece
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"its gzip data is damaged or cut short ({error})") from None

    def head(self) -> bytes:
        return next(self.pieces(), b"")

    def whole(self) -> bytes:
        if not self.is_gzip:
            return self.stored
        for _ in self.pieces():  # meet the limit before anything is kept
            pass
        return b"".join(self.pieces())


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"it holds more than the limit of {MAX_BYTES >> 30} GiB; drop the columns you do not "
            "need"
        )


def check_expansion(expanded: int, stored: int) -> None:
    check_size(expanded)
    if expanded > max(FREE_EXPANSION, MAX_RATIO * stored):
        raise ValueError(
            f"it expands to over {FREE_EXPANSION // MIB} MiB and over {MAX_RATIO} times its size, "
            "which is the limit; if you trust it, save it as uncompressed CSV"
        )


def check_line(length: int, where: str) -> None:
    if length > MAX_LINE:
        raise ValueError(
            f"{where} is longer than the limit of {MAX_LINE // MIB} MiB; a table has one row a line"
        )


def check_shape(rows: int = 0, columns: int = 0) -> None:
    if rows > MAX_ROWS:
        raise ValueError(f"it has more than the limit of {MAX_ROWS:,} rows; cluster a sample")
    if columns > MAX_COLUMNS:
        raise ValueError(
            f"it has more than the limit of {MAX_COLUMNS:,} columns; a table has one point a row"
        )


def find_encoding(source: Source, given: str | None) -> str:
    """The file's encoding. This pass also meets the limits, before any slower one starts."""
    declared = _declared_encoding(source.head(), given)
    for encoding in [declared] if declared else _UNMARKED:
        try:
            for _ in text_chunks(source, encoding):
                pass
        except UnicodeError:
            continue
        if not declared and encoding != "utf-8":
            _warn_of_guess(source, encoding)
        return encoding
    raise ValueError(f"it is not valid {declared} text; name its encoding with --encoding")


def text_chunks(source: Source, encoding: str, size: int = 0) -> Iterator[str]:
    """The text, at least `size` characters at a time where there are as many."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    waiting: list[str] = []
    length = lines = unfinished = 0
    for piece in source.pieces():
        # Files that were joined end to end have byte-order marks in the middle too.
        text = decoder.decode(piece).replace("\ufeff", "")
        if "\0" in text:
            raise ValueError(
                "it is binary, not a table; the formats read are delimited text, JSON lines, .npy, "
                ".xlsx and .parquet"
            )
        end = text.rfind("\n") + 1
        unfinished += text.index("\n") if end else len(text)
        check_line(unfinished, f"line {lines + 1:,}")
        lines += text.count("\n")
        check_shape(rows=lines)
        length += len(text)
        if end:
            unfinished = len(text) - end
        if end and length >= size:
            yield "".join([*waiting, text[:end]])
            waiting, length = [text[end:]], unfinished
        else:
            waiting.append(text)
    rest = "".join([*waiting, decoder.decode(b"", final=True)]).rstrip("\n\x1a")  # DOS's end mark
    if rest:
        yield rest + "\n"


def numbered_lines(source: Source, encoding: str, skipped: int) -> Iterator[tuple[int, str]]:
    chunks = after_line(text_chunks(source, encoding), skipped)
    return enumerate((line for chunk in chunks for line in chunk.split("\n")[:-1]), skipped + 1)


def _declared_encoding(head: bytes, given: str | None) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if given:
        try:
            "".encode(given)
        except (LookupError, ValueError):
            raise ValueError(f"--encoding {given} is unknown; try utf-8 or cp1252") from None
        return given
    # In UTF-16 with no mark, every other byte of the digits and separators is zero.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _warn_of_guess(source: Source, encoding: str) -> None:
    chunks = (chunk for chunk in text_chunks(source, encoding) if not chunk.isascii())
    word = re.search(r"\w{0,20}[^\0-\x7f]+\w*", next(chunks, ""))
    if word:
        warn(
            f"the text is not UTF-8 and was read as {encoding}; if {quoted(word[0])} looks wrong, "
            "name the code page with --encoding"
        )


def after_line(chunks: Iterable[str], skipped: int) -> Iterator[str]:
    """The text without its first `skipped` lines."""
    for chunk in chunks:
        if skipped:
            lines = chunk.split("\n", min(skipped, len(chunk)))
            skipped -= len(lines) - 1
            chunk = lines[-1]
        if chunk:
            yield chunk


def import_extra(suffix: str) -> Any:
    module, extra = _EXTRAS[suffix]
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ValueError(
            f"a {suffix} file needs {module.partition('.')[0]}: "
            f"pip install 'density-peaks[{extra}]'"
        ) from None


@contextmanager
def decoding(kind: str) -> Iterator[None]:
    """These libraries meet a damaged file with almost any exception, and warn of its styles."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        raise ValueError(f"it is not a readable {kind} ({str(error)[:200]})") from None
