"""NumPy's .npy format, read without trusting the file: `np.load` allocates what a header claims."""

import math
import sys
import tokenize
import warnings
from typing import IO

import numpy as np

from dpc_fast._arrays.types import Array

MAGIC = b"\x93NUMPY\x01\x00"
ALIGNMENT = 64
BLOCK_BYTES = 1 << 22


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
