"""A file's bytes. They are held as stored, and unpacked afresh for each pass over them."""

import gzip
import io
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from dpc_fast._cli.tables import limits

PIECE = 1 << 16  # small enough for the cells of a piece to stay in cache
GZIP = b"\x1f\x8b"
NPY, PARQUET, ZIP = b"\x93NUMPY", b"PAR1\x15", b"PK\x03\x04"


@dataclass(frozen=True)
class Source:
    stored: bytes

    @classmethod
    def read(cls, file: BinaryIO) -> "Source":
        """Take in all of `file`, which may be a pipe that never ends."""
        held = io.BytesIO()
        is_text = None
        while piece := file.read(limits.MAX_LINE + 1):
            if is_text is None:
                is_text = not piece.startswith((GZIP, NPY, PARQUET, ZIP))
            if is_text and b"\n" not in piece and b"\r" not in piece:
                limits.check_line(len(piece), "a line")
            held.write(piece)
            limits.check_size(held.tell())
        return cls(held.getvalue())

    @property
    def is_gzip(self) -> bool:
        return self.stored.startswith(GZIP)

    def pieces(self) -> Iterator[bytes]:
        stored = io.BytesIO(self.stored)
        stream = gzip.GzipFile(fileobj=stored) if self.is_gzip else stored
        try:
            while piece := stream.read(PIECE):
                limits.check_expansion(stream.tell(), len(self.stored))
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
