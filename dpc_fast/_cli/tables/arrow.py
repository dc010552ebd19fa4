"""Reads Parquet and JSON lines, and writes Parquet, through pyarrow."""

import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from dpc_fast._cli.messages import about_file
from dpc_fast._cli.tables.cells import Stored, is_missing
from dpc_fast._cli.tables.source import (
    FREE_EXPANSION,
    MAX_LINE,
    MIB,
    check_expansion,
    check_shape,
    check_size,
    decoding,
    import_extra,
)
from dpc_fast._cli.tables.table import BLOCK_ROWS, Block, Cells, Table, default_name

_BATCH_BYTES = 64 * MIB
_SPARK_SCHEMA = b"org.apache.spark.sql.parquet.row.metadata"


def open_parquet(data: bytes, stored_size: int, earlier_rules: bool) -> Table:
    schema, rows, batches = _read_parquet(data, stored_size)
    return _table(schema, rows, batches, "Parquet", reads_periods=not earlier_rules)


def open_parquet_folder(folder: str) -> Table:
    """The parts in the order of their names. A subfolder such as `year=2024` makes a column."""
    import_extra(".parquet")
    import pyarrow.dataset

    with decoding("folder of Parquet parts"):
        dataset = pyarrow.dataset.dataset(folder, format="parquet", partitioning="hive")
    if not dataset.files:
        raise ValueError("it is a folder with no Parquet parts; name a file")
    check_size(stored := sum(Path(name).stat().st_size for name in dataset.files))
    parts, size, keys = [], 0, dict[str, object]()
    for fragment in dataset.get_fragments():
        with about_file(Path(fragment.path).name):
            schema, _, batches = _read_parquet(Path(fragment.path).read_bytes(), stored)
            part = pyarrow.Table.from_batches(batches(), schema)
        check_expansion(size := size + part.nbytes, stored)
        keys = pyarrow.dataset.get_partition_keys(fragment.partition_expression)
        for key in sorted(keys.keys() - schema.names):
            part = part.append_column(key, pyarrow.repeat(keys[key], len(part)))
        parts.append(part)
    with decoding("folder of Parquet parts"):
        whole = pyarrow.concat_tables(parts, promote_options="permissive")
    table = _table(whole.schema, len(whole), whole.to_batches, f"Parquet, {len(parts):,} parts")
    added = {at: "partition" for at, name in enumerate(table.names) if name in keys}
    return replace(table, roles={**table.roles, **added})


def open_json_lines(chunks: Iterable[str]) -> Table:
    """An object within an object gives columns such as `position.x`."""
    import_extra(".jsonl")
    import pyarrow.json

    data = b"".join(chunk.encode(errors="replace") for chunk in chunks)

    def read(schema: Any = None) -> Any:
        reading = pyarrow.json.ReadOptions(use_threads=False, block_size=4 * MAX_LINE)
        parsing = pyarrow.json.ParseOptions(explicit_schema=schema)
        return pyarrow.json.read_json(io.BytesIO(data), reading, parsing)

    def as_spelled(field: Any) -> Any:  # pyarrow takes text that looks like a date for a time
        if pyarrow.types.is_struct(field.type):
            return field.with_type(pyarrow.struct(map(as_spelled, field.type)))
        return field.with_type(pyarrow.string()) if field.type == "timestamp[s]" else field

    with decoding("file of JSON lines"):
        whole = read()
        if (schema := pyarrow.schema(map(as_spelled, whole.schema))) != whole.schema:
            whole = read(schema)
        whole.validate(full=True)  # A first list that starts with null can come back short.
        while any(map(pyarrow.types.is_struct, whole.schema.types)):
            whole = whole.flatten()
    check_shape(*whole.shape)
    return _table(whole.schema, len(whole), whole.to_batches, "JSON lines")


