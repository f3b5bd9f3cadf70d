"""Recordings of traffic, told apart by content: a bag, a table, JSON or an NMEA log."""

import logging
import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.report import Report
from colregs_predictor.formats.bags import looks_like_bag, read_bag
from colregs_predictor.formats.nmea import looks_like_nmea, read_nmea
from colregs_predictor.formats.ordering import OrderedReports
from colregs_predictor.formats.other_formats import refusal_of
from colregs_predictor.formats.parquet import PARQUET_MAGIC, read_parquet
from colregs_predictor.formats.services import looks_like_json, read_json
from colregs_predictor.formats.table.reader import looks_like_table, read_table
from colregs_predictor.formats.tally import Tally
from colregs_predictor.formats.text import CutShortError, read_blocks, split_lines

_LOG = logging.getLogger(__name__)
_HEAD_BYTES = 1 << 16


def read_recording(
    path: str | Path, node: NodeSettings | None = None, own_mmsi: int = 0
) -> Iterator[Report]:
    """A recording's reports in time order; those of the same time keep the file's order.

    The whole file is gone through before the first is given, in bounded memory. What is unusable
    is skipped, and a warning counts it.
    """
    tally = Tally()
    reports = OrderedReports(reports_as_filed(path, tally, node, own_mmsi))
    if tally.skipped:
        _LOG.warning("%s: %s", path, tally.summary())
    return iter(reports)


def reports_as_filed(
    path: str | Path, tally: Tally, node: NodeSettings | None = None, own_mmsi: int = 0
) -> Iterator[Report]:
    """A recording's reports in the file's order. There is at least one, and each has a time."""
    found = False
    for report in _recognised(path, tally, node, own_mmsi):
        if math.isfinite(report.time):
            found = True
            yield report
        else:
            tally.skipped["impossible time"] += 1
    if not found:
        raise InputError(f"{path}: holds no reports: {tally.summary()}")


def _recognised(
    path: str | Path, tally: Tally, node: NodeSettings | None = None, own_mmsi: int = 0
) -> Iterator[Report]:
    # A pipe cannot be looked into and then read again.
    if (Path(path).is_file() or Path(path).is_dir()) and looks_like_bag(Path(path)):
        return read_bag(Path(path), tally, node, own_mmsi)
    if Path(path).is_file() and _starts_with(path, PARQUET_MAGIC):
        return read_parquet(path, tally)
    rest = _lines(path, tally)
    head, size = [], 0
    while size < _HEAD_BYTES and (line := next(rest, b"")):
        head.append(line)
        size += len(line)
    lines, start = chain(head, rest), b"".join(head)
    # A table comes first, since it may have a column of raw sentences.
    if looks_like_table(head):
        return read_table(lines, str(path), tally)
    # A capture of a network may hold sentences, and is read for them.
    refusal = refusal_of(start)
    if looks_like_nmea(start) and not (refusal and start[:1] in b"$!"):
        return read_nmea(lines, str(path), tally, own_mmsi)
    if refusal:
        raise InputError(f"{path}: {refusal}")
    if looks_like_json(head):
        return read_json(lines, str(path), tally, own_mmsi)
    return read_table(lines, str(path), tally)


def _starts_with(path: str | Path, magic: bytes) -> bool:
    with suppress(OSError), Path(path).open("rb") as file:
        return file.read(len(magic)) == magic
    return False


def _lines(path: str | Path, tally: Tally) -> Iterator[bytes]:
    line = b""
    try:
        for line in split_lines(read_blocks(path)):
            yield line
    except CutShortError:
        if not line:
            raise
        _LOG.warning("%s: is cut short; using what it holds", path)
        tally.read += 1
        tally.skipped["cut short"] += 1
