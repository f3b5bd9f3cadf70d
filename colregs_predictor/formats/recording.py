"""Recordings of traffic, told apart by content: a bag, a table, JSON or an NMEA log."""

import logging
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import cast

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import Input, is_of_a_vessel
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.reasons import NEEDLESS
from colregs_predictor.core.report import Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.formats.bags import looks_like_bag, read_bag
from colregs_predictor.formats.comments import CommentFinder
from colregs_predictor.formats.nmea import looks_like_nmea, read_nmea
from colregs_predictor.formats.ordering import OrderedReports
from colregs_predictor.formats.other_formats import nmea_2000_refusal, refusal_of
from colregs_predictor.formats.parquet import PARQUET_MAGIC, read_parquet
from colregs_predictor.formats.services import looks_like_json, read_json, starts_as_json
from colregs_predictor.formats.table.reader import looks_like_table, read_table
from colregs_predictor.formats.tally import Tally
from colregs_predictor.formats.text import CutShortError, read_blocks, split_lines
from colregs_predictor.intake import Intake
from colregs_predictor.integrity.sources import Sources

_LOG = logging.getLogger(__name__)
_WORST_ACCURACY_M = 10_000.0  # A report may state no more.
_HEAD_BYTES = 1 << 16  # A format is known by this much text, not counting the comments.
_LONGEST_HEAD_BYTES = 1 << 22  # With the comments, no more than this is looked at.


def read_recording(
    path: str | Path, node: NodeSettings | None = None, own_mmsi: int = 0
) -> Iterator[Report]:
    """A recording's reports in time order; those of the same time keep the file's order.

    The whole file is gone through before the first is given, in bounded memory. What is unusable
    is skipped, and a warning counts it.
    """
    tally = Tally()
    inputs = OrderedReports(inputs_as_filed(path, tally, node, own_mmsi))
    reports = reports_of(inputs, Settings(own_mmsi=own_mmsi), tally)
    if not len(reports):
        raise InputError(f"{path}: holds no reports: {tally.summary()}")
    if tally.skipped:
        _LOG.warning("%s: %s", path, tally.summary())
    return iter(reports)


def reports_of(
    inputs: OrderedReports[Input], settings: Settings, tally: Tally
) -> OrderedReports[Report]:
    """Return a recording's inputs as reports: timed, placed from own ship, and complete."""
    plain = (isinstance(one, Report) and not one.own and one.utc_second is None for one in inputs)
    if not settings.own_mmsi and all(plain):  # As in most tables, which may be large.
        return cast("OrderedReports[Report]", inputs)
    intake = Intake(settings, Sources({}))
    intake.preview(inputs)

    def reports() -> Iterator[Report]:
        for item in inputs:
            report, reason, doubt_m, _ = intake.take(item)
            if reason:
                (tally.passed_over if reason in NEEDLESS else tally.skipped)[reason] += 1
            if report:
                yield _complete(report, doubt_m)

    return OrderedReports(reports())


def _complete(report: Report, doubt_m: float) -> Report:
    """Return a report that needs no more judging: own ship has one source, and its time is true."""
    if not (report.own or doubt_m or report.utc_second is not None):
        return report
    accuracy_m = min(max(report.accuracy_m or 0.0, doubt_m), _WORST_ACCURACY_M) or None
    source = "" if report.own else report.source
    return replace(report, accuracy_m=accuracy_m, source=source, utc_second=None, relayed=False)


def inputs_as_filed(
    path: str | Path, tally: Tally, node: NodeSettings | None = None, own_mmsi: int = 0
) -> Iterator[Input]:
    """A recording's inputs in the file's order. Each has a time, and one at least is a vessel's."""
    found = False
    for item in _recognised(path, tally, node, own_mmsi):
        if math.isfinite(item.time):
            found = found or is_of_a_vessel(item)
            yield item
        else:
            tally.skipped["impossible time"] += 1
    if not found:
        raise InputError(f"{path}: holds no reports: {tally.summary()}")


def _recognised(
    path: str | Path, tally: Tally, node: NodeSettings | None = None, own_mmsi: int = 0
) -> Iterator[Input]:
    # A pipe cannot be looked into and then read again.
    if (Path(path).is_file() or Path(path).is_dir()) and looks_like_bag(Path(path)):
        return read_bag(Path(path), tally, node, own_mmsi)
    if Path(path).is_file() and _starts_with(path, PARQUET_MAGIC):
        return read_parquet(path, tally)
    rest = _lines(path, tally)
    head, content = _head(rest)
    lines, start, text = chain(head, rest), b"".join(head), b"".join(content)
    has_sentences = looks_like_nmea(text)
    nmea_2000 = nmea_2000_refusal(text, has_sentences=has_sentences)
    # A table comes first, since it may have a column of raw sentences. Its header may be written
    # as a comment; but a comment above another format may name the same columns.
    is_other = nmea_2000 or starts_as_json(content)
    if looks_like_table(content if is_other else head):
        return read_table(lines, str(path), tally)
    # A capture of a network may hold sentences, and is read for them.
    if has_sentences and not nmea_2000:
        return read_nmea(lines, str(path), tally)
    if refusal := refusal_of(start) or refusal_of(text) or nmea_2000:
        raise InputError(f"{path}: {refusal}")
    if looks_like_json(content):
        return read_json(lines, str(path), tally)
    if looks_like_nmea(start):  # A logger's prefix on each line may start with a comment mark.
        return read_nmea(lines, str(path), tally)
    return read_table(lines, str(path), tally)


def _head(lines: Iterator[bytes]) -> tuple[list[bytes], list[bytes]]:
    """Take a file's first lines. Return them all, and those that are neither comments nor blank."""
    head, content = [], []
    head_bytes = content_bytes = 0
    comments = CommentFinder()
    for line in lines:
        head.append(line)
        head_bytes += len(line)
        if comments.is_content(line) and line.strip():
            content.append(line)
            content_bytes += len(line)
        if content_bytes >= _HEAD_BYTES or head_bytes >= _LONGEST_HEAD_BYTES:
            break
    return head, content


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
