"""The outlier gate: the reports under one id may include wild positions or a second ship."""

import copy
import math

from colregs_predictor.core.report import MAX_SPEED_MPS, Report, Sensor
from colregs_predictor.geo.geodesy import offset_between
from colregs_predictor.tracking.track import Track

FUTURE_S = 30.0
"""A report may be stamped this far ahead of the cycle, since clocks differ."""

_FIX_M, _STAMP_S, _AGILITY_MPS2 = 100.0, 20.0, 0.3
"""What a true position can be off by: noise, a wrong stamp, and a manoeuvre since the last."""

_ECHO_S = 3.0
_MISSED_REPORTS = 2.5


class GatedTrack:
    """A track, and a rival that takes the positions which cannot be hers.

    One such position is dropped. Two that agree are a second ship if the first is still heard, and
    otherwise show that the track itself was wrong.
    """

    def __init__(self) -> None:
        self.track = Track()
        self.second_ship: Track | None = None
        self._rival: Track | None = None
        self._before_leap: GatedTrack | None = None
        """This track before a much later report, kept until a cycle confirms that stamp."""

    @property
    def heard(self) -> float:
        """The latest stamp."""
        return max(self.track.heard, self.second_ship.heard if self.second_ship else -math.inf)

    def add(self, report: Report) -> str | None:
        """Take in a report. If its position cannot be hers, return the reason."""
        if report.time - self.heard > FUTURE_S and self.track.last:
            self._before_leap = self._copy()
        elif self.heard - report.time > FUTURE_S and self._before_leap:
            self._before_leap.add(report)
        if _is_echo(report, self.track.last):
            return None
        tracks = [track for track in (self.track, self.second_ship, self._rival) if track]
        misfits = [_misfit(track, report) for track in tracks]
        fitting = [k for k, (off_m, allowed_m) in enumerate(misfits) if off_m <= allowed_m]
        if not fitting:
            self._rival = Track()
            self._rival.add(report)
            return "wild position"
        track = tracks[min(fitting, key=lambda k: misfits[k][0])]
        track.add(report)
        self._judge_rival(report.time)
        return "wild position" if track is self._rival else None

    def rewound(self, time: float) -> "GatedTrack":
        """Return this track as it was at a time."""
        earlier = GatedTrack()
        earlier.track = self.track.rewound(time, FUTURE_S)
        earlier.second_ship = self.second_ship and self.second_ship.rewound(time, FUTURE_S)
        return earlier

    def confirmed_at(self, time: float) -> "GatedTrack":
        """Return this track or, if a report was stamped well after a time, what it was before."""
        earlier, self._before_leap = self._before_leap, None
        return earlier if earlier and self.heard > time + FUTURE_S else self

    def _judge_rival(self, time: float) -> None:
        rival, last = self._rival, self.track.last
        if not (rival and rival.last and last):
            return
        if rival.expired(time):
            self._rival = None
        elif rival.began < rival.last.time:
            if last.time > rival.began:
                self.second_ship, self._rival = rival, None
            elif time - last.time > _MISSED_REPORTS * self.track.interval_s:
                rival.particulars = self.track.particulars.updated(rival.particulars)
                self.track, self._rival = rival, None

    def _copy(self) -> "GatedTrack":
        twin = copy.copy(self)
        twin.track, twin._rival, twin._before_leap = self.track.copy(), None, None
        twin.second_ship = self.second_ship.copy() if self.second_ship else None
        return twin


def _is_echo(report: Report, last: Report | None) -> bool:
    """Return whether it is her last AIS report again, from a repeater or a second receiver."""
    return bool(
        last
        and report.position == last.position
        and 0 < report.time - last.time <= _ECHO_S
        and report.sensor is not Sensor.TRACKER
        and report.speed_mps
        and (report.speed_mps, report.course_rad) == (last.speed_mps, last.course_rad)
    )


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
