"""The outlier gate: the reports under one id may include wild positions or other ships."""

import copy
import math
from dataclasses import replace
from itertools import count

from colregs_predictor.core.reasons import LATE
from colregs_predictor.core.report import MAX_SPEED_MPS, Report, Sensor
from colregs_predictor.geo.geodesy import offset_between
from colregs_predictor.tracking.needless import Copies, why_needless
from colregs_predictor.tracking.track import Track

FUTURE_S = 30.0
"""A report may be stamped this far ahead of the cycle, since clocks differ."""

_FIX_M, _STAMP_S, _AGILITY_MPS2 = 100.0, 20.0, 0.3
"""What a true position can be off by: noise, a wrong stamp, and a manoeuvre since the last."""

_MOST_SHIPS = 200
"""Under one id. The limit only bounds the cost of a report."""
_STUCK_MPS, _STUCK_WITHIN_S = 25.0, 30.0
_MISSED_REPORTS = 2.5


class GatedTrack:
    """A track, and rivals that take the positions which cannot be hers.

    One such position is dropped. Two that agree are another ship if the first is still heard, and
    otherwise show that the track itself was wrong.
    """

    def __init__(self) -> None:
        self.ships = {"": Track()}
        """By what is added to the id: nothing for the first, then "-2" and so on."""
        self.taken_by: str | None = None
        """Which of them the latest report has moved, if any."""
        self._rivals: list[Track] = []
        self._copies = Copies()
        self._before_leap: GatedTrack | None = None
        """This track before a much later report, kept until a cycle confirms that stamp."""

    @property
    def track(self) -> Track:
        """The first ship's."""
        return self.ships[""]

    @property
    def heard(self) -> float:
        """The latest stamp."""
        if len(self.ships) == 1:
            return self.track.heard
        return max(track.heard for track in self.ships.values())

    def add(self, report: Report) -> str | None:
        """Take in a report. If its position is not used, return the reason."""
        if report.time - self.heard > FUTURE_S and self.track.last:
            self._before_leap = self._copy()
        elif self.heard - report.time > FUTURE_S and self._before_leap:
            self._before_leap.add(report)
        self.taken_by = None
        if copy_of_one := self._copies.kind_of(report):
            return copy_of_one
        if self._copies.lies_on_trail(self.track, report):
            return LATE
        track = _best_fit(list(self.ships.values()), self._rivals, report)
        if track is None:
            self._rivals = [*self._rivals[1 - _MOST_SHIPS :], track := Track()]
        elif track not in self._rivals and (needless := why_needless(track, report)):
            track.add(replace(report, position=None))
            return needless
        track.add(report)
        if self._rivals:
            self._judge_rivals(report)
        if track.last is report:
            self.taken_by = next((k for k, ship in self.ships.items() if ship is track), None)
        return "wild position" if track in self._rivals else None

    def rewound(self, time: float) -> "GatedTrack":
        """Return this track as it was at a time."""
        earlier = GatedTrack()
        earlier.ships = {k: track.rewound(time, FUTURE_S) for k, track in self.ships.items()}
        return earlier

    def confirmed_at(self, time: float) -> "GatedTrack":
        """Return this track or, if a report was stamped well after a time, what it was before."""
        earlier, self._before_leap = self._before_leap, None
        return earlier if earlier and self.heard > time + FUTURE_S else self

    def _judge_rivals(self, report: Report) -> None:
        time, last = report.time, self.track.last
        self.ships = {k: one for k, one in self.ships.items() if not (k and one.expired(time))}
        self._rivals = [rival for rival in self._rivals if not rival.expired(time)]
        for rival in self._rivals.copy():
            if not (last and rival.last and rival.began < rival.last.time):
                continue
            if last.time > rival.began and len(self.ships) < _MOST_SHIPS:
                suffix = next(f"-{n}" for n in count(2) if f"-{n}" not in self.ships)
            elif time - last.time > _MISSED_REPORTS * self.track.interval_s:
                rival.particulars = self.track.particulars.updated(rival.particulars)
                suffix, last = "", rival.last
            else:
                continue
            self.ships = self.ships | {suffix: rival}
            self._rivals.remove(rival)
        # Own ship keeps her id when another vessel that uses it was heard first.
        suffix = next((k for k, one in self.ships.items() if one.last and one.last.own), "")
        if suffix and not (self.track.last and self.track.last.own):
            self.ships = self.ships | {"": self.ships[suffix], suffix: self.track}

    def _copy(self) -> "GatedTrack":
        twin = copy.copy(self)
        twin.ships = {suffix: track.copy() for suffix, track in self.ships.items()}
        twin._rivals, twin._copies, twin._before_leap = [], Copies(), None
        return twin


def _best_fit(ships: list[Track], rivals: list[Track], report: Report) -> Track | None:
    """Return the track that a report lies nearest to, of those that it can belong to."""
    best, least_m = None, math.inf
    for track in (*ships, *rivals):
        off_m, allowed_m = _misfit(track, report)
        if track in rivals and track.last and not report.speed_mps:
            # She may be moving with her speed stuck at 0, which takes two legs to show.
            since_s = abs(report.time - track.last.time)
            allowed_m += _STUCK_MPS * since_s * (since_s <= _STUCK_WITHIN_S)
        if off_m <= allowed_m and off_m < least_m:
            best, least_m = track, off_m
    return best


def _misfit(track: Track, report: Report) -> tuple[float, float]:
    """Return how many metres a report lies from where a track leads, and how many it may."""
    last = track.last
    if not (last and report.position):
        return 0.0, 0.0
    position, velocity = track.reckoned(report.time)
    since_s, speed_mps = abs(report.time - last.time), max(abs(velocity), report.speed_mps or 0.0)
    spread_mps = min(2 * speed_mps + _AGILITY_MPS2 * since_s / 2, MAX_SPEED_MPS)
    if not track.interval_s and (last.speed_mps is None or last.course_rad is None):
        spread_mps = MAX_SPEED_MPS
    noise_m = _FIX_M + 4 * ((last.accuracy_m or 0.0) + (report.accuracy_m or 0.0))
    if (last.sensor is Sensor.TRACKER) != (report.sensor is Sensor.TRACKER):
        noise_m += (track.particulars.length_m or 0.0) / 2
    allowed_m = noise_m + _STAMP_S * speed_mps + spread_mps * since_s
    return abs(offset_between(position, report.position)), allowed_m
