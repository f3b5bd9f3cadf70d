"""Which of a log's clocks to believe.

Each sender's readings are split into clocks that run on without a leap. Clocks that were read side
by side support each other if they agree. A clock that is far from one with more support is
overruled. Of the rest, the best kind gives the time, and those that agree closely fill its gaps.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median, median_low, quantiles
from typing import NamedTuple

from colregs_predictor.core.units import DAY_S
from colregs_predictor.formats.ais import is_base_station
from colregs_predictor.formats.nmea.heard import Reading, Source
from colregs_predictor.formats.nmea.timeline import Mark, around

OTHER_PATH_S = 30.0
"""A message that is this far out of order has come by another path."""

_CLOSE_S = 5.0  # Clocks that differ by less can fill each other's gaps.
_FAR_S = 300.0  # Of two clocks that differ by more, one is wrong.
_SILENT_S = 20.0  # Another clock fills in where the best one is unheard for longer.
_LEAP_S = 1800.0  # A longer step starts another clock.
# In a fully stamped log, only a step longer than this starts another clock, since reports from
# satellites may be hours late.
_STAMPS_LEAP_S = DAY_S / 2
_FULLY_STAMPED = 0.9  # The share of messages with a stamp from which all counts as stamped.
_STEADY_S = 120.0  # Stamps whose offset varies less are from a wrong clock, and not just late.
_WRONG_DATE_S = 30 * DAY_S  # Stamps that are further off than this are from a wrong clock.
_NEARBY_PLACES = 20  # Readings this few messages apart were taken at about the same time.
_FEW_READINGS = 3  # Fewer cannot show that the log goes on after a break, or which one is wild.
_ENOUGH_READINGS = 5  # A clock with so many has its full weight, or is seen to stand still.
_MOST_CLOCKS = 24  # Only the heaviest clocks give support, which bounds the cost.
_SAMPLES = 20  # Two clocks are compared at about this many places.

# The weight of each kind of clock, if it is read through the whole log.
_WEIGHTS = {Source.STAMP: 1.3, Source.RMC: 1.2, Source.ZDA: 1.1, Source.BASE_STATION: 1.0}
_POSING_WEIGHT = 0.3  # Of a station that sends a base station's reports under a ship's MMSI.
_NAMES = {Source.STAMP: "the stamps", Source.RMC: "RMC", Source.ZDA: "ZDA"}  # For warnings.


@dataclass(eq=False)
class _Clock:
    source: Source
    station: int
    marks: list[Mark] = field(default_factory=list)

    @property
    def name(self) -> str:
        return _NAMES.get(self.source) or f"station {self.station:09d}"

    @property
    def stuck(self) -> bool:
        first = self.marks[:_ENOUGH_READINGS]
        enough = self.source is not Source.STAMP and len(first) == _ENOUGH_READINGS
        return enough and all(mark.time == first[0].time for mark in self.marks)


class Dispute(NamedTuple):
    """A clock that was overruled, the one that was believed, and how far the first is ahead."""

    loser: str
    winner: str
    ahead_s: float


class Choice(NamedTuple):
    """The times to go by, what to add to each overruled stamp by its place, and why."""

    marks: list[Mark]
    corrections_s: dict[int, float]
    disputes: list[Dispute]
    has_slow_path: bool
    """Whether only base stations tell the time, and one of them is heard out of order."""


def choose(readings: Sequence[tuple[int, Reading]], times_of_day: Sequence[Mark]) -> Choice:
    """Choose among dated readings and times of day, each in order of place.

    The times of day take the date of the chosen readings. Without any, they are used as they are.
    """
    span = readings[-1][0] - readings[0][0] + 1 if readings else 1
    support = _support(_clocks(readings, span), span, _FAR_S)
    believed: list[_Clock] = []
    corrections_s: dict[int, float] = {}
    disputes = []
    # Of two with equal support, the later: a receiver's week number rolls back, and never forward.
    for clock in sorted(support, key=lambda c: (-support[c], -c.marks[-1].time)):
        rivals = (_dispute(clock, other) for other in believed[:_MOST_CLOCKS])
        if dispute := next(filter(None, rivals), None):
            disputes.append(dispute)
            if clock.source is Source.STAMP:
                corrections_s |= {mark.place: -dispute.ahead_s for mark in clock.marks}
        else:
            believed.append(clock)
    support = _support(_rejoined(believed), span, _CLOSE_S)
    ranked = sorted(support, key=lambda c: (c.source, -support[c], -len(c.marks), c.marks[0]))
    if times_of_day:
        ranked.append(_Clock(Source.TIME_OF_DAY, 0, _dated(times_of_day, believed)))
    marks: list[Mark] = []
    for clock in (clock for clock in ranked if not clock.stuck):
        tame = _without_wild(clock.marks)
        if not marks or (tame and _continues(tame, marks)):
            marks = sorted(marks + [mark for mark in tame if _fills_in(mark, marks)])
    ashore = all(clock.source is Source.BASE_STATION for clock in ranked)
    steps_s = (b.time - a.time for clock in ranked for a, b in pairwise(clock.marks))
    slow_path = ashore and sum(step_s < -OTHER_PATH_S for step_s in steps_s) >= _FEW_READINGS
    return Choice(_without_wild(marks) if slow_path else marks, corrections_s, disputes, slow_path)


def _clocks(readings: Sequence[tuple[int, Reading]], span: int) -> list[_Clock]:
    stamped = sum(one.source is Source.STAMP for _, one in readings) >= _FULLY_STAMPED * span
    found: dict[tuple[Source, int], list[_Clock]] = {}
    for place, (time, source, station) in readings:
        leap_s = _STAMPS_LEAP_S if stamped and source is Source.STAMP else _LEAP_S
        its = found.setdefault((source, station), [])
        running = (c for c in its[-_MOST_CLOCKS:] if abs(time - c.marks[-1].time) <= leap_s)
        if (clock := next(running, None)) is None:
            its.append(clock := _Clock(source, station))
        clock.marks.append(Mark(place, time))
    return [clock for its in found.values() for clock in its]


def _rejoined(clocks: list[_Clock]) -> list[_Clock]:
    """Return one clock for each sender. A leap that was not overruled is a break in the log."""
    found: dict[tuple[Source, int], list[Mark]] = {}
    for clock in clocks:
        found.setdefault((clock.source, clock.station), []).extend(clock.marks)
    return [_Clock(*sender, sorted(marks)) for sender, marks in found.items()]


def _dated(times_of_day: Sequence[Mark], clocks: list[_Clock]) -> list[Mark]:
    first = min((clock.marks[0] for clock in clocks), default=times_of_day[0])
    nearest = min(times_of_day, key=lambda mark: abs(mark.place - first.place))
    shift_s = DAY_S * round((first.time - nearest.time) / DAY_S)
    return [Mark(place, time + shift_s) for place, time in times_of_day]


def _support(clocks: list[_Clock], span: int, within_s: float) -> dict[_Clock, float]:
    """Return the weight of each clock plus that of those which agree, rounded so that ties show."""
    weights = {clock: _weight(clock, span) for clock in clocks}
    voters = sorted(clocks, key=weights.__getitem__, reverse=True)[:_MOST_CLOCKS]
    support = dict.fromkeys(clocks, 0.0)
    for a in voters:
        allies = (b for b in voters if a is b or _agree(_offsets_s(a.marks, b.marks, within_s)))
        support[a] = round(sum(weights[b] for b in allies), 1)
    return support


def _weight(clock: _Clock, span: int) -> float:
    """Return a clock's evidence: its kind's, by how much of the log it was read through."""
    if clock.source is Source.STAMP:
        return _WEIGHTS[Source.STAMP] * len(clock.marks) / span
    posing = clock.source is Source.BASE_STATION and not is_base_station(clock.station)
    kind = _POSING_WEIGHT if posing else _WEIGHTS[clock.source]
    share = (clock.marks[-1].place - clock.marks[0].place + _NEARBY_PLACES) / (
        span + _NEARBY_PLACES
    )
    readings = min(len({mark.time for mark in clock.marks}) / _ENOUGH_READINGS, 1.0)
    return 0.0 if clock.stuck else kind * share * readings


def _offsets_s(marks: list[Mark], others: list[Mark], within_s: float) -> list[float]:
    """Return how far a clock is ahead of another, at some of the places where both were read.

    A reading that fits between the other's two around it, or is `within_s` of them, gives 0.
    A clock with few readings is also compared just beyond the other's ends, to within _FAR_S.
    """
    reach = _NEARBY_PLACES if len(marks) < _FEW_READINGS else 0
    first = bisect_left(marks, (others[0].place - reach,))
    last = bisect_left(marks, (others[-1].place + reach + 1,))
    offsets_s = []
    for place, time in marks[first : last : max((last - first) // _SAMPLES, 1)]:
        before, after = around(others, place)
        a, b = before or others[0], after or others[-1]
        share = (place - a.place) / (b.place - a.place or float("inf"))
        slack_s = within_s if a.place <= place <= b.place else _FAR_S
        fits = min(a.time, b.time) - slack_s <= time <= max(a.time, b.time) + slack_s
        offsets_s.append(0.0 if fits else time - a.time - (b.time - a.time) * share)
    return offsets_s


def _agree(offsets_s: list[float]) -> bool:
    return 2 * offsets_s.count(0.0) >= len(offsets_s) > 0


def _dispute(clock: _Clock, believed: _Clock) -> Dispute | None:
    """Return how a clock is wrong by one that is believed. Stamps may just be out of order."""
    offsets_s = _offsets_s(clock.marks, believed.marks, _FAR_S)
    if not offsets_s or _agree(offsets_s):
        return None
    dispute = Dispute(clock.name, believed.name, median(offsets_s))
    if (
        not (clock.source is believed.source is Source.STAMP)
        or abs(dispute.ahead_s) > _WRONG_DATE_S
    ):
        return dispute
    steady = (
        len(offsets_s) >= _ENOUGH_READINGS and (q := quantiles(offsets_s))[-1] - q[0] < _STEADY_S
    )
    return dispute if steady else None


def _without_wild(marks: list[Mark]) -> list[Mark]:
    """Return a clock's readings without those that are far from the median of their neighbours."""
    if len(marks) < _FEW_READINGS:
        return marks
    times = [mark.time for mark in marks]
    tolerance_s = max(_FAR_S, 3 * abs(median_low(b - a for a, b in pairwise(times))))
    return [
        mark
        for i, mark in enumerate(marks)
        if abs(mark.time - median(times[max(0, min(i - 2, len(times) - 3)) : max(3, i + 3)]))
        <= tolerance_s
        and not _stands_out(times, i)
    ]


