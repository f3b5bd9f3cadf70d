"""Which of a log's clocks to believe, where they are far apart.

Each source's readings are split into clocks that run on without a leap. Where two clocks that were
read side by side differ, the one with more support from the others wins.
"""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import median, quantiles
from typing import NamedTuple

from colregs_predictor.formats.ais import is_base_station
from colregs_predictor.formats.nmea.heard import Reading, Source

_DAY_S = 86_400.0
_DIFFER_S = 300.0
"""Clocks nearer than this are the same, heard with some delay."""
_LEAP_S, _STAMPS_LEAP_S = 1800.0, _DAY_S / 2
"""A longer step starts another clock. Where all is stamped, satellites may be hours late."""
_STEADY_S, _WRONG_DATE_S = 120.0, 30 * _DAY_S
_FULLY_STAMPED = 0.9
_NEARBY_PLACES, _ENOUGH_READINGS, _MOST_CLOCKS = 20, 5, 24

_WEIGHTS = {Source.STAMP: 1.3, Source.RMC: 1.2, Source.ZDA: 1.1, Source.BASE_STATION: 1.0}
_POSING_WEIGHT = 0.3
"""Of a station that sends a base station's reports under another kind of MMSI."""
_NAMES = {Source.STAMP: "the stamps", Source.RMC: "RMC", Source.ZDA: "ZDA"}


@dataclass(eq=False)
class _Clock:
    source: Source
    station: int
    places: list[int] = field(default_factory=list)
    times: list[float] = field(default_factory=list)

    @property
    def name(self) -> str:
        return _NAMES.get(self.source) or f"station {self.station:09d}"


class Dispute(NamedTuple):
    """A clock that was overruled, the one that was believed, and how far the first is ahead."""

    loser: str
    winner: str
    ahead_s: float


class Verdict(NamedTuple):
    """The readings to keep, what to add to each overruled stamp by its place, and why."""

    readings: list[tuple[int, Reading]]
    corrections_s: dict[int, float]
    disputes: list[Dispute]


def vote(readings: Iterable[tuple[int, Reading]]) -> Verdict:
    """Return the verdict on readings that are in order of place."""
    given = list(readings)
    span = given[-1][0] - given[0][0] + 1 if given else 1
    clocks = _clocks(given, span)
    weights = {clock: _weight(clock, span) for clock in clocks}
    voters = sorted(clocks, key=weights.__getitem__, reverse=True)[:_MOST_CLOCKS]
    offsets = {(a, b): _offsets(a, b) for a in clocks for b in voters if a is not b}
    support = {
        clock: weights[clock]
        + sum(weights[b] for b in voters if (gaps := offsets.get((clock, b))) and _same(gaps))
        for clock in voters
    }
    # Of two with equal support, the later: a receiver's week number rolls back, and never forward.
    ranked = sorted(
        clocks, key=lambda c: (round(support.get(c, 0.0), 1), c.times[-1]), reverse=True
    )
    believed: list[_Clock] = []
    corrections_s: dict[int, float] = {}
    dropped, disputes = set(), []
    for clock in ranked:
        rivals = ((b, offsets.get((clock, b))) for b in believed)
        winner, gaps = next(
            ((b, g) for b, g in rivals if g and _overrules(clock, b, g)), (None, [])
        )
        if winner is None:
            believed.append(clock)
            continue
        disputes.append(Dispute(clock.name, winner.name, median(gaps)))
        dropped |= {(place, clock.source) for place in clock.places}
        if clock.source is Source.STAMP:
            corrections_s |= dict.fromkeys(clock.places, -median(gaps))
    kept = [(place, one) for place, one in given if (place, one.source) not in dropped]
    return Verdict(kept, corrections_s, disputes)


def _clocks(readings: list[tuple[int, Reading]], span: int) -> list[_Clock]:
    stamped = sum(one.source is Source.STAMP for _, one in readings) >= _FULLY_STAMPED * span
    found: dict[tuple[Source, int], list[_Clock]] = {}
    for place, (time, source, station) in readings:
        leap_s = _STAMPS_LEAP_S if stamped and source is Source.STAMP else _LEAP_S
        its = found.setdefault((source, station), [])
        clock = next((c for c in its[-_MOST_CLOCKS:] if abs(time - c.times[-1]) <= leap_s), None)
        if clock is None:
            its.append(clock := _Clock(source, station))
        clock.places.append(place)
        clock.times.append(time)
    return [clock for its in found.values() for clock in its]


def _weight(clock: _Clock, span: int) -> float:
    """Return a clock's evidence: its kind's, by how much of the log it was read through."""
    if clock.source is Source.STAMP:
        return _WEIGHTS[Source.STAMP] * len(clock.places) / span
    posing = clock.source is Source.BASE_STATION and not is_base_station(clock.station)
    share = (clock.places[-1] - clock.places[0] + _NEARBY_PLACES) / (span + _NEARBY_PLACES)
    readings = min(len(set(clock.times)), _ENOUGH_READINGS) / _ENOUGH_READINGS
    stuck = len(clock.times) >= _ENOUGH_READINGS and len(set(clock.times)) == 1
    return (_POSING_WEIGHT if posing else _WEIGHTS[clock.source]) * share * readings * (not stuck)


def _offsets(clock: _Clock, other: _Clock) -> list[float]:
    """Return how far a clock is ahead of another, at some of the places where both were read.

    A reading that fits between the other's two around it, or is within _DIFFER_S of them, gives 0.
    """
    # A clock with few readings cannot be the log going on after a break.
    reach = _NEARBY_PLACES * (len(clock.places) < 3)
    first = bisect_left(clock.places, other.places[0] - reach)
    last = bisect_left(clock.places, other.places[-1] + reach + 1)
    gaps = []
    for k in range(first, last, max((last - first) // 20, 1)):
        after = bisect_left(other.places, clock.places[k])
        before, after = max(after - 1, 0), min(after, len(other.places) - 1)
        early, late = other.times[before], other.times[after]
        share = (clock.places[k] - other.places[before]) / (
            other.places[after] - other.places[before] or float("inf")
        )
        fits = min(early, late) - _DIFFER_S <= clock.times[k] <= max(early, late) + _DIFFER_S
        gaps.append(0.0 if fits else clock.times[k] - early - (late - early) * share)
    return gaps


def _same(gaps: list[float]) -> bool:
    return 2 * gaps.count(0.0) >= len(gaps)


def _overrules(clock: _Clock, believed: _Clock, gaps: list[float]) -> bool:
    """Return whether a clock is wrong by one that is believed. Stamps may just be out of order."""
    if _same(gaps):
        return False
    if not (clock.source is believed.source is Source.STAMP) or abs(median(gaps)) > _WRONG_DATE_S:
        return True
    return len(gaps) >= _ENOUGH_READINGS and (q := quantiles(gaps))[-1] - q[0] < _STEADY_S
