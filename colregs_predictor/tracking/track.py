"""One vessel's recent reports from one source, and the motion that they show."""

import cmath
import copy
import math
from collections import deque
from dataclasses import replace
from itertools import pairwise

import numpy as np

from colregs_predictor.core.past import PAST
from colregs_predictor.core.report import MAX_SPEED_MPS, Particulars, Position, Report, Sensor
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.core.vessel import NO_TREND, Motion
from colregs_predictor.geo.flat_earth import flat_offset
from colregs_predictor.geo.geodesy import moved
from colregs_predictor.tracking.made_good import MadeGood
from colregs_predictor.tracking.state import Identity, VesselState
from colregs_predictor.tracking.stops import StopLog
from colregs_predictor.tracking.trend import (
    Fix,
    Fixes,
    as_array,
    fitted_velocity,
    sample_past,
    trend_of,
)

STUCK_M = 20.0
"""A position that is the same to the last digit, after a reported run of this, is no new fix."""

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

_KEPT_S = 1400.0
_THINNED_S, _THINNED_SHARE, _THINNED_FROM = 5.0, 0.1, 64
"""Fixes are thinned to the first time apart; and when there are more than the third number, to the
second's share of their age."""

_CRUISING_S = 4 * 3600.0
"""Her best speed is forgotten over about this long."""

_FITTED_S, _FITTED_S_PER_M = 25.0, 2.0
"""Velocity from positions is fitted over this long, and longer the noisier they are."""


