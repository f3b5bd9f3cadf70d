"""Records of named values, as JSON and Parquet hold them, read as a table's rows are."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timezone
from functools import lru_cache
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report
from colregs_predictor.formats.table.clock import TableError
from colregs_predictor.formats.table.header import header_from
from colregs_predictor.formats.table.reader import Table
from colregs_predictor.formats.table.rows import BadRowError, Row, Rows
from colregs_predictor.formats.tally import Tally
from colregs_predictor.formats.times import AmbiguousDateError

Record = Mapping[str, Any]


def read_records(
    records: Iterable[tuple[str, Record]], source: str, tally: Tally
) -> Iterator[Report]:
    """Return the reports of records, each of which comes after the words that place it.

    One without a position gives only particulars.
    """
    table = Table(source, tally)

    @lru_cache(maxsize=256)
    def reader_for(names: tuple[str, ...]) -> Rows:
        header = header_from(list(names), ",")
        if "t" not in header.columns or "mmsi" not in header.columns:
            raise BadRowError("no time or id", str(header.fault).replace("column", "field"))
        return Rows(header, lambda text: table.warn(text.replace("column", "field")))

    def row_of(where: str, record: Record) -> Row | None:
        try:
            row = reader_for(tuple(record)).row_of([_cell(one) for one in record.values()])
        except (TableError, AmbiguousDateError) as error:
            raise InputError(f"{source}: {where}: {error}") from None
        except BadRowError as error:
            table.skip(where, error)
            return None
        tally.read += 1
        return row

    rows = (row_of(where, record) for where, record in records)
    return table.reports(row for row in rows if row is not None)


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        return (value if value.tzinfo else value.replace(tzinfo=timezone.utc)).isoformat()
    if value is None or isinstance(value, list | dict):
        return ""
    return str(value).encode(errors="replace").decode()  # JSON can hold half a surrogate pair.
