"""NumPy's .npy and .npz, read without trusting the file: `np.load` allocates what a header claims.

An archive's members are uncompressed and must fit in it, so it never takes more memory than that.
"""

import math
import re
import struct
import sys
import tokenize
import warnings
import zipfile
from collections.abc import Mapping
from typing import IO, BinaryIO

import numpy as np

from dpc_fast._arrays.types import Array

MAGIC = b"\x93NUMPY\x01\x00"
ALIGNMENT = 64
BLOCK_BYTES = 1 << 22
DTYPE = r"\|[biu]1|<[iuf][248]|(?:\|S|<U)[1-9][0-9]{0,7}"

# What zipfile raises for a damaged file. OSError is a seek before the start.
ZIP_ERRORS = (zipfile.BadZipFile, EOFError, OSError, OverflowError, RuntimeError, struct.error)


def read_npy(file: IO[bytes], size: int, name: str) -> Array:
    """Read the array in a file of `size` bytes, or raise a ValueError that starts with `name`."""
    shape, by_columns, dtype = _read_header(file, name)
    needed, left = math.prod(shape) * dtype.itemsize, size - file.tell()
    if needed > left or min(shape, default=0) < 0:
        raise ValueError(f"{name} claims shape {shape} but holds {left} bytes")
    content = np.empty(needed, np.uint8)
    for start in range(0, needed, BLOCK_BYTES):
        block = content[start : start + BLOCK_BYTES]
        block[:] = np.frombuffer(file.read(len(block)), np.uint8)
    array: Array = np.ndarray(shape, dtype, content, order="F" if by_columns else "C")
    for column in [array[field] for field in dtype.names or ()] or [array]:
        _check_values(column, name)
    return array


def write_npy(file: IO[bytes], array: Array) -> None:
    """Write format 1.0 ourselves, so that saved graphs cannot drift with NumPy's own writer."""
    text = f"{{'descr': '{array.dtype.str}', 'fortran_order': False, 'shape': {array.shape}, }}"
    text += " " * (-(len(MAGIC) + 2 + len(text) + 1) % ALIGNMENT) + "\n"
    file.write(MAGIC + len(text).to_bytes(2, "little") + text.encode("ascii"))
    file.write(array.reshape(-1).view(np.uint8).data)


def _read_header(file: IO[bytes], name: str) -> tuple[tuple[int, ...], bool, np.dtype[np.generic]]:
    """Return the shape, whether the order is Fortran's, and the type of the entries."""
    refusal = ValueError(f"{name} is not a plain array of numbers or text")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy and Python remark on old and odd headers.
            major, _ = np.lib.format.read_magic(file)
            if major == 1:
                shape, by_columns, dtype = np.lib.format.read_array_header_1_0(file)
            else:
                shape, by_columns, dtype = np.lib.format.read_array_header_2_0(file)
        if major == 3 and dtype.names:  # The same as version 2, but in UTF-8.
            dtype.names = tuple(field.encode("latin-1").decode() for field in dtype.names)
    except (ValueError, TypeError, LookupError, SyntaxError, RecursionError, tokenize.TokenError):
        raise refusal from None
    if major not in (1, 2, 3) or dtype.hasobject or not dtype.itemsize or bool in map(type, shape):
        raise refusal
    return shape, by_columns, dtype


def _check_values(array: Array, name: str) -> None:
    """NumPy takes any bytes for a truth value or a character."""
    if array.dtype.kind == "b" and array.view(np.uint8).max(initial=0) > 1:
        raise ValueError(f"{name} has a value that is neither true nor false")
    if array.dtype.kind == "U":
        codes = np.frombuffer(array.tobytes(), array.dtype.byteorder + "u4")
        if codes.max(initial=0) > sys.maxunicode:
            raise ValueError(f"{name} has a character that is not Unicode: its text is damaged")


def write_archive(file: BinaryIO, arrays: Mapping[str, Array]) -> None:
    """The same arrays give the same bytes: no time or platform is recorded."""
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in arrays.items():
            array = np.asarray(array, array.dtype.newbyteorder("<"), order="C")
            if not re.fullmatch(DTYPE, array.dtype.str):
                raise TypeError(f"{name} has dtype {array.dtype}; only numbers and text are saved")
            entry = zipfile.ZipInfo(f"{name}.npy")
            entry.create_system = 3
            with archive.open(entry, "w", force_zip64=True) as member:
                write_npy(member, array)


class Archive:
    """Raises ValueError or one of ZIP_ERRORS where the file is not sound."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self._zip = zipfile.ZipFile(file)
        self._unread_bytes = size
        self._entries = {entry.filename: entry for entry in self._zip.infolist()}
        self.names = [entry.filename.removesuffix(".npy") for entry in self._zip.infolist()]

    def read(self, name: str) -> Array:
        """Read a member, which is checked against its CRC. Each may be read once."""
        if (entry := self._entries.get(f"{name}.npy")) is None:
            raise ValueError(f"it has no {name!r}")
        if entry.compress_type != zipfile.ZIP_STORED:
            raise ValueError(f"{name!r} is compressed, which the format does not allow")
        self._unread_bytes -= entry.file_size  # A running total also stops overlapping members.
        if self._unread_bytes < 0 or entry.compress_size != entry.file_size:
            raise ValueError(f"{name!r} claims {entry.file_size} bytes, which the file lacks")
        with self._zip.open(entry) as member:
            array = read_npy(member, entry.file_size, repr(name))
            if member.read(1):  # Reaching the end is what checks the CRC.
                raise ValueError(f"{name!r} has bytes beyond its shape {array.shape}")
        if not re.fullmatch(DTYPE, array.dtype.str):
            raise ValueError(f"{name!r} is not a plain array of numbers or text")
        return np.asarray(array, array.dtype.newbyteorder("="), order="C")
