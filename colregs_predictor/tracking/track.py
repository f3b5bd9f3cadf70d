"""One vessel's recent reports from one source, and the motion that they show."""

import cmath
import copy
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from colregs_predictor.core.past import PAST
from colregs_predictor.core.prediction import TrackStatus
from colregs_predictor.core.report import (
    MADE_FAST,
    MAX_SPEED_MPS,
    Particulars,
    Position,
    Report,
    Sensor,
)
from colregs_predictor.core.units import KNOT_MPS, angle_of
from colregs_predictor.core.vessel import NO_TREND, Motion
from colregs_predictor.geo.flat_earth import flat_offset
from colregs_predictor.geo.geodesy import moved
from colregs_predictor.integrity.radar_lag import Sighting
from colregs_predictor.integrity.rhythm import MISSED_INTERVALS
from colregs_predictor.tracking.claims import belies_heading
from colregs_predictor.tracking.estimator import (
    STOPPED_MPS,
    Estimate,
    first_estimate,
    next_estimate,
)
from colregs_predictor.tracking.sensors import REMOTE_TRACK, hull_centre
from colregs_predictor.tracking.state import Identity, VesselState
from colregs_predictor.tracking.stops import StopLog
from colregs_predictor.tracking.trend import (
    Fix,
    Fixes,
    as_array,
    sample_fits,
    sample_past,
    trend_of,
)

# Crews forget to change their status, so "moored" or "at anchor" is believed only below this speed.
_SWINGING_MPS = 2.0 * KNOT_MPS
# "Moored" or "at anchor" is not believed of a vessel that makes good this speed.
_DRAGGING_MPS = 0.8 * KNOT_MPS
# The speed made good by a moored or anchored vessel is measured over this time.
_DRAGGING_S = 300.0

# A vessel under way is dropped after this much silence, by her sensor.
_LIFETIME_S = {Sensor.AIS_A: 240.0, Sensor.AIS_B: 400.0, Sensor.TRACKER: 60.0}
_LIFETIME_AT_REST_S = 1080.0
"""AIS at rest reports every three minutes; six may be missed."""

_CARRIED_S = 1200.0  # A vessel whose source has failed is carried on for this long.
_RECOVERY_S = 10.0  # A source that has recovered is given at least this long to find her again.

# A tracker's track is tentative until it has had so many scans, and has lasted this long.
_CONFIRMING_SCANS, _CONFIRMING_S = 3, 2.0
_TENTATIVE_LIFETIME_S = 6.0  # A tentative track lasts at least this long after its last scan.
_SIGHTED_S = 15.0  # An older estimate is not compared with another sensor's.

# Up to this speed, class A at anchor reports every three minutes (ITU-R M.1371).
_SLOW_A_MPS = 3 * KNOT_MPS
_SLOW_B_MPS = 2 * KNOT_MPS  # Up to this speed, class B reports every three minutes.
_LONGEST_INTERVAL_S = 180.0  # A longer time between two reports is a gap, and not her rate.

_INTERVALS = 8  # So many of her latest intervals show how regularly she is heard.

_KEPT_S = 1400.0  # Older fixes are forgotten.
_MIN_FIX_SPACING_S = 5.0  # Closer fixes replace the previous one.
_THINNED_FROM = 64  # With more fixes than this, the older ones are thinned.
_THINNED_SHARE = 0.1  # Thinned fixes lie this share of their age apart.

_CRUISING_S = 4 * 3600.0  # Her best speed is forgotten over about this long.
_KNOWN_SPEED_MPS = 1.5  # While her velocity is more uncertain, she is not known to have stopped.


def is_anonymous(report: Report) -> bool:
    """Return whether a report is of a tracker's target, and has no MMSI."""
    return not (report.mmsi or report.own) and report.sensor is Sensor.TRACKER


