"""What the name of an output asks for."""

from pathlib import PurePath

from dpc_fast._cli.tables.binary import import_extra

_TYPED = {".xlsx": ".xlsx", ".parquet": ".parquet", ".parq": ".parquet", ".pq": ".parquet"}
# Any other ending, such as .txt, .dat or .v2, promises nothing and gets text.
_NOT_WRITTEN = """
    7z br bz bz2 gzip lz lz4 lzma lzo rar snappy sz tar tgz xz z zip zst zstd
    fods numbers ods xls xlsb xlsm xlt xltx doc docx odt pdf rtf htm html md tex
    arrow arrows avro feather fst ipc lance orc geoparquet
    bson geojson json jsonl msgpack ndjson toml xml yaml yml
    accdb db dbf duckdb mdb sql sqlite sqlite3 gpkg gpx kml kmz shp
    fits h5 h5ad hdf hdf5 loom mat mtx nc npy npz safetensors zarr joblib pickle pkl pt pth
    arff dta fcs jmp libsvm por qs rda rdata rds sas7bdat sav xpt xvg
    bmp eps gif jpeg jpg png svg tif tiff webp
"""


def output_format(name: str | None) -> str:
    """`.parquet`, `.xlsx`, or for text the ending before any `.gz`."""
    ending = PurePath((name or "").lower().removesuffix(".gz")).suffix
    return _TYPED.get(ending, ending)


def check_output_name(name: str) -> None:
    ending, packing = output_format(name), ".gz" * name.lower().endswith(".gz")
    if ending[1:] in _NOT_WRITTEN.split() or (ending in _TYPED and packing):
        raise ValueError(
            f"cannot write {ending}{packing} to {name}; use a name in .csv, .tsv, .csv.gz, "
            ".parquet or .xlsx"
        )
    if ending in _TYPED:
        import_extra(ending)