def _read_parquet(data: bytes, stored_size: int) -> tuple[Any, int, Callable[[], Iterator[Any]]]:
    """Meet the limits, and return the schema, the number of rows and a way to go through them."""
    parquet = import_extra(".parquet")
    with decoding(".parquet file"):
        # As nanoseconds, the old type INT96 would overflow in 2262.
        file = parquet.ParquetFile(io.BytesIO(data), coerce_int96_timestamp_unit="us")
        schema, metadata = file.schema_arrow, file.metadata
        names = schema.names
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        unpacked = sum(group.total_byte_size for group in groups)
        cells = sum(group.num_rows * group.num_columns for group in groups)
    check_shape(metadata.num_rows, len(names))
    check_expansion(max(unpacked, 8 * cells), stored_size)
    with decoding(".parquet file"):
        # Asked about a damaged column, pyarrow may end the process. In a scan, it raises an error.
        file.scan_contents()
        values = sum(g.column(index).num_values for g in groups for index in range(g.num_columns))
    check_expansion(8 * values, stored_size)  # A cell may be a long list.
    with decoding(".parquet file"):
        row_bytes = 8 * len(names) + _longest_repeated_text(parquet, data, metadata)

    def batches() -> Iterator[Any]:
        reader = file.iter_batches(_BATCH_BYTES // max(row_bytes, 1) + 1, use_threads=False)
        size = 0
        while True:
            with decoding(".parquet file"):
                if (batch := next(reader, None)) is None:
                    return
                size += sum(_plain(column).nbytes for column in batch.columns)
            check_expansion(size, stored_size)
            yield batch

    if row_bytes * metadata.num_rows > FREE_EXPANSION:
        for _ in batches():  # meet the limit before any text is made
            pass
    return schema, metadata.num_rows, batches


def _table(
    schema: Any, rows: int, batches: Callable[[], Any], form: str, reads_periods: bool = True
) -> Table:
    import pyarrow

    periods = [_period_length(field) if reads_periods else None for field in schema]

    def blocks() -> Iterator[Block]:
        start = 0
        for batch in batches():
            for at in range(0, len(batch), BLOCK_ROWS):
                part = batch.slice(at, BLOCK_ROWS)
                with decoding(".parquet file"):
                    columns = list(map(_cells, part.columns, periods))
                yield Block(columns, np.arange(start, start + len(part)))
                start += len(part)

    roles, index = _pandas_record(schema, rows)
    texts = {at for at, kind in enumerate(schema.types) if "string" in str(kind)}
    return Table(
        schema.names, len(schema), blocks, form, line_word="row", roles=roles, index=index,
        stored_as_text=texts, as_arrow=lambda: pyarrow.Table.from_batches(batches(), schema),
    )  # fmt: skip


def _cells(column: Any, period: str | None) -> Cells:
    """Numbers and vectors as an array, and anything else as text. No type or value is refused."""
    from pyarrow import ArrowException, types

    column = _plain(column)
    if period or hasattr(column, "to_numpy_ndarray"):  # a tensor
        column = getattr(column, "storage", column)
    if period:
        return ["" if each is None else _period(each, period) for each in column.to_pylist()]
    # Integers with gaps would come as floats, which lose the end of a long id.
    if types.is_floating(column.type) or (types.is_integer(column.type) and not column.null_count):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    if hasattr(column, "value_lengths") and not types.is_map(column.type) and not column.null_count:
        entries, is_even = _cells(column.flatten(), None), len(column.value_lengths().unique()) == 1
        if isinstance(entries, np.ndarray) and is_even and entries.size > len(column):
            return entries.reshape(len(column), -1)
    try:
        values = column.to_pylist()
    except (ValueError, OverflowError, LookupError, ArrowException):
        values = None
    texts = values
    # Python's own types have no nanoseconds, and no years past 9999.
    if types.is_timestamp(column.type) or types.is_date(column.type):
        with suppress(ArrowException):
            texts = column.cast("string").to_pylist()
    if texts is None:
        return [_awkward_text(column.slice(row, 1)) for row in range(len(column))]
    spell = "{:f}".format if types.is_decimal(column.type) else str
    if values is None or not (types.is_primitive(column.type) or types.is_decimal(column.type)):
        return ["" if text is None else spell(text) for text in texts]
    return ["" if v is None else Stored(spell(t), v) for t, v in zip(texts, values, strict=True)]


def _period_length(field: Any) -> str | None:
    """pandas stores a month, say, as a count of months, and notes their length beside it."""
    notes = field.metadata or {}
    if notes.get(b"ARROW:extension:name") == b"pandas.period":
        with suppress(ValueError, LookupError, TypeError):
            return str(json.loads(notes[b"ARROW:extension:metadata"])["freq"])
    return getattr(field.type, "freq", None)  # once pandas has taught pyarrow its types


def _period(count: int, length: str) -> str:
    with suppress(ImportError, ValueError):
        import pandas

        return str(pandas.Period(ordinal=count, freq=length))
    return f"period {count} of length {length}"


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


def write_parquet(file: IO[bytes], names: list[str], columns: Sequence[Any], carried: Any) -> None:
    """`names` are those of the `carried` Arrow table, if any, and then of the `columns`."""
    import pyarrow

    unique: dict[str, None] = {}  # pyarrow cannot read back two columns of one name
    for position, name in enumerate(names):
        name = _encodable(name) or default_name(position)
        while name in unique:
            name += f"_{position + 1}"
        unique[name] = None
    arrays = list(map(_arrow_array, columns))
    fields, notes = [pyarrow.field("", array.type) for array in arrays], None
    if carried is not None:
        arrays, fields = [*carried.columns, *arrays], [*carried.schema, *fields]
        notes = _updated_notes(carried.schema, list(unique))
    fields = [field.with_name(name) for field, name in zip(fields, unique, strict=True)]
    if carried is not None and _SPARK_SCHEMA in (carried.schema.metadata or {}):
        fields = _with_instants(fields, carried.schema.metadata[_SPARK_SCHEMA])
    written = pyarrow.Table.from_arrays(arrays, schema=pyarrow.schema(fields, notes))
    import_extra(".parquet").write_table(written, file)


def _with_instants(fields: list[Any], spark_schema: bytes) -> list[Any]:
    """INT96 has no zone, and only Spark's schema said that such times are in UTC."""
    import pyarrow

    with suppress(ValueError, LookupError, TypeError):
        kinds = {each["name"]: each["type"] for each in json.loads(spark_schema)["fields"]}
        instant = pyarrow.timestamp("us", "UTC")
        return [f.with_type(instant) if kinds.get(f.name) == "timestamp" else f for f in fields]
    return fields


def _arrow_array(values: Any) -> Any:
    import pyarrow

    if isinstance(values, np.ndarray):
        return pyarrow.array(np.ma.getdata(values), mask=np.ma.getmaskarray(values))
    # A sheet's column may mix types, and a Parquet column has one.
    stored = [None if isinstance(value, str) and is_missing(value) else value for value in values]
    kinds = set(map(type, stored)) - {type(None)}
    if kinds == {int, float} or (len(kinds) == 1 and kinds != {str}):
        with suppress(pyarrow.ArrowException, OverflowError):
            return pyarrow.array(stored)
    return pyarrow.array([None if v is None else _encodable(str(v)) for v in values], "string")


def _encodable(text: str) -> str:
    return text if text.isascii() else text.encode(errors="replace").decode()


def _updated_notes(schema: Any, names: list[str]) -> dict[bytes, bytes]:
    """The input's metadata, less the copies of its schema that would hide the new columns."""
    stale = b"pandas", b"schema", _SPARK_SCHEMA
    notes = {key: text for key, text in (schema.metadata or {}).items() if not key.endswith(stale)}
    with suppress(ValueError, LookupError, TypeError):
        record = json.loads(schema.metadata[b"pandas"])
        levels = record.get("column_indexes", [])
        for level in levels:  # `cluster` is no number, whatever the other names are
            level.update(pandas_type="unicode", numpy_type="object", metadata=None)
        new_names = dict(zip(schema.names, names, strict=False))
        added = {"field_name": None, "pandas_type": "object", "numpy_type": "object"}
        for name in names[len(schema) :]:
            record["columns"].append({**added, "metadata": None, "new_name": name})
        for column in record["columns"]:
            name = column.pop("new_name", None) or new_names[column["field_name"]]
            if name != column["field_name"]:
                label = str((name, *[""] * (len(levels) - 1))) if len(levels) > 1 else name
                column.update(name=label, field_name=name)
        record["index_columns"] = [
            new_names[level] if isinstance(level, str) else level
            for level in record["index_columns"]
        ]
        notes[b"pandas"] = json.dumps(record).encode()
    return notes