class Track:
    """Takes the reports of one vessel in any order, and gives her state."""

    def __init__(self) -> None:
        self.particulars = Particulars()
        self.heard = -math.inf
        """The latest stamp of any report."""
        self.last: Report | None = None
        """The latest report that has moved her."""
        self._estimates: dict[bool, tuple[Estimate | None, Estimate]] = {}
        """The last but one and the last, from a tracker (True) and from AIS (False)."""
        self._reports: dict[bool, Report] = {}
        """The last from each of the two."""
        self.began = math.inf
        self.is_tentative = False
        self._scans = 0
        self._lost = False
        self.interval_s = 0.0
        """Between her last two positions; 0 while she has one."""
        self._intervals_s: tuple[float, ...] = ()
        self._expires = -math.inf
        self._fixes: deque[Fix] = deque()
        self._cruising_mps = 0.0
        self._stops = StopLog()
        self._stuck_heading_rad: float | None = None
        """A reported heading that her motion has belied, for as long as it does not change."""
        self._state: VesselState | None = None

    @property
    def estimate(self) -> Estimate:
        """That of the sensor which knows her best."""
        assert self.last is not None
        return self._estimates[self.last.sensor is Sensor.TRACKER][1]

    def add(self, report: Report, doubt_m: float = 0.0, scan_s: float = math.inf) -> None:
        """Take in a report. A late one gives its particulars, and does not move her.

        `doubt_m` is a lasting error of its position, and `scan_s` the interval of its tracker.
        """
        if report.time >= self.heard:
            self.particulars = self.particulars.updated(report.particulars)
            self.heard = report.time
            if report.status_undefined and self.particulars.nav_status is not None:
                self.particulars = replace(self.particulars, nav_status=None)
        else:
            late = replace(report.particulars, nav_status=None) if self.last else report.particulars
            self.particulars = late.updated(self.particulars)
        if not report.position or (self.last and report.time < self.last.time):
            return
        estimate = self._estimated(report, doubt_m)
        self._scans += not self.last or report.time > self.last.time
        if self._lost:
            self._lost, self._state = False, None
        if not self.last or self._leads(report, estimate):
            self.began = min(self.began, report.time)
            if self.last and report.time > self.last.time:
                self.interval_s = min(report.time - self.last.time, _LONGEST_INTERVAL_S)
                self._intervals_s = (
                    report.time - self.last.time,
                    *self._intervals_s[: _INTERVALS - 1],
                )
            self.last, self._state = report, None
            self._add_fix(report, estimate)
        young = self._scans < _CONFIRMING_SCANS or report.time - self.began < _CONFIRMING_S
        self.is_tentative = young and is_anonymous(report)
        lifetime_s = self._lifetime_s(report.sensor)
        if self.is_tentative:
            missed_s = MISSED_INTERVALS * (self.interval_s or scan_s)
            self._expires = report.time + min(max(missed_s, _TENTATIVE_LIFETIME_S), lifetime_s)
            return
        expires = report.time + lifetime_s
        # Losing her on radar does not cut short what her AIS has earned.
        self._expires = max(expires, self._expires) if report.sensor is Sensor.TRACKER else expires

    def missed_reports(self, time: float) -> float:
        """Return her silence at a time over her longest recent interval, or 0 if she has none."""
        if self.last is None or len(self._intervals_s) < 2:
            return 0.0
        return (time - self.last.time) / max(self._intervals_s)

    def carry_on(self, time: float) -> None:
        """Mark her as lost with her source, and keep her live for a while after this time."""
        assert self.last is not None
        if not self._lost:
            self._lost, self._state = True, None
        until = time + max(_RECOVERY_S, MISSED_INTERVALS * self.interval_s)
        self._expires = max(self._expires, min(until, self.last.time + _CARRIED_S))

    def sightings(self, time: float, least_mps: float) -> Iterator[tuple[Report, Sighting]]:
        """Yield her last report and estimate from each kind of sensor, if fresh and fast enough."""
        for kind, (_, estimate) in self._estimates.items():
            best, report = estimate.best, self._reports[kind]
            fresh = abs(time - estimate.time) <= _SIGHTED_S and not self.is_tentative
            if fresh and abs(best.velocity) >= least_mps:
                hull, ahead_rad = self.particulars, angle_of(best.velocity)
                centre = hull_centre(estimate.position, report.sensor, hull, ahead_rad)
                # A turn since her report would have taken her off the line that she is reckoned on.
                turn_m = abs(best.acceleration) * (time - estimate.time) ** 2 / 2
                error_m, length_m = math.hypot(best.position_error_m, turn_m), hull.length_m or 0.0
                yield report, Sighting(estimate.time, centre, best.velocity, error_m, length_m)

    def copy(self) -> "Track":
        """Return a copy that later reports to this track do not change."""
        twin = copy.copy(self)
        twin._fixes, twin._estimates = self._fixes.copy(), self._estimates.copy()
        twin._reports = self._reports.copy()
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
                        turn_rate_radps=None,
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
            fix, estimate = self._fixes[-1], self.estimate
            stationary = self._is_stationary(identity.particulars)
            lies_rad = fix.course_rad if math.isnan(fix.heading_rad) else fix.heading_rad
            ahead_rad = float(lies_rad if stationary else fix.course_rad)
            fixes, trend = as_array(self._fixes), NO_TREND
            if not stationary:
                under_way_s = fix.time - self._stops.last_stationary
                trend = trend_of(fixes, estimate.turn_rate_radps, self._cruising_mps, under_way_s)
            self._state = VesselState(
                identity=identity,
                report_time=fix.time,
                position=self.hull_centre(identity.particulars),
                course_rad=ahead_rad,
                speed_mps=0.0 if stationary else fix.speed_mps,
                stationary=stationary,
                accuracy_m=math.hypot(estimate.best.position_error_m, estimate.doubt_m),
                goal=self.last.goal,
                trend=trend,
                past=self._past(fixes, ahead_rad, trend.turning_s),
                sensor=self.last.sensor,
                interval_s=self.interval_s,
                status=self._status(identity),
                doubted=bool(estimate.doubt_m),
                goal_is_certain=self.last.goal_is_certain,
            )
        return self._state

    def _status(self, identity: Identity) -> TrackStatus:
        if self._lost:
            return TrackStatus.LOST
        tentative = self.is_tentative and not identity.mmsi  # Her AIS confirms her.
        return TrackStatus.TENTATIVE if tentative else TrackStatus.CONFIRMED

    @property
    def position(self) -> Position:
        """Her estimated position at her last report. From AIS, it is the antenna's."""
        return Position(self._fixes[-1].lat, self._fixes[-1].lon)

    def hull_centre(self, hull: Particulars) -> Position:
        """Return the middle of her hull at her last report."""
        assert self.last is not None
        fix = self._fixes[-1]
        heading_rad = None if math.isnan(fix.heading_rad) else fix.heading_rad
        if heading_rad is None and not self._is_stationary(hull):
            heading_rad = fix.course_rad
        return hull_centre(self.position, self.last.sensor, hull, heading_rad)

    def reckoned(self, time: float) -> tuple[Position, complex]:
        """Return her position and velocity at a time, from the fix nearest to it."""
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

    def _past(self, fixes: Fixes, ahead_rad: float, turning_s: float) -> bytes:
        past, time, log = np.zeros(1, PAST), self._fixes[-1].time, self._stops
        estimate, level, record = self.estimate, cmath.rect(1.0, -ahead_rad), past[0]
        best, claims = estimate.best, estimate.believes_velocity and estimate.velocity_claims
        sample_past(fixes, ahead_rad, past)
        sample_fits(estimate.fits, best.position, best.velocity, ahead_rad, past)
        record["interval_s"], record["tracked_s"] = self.interval_s, time - self.began
        record["phase_s"], record["off_stop_m"] = time - log.since, log.off_place_m
        record["stops"], record["since_moving_s"] = log.stops, time - log.last_moving
        record["last_stop_s"], record["last_run_s"] = log.last_stop_s, log.last_run_s
        record["turning_s"], record["steady"] = turning_s, best.steady
        record["remote"], record["believed"] = estimate.sensor is REMOTE_TRACK, bool(claims)
        record["position_noise_m"] = math.sqrt(estimate.position_noise.variance)
        record["velocity_noise_mps"] = math.sqrt(estimate.velocity_noise.variance)
        record["position_error_m"] = best.position_error_m
        record["velocity_error_mps"] = best.velocity_error_mps
        record["acceleration_error_mps2"] = best.acceleration_error_mps2
        record["acceleration"] = best.acceleration * level
        record["reported_position"] = -best.position * level
        record["reported_velocity"] = (claims.last if claims else best.velocity) * level
        record["shown_velocity"] = estimate.shown.velocity * level
        return past.tobytes()

    def _is_stationary(self, particulars: Particulars) -> bool:
        now = self._fixes[-1]
        if now.speed_mps < STOPPED_MPS:
            return True
        if particulars.nav_status not in MADE_FAST or now.speed_mps >= _SWINGING_MPS:
            return False
        then = min(self._fixes, key=lambda fix: abs(now.time - fix.time - _DRAGGING_S))
        made_good_m = abs(flat_offset(then.lat, then.lon, now.lat, now.lon))
        return made_good_m < _DRAGGING_MPS * max(now.time - then.time, _DRAGGING_S)

    def _lifetime_s(self, sensor: Sensor) -> float:
        slow_mps = _SLOW_B_MPS if sensor is Sensor.AIS_B else STOPPED_MPS
        if self.particulars.nav_status in MADE_FAST:
            slow_mps = _SLOW_A_MPS
        at_rest = self._fixes[-1].speed_mps <= slow_mps and sensor is not Sensor.TRACKER
        return _LIFETIME_AT_REST_S if at_rest else _LIFETIME_S[sensor]

    def _estimated(self, report: Report, doubt_m: float) -> Estimate:
        """Give a report to its sensor's estimator. One with the same stamp replaces the last."""
        kind = report.sensor is Sensor.TRACKER
        before, last = self._estimates.get(kind, (None, None))
        if last and report.time > last.time:
            before = last
        if before and report.time - before.time > _KEPT_S:
            before = None
        estimate = next_estimate(before, report) if before else first_estimate(report)
        if doubt_m:
            estimate = estimate._replace(doubt_m=doubt_m)
        self._estimates[kind], self._reports[kind] = (before, estimate), report
        return estimate

    def _leads(self, report: Report, estimate: Estimate) -> bool:
        """Return whether a report's sensor now knows her best, if two kinds report her."""
        leader = self.estimate
        return leader is estimate or estimate.error_m(report.time) <= leader.error_m(report.time)

    def _add_fix(self, report: Report, estimate: Estimate) -> None:
        fixes, time, best = self._fixes, estimate.time, estimate.best
        since_s = time - fixes[-1].time if fixes else 0.0
        if fixes and (
            since_s == 0
            or (len(fixes) > 1 and fixes[-1].time - fixes[-2].time < _MIN_FIX_SPACING_S)
        ):
            fixes.pop()
        while fixes and time - fixes[0].time > _KEPT_S:
            fixes.popleft()
        if len(fixes) > _THINNED_FROM:
            fixes = self._fixes = _thinned(fixes, time)
        here, speed_mps = estimate.position, min(abs(best.velocity), MAX_SPEED_MPS)
        course_rad = angle_of(best.velocity)
        if speed_mps < STOPPED_MPS and report.course_rad is not None:
            course_rad = float(report.course_rad)
        if len(fixes) == 1 and not fixes[0].speed_mps and not estimate.believes_velocity:
            fixes[0] = fixes[0]._replace(course_rad=course_rad, speed_mps=speed_mps)
        fixes.append(Fix(time, *here, course_rad, speed_mps, self._heading_rad(report, estimate)))
        self._cruising_mps = max(
            speed_mps - 2 * best.velocity_error_mps,
            self._cruising_mps * math.exp(-since_s / _CRUISING_S),
        )
        if estimate.velocity_claims and not estimate.believes_velocity:
            self._cruising_mps = min(self._cruising_mps, speed_mps)  # It came from a false claim.
        stationary = self._is_stationary(self.particulars)
        known = best.velocity_error_mps < _KNOWN_SPEED_MPS
        self._stops = self._stops.updated(time, here, stationary and known)

    def _heading_rad(self, report: Report, estimate: Estimate) -> float:
        """Return a report's heading, or NaN if it has none or her motion belies it."""
        heading_rad = report.heading_rad
        if heading_rad is None:
            return math.nan
        stuck = heading_rad == self._stuck_heading_rad or belies_heading(
            estimate.best, heading_rad, self.particulars.length_m
        )
        self._stuck_heading_rad = heading_rad if stuck else None
        return math.nan if stuck else heading_rad


def _thinned(fixes: deque[Fix], time: float) -> deque[Fix]:
    kept = deque([fixes.popleft()])
    for fix in fixes:
        if fix.time - kept[-1].time >= _THINNED_SHARE * (time - fix.time):
            kept.append(fix)
    return kept
