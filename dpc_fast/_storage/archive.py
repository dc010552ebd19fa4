"""The plain subset of NumPy's .npz that saved graphs use, read without trusting the file.

Members are uncompressed and must fit in the file, so reading never takes more memory than its size.
"""

import re
import struct
import zipfile
from collections.abc import Mapping
from typing import BinaryIO

import numpy as np

from dpc_fast._arrays.types import Array
from dpc_fast._storage.npy import read_npy, write_npy

DTYPE = r"\|[biu]1|<[iuf][248]|(?:\|S|<U)[1-9][0-9]{0,7}"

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
