"""Bytes to text, in chunks of whole lines that all end in a line feed."""

import codecs
import io
import re
import warnings
from collections.abc import Iterator

from dpc_fast._cli.tables import limits
from dpc_fast._cli.tables.source import Source
from dpc_fast._cli.tables.splitting import after_line
from dpc_fast._cli.tables.table import quoted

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
                "it is binary, not a table; the formats read are delimited text, .npy, .xlsx and "
                ".parquet"
            )
        end = text.rfind("\n") + 1
        unfinished += text.index("\n") if end else len(text)
        limits.check_line(unfinished, f"line {lines + 1:,}")
        lines += text.count("\n")
        limits.check_shape(rows=lines)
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
        warnings.warn(
            f"the text is not UTF-8 and was read as {encoding}; if {quoted(word[0])} looks wrong, "
            "name the code page with --encoding",
            stacklevel=2,
        )
