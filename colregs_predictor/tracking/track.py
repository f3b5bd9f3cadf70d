"""One vessel's recent reports, and the motion that they show."""

import cmath
import copy
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.report import MAX_SPEED_MPS, Particulars, Position, Report, Sensor
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.core.vessel import Trend
from colregs_predictor.geo.geodesy import moved
from colregs_predictor.tracking.trend import TIME, fitted_velocity, trend_of

_STOPPED_MPS = 0.5 * KNOT_MPS
_SWINGING_MPS = 2.0 * KNOT_MPS
"""Crews forget to change their status, so "moored" is believed only below this speed."""

_MADE_FAST = frozenset({1, 5, 6})
"""AIS statuses: at anchor, moored, aground."""

_LIFETIME_S = {Sensor.AIS_A: 240.0, Sensor.AIS_B: 400.0, Sensor.TRACKER: 60.0}
_LIFETIME_AT_REST_S = 1080.0
"""AIS at rest reports every three minutes; six may be missed."""

_SLOW_A_MPS, _SLOW_B_MPS = 3 * KNOT_MPS, 2 * KNOT_MPS
"""Up to these, class A at anchor and class B report at that rate (ITU-R M.1371)."""
_LONGEST_INTERVAL_S = 180.0

_KEPT_S, _THINNED_S = 420.0, 5.0
_CRUISING_S = 4 * 3600.0
"""Her best speed is forgotten over about this long."""

_FITTED_S, _FITTED_S_PER_M = 25.0, 2.0
"""Velocity from positions is fitted over this long, and longer the noisier they are."""


class Velocity(NamedTuple):
    """Over ground, with the course counter-clockwise from true east."""

    course_rad: float
    speed_mps: float


class Track:
    """Reports of one vessel, in any order."""

    def __init__(self) -> None:
        self.particulars = Particulars()
        self.heard = -math.inf
        self.last: Report | None = None
        """Her latest report with a position."""
        self.velocity = Velocity(0.0, 0.0)
        self.began = math.inf
        self.interval_s = 0.0
        """Between her last two positions; 0 while she has one."""
        self._expires = -math.inf
        self._fixes: deque[tuple[float, ...]] = deque()
        self._cruising_mps = 0.0
        self._stopped_at = -math.inf
        self._trend: Trend | None = None

    def add(self, report: Report) -> None:
        """Take in a report. A late one does not move her."""
        if report.time >= self.heard:
            self.particulars = self.particulars.updated(report.particulars)
            self.heard = report.time
        else:
            self.particulars = report.particulars.updated(self.particulars)
        if report.position and (self.last is None or report.time >= self.last.time):
            self._fix(report, report.position)
            self.began = min(self.began, report.time)
            if self.last and report.time > self.last.time:
                self.interval_s = min(report.time - self.last.time, _LONGEST_INTERVAL_S)
            self.last = report
            expires = report.time + self._lifetime_s(report.sensor)
            # Losing her on radar does not cut short what her AIS has earned.
            self._expires = (
                max(expires, self._expires) if report.sensor is Sensor.TRACKER else expires
            )

    def copy(self) -> "Track":
        """The same track, to go its own way."""
        twin = copy.copy(self)
        twin._fixes = self._fixes.copy()
        return twin

    @property
    def stationary(self) -> bool:
        """Whether she is stopped, moored or anchored."""
        made_fast = self.particulars.nav_status in _MADE_FAST
        return self.velocity.speed_mps < (_SWINGING_MPS if made_fast else _STOPPED_MPS)

    def expired(self, time: float) -> bool:
        """Whether her position is too old to predict from."""
        return time > self._expires

    @property
    def centre(self) -> Position:
        """The middle of her hull at her last report. AIS gives the antenna's position."""
        assert self.last is not None
        return hull_centre(
            self.last, self.particulars, None if self.stationary else self.velocity.course_rad
        )

    def state_at(self, time: float) -> tuple[Position, complex]:
        """Her reported position and velocity, dead reckoned from the fix nearest in time."""
        fix = self._fixes[-1]
        if time < fix[TIME]:
            fix = min(self._fixes, key=lambda fix: abs(fix[TIME] - time))
        then, lat, lon, course_rad, speed_mps = fix
        velocity = cmath.rect(speed_mps, course_rad)
        return moved(Position(lat, lon), velocity * (time - then)), velocity

    def _lifetime_s(self, sensor: Sensor) -> float:
        slow_mps = _SLOW_B_MPS if sensor is Sensor.AIS_B else _STOPPED_MPS
        if self.particulars.nav_status in _MADE_FAST:
            slow_mps = _SLOW_A_MPS
        at_rest = self.velocity.speed_mps <= slow_mps and sensor is not Sensor.TRACKER
        return _LIFETIME_AT_REST_S if at_rest else _LIFETIME_S[sensor]

    @property
    def trend(self) -> Trend:
        """What her last minutes say."""
        if self._trend is None:
            under_way_s = self._fixes[-1][TIME] - self._stopped_at
            self._trend = trend_of(np.array(self._fixes), self._cruising_mps, under_way_s)
        return self._trend

    def _fix(self, report: Report, here: Position) -> None:
        fixes, time = self._fixes, float(report.time)
        since_s = time - fixes[-1][TIME] if fixes else 0.0
        if fixes and (
            since_s == 0 or (len(fixes) > 1 and fixes[-1][TIME] - fixes[-2][TIME] < _THINNED_S)
        ):
            fixes.pop()
        while fixes and time - fixes[0][TIME] > _KEPT_S:
            fixes.popleft()
        course_rad, speed_mps = self.velocity = self._velocity(report, here)
        if len(fixes) == 1 and self.last and self.last.speed_mps is None:
            fixes[0] = (*fixes[0][:3], course_rad, speed_mps)
        fixes.append((time, *here, course_rad, speed_mps))
        self._cruising_mps = max(speed_mps, self._cruising_mps * math.exp(-since_s / _CRUISING_S))
        self._stopped_at = time if self.stationary else self._stopped_at
        self._trend = None

    def _velocity(self, report: Report, here: Position) -> Velocity:
        """As reported, and from her positions where it is not."""
        course_rad, speed_mps = report.course_rad, report.speed_mps
        if course_rad is None or speed_mps is None:
            fixes = np.array([*self._fixes, (report.time, *here, 0.0, 0.0)])
            window_s = max(_FITTED_S, _FITTED_S_PER_M * (report.accuracy_m or 0.0))
            made_good = fitted_velocity(fixes, window_s)
            if speed_mps is None:
                speed_mps = min(abs(made_good), MAX_SPEED_MPS)
            if course_rad is None and abs(made_good) < _STOPPED_MPS:
                course_rad = report.heading_rad
            if course_rad is None:
                # A speed in no known direction would send her east.
                course_rad, speed_mps = cmath.phase(made_good), speed_mps * bool(made_good)
        return Velocity(float(course_rad), float(speed_mps))


def hull_centre(report: Report, hull: Particulars, course_rad: float | None) -> Position:
    """A report's position moved from the antenna. Her course does for a heading that is unknown."""
    assert report.position is not None
    antenna = complex(hull.antenna_forward_m or 0.0, hull.antenna_port_m or 0.0)
    heading_rad = course_rad if report.heading_rad is None else report.heading_rad
    if not antenna or heading_rad is None or report.sensor is Sensor.TRACKER:
        return report.position
    return moved(report.position, -antenna * cmath.rect(1.0, heading_rad))
