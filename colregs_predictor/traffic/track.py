"""One vessel's recent reports, and the motion that they show."""

import cmath
import math
from typing import NamedTuple

from colregs_predictor.chart.frame import GEOD
from colregs_predictor.model.report import Particulars, Position, Report, Sensor
from colregs_predictor.model.units import KNOT_MPS, from_compass

_STOPPED_MPS = 0.5 * KNOT_MPS
_SWINGING_MPS = 2.0 * KNOT_MPS
"""Crews forget to change their status, so "moored" is believed only below this speed."""

_MADE_FAST = frozenset({1, 5, 6})
"""AIS statuses: at anchor, moored, aground."""

_LIFETIME_S = {Sensor.AIS_A: 240.0, Sensor.AIS_B: 400.0, Sensor.TRACKER: 60.0}
_LIFETIME_AT_REST_S = 1080.0
"""AIS at rest reports every three minutes; six may be missed."""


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

    def add(self, report: Report) -> None:
        """Take in a report. A late one does not move her."""
        if report.time >= self.heard:
            self.particulars = self.particulars.updated(report.particulars)
            self.heard = report.time
        else:
            self.particulars = report.particulars.updated(self.particulars)
        if report.position and (self.last is None or report.time >= self.last.time):
            self.velocity = self._velocity(report, report.position)
            self.last = report

    @property
    def stationary(self) -> bool:
        """Whether she is stopped, moored or anchored."""
        made_fast = self.particulars.nav_status in _MADE_FAST
        return self.velocity.speed_mps < (_SWINGING_MPS if made_fast else _STOPPED_MPS)

    def expired(self, time: float) -> bool:
        """Whether her position is too old to predict from."""
        if self.last is None:
            return True
        at_rest = self.stationary and self.last.sensor is not Sensor.TRACKER
        lifetime = _LIFETIME_AT_REST_S if at_rest else _LIFETIME_S[self.last.sensor]
        return time - self.last.time > lifetime

    def _velocity(self, report: Report, here: Position) -> Velocity:
        made_good = 0j
        if self.last and self.last.position and report.time > self.last.time:
            there = self.last.position
            azimuth, _, run = GEOD.inv(there.lon, there.lat, here.lon, here.lat)
            made_good = cmath.rect(run / (report.time - self.last.time), from_compass(azimuth))
        courses = report.course_rad, report.heading_rad, cmath.phase(made_good)
        return Velocity(
            next(course for course in courses if course is not None),
            abs(made_good) if report.speed_mps is None else report.speed_mps,
        )
