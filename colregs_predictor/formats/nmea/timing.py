"""Giving each message of a log its time, from the clocks that are read around it."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator

from colregs_predictor.core.units import DAY_S
from colregs_predictor.formats.nmea.clock import Dispute, choose
from colregs_predictor.formats.nmea.heard import Heard, Reading, Source
from colregs_predictor.formats.nmea.steps import without_steps
from colregs_predictor.formats.nmea.timeline import Mark, Timeline

_LOG = logging.getLogger(__name__)

_WINDOW = 2000  # Clocks are compared over at least this many messages before and after a report.
_LONGEST_WAIT = 50_000  # The most messages that are held while no clock is heard.
_NOMINAL_DAY = "2001-01-01"  # The date of a log that gives only the time of day.
_NOMINAL_DAY_S = 978_307_200  # The start of that day in Unix seconds.
_MOST_WARNINGS = 5  # For one log.


class Timing:
    """Times one log, which messages call `source`."""

    def __init__(self, source: str) -> None:
        self.has_slow_path = False
        """Whether the base stations that tell the time are heard by paths of unequal delay."""
        self._source = source
        self._readings: deque[tuple[int, Reading]] = deque()
        self._undated: deque[Mark] = deque()
        self._dated = False
        self._warned: set[object] = set()

    def timed(self, messages: Iterable[Heard]) -> Iterator[tuple[Heard, float | None]]:
        """Yield each message with its time, or None if no clock was read near it."""
        waiting: deque[tuple[int, Heard]] = deque()
        for place, heard in enumerate(without_steps(messages, self._source)):
            waiting.append((place, heard))
            self._note(place, heard)
            if place and place % _WINDOW == 0 and (self._dated or place >= _LONGEST_WAIT):
                timeline, corrections_s = self._timeline()
                settled = max(timeline.last_place(place - _WINDOW), place - _LONGEST_WAIT)
                while waiting[0][0] <= settled:
                    yield _with_time(*waiting.popleft(), timeline, corrections_s)
                for readings in self._readings, self._undated:
                    while readings and readings[0][0] < settled - _WINDOW:
                        readings.popleft()
        timeline, corrections_s = self._timeline()
        for place, heard in waiting:
            yield _with_time(place, heard, timeline, corrections_s)

    def _note(self, place: int, heard: Heard) -> None:
        if heard.stamp is not None:
            self._readings.append((place, Reading(heard.stamp, Source.STAMP)))
        if heard.reading and heard.reading.source is not Source.TIME_OF_DAY:
            self._readings.append((place, heard.reading))
        elif heard.reading:
            seconds = heard.reading.time
            last_s = self._undated[-1].time if self._undated else _NOMINAL_DAY_S + seconds
            self._undated.append(Mark(place, seconds + DAY_S * round((last_s - seconds) / DAY_S)))
        self._dated |= bool(self._readings)

    def _timeline(self) -> tuple[Timeline, dict[int, float]]:
        if self._undated and not self._dated:
            self._warn("undated", f"gives the time of day but no date; taking it as {_NOMINAL_DAY}")
        # Times of day alone would put a dated log on the nominal day.
        usable = self._readings or not self._dated
        choice = choose(self._readings, self._undated if usable else ())
        self.has_slow_path |= choice.has_slow_path
        for dispute in choice.disputes:
            self._warn(dispute[:2], _in_words(dispute))
        return Timeline(choice.marks), choice.corrections_s

    def _warn(self, key: object, text: str) -> None:
        if key not in self._warned and len(self._warned) < _MOST_WARNINGS:
            self._warned.add(key)
            _LOG.warning("%s: %s", self._source, text)


def _in_words(dispute: Dispute) -> str:
    gap_s = abs(dispute.ahead_s)
    gap = f"{gap_s / DAY_S:.0f} days" if gap_s >= 2 * DAY_S else f"{gap_s / 60:.0f} minutes"
    return (
        f"the clocks differ: a time from {dispute.loser} is {gap} "
        f"{'ahead of' if dispute.ahead_s > 0 else 'behind'} that from {dispute.winner}, "
        "which has more support and is used"
    )


def _with_time(
    place: int, heard: Heard, timeline: Timeline, corrections_s: dict[int, float]
) -> tuple[Heard, float | None]:
    if heard.stamp is None:
        time = timeline.time_at(place, heard.second)
    elif place in corrections_s:
        time = timeline.time_at(place, heard.second) or heard.stamp + corrections_s[place]
    else:
        time = heard.stamp
    return heard, time
