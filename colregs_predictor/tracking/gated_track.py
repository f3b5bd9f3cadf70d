"""The outlier gate: the reports under one id may include wild positions or other ships."""

import copy
import math
from dataclasses import replace
from itertools import count

from colregs_predictor.core.reasons import LATE
from colregs_predictor.core.report import Report, Sensor
from colregs_predictor.geo.geodesy import offset_between
from colregs_predictor.integrity.rhythm import MISSED_INTERVALS
from colregs_predictor.tracking.needless import Copies, why_needless
from colregs_predictor.tracking.track import Track

FUTURE_S = 30.0
"""A report may be stamped this far ahead of the cycle, since clocks differ."""

_MOST_SHIPS = 200  # Under one id. The limit only bounds the cost of a report.
_ESTABLISHED_S = 30.0  # An AIS track that has run this long is not given up for a jump.
_FASTEST_MPS = 25.0  # A fast ferry may have set off at this speed since her last report.
_JUMP_M = 1000.0  # A shorter jump may be the track's own error.


class GatedTrack:
    """A track, and rivals that take the positions which cannot be hers.

    One such position is dropped. Two that agree are another ship if the first is still heard, and
    otherwise show that the track itself was wrong. But when an established AIS track jumps far, her
    GPS may be jammed. Then she is carried on, and the new position is kept as another ship.
    """

    def __init__(self) -> None:
        self.ships = {"": Track()}
        """By what is added to the id: nothing for the first, then "-2" and so on."""
        self.taken_by: str | None = None
        """Which of them the latest report has moved, if any."""
        self.jump_m = 0.0
        """The length of such a jump, if the latest report was from beyond it."""
        self.mistimed = False
        """Is set when her reports so far have proved wrongly timed. The next replaces them."""
        self._jumped: Track | None = None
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

    def add(self, report: Report, doubt_m: float = 0.0, scan_s: float = math.inf) -> str | None:
        """Take in a report. If its position is not used, return the reason."""
        if self.mistimed and report.position:
            self._start_afresh()
        if report.time - self.heard > FUTURE_S and self.track.last:
            self._before_leap = self._copy()
        elif self.heard - report.time > FUTURE_S and self._before_leap:
            self._before_leap.add(report, doubt_m, scan_s)
        self.taken_by, self.jump_m = None, 0.0
        if copy_of_one := self._copies.kind_of(report):
            return copy_of_one
        if self._copies.lies_on_trail(self.track, report):
            return LATE
        return self._place(report, doubt_m, scan_s)

    def _place(self, report: Report, doubt_m: float, scan_s: float) -> str | None:
        """Give a report to the track that it fits best, or start a new one."""
        track = _best_fit([*self.ships.values(), *self._rivals], report)
        is_old = self.track.last and report.time < self.track.last.time - FUTURE_S
        if is_old and (track is None or track in self._rivals):
            return LATE
        if track is None:
            track = self._new_track(report)
        elif track not in self._rivals and (needless := why_needless(track, report)):
            track.add(replace(report, position=None))
            return needless
        track.add(report, doubt_m, scan_s)
        if self._rivals:
            self._judge_rivals(report)
        if self._jumped and track.last is report:
            self._follow_jump(track, report)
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

    def _start_afresh(self) -> None:
        """Forget the first ship's positions, and keep her particulars."""
        track = Track()
        track.particulars = self.track.particulars
        self.ships, self.mistimed = self.ships | {"": track}, False

    def _new_track(self, report: Report) -> Track:
        """Return a track for a position that fits none. Own ship's has been judged, and is hers."""
        if report.own:
            self._start_afresh()
            return self.track
        self._rivals = [*self._rivals[1 - _MOST_SHIPS :], Track()]
        return self._rivals[-1]

    def _follow_jump(self, moved: Track, report: Report) -> None:
        """After a jump, end the second ship if the first is heard again, or the first in time."""
        if moved is self._jumped:
            self.track.carry_on(report.time)
            if not self.track.expired(report.time):
                self.jump_m = self.track.estimate.gate(report)[0]
                return
        elif moved is not self.track:
            return
        others = {k: ship for k, ship in self.ships.items() if ship is not self._jumped}
        self.ships, self._jumped = others | {"": moved}, None

    def _has_jumped(self, rival: Track) -> bool:
        """Return whether a rival began where no ship could have sailed from an established one."""
        last = self.track.last
        if not (last and rival.last) or last.sensor is Sensor.TRACKER:
            return False
        if last.time - self.track.began < _ESTABLISHED_S or self.track.expired(rival.last.time):
            return False
        jump_m = abs(offset_between(self.track.position, rival.reckoned(rival.began)[0]))
        return jump_m > max(_JUMP_M, _FASTEST_MPS * (rival.began - last.time))

    def _judge_rivals(self, report: Report) -> None:
        time, last = report.time, self.track.last
        self.ships = {k: one for k, one in self.ships.items() if not (k and one.expired(time))}
        self._rivals = [rival for rival in self._rivals if not rival.expired(time)]
        for rival in self._rivals.copy():
            if not (last and rival.last and rival.began < rival.last.time):
                continue
            if last.time > rival.began and len(self.ships) < _MOST_SHIPS:
                suffix = self._free_suffix()
            elif time - last.time > MISSED_INTERVALS * self.track.interval_s:
                rival.particulars = self.track.particulars.updated(rival.particulars)
                if self._has_jumped(rival):
                    self.ships = {k: s for k, s in self.ships.items() if s is not self._jumped}
                    suffix, self._jumped = self._free_suffix(), rival
                else:
                    suffix, last = "", rival.last
            else:
                continue
            self.ships = self.ships | {suffix: rival}
            self._rivals.remove(rival)

    def _free_suffix(self) -> str:
        return next(f"-{n}" for n in count(2) if f"-{n}" not in self.ships)

    def _copy(self) -> "GatedTrack":
        twin = copy.copy(self)
        twin.ships = {suffix: track.copy() for suffix, track in self.ships.items()}
        twin._rivals, twin._copies, twin._before_leap, twin._jumped = [], Copies(), None, None
        return twin


def _best_fit(tracks: list[Track], report: Report) -> Track | None:
    """Return the track that a report lies nearest to, of those that it can belong to."""
    best, least_m = None, math.inf
    for track in tracks:
        if not (track.last and report.position):
            return track
        off_m, allowed_m = track.estimate.gate(report)
        if (track.last.sensor is Sensor.TRACKER) != (report.sensor is Sensor.TRACKER):
            allowed_m += (track.particulars.length_m or 0.0) / 2  # From antenna to amidships.
        if off_m <= allowed_m and off_m < least_m:
            best, least_m = track, off_m
    return best
