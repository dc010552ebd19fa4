"""Parquet files, through pyarrow."""

import io
import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from dpc_fast._cli.tables import limits
from dpc_fast._cli.tables.binary import decoding, import_extra
from dpc_fast._cli.tables.cells import Stored
from dpc_fast._cli.tables.table import BLOCK_ROWS, Block, Cells, Table

_BATCH_BYTES = 64 * limits.MIB


def open_parquet(data: bytes, stored_size: int) -> Table:
    parquet = import_extra(".parquet")
    with decoding(".parquet"):
        file = parquet.ParquetFile(io.BytesIO(data))
        schema, metadata = file.schema_arrow, file.metadata
        names = schema.names
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        unpacked = sum(group.total_byte_size for group in groups)
        cells = sum(group.num_rows * group.num_columns for group in groups)
    limits.check_shape(metadata.num_rows, len(names))
    limits.check_expansion(max(unpacked, 8 * cells), stored_size)
    with decoding(".parquet"):
        # Asked about a damaged column, pyarrow may end the process. In a scan, it raises an error.
        file.scan_contents()
        values = sum(g.column(index).num_values for g in groups for index in range(g.num_columns))
    limits.check_expansion(8 * values, stored_size)  # A cell may be a long list.
    with decoding(".parquet"):
        row_bytes = 8 * len(names) + _longest_repeated_text(parquet, data, metadata)

    def batches() -> Iterator[Any]:
        reader = file.iter_batches(_BATCH_BYTES // max(row_bytes, 1) + 1, use_threads=False)
        size = 0
        while True:
            with decoding(".parquet"):
                if (batch := next(reader, None)) is None:
                    return
                size += sum(_plain(column).nbytes for column in batch.columns)
            limits.check_expansion(size, stored_size)
            yield batch

    def blocks() -> Iterator[Block]:
        start = 0
        for batch in batches():
            for at in range(0, len(batch), BLOCK_ROWS):
                part = batch.slice(at, BLOCK_ROWS)
                with decoding(".parquet"):
                    columns = list(map(arrow_cells, part.columns))
                yield Block(columns, np.arange(start, start + len(part)))
                start += len(part)

    if row_bytes * metadata.num_rows > limits.FREE_EXPANSION:
        for _ in batches():  # meet the limit before any text is made
            pass
    roles, index = _pandas_record(schema, metadata.num_rows)
    texts = {at for at, kind in enumerate(schema.types) if "string" in str(kind)}
    return Table(
        names, len(names), blocks, "Parquet", line_word="row", roles=roles, index=index,
        stored_as_text=texts, arrow_batches=batches,
    )  # fmt: skip


def arrow_cells(column: Any) -> Cells:
    """Numbers as an array, and anything else as text. No type or value is refused."""
    from pyarrow import ArrowException, types

    column = _plain(column)
    # Integers with gaps would come as floats, which lose the end of a long id.
    if types.is_floating(column.type) or (types.is_integer(column.type) and not column.null_count):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    if types.is_decimal(column.type):
        return ["" if each is None else Stored(f"{each:f}", each) for each in column.to_pylist()]
    # Python's own types have no nanoseconds, and no years past 9999.
    if types.is_timestamp(column.type) or types.is_date(column.type):
        with suppress(ArrowException):
            column = column.cast("string")
    try:
        return ["" if value is None else str(value) for value in column.to_pylist()]
    except (ValueError, OverflowError, LookupError, ArrowException):
        return [_awkward_text(column.slice(row, 1)) for row in range(len(column))]


def _awkward_text(cell: Any) -> str:
    """Text in no encoding, or a time that Python cannot hold, perhaps inside a list."""
    from pyarrow import ArrowException

    if cell.null_count:
        return ""
    with suppress(ArrowException):
        return str(cell.cast("binary")[0].as_py(), errors="replace")
    with suppress(ValueError, OverflowError, LookupError, ArrowException):
        return str(cell[0].as_py())
    try:
        text: str = cell.to_string(container_window=1 << 30, skip_new_lines=True)
    except UnicodeDecodeError as error:
        text = str(error.object, errors="replace")
    return text.removeprefix("[").removesuffix("]")


def _plain(column: Any) -> Any:
    return column.dictionary_decode() if hasattr(column, "dictionary") else column


def _longest_repeated_text(parquet: Any, data: bytes, metadata: Any) -> int:
    """A bound on the bytes that dictionaries add to a row, so that no batch can be huge."""
    from pyarrow import compute

    longest: dict[str, int] = {}
    for number in range(metadata.num_row_groups):
        group = metadata.row_group(number)
        paths = [
            chunk.path_in_schema
            for index, chunk in enumerate(map(group.column, range(group.num_columns)))
            if chunk.physical_type == "BYTE_ARRAY"
            and chunk.has_dictionary_page
            and chunk.path_in_schema == metadata.schema.column(index).name  # it is not nested
        ]
        if not paths or not group.num_rows:
            continue
        file = parquet.ParquetFile(io.BytesIO(data), metadata=metadata, read_dictionary=paths)
        first_row = next(file.iter_batches(1, [number], paths, use_threads=False))
        for name, column in zip(first_row.schema.names, first_row.columns, strict=True):
            if hasattr(column, "dictionary"):
                length = compute.max(compute.binary_length(column.dictionary)).as_py() or 0
                longest[name] = max(length, longest.get(name, 0))
    return sum(longest.values())


def _pandas_record(schema: Any, rows: int) -> tuple[dict[int, str], tuple[str, range] | None]:
    """The columns that were a frame's index or categories, and an index that is only described."""
    roles, index = {}, None
    with suppress(ValueError, LookupError, TypeError, OverflowError):  # the table does without it
        record = json.loads(schema.metadata[b"pandas"])
        levels = record["index_columns"]
        coded = [
            c.get("field_name") for c in record["columns"] if c["pandas_type"] == "categorical"
        ]
        for position, name in enumerate(schema.names):
            if name in levels or name in coded:
                roles[position] = "index" if name in levels else "categories"
        for level in levels:
            if isinstance(level, dict):
                numbers = range(level["start"], level["stop"], level["step"])
                is_sound = len(numbers) == rows and max(abs(numbers[0]), abs(numbers[-1])) < 2**63
                if is_sound and (level["name"] is not None or numbers != range(rows)):
                    index = "index" if level["name"] is None else str(level["name"]), numbers
    return roles, index
