"""The time at each place in a log, from the times that are known at some places.

A place is a count of sound messages, so junk between them changes nothing.
"""

from bisect import bisect_left
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

_STEP_BACK_S = 5.0  # A longer step back in time is left out of the log's pace.
_FIX_OFF_S = 10.0  # A ship's UTC second that is further off than this comes from a wrong clock.
_REACH_S = 300.0  # How far a time is carried beyond the first or last mark.
_REACH_PLACES = 20  # A lone mark gives no pace, so its time is carried over this many messages.
_BREAK_PACES = 20  # A long gap that holds this many times too few messages is a break in the log.


class Mark(NamedTuple):
    """A time that is known at a place."""

    place: int
    time: float


def around(marks: list[Mark], place: int) -> tuple[Mark | None, Mark | None]:
    """Return the last mark before a place, and the first at or after it."""
    after = bisect_left(marks, (place,))
    return marks[after - 1] if after else None, marks[after] if after < len(marks) else None


class Timeline:
    """Interpolates between marks, which are in order of place."""

    def __init__(self, marks: list[Mark]) -> None:
        self._marks = marks
        steps = [(b.time - a.time, b.place - a.place) for a, b in pairwise(self._marks)]
        longest_s = max(_REACH_S, 2 * median_low([seconds for seconds, _ in steps] or [0]))
        usual = [step for step in steps if -_STEP_BACK_S <= step[0] <= longest_s]
        seconds, places = sum(step[0] for step in usual), sum(step[1] for step in usual)
        self._pace_s = max(0.0, seconds / places) if places else 0.0

    def last_place(self, before: int) -> int:
        """The last place before this one at which the time was read, or -1."""
        last, _ = around(self._marks, before)
        return last.place if last else -1

    def time_at(self, place: int, second: float | None) -> float | None:
        """The time of a message that gives this UTC `second`, if that fits the clocks around it.

        None where no clock was read near enough, and inside a break.
        """
        before, after = around(self._marks, place)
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
