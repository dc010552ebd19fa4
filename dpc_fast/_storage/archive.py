"""The plain subset of NumPy's .npz that saved graphs use, read without trusting the file.

`np.load` allocates whatever a header claims and inflates whatever a member holds. Here members
are uncompressed and must fit in the file, so reading never takes more memory than its size.
"""

import math
import re
import struct
import zipfile
from collections.abc import Mapping
from typing import BinaryIO

import numpy as np

from dpc_fast._types import Array

NPY_MAGIC = b"\x93NUMPY\x01\x00"
NPY_ALIGNMENT = 64
DTYPE = r"\|[biu]1|<[iuf][248]|(?:\|S|<U)[1-9][0-9]{0,7}"
HEADER = re.compile(
    rf"\{{'descr': '({DTYPE})', 'fortran_order': False, 'shape': \(([0-9, ]{{0,200}})\), \}} *\n"
)
BLOCK_BYTES = 1 << 22
LAST_CODE_POINT = 0x10FFFF

# What zipfile raises for a damaged file. OSError is a seek before the start.
ZIP_ERRORS = (zipfile.BadZipFile, EOFError, OSError, OverflowError, RuntimeError, struct.error)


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
                member.write(_header(array))
                member.write(_bytes_of(array).data)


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
            magic = member.read(len(NPY_MAGIC))
            header = member.read(int.from_bytes(member.read(2), "little"))
            if magic != NPY_MAGIC or not (match := HEADER.fullmatch(header.decode("latin-1"))):
                raise ValueError(f"{name!r} is not a plain array of numbers or text")
            dtype, shape = np.dtype(match[1]), tuple(map(int, re.findall("[0-9]+", match[2])))
            size = entry.file_size - len(NPY_MAGIC) - 2 - len(header)
            if math.prod(shape) * dtype.itemsize != size:
                raise ValueError(f"{name!r} claims shape {shape} but holds {size} bytes")
            array = np.empty(shape, dtype)
            content = _bytes_of(array)
            for start in range(0, size, BLOCK_BYTES):
                content[start : start + BLOCK_BYTES] = np.frombuffer(
                    member.read(BLOCK_BYTES), np.uint8
                )
        if dtype.kind == "b" and content.max(initial=0) > 1:
            raise ValueError(f"{name!r} has a value that is neither true nor false")
        if dtype.kind == "U" and content.view("<u4").max(initial=0) > LAST_CODE_POINT:
            raise ValueError(f"{name!r} has a character that is not Unicode")
        return array.astype(dtype.newbyteorder("="), copy=False)


def _header(array: Array) -> bytes:
    # Written here, so that the format cannot drift with NumPy's own writer.
    text = f"{{'descr': '{array.dtype.str}', 'fortran_order': False, 'shape': {array.shape}, }}"
    text += " " * (-(len(NPY_MAGIC) + 2 + len(text) + 1) % NPY_ALIGNMENT) + "\n"
    return NPY_MAGIC + len(text).to_bytes(2, "little") + text.encode("ascii")


def _bytes_of(array: Array) -> Array:
    return array.reshape(-1).view(np.uint8)
