"""The sizes past which a file is refused, well above ten million ordinary rows."""

MIB = 1 << 20
MAX_BYTES = 16 << 30
MAX_LINE = 16 * MIB
MAX_ROWS = 100_000_000
MAX_COLUMNS = 100_000
SHEET_ROWS, SHEET_COLUMNS, SHEET_CELL = 1 << 20, 1 << 14, 32_767  # what a workbook can hold
# Real tables shrink 3 to 20 times, so only a large and very repetitive one passes both of these.
FREE_EXPANSION = 512 * MIB
MAX_RATIO = 100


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
