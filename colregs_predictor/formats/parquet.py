"""Parquet and GeoParquet tables, by the optional `pyarrow`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import shapely

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report
from colregs_predictor.formats.table.header import header_from
from colregs_predictor.formats.table.records import Record, read_records
from colregs_predictor.formats.tally import Tally

PARQUET_MAGIC = b"PAR1"
_BATCH_ROWS = 10_000


def read_parquet(path: str | Path, tally: Tally) -> Iterator[Report]:
    """Return a file's reports in its own order. Its columns are named as a text table's."""
    return read_records(_records(path), str(path), tally)


def _records(path: str | Path) -> Iterator[tuple[str, Record]]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(f"{path}: is Parquet, which needs pyarrow: pip install pyarrow") from None
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            has_points = "lat" not in header_from(file.schema_arrow.names, ",").columns
            rows = (row for batch in file.iter_batches(_BATCH_ROWS) for row in _rows(batch))
            for number, row in enumerate(rows, 1):
                yield f"row {number}", _with_position(row) if has_points else row
    except (pyarrow.ArrowException, OSError, OverflowError) as error:
        raise InputError(f"{path}: cannot be read as Parquet: {error}") from error


def _rows(batch: Any) -> Iterator[dict[str, Any]]:
    import pyarrow

    columns = [
        # Python's times stop at microseconds.
        column.cast(pyarrow.timestamp("us", column.type.tz and "UTC"), safe=False)
        if pyarrow.types.is_timestamp(column.type)
        else column
        for column in batch.columns
    ]
    for values in zip(*(column.to_pylist() for column in columns), strict=True):
        yield dict(zip(batch.schema.names, values, strict=True))


def _with_position(row: dict[str, Any]) -> dict[str, Any]:
    """Return a row with GeoParquet's point, which is WKB in degrees, as latitude and longitude."""
    wkb = row.pop("geometry", None)
    point = shapely.from_wkb(wkb, on_invalid="ignore") if isinstance(wkb, bytes) else None
    if isinstance(point, shapely.Point) and not point.is_empty:
        return row | {"lat": point.y, "lon": point.x}
    return row
