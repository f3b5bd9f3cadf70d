"""Parquet and GeoParquet tables, by the optional `pyarrow`."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report
from colregs_predictor.formats.geoparquet import PointColumn, point_column
from colregs_predictor.formats.table.header import header_from
from colregs_predictor.formats.table.records import Record, read_records
from colregs_predictor.formats.tally import Tally
from colregs_predictor.unpacking import Allowance, check_held

PARQUET_MAGIC = b"PAR1"  # The first bytes of every Parquet file.
_BATCH_ROWS = 10_000  # Rows that are held in memory at once.
_VALUE_BYTES = 4  # A value counts as at least this size, since a run of equal ones takes no room.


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
            _check_size(path, file.metadata)
            has_degrees = {"lat", "lon"} <= header_from(file.schema_arrow.names, ",").columns.keys()
            points = None if has_degrees else point_column(file, str(path))
            rows = (row for batch in file.iter_batches(_BATCH_ROWS) for row in _rows(batch, points))
            for number, row in enumerate(rows, 1):
                yield f"row {number}", row
    except (pyarrow.ArrowException, MemoryError, OSError, OverflowError) as error:
        raise InputError(f"{path}: cannot be read as Parquet: {error}") from error


def _check_size(path: str | Path, metadata: Any) -> None:
    """Raise TooLargeError if the file's values, each written out in full, are over the limits."""
    import pyarrow.compute
    import pyarrow.parquet

    allowance, texts = Allowance(path, Path(path).stat().st_size), set()
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for column in map(group.column, range(group.num_columns)):
            allowance.spend(max(column.total_uncompressed_size, _VALUE_BYTES * column.num_values))
            if column.physical_type == "BYTE_ARRAY" and column.has_dictionary_page:
                texts.add(column.path_in_schema)
    # A dictionary stores a text once, however many rows have it.
    with (
        suppress(pyarrow.ArrowException, OSError),  # Damage is reported when the rows are read.
        pyarrow.parquet.ParquetFile(path, read_dictionary=list(texts)) as file,
    ):
        for batch in file.iter_batches(_BATCH_ROWS, columns=list(texts)):
            size = 0
            for column in batch.columns:
                if pyarrow.types.is_dictionary(column.type):
                    lengths = pyarrow.compute.binary_length(column.dictionary).take(column.indices)
                    size += pyarrow.compute.sum(lengths, min_count=0).as_py()
            allowance.spend(size)
            check_held(size, path, "a batch of rows")


def _rows(batch: Any, points: PointColumn | None) -> list[dict[str, Any]]:
    """Return a batch's rows, with `lat` and `lon` in place of the column of points."""
    import pyarrow

    columns = [
        # Python's times stop at microseconds.
        column.cast(pyarrow.timestamp("us", column.type.tz and "UTC"), safe=False)
        if pyarrow.types.is_timestamp(column.type)
        else column
        for column in batch.columns
    ]
    rows = [
        dict(zip(batch.schema.names, values, strict=True))
        for values in zip(*(column.to_pylist() for column in columns), strict=True)
    ]
    if points is None:
        return rows
    positions = points.positions([row.pop(points.name) for row in rows])
    return [row | position for row, position in zip(rows, positions, strict=True)]
