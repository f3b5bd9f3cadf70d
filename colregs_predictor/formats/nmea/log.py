"""A receiver's log as timed reports."""

from collections.abc import Iterable, Iterator

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report
from colregs_predictor.formats.nmea.decoder import NmeaDecoder
from colregs_predictor.formats.nmea.heard import Heard
from colregs_predictor.formats.nmea.sentences import SENTENCE, sentences_in
from colregs_predictor.formats.nmea.timing import Timing
from colregs_predictor.formats.tally import Tally

_MESSAGE_S = 0.1
"""Stands in for the time, which is not yet known, in ageing what was heard before."""

_NO_TIME = "no time"
_NO_TIMES = (
    "no times in this NMEA log. It needs tag blocks with c:, $PGHP sentences, a timestamp on each "
    "line (Unix time or 2024-01-31 12:00:00; 01/02/2024 is ambiguous), RMC, ZDA, GGA or GLL "
    "sentences from a receiver with a fix, or base-station reports"
)


def looks_like_nmea(head: bytes) -> bool:
    """Whether the start of a file holds an NMEA sentence."""
    return SENTENCE.search(_narrow(head)) is not None


def read_nmea(
    lines: Iterable[bytes], source: str, tally: Tally, own_mmsi: int = 0
) -> Iterator[Report]:
    """A log's reports in the order received, which is roughly that of their times."""
    decoder = NmeaDecoder(own_mmsi)
    decoder.skipped, decoder.passed_over = tally.skipped, tally.passed_over
    return timed_reports(_messages(lines, decoder, tally), decoder, source, tally, _NO_TIMES)


def timed_reports(
    messages: Iterable[Heard], decoder: NmeaDecoder, source: str, tally: Tally, no_times: str
) -> Iterator[Report]:
    """Yield the reports of a log's messages. If none has a time, the error says `no_times`."""
    timed = untimed = False
    for heard, time in Timing(source).timed(messages):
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
        raise InputError(f"{source}: {no_times}")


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