class Track:
    """Takes the reports of one vessel in any order, and gives her state."""

    def __init__(self) -> None:
        self.particulars = Particulars()
        self.heard = -math.inf
        """The latest stamp of any report."""
        self.last: Report | None = None
        """Her latest report with a position."""
        self.began = math.inf
        self.interval_s = 0.0
        """Between her last two positions; 0 while she has one."""
        self._expires = -math.inf
        self._fixes: deque[Fix] = deque()
        self._cruising_mps = 0.0
        self._stops = StopLog()
        self._made_good: MadeGood | None = None
        self._state: VesselState | None = None

    def add(self, report: Report) -> None:
        """Take in a report. A late one gives its particulars, and does not move her."""
        if report.time >= self.heard:
            self.particulars = self.particulars.updated(report.particulars)
            self.heard = report.time
            if report.status_undefined and self.particulars.nav_status is not None:
                self.particulars = replace(self.particulars, nav_status=None)
        else:
            late = replace(report.particulars, nav_status=None) if self.last else report.particulars
            self.particulars = late.updated(self.particulars)
        if report.position and (self.last is None or report.time >= self.last.time):
            self._add_fix(report, report.position)
            self.began = min(self.began, report.time)
            if self.last and report.time > self.last.time:
                self.interval_s = min(report.time - self.last.time, _LONGEST_INTERVAL_S)
            self.last, self._state = report, None
            expires = report.time + self._lifetime_s(report.sensor)
            # Losing her on radar does not cut short what her AIS has earned.
            self._expires = (
                max(expires, self._expires) if report.sensor is Sensor.TRACKER else expires
            )

    def copy(self) -> "Track":
        """Return a copy that later reports to this track do not change."""
        twin = copy.copy(self)
        twin._fixes = self._fixes.copy()
        return twin

    def rewound(self, time: float, lead_s: float) -> "Track":
        """Return the track as it was at a time, with the particulars known now.

        Its oldest fix is kept even if that is up to `lead_s` later.
        """
        earlier = Track()
        for fix in self._fixes:
            if self.last and fix.time <= time + (0.0 if earlier.last else lead_s):
                earlier.add(
                    replace(
                        self.last,
                        time=fix.time,
                        position=Position(fix.lat, fix.lon),
                        course_rad=fix.course_rad,
                        speed_mps=fix.speed_mps,
                        heading_rad=None if math.isnan(fix.heading_rad) else fix.heading_rad,
                        particulars=self.particulars,
                    )
                )
        return earlier

    def expired(self, time: float) -> bool:
        """Return whether she has no position that is fresh enough to predict from."""
        return time > self._expires

    def state(self, identity: Identity) -> VesselState:
        """Return her state under an identity, which may know more of her than this track does."""
        if self._state is None or self._state.identity != identity:
            assert self.last is not None
            report, fix = self.last, self._fixes[-1]
            stationary = self._is_stationary(identity.particulars)
            lies_rad = fix.course_rad if report.heading_rad is None else report.heading_rad
            under_way_s = fix.time - self._stops.last_stationary
            fixes, ahead_rad = (
                as_array(self._fixes),
                float(lies_rad if stationary else fix.course_rad),
            )
            self._state = VesselState(
                identity=identity,
                report_time=fix.time,
                position=self.hull_centre(identity.particulars),
                course_rad=ahead_rad,
                speed_mps=0.0 if stationary else fix.speed_mps,
                stationary=stationary,
                accuracy_m=float(report.accuracy_m or 0.0),
                goal=report.goal,
                trend=NO_TREND if stationary else trend_of(fixes, self._cruising_mps, under_way_s),
                past=self._past(fixes, ahead_rad),
                sensor=report.sensor,
            )
        return self._state

    def hull_centre(self, particulars: Particulars) -> Position:
        """Return the middle of her hull at her last report. AIS gives the antenna's position."""
        assert self.last is not None
        course_rad = None if self._is_stationary(particulars) else self._fixes[-1].course_rad
        return hull_centre(self.last, particulars, course_rad)

    def reckoned(self, time: float) -> tuple[Position, complex]:
        """Return her reported position and velocity at a time, from the fix nearest to it."""
        fix = self._fixes[-1]
        if time < fix.time:
            fix = min(self._fixes, key=lambda fix: abs(fix.time - time))
        motion = Motion(0j, fix.course_rad, fix.speed_mps, time - fix.time)
        return moved(Position(fix.lat, fix.lon), motion.reckoned(0.0)), motion.velocity

    def was_near(self, report: Report, within_m: float, for_s: float) -> bool:
        """Return whether a report lies on her trail of the last `for_s`, astern of her last fix."""
        if not (report.position and self._fixes):
            return False
        recent = [fix for fix in self._fixes if report.time - fix.time <= for_s]
        trail = [flat_offset(*report.position, fix.lat, fix.lon) for fix in recent]
        if len(trail) < 2 or abs(trail[-1]) <= within_m:
            return False
        return any(
            abs(a) + abs(b) < math.hypot(abs(b - a), 2 * within_m) for a, b in pairwise(trail)
        )

    def _past(self, fixes: Fixes, ahead_rad: float) -> bytes:
        past, time, log = np.zeros(1, PAST), self._fixes[-1].time, self._stops
        sample_past(fixes, ahead_rad, past)
        past["interval_s"], past["tracked_s"] = self.interval_s, time - self.began
        past["phase_s"], past["off_stop_m"] = time - log.since, log.off_place_m
        past["stops"], past["since_moving_s"] = log.stops, time - log.last_moving
        past["last_stop_s"], past["last_run_s"] = log.last_stop_s, log.last_run_s
        return past.tobytes()

    def _is_stationary(self, particulars: Particulars) -> bool:
        made_fast = particulars.nav_status in _MADE_FAST
        return self._fixes[-1].speed_mps < (_SWINGING_MPS if made_fast else _STOPPED_MPS)

    def _lifetime_s(self, sensor: Sensor) -> float:
        slow_mps = _SLOW_B_MPS if sensor is Sensor.AIS_B else _STOPPED_MPS
        if self.particulars.nav_status in _MADE_FAST:
            slow_mps = _SLOW_A_MPS
        at_rest = self._fixes[-1].speed_mps <= slow_mps and sensor is not Sensor.TRACKER
        return _LIFETIME_AT_REST_S if at_rest else _LIFETIME_S[sensor]

    def _add_fix(self, report: Report, here: Position) -> None:
        fixes, time = self._fixes, float(report.time)
        since_s = time - fixes[-1].time if fixes else 0.0
        if fixes and (
            since_s == 0 or (len(fixes) > 1 and fixes[-1].time - fixes[-2].time < _THINNED_S)
        ):
            fixes.pop()
        while fixes and time - fixes[0].time > _KEPT_S:
            fixes.popleft()
        if len(fixes) > _THINNED_FROM:
            fixes = self._fixes = _thinned(fixes, time)
        course_rad, speed_mps = self._course_and_speed(report, here)
        if len(fixes) == 1 and self.last and self.last.speed_mps is None:
            fixes[0] = fixes[0]._replace(course_rad=course_rad, speed_mps=speed_mps)
        heading_rad = math.nan if report.heading_rad is None else report.heading_rad
        fixes.append(Fix(time, here.lat, here.lon, course_rad, speed_mps, heading_rad))
        self._cruising_mps = max(speed_mps, self._cruising_mps * math.exp(-since_s / _CRUISING_S))
        self._stops = self._stops.updated(time, here, self._is_stationary(self.particulars))

    def _is_belied(self, report: Report, here: Position) -> bool:
        """Return whether her positions show that her reported velocity is wrong."""
        speed_mps, last = report.speed_mps, self.last
        if speed_mps is None or report.sensor is Sensor.TRACKER:
            return False
        if report.course_rad is None and speed_mps > _STOPPED_MPS:
            return False
        velocity, leg = cmath.rect(speed_mps, report.course_rad or 0.0), self._made_good
        self._made_good = (
            leg.updated(report.time, here, velocity, report.accuracy_m or 0.0)
            if leg
            else MadeGood(report.time, here, velocity)
        )
        if last and last.position == here:
            return speed_mps * (report.time - last.time) > STUCK_M or self._made_good.doubted == 0
        return self._made_good.belied

    def _course_and_speed(self, report: Report, here: Position) -> tuple[float, float]:
        """Return them as reported, or as fitted to her positions if they are absent or belied."""
        course_rad, speed_mps = report.course_rad, report.speed_mps
        if self._is_belied(report, here):
            course_rad = speed_mps = None
        if course_rad is None or speed_mps is None:
            window_s = max(_FITTED_S, _FITTED_S_PER_M * (report.accuracy_m or 0.0))
            fixes = [fix for fix in self._fixes if fix.time >= report.time - window_s]
            fixes = fixes or list(self._fixes)[-1:]
            fixes.append(Fix(report.time, here.lat, here.lon, 0.0, 0.0, 0.0))
            made_good = fitted_velocity(as_array(fixes))
            if speed_mps is None:
                speed_mps = min(abs(made_good), MAX_SPEED_MPS)
            if course_rad is None and abs(made_good) < _STOPPED_MPS:
                course_rad = report.heading_rad
            if course_rad is None:
                # A speed in no known direction would send her east.
                course_rad, speed_mps = cmath.phase(made_good), speed_mps * bool(made_good)
        return float(course_rad), float(speed_mps)


def _thinned(fixes: deque[Fix], time: float) -> deque[Fix]:
    kept = deque([fixes.popleft()])
    for fix in fixes:
        if fix.time - kept[-1].time >= _THINNED_SHARE * (time - fix.time):
            kept.append(fix)
    return kept


def hull_centre(report: Report, hull: Particulars, course_rad: float | None) -> Position:
    """Return a report's position moved from the antenna to the middle of the hull.

    `course_rad` is used where the report has no heading.
    """
    assert report.position is not None
    antenna = complex(hull.antenna_forward_m or 0.0, hull.antenna_port_m or 0.0)
    heading_rad = course_rad if report.heading_rad is None else report.heading_rad
    if not antenna or heading_rad is None or report.sensor is Sensor.TRACKER:
        return report.position
    return moved(report.position, -antenna * cmath.rect(1.0, heading_rad))
