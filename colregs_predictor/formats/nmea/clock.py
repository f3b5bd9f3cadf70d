"""The time at each place in a log, from clocks that are read now and then and may be wrong.

A place is a count of sound messages, so junk between them changes nothing.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from statistics import median, median_low
from typing import NamedTuple

from colregs_predictor.formats.nmea.heard import Reading, Source

_AGREE_S = 5.0
"""Clocks that differ by less are the same clock, heard with some delay."""

_FIX_OFF_S = 10.0
"""A ship's UTC second that is further off than this comes from a wrong clock."""

_SILENT_S = 20.0
"""Another clock fills in where the best one is unheard for longer."""

_REACH_S = 300.0
"""How far a time is carried beyond a clock's first or last reading."""

_REACH_PLACES = 20
"""The same, from a lone reading, which gives no pace."""

_BREAK_PACES = 20
"""A long gap that holds this many times too few messages is a break in the log."""

_STUCK_READINGS = 5
_CANDIDATES = 8
"""Only the base stations heard most stand in the vote, which bounds its cost."""


class Mark(NamedTuple):
    """A time that is known at a place."""

    place: int
    time: float


class Timeline:
    """The best clock's readings, filled in from the clocks that agree with it."""

    def __init__(self, readings: Iterable[tuple[int, Reading]]) -> None:
        self._marks = _trusted(readings)
        steps = [(b.time - a.time, b.place - a.place) for a, b in pairwise(self._marks)]
        longest_s = max(_REACH_S, 2 * median_low([seconds for seconds, _ in steps] or [0]))
        usual = [step for step in steps if -_AGREE_S <= step[0] <= longest_s]
        seconds, places = sum(step[0] for step in usual), sum(step[1] for step in usual)
        self._pace_s = max(0.0, seconds / places) if places else 0.0

    def last_place(self, before: int) -> int:
        """The last place before this one at which the time was read, or -1."""
        after = bisect_left(self._marks, (before,))
        return self._marks[after - 1].place if after else -1

    def time_at(self, place: int, second: float | None) -> float | None:
        """The time of a message that gives this UTC `second`, if that fits the clocks around it.

        None where no clock was read near enough, and inside a break.
        """
        before, after = _around(self._marks, place)
        time = self._between(before, after, place)
        if time is None or second is None:
            return time
        fix = second + 60.0 * round((time - second) / 60)
        too_early = before and fix < before.time - _FIX_OFF_S
        too_late = after and fix > after.time + _FIX_OFF_S
        return time if too_early or too_late else fix

    def _between(self, before: Mark | None, after: Mark | None, place: int) -> float | None:
        if after and after.place == place:
            return after.time
        if before and after:
            seconds, places = after.time - before.time, after.place - before.place
            if not -_REACH_S <= seconds <= max(_REACH_S, _BREAK_PACES * self._pace_s * places):
                return None
            return before.time + seconds * (place - before.place) / places
        if not (end := before or after):
            return None
        reach = _REACH_S / self._pace_s if self._pace_s else _REACH_PLACES
        away = place - end.place
        return end.time + self._pace_s * away if abs(away) <= reach else None


def _trusted(readings: Iterable[tuple[int, Reading]]) -> list[Mark]:
    heard: defaultdict[tuple[Source, int], list[Mark]] = defaultdict(list)
    for place, reading in readings:
        heard[reading.source, reading.station].append(Mark(place, reading.time))
    ranked = sorted(heard, key=lambda key: (key[0], -len(heard[key])))
    clocks = {key: marks for key in ranked if (marks := _steady(heard[key], key[0]))}
    if not clocks:
        return []
    best = next(iter(clocks))
    if best[0] is Source.BASE_STATION:
        best = max(
            [key for key in clocks if key[0] is Source.BASE_STATION][:_CANDIDATES],
            key=lambda key: sum(_agrees(other, clocks[key]) for other in clocks.values()),
        )
    trusted = clocks.pop(best)
    for marks in clocks.values():
        if _agrees(marks, trusted):
            trusted = sorted(trusted + [mark for mark in marks if _fills_in(mark, trusted)])
    return trusted


def _steady(marks: list[Mark], source: Source) -> list[Mark]:
    """One clock's readings without the wild ones, such as yesterday's date just after midnight."""
    times = [mark.time for mark in marks]
    if source is not Source.STAMP and len(times) >= _STUCK_READINGS and len(set(times)) == 1:
        return []
    if len(marks) < 3:
        return marks
    usual_step_s = abs(median_low(b - a for a, b in pairwise(times)))
    tolerance_s = max(_REACH_S, 3 * usual_step_s)
    return [
        mark
        for i, mark in enumerate(marks)
        if abs(mark.time - median(times[max(0, min(i - 2, len(times) - 3)) : max(3, i + 3)]))
        <= tolerance_s
    ]


def _around(marks: list[Mark], place: int) -> tuple[Mark | None, Mark | None]:
    after = bisect_left(marks, (place,))
    return marks[after - 1] if after else None, marks[after] if after < len(marks) else None


def _agrees(marks: list[Mark], trusted: list[Mark]) -> bool:
    """Whether most readings fit between the trusted ones, or else carry on from their ends."""
    votes = []
    for mark in marks:
        before, after = _around(trusted, mark.place)
        if before and after:
            votes.append(before.time - _AGREE_S <= mark.time <= after.time + _AGREE_S)
    if votes:
        return 2 * sum(votes) > len(votes)
    gaps = [mark.time - trusted[-1].time for mark in marks if mark.place > trusted[-1].place][:1]
    gaps += [trusted[0].time - mark.time for mark in marks if mark.place <= trusted[0].place][-1:]
    return all(-_AGREE_S <= gap <= _REACH_S for gap in gaps)


def _fills_in(mark: Mark, trusted: list[Mark]) -> bool:
    before, after = _around(trusted, mark.place)
    earliest = before.time if before else float("-inf")
    latest = after.time if after else float("inf")
    taken = after is not None and after.place == mark.place
    return not taken and latest - earliest > _SILENT_S and earliest <= mark.time <= latest
