"""The outlier gate: the reports under one id may include wild positions or other ships."""

import copy
import math
from dataclasses import replace
from itertools import count

from colregs_predictor.core.reasons import LATE
from colregs_predictor.core.report import Report, Sensor
from colregs_predictor.tracking.needless import Copies, why_needless
from colregs_predictor.tracking.track import Track

FUTURE_S = 30.0
"""A report may be stamped this far ahead of the cycle, since clocks differ."""

_MOST_SHIPS = 200  # Under one id. The limit only bounds the cost of a report.
_MISSED_REPORTS = 2.5  # A track that is silent for so many of its intervals yields to a rival.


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
        track = _best_fit([*self.ships.values(), *self._rivals], report)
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
