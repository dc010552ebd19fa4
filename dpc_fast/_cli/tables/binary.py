"""The .npy format, and what the formats that another library decodes have in common."""

import importlib
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dpc_fast._cli.tables import limits
from dpc_fast._cli.tables.table import Table, array_table
from dpc_fast._storage.npy import read_npy

_EXTRAS = {".xlsx": ("openpyxl", "excel"), ".parquet": ("pyarrow.parquet", "parquet")}


def open_npy(data: bytes) -> Table:
    with decoding(".npy"):
        array = read_npy(io.BytesIO(data), len(data), "it")
    names = array.dtype.names
    if array.ndim not in ((1,) if names else (1, 2)) or not array.nbytes:
        raise ValueError(f"its array has shape {array.shape}; save one of shape (points, columns)")
    limits.check_shape(*array.shape)
    if array.dtype.kind == "b":
        array = array.astype("u1")
    columns = [array[name] for name in names] if names else list(array.reshape(len(array), -1).T)
    for column in columns:
        if column.ndim != 1 or column.dtype.kind not in "iufbUM":
            raise ValueError(f"its array holds {array.dtype}; save real numbers")
    return array_table(columns, names, "NumPy array")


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
def decoding(suffix: str) -> Iterator[None]:
    """These libraries meet a damaged file with almost any exception, and warn of its styles."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        raise ValueError(f"it is not a readable {suffix} file ({str(error)[:200]})") from None
