"""A receiver's log as timed observations."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import Observation, RadarTarget, SlowPath
from colregs_predictor.core.report import Report
from colregs_predictor.formats.nmea.clock import OTHER_PATH_S
from colregs_predictor.formats.nmea.decoder import NmeaDecoder
from colregs_predictor.formats.nmea.heard import Heard
from colregs_predictor.formats.nmea.sentences import SENTENCE, UNCHECKED_FIX
from colregs_predictor.formats.nmea.timing import Timing
from colregs_predictor.formats.tally import Tally
from colregs_predictor.integrity.ais_steps import MOST_DELAY_S, Chains, chained, link_of
from colregs_predictor.integrity.stamps import PROMPT_S

_MESSAGE_S = 0.1
"""Stands in for the time, which is not yet known, in ageing what was heard before."""

_MOST_HELD = 50  # So many measurements may wait for a message that tells its own time.

_NO_TIME = "no time"
_NO_TIMES = (
    "no times in this NMEA log. It needs tag blocks with c:, $PGHP sentences, a timestamp on each "
    "line (Unix time or 2024-01-31 12:00:00; 01/02/2024 is ambiguous), RMC, ZDA, GGA or GLL "
    "sentences from a receiver with a fix, or base-station reports"
)


def looks_like_nmea(head: bytes) -> bool:
    """Whether the start of a file holds an NMEA sentence."""
    return any(pattern.search(_narrow(head)) for pattern in (SENTENCE, UNCHECKED_FIX))


def read_nmea(lines: Iterable[bytes], source: str, tally: Tally) -> Iterator[Observation]:
    """A log's observations in the order received, which is roughly that of their times."""
    messages = _messages(lines, NmeaDecoder(tally=tally), tally)
    return timed_observations(messages, source, tally, _NO_TIMES)


def timed_observations(
    messages: Iterable[Heard], source: str, tally: Tally, no_times: str
) -> Iterator[Observation]:
    """Yield what a log's messages say. If no vessel has a time, the error says `no_times`."""
    timed = untimed = False
    held: list[Observation] = []
    chains, timing = Chains(), Timing(source)
    for heard, time in timing.timed(messages):
        placed = heard.report or any(isinstance(one, RadarTarget) for one in heard.measurements)
        if time is None:
            untimed |= bool(placed)
            tally.skipped.update([_NO_TIME] if placed else [])
        elif heard.stamp is None and not placed and len(held) < _MOST_HELD:
            held += heard.at(time)
        else:
            timed |= bool(placed)
            if timing.has_slow_path and heard.stamp is None and heard.report:
                by_log = replace(heard.report, time=time)
                time = _not_before_its_fix(by_log, chains)  # noqa: PLW2901
                if (delay_s := time - by_log.time) > OTHER_PATH_S:
                    yield SlowPath(time=by_log.time, source=by_log.source, delay_s=delay_s)
            # A heading's time is only interpolated. It must stay before the target that needs it.
            needs_them = not heard.report or heard.report.own
            yield from (
                replace(one, time=min(one.time, time)) if needs_them else one for one in held
            )
            held = []
            yield from _sound(heard.at(time), tally)
    yield from held
    if untimed and not timed:
        raise InputError(f"{source}: {no_times}")


def _not_before_its_fix(report: Report, chains: Chains) -> float:
    """Return a report's time of receipt, which may be later than the log's clocks say.

    In a network's log those clocks are base stations, whose reports may be the delayed ones.
    """
    if (link := link_of(report)) is None:
        return report.time
    last = chains.previous(report.id, link)
    time = (last and chained(last, link, roughly=True)) or report.time
    time = time if abs(time - report.time) <= MOST_DELAY_S else report.time
    chains.add(report.id, link._replace(time=time))
    return time if time > report.time + PROMPT_S else report.time


def _sound(observations: Iterable[Observation], tally: Tally) -> Iterator[Observation]:
    for one in observations:
        if isinstance(one, Report) and (fault := one.fault()):
            tally.skipped[fault] += 1
        else:
            yield one


def _narrow(text: bytes) -> bytes:
    """NMEA is ASCII, so this is all it takes to read a log that was saved as UTF-16."""
    return text.replace(b"\0", b"").removeprefix(b"\xff\xfe").removeprefix(b"\xfe\xff")


def _messages(lines: Iterable[bytes], decoder: NmeaDecoder, tally: Tally) -> Iterator[Heard]:
    count = 0
    for chunk in lines:
        for line in filter(bytes.strip, _narrow(chunk).splitlines()):
            tally.read += 1
            for sentence in decoder.sentences_in(line):
                if (heard := decoder.hear(sentence, count * _MESSAGE_S)) is not None:
                    count += 1
                    yield heard
    decoder.close()