def _stands_out(times: list[float], i: int) -> bool:
    """Return whether a reading is ahead of those on both sides, or behind, as by another path."""
    before, after = times[max(i - _ENOUGH_READINGS, 0) : i], times[i + 1 : i + 1 + _ENOUGH_READINGS]
    if min(len(before), len(after)) < _FEW_READINGS:
        return False
    sides = median(before), median(after)
    return not min(sides) - OTHER_PATH_S <= times[i] <= max(sides) + OTHER_PATH_S


def _continues(marks: list[Mark], chosen: list[Mark]) -> bool:
    """Return whether a clock is close to the chosen times, or carries on from their ends."""
    if offsets_s := _offsets_s(marks, chosen, _CLOSE_S):
        return _agree(offsets_s)
    before, after = around(marks, chosen[0].place)
    steps_s = [chosen[0].time - before.time] if before else []
    steps_s += [after.time - chosen[-1].time] if after else []
    return all(-_CLOSE_S <= step_s <= _FAR_S for step_s in steps_s)


def _fills_in(mark: Mark, chosen: list[Mark]) -> bool:
    before, after = around(chosen, mark.place)
    earliest = before.time if before else float("-inf")
    latest = after.time if after else float("inf")
    taken = after is not None and after.place == mark.place
    return not taken and latest - earliest > _SILENT_S and earliest <= mark.time <= latest
