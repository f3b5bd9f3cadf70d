"""A receiver's log as timed reports."""

from collections import deque
from collections.abc import Iterable, Iterator

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report
from colregs_predictor.formats.nmea.clock import Timeline
from colregs_predictor.formats.nmea.decoder import NmeaDecoder
from colregs_predictor.formats.nmea.heard import Heard, Reading, Source
from colregs_predictor.formats.nmea.sentences import SENTENCE, sentences_in
from colregs_predictor.formats.tally import Tally

_WINDOW = 2000
"""Clocks are compared over at least this many messages before and after a report."""

_LONGEST_WAIT = 50_000
"""The most messages that are held while no clock is heard."""

_MESSAGE_S = 0.1
"""Stands in for the time, which is not yet known, in ageing a message that lacks a part."""

_NO_TIME = "no time"


def looks_like_nmea(head: bytes) -> bool:
    """Whether the start of a file holds an NMEA sentence."""
    return SENTENCE.search(_narrow(head)) is not None


def read_nmea(lines: Iterable[bytes], source: str, tally: Tally) -> Iterator[Report]:
    """A log's reports in the order received, which is roughly that of their times."""
    decoder = NmeaDecoder()
    decoder.skipped = tally.skipped
    timed = untimed = False
    for heard, time in _timed(_messages(lines, decoder, tally)):
        if heard.report is None:
            continue
        if time is None:
            untimed = True
            tally.skipped[_NO_TIME] += 1
            continue
        timed = True
        report = decoder.finished(heard.report, time)
        if fault := report.fault():
            tally.skipped[fault] += 1
        else:
            yield report
    if untimed and not timed:
        raise InputError(
            f"{source}: no times in this NMEA log. It needs tag blocks with c:, $PGHP sentences, a"
            " timestamp on each line (Unix time or 2024-01-31 12:00:00; 01/02/2024 is ambiguous),"
            " RMC or ZDA sentences from a receiver with a fix, or base-station reports"
        )


def _narrow(text: bytes) -> bytes:
    """NMEA is ASCII, so this is all it takes to read a log that was saved as UTF-16."""
    return text.replace(b"\0", b"").removeprefix(b"\xff\xfe").removeprefix(b"\xfe\xff")


def _messages(lines: Iterable[bytes], decoder: NmeaDecoder, tally: Tally) -> Iterator[Heard]:
    count = 0
    for chunk in lines:
        for line in filter(bytes.strip, _narrow(chunk).splitlines()):
            tally.read += 1
            for sentence in sentences_in(line, tally.skipped):
                if (heard := decoder.hear(sentence, count * _MESSAGE_S)) is not None:
                    count += 1
                    yield heard
    decoder.close()


def _timed(messages: Iterable[Heard]) -> Iterator[tuple[Heard, float | None]]:
    waiting: deque[tuple[int, Heard]] = deque()
    readings: deque[tuple[int, Reading]] = deque()
    for place, heard in enumerate(messages):
        waiting.append((place, heard))
        if heard.stamp is not None:
            readings.append((place, Reading(heard.stamp, Source.STAMP)))
        elif heard.reading:
            readings.append((place, heard.reading))
        if place and place % _WINDOW == 0:
            timeline = Timeline(readings)
            settled = max(timeline.last_place(place - _WINDOW), place - _LONGEST_WAIT)
            while waiting[0][0] <= settled:
                yield _with_time(*waiting.popleft(), timeline)
            while readings and readings[0][0] < settled - _WINDOW:
                readings.popleft()
    timeline = Timeline(readings)
    for place, heard in waiting:
        yield _with_time(place, heard, timeline)


def _with_time(place: int, heard: Heard, timeline: Timeline) -> tuple[Heard, float | None]:
    return heard, heard.stamp or timeline.time_at(place, heard.second)
