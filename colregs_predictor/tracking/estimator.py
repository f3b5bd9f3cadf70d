"""The state estimator: one vessel's position, velocity and turn rate from one sensor's reports.

It runs the filter of `imm.py` twice. One copy sees only her positions. The other also sees her
reported velocity and rate of turn, and gives the answer for as long as the first bears these out.
"""

import cmath
import math
from typing import NamedTuple

from colregs_predictor.core.report import MAX_SPEED_MPS, Position, Report
from colregs_predictor.core.units import KNOT_MPS, Floats, Points
from colregs_predictor.geo.flat_earth import flat_moved, flat_offset
from colregs_predictor.tracking import imm
from colregs_predictor.tracking.claims import TurnClaims, VelocityClaims
from colregs_predictor.tracking.imm import Moments
from colregs_predictor.tracking.line_fits import NO_FITS, with_position
from colregs_predictor.tracking.noise import Noise
from colregs_predictor.tracking.sensors import SensorModel, model_of

STOPPED_MPS = 0.5 * KNOT_MPS  # Below this a vessel is stationary, and her course means nothing.

_OFF_SCALE_MPS = MAX_SPEED_MPS - 0.05  # AIS's top code means "this or more", and usually a fault.
_LEAST_POSITION_NOISE_M = 0.3  # No position is taken to be better than this.
_LEAST_VELOCITY_NOISE_MPS = 0.02  # No velocity is taken to be better than this.
_UNKNOWN_ACCELERATION_MPS2 = 0.06  # What may bend a true track.
_UNKNOWN_JERK_MPS3 = 0.006  # What may bend a series of true velocities.
_WANDER_M2PS = 0.5  # Errors of velocity last, so a position drifts from their sum this fast.
_WANDER_S = 0.03  # A position also drifts by this times the squared speed, since stamps err too.
# The least noise between a reported rate of turn and that of the course.
_TURN_NOISE_RADPS = math.radians(0.03)
_TURN_NOISE_SHARE = 0.1  # The noise of a reported rate of turn grows by this share of the rate.
_STEERAGE_MPS = 1.0  # A slower vessel may swing without changing her course.

_GATE_SIGMAS = 5.0  # A position that is farther out cannot be this vessel's.
_RARE_ERROR_M = 20.0  # The gate allows for a jump of the fix, with this standard deviation.
_RARE_STAMP_ERROR_S = 4.0  # The gate allows for a stamp that is wrong by this much.
_RARE_VEER = 0.4  # The gate allows for a sudden change of velocity by this share of the speed.
_RARE_ACCELERATION_MPS2 = 0.06  # The gate allows for a lasting acceleration of this size.
_UNPROVEN_S = 20.0  # For this long after a report, the gate allows that her claims are false.
_AGEING_M2PS3 = 0.1  # The velocity noise by which an estimate ages when it is compared.


class Estimate(NamedTuple):
    """All that is known after one sensor's latest report. Vectors are east and north, in metres."""

    time: float
    origin: Position
    """That report's position, from which the filters count theirs."""
    sensor: SensorModel
    best: Moments
    """From her positions, and the claims that they bear out."""
    shown: Moments
    """From her positions alone."""
    filter: Floats
    positions_filter: Floats
    position_noise: Noise
    velocity_noise: Noise
    fits: Points
    velocity_claims: VelocityClaims | None = None
    """None if that report had no velocity."""
    turn_claims: TurnClaims | None = None
    doubt_m: float = 0.0
    """An error of that report's position which lasts, because its source is in doubt."""

    @property
    def position(self) -> Position:
        """Where she is."""
        return Position(*flat_moved(*self.origin, self.best.position))

    @property
    def turn_rate_radps(self) -> float:
        """How fast her course changes, positive to port."""
        velocity = self.best.velocity
        turn = (self.best.acceleration * velocity.conjugate()).imag
        return turn / max(abs(velocity), _STEERAGE_MPS) ** 2

    @property
    def believes_velocity(self) -> bool:
        """Whether she reports a velocity that her positions bear out."""
        return self.velocity_claims is not None and not self.velocity_claims.doubt.belied

    def error_m(self, time: float) -> float:
        """Return the standard deviation of her position when it is reckoned on to a time."""
        age_s, best = abs(time - self.time), self.best
        reckoning_m2 = age_s**2 * (best.velocity_error_mps**2 + _AGEING_M2PS3 * age_s / 3)
        lasting_m2 = self.sensor.bias_m**2 + self.doubt_m**2
        return math.sqrt(best.position_error_m**2 + lasting_m2 + reckoning_m2)

    def gate(self, report: Report) -> tuple[float, float]:
        """Return how many metres a report lies from where she should be, and how many it may."""
        assert report.position is not None
        elapsed_s, best, shown = report.time - self.time, self.best, self.shown
        step, age_s = flat_offset(*self.origin, *report.position), abs(elapsed_s)
        off_m = min(
            abs(step - best.position - best.velocity * elapsed_s),
            abs(step - shown.position - shown.velocity * elapsed_s),
        )
        speed_mps = min(max(abs(best.velocity), report.speed_mps or 0.0), MAX_SPEED_MPS / 2)
        unsure_s = min(age_s, _UNPROVEN_S) if self.believes_velocity else age_s
        manoeuvre_mps = _RARE_VEER * speed_mps + _RARE_ACCELERATION_MPS2 * age_s / 2
        error_m = math.hypot(
            best.position_error_m,
            max(report.accuracy_m or 0.0, math.sqrt(self.position_noise.variance)),
            shown.velocity_error_mps * unsure_s,
            _RARE_ERROR_M + _RARE_STAMP_ERROR_S * speed_mps,
            min(manoeuvre_mps, MAX_SPEED_MPS / _GATE_SIGMAS) * age_s,
        )
        return off_m, _GATE_SIGMAS * error_m


def first_estimate(report: Report) -> Estimate:
    """Return what one report with a position says."""
    assert report.position is not None
    sensor, stated_m = model_of(report), report.accuracy_m or 0.0
    noise_m = min(stated_m or math.inf, sensor.position_noise_m)
    position_noise = Noise(max(noise_m, _LEAST_POSITION_NOISE_M) ** 2)
    velocity_noise = Noise(sensor.velocity_noise_mps**2)
    variance_m2 = max(position_noise.variance, stated_m**2)
    filter_ = positions_filter = imm.started(0j, variance_m2)
    shown = Moments(*imm.moments(positions_filter))
    claim = _claimed_velocity(report, report.heading_rad)
    if claim is not None:
        filter_ = imm.started(claim, variance_m2)
        imm.measure_vector(filter_, imm.VELOCITY, claim, *velocity_noise.ellipse())
        _measure_turn(filter_, report, claim)
    return Estimate(
        time=float(report.time),
        origin=report.position,
        sensor=sensor,
        best=Moments(*imm.moments(filter_)),
        shown=shown,
        filter=filter_,
        positions_filter=positions_filter,
        position_noise=position_noise,
        velocity_noise=velocity_noise,
        fits=with_position(NO_FITS, 0.0, 0j, 1 / variance_m2),
        velocity_claims=None if claim is None else VelocityClaims(claim, claim),
    )


def next_estimate(old: Estimate, report: Report) -> Estimate:
    """Return an estimate brought up to date with a later report from the same sensor."""
    assert report.position is not None
    elapsed_s, step = float(report.time - old.time), flat_offset(*old.origin, *report.position)
    position_noise = _position_noise(old, report, step, elapsed_s)
    ellipse = position_noise.ellipse((report.accuracy_m or 0.0) ** 2)
    positions_filter = imm.predicted(old.positions_filter, elapsed_s, step, 0.0)
    imm.measure_vector(positions_filter, imm.POSITION, 0j, *ellipse)
    shown = Moments(*imm.moments(positions_filter))

    claim = _claimed_velocity(report)
    claims, velocity_noise, turn_claims = None, old.velocity_noise, None
    if claim is not None:
        claims = old.velocity_claims or VelocityClaims(claim, claim)
        velocity_noise = velocity_noise.updated(
            claim - claims.last, elapsed_s, _UNKNOWN_JERK_MPS3
        ).at_least(_LEAST_VELOCITY_NOISE_MPS**2)
        claims = claims.updated(claim, shown, elapsed_s)

    filter_, best = positions_filter, shown
    if claims and not claims.doubt.belied:
        wander_m2ps = _WANDER_M2PS + _WANDER_S * abs(claims.last) ** 2
        filter_ = imm.predicted(old.filter, elapsed_s, step, wander_m2ps)
        imm.measure_vector(filter_, imm.VELOCITY, claims.last, *velocity_noise.ellipse())
        imm.measure_vector(filter_, imm.POSITION, 0j, *ellipse)
        if report.turn_rate_radps is not None and abs(claims.last) > _STEERAGE_MPS:
            turn_claims = (old.turn_claims or TurnClaims()).updated(
                report.turn_rate_radps, old.best.velocity, claims.last, elapsed_s
            )
            if not turn_claims.doubt.belied:
                _measure_turn(filter_, report, claims.last)
        best = Moments(*imm.moments(filter_))
    return Estimate(
        float(report.time),
        report.position,
        old.sensor,
        best,
        shown,
        filter_,
        positions_filter,
        position_noise,
        velocity_noise,
        with_position(old.fits, elapsed_s, step, 2 / (ellipse[1] + ellipse[2])),
        claims,
        turn_claims,
    )


def _position_noise(old: Estimate, report: Report, step: complex, elapsed_s: float) -> Noise:
    """Return the learnt noise after a report. It learns nothing from one that admits to more."""
    noise, stated_m = old.position_noise, report.accuracy_m or 0.0
    if stated_m**2 > 4 * noise.variance:
        return noise._replace(step_s=0.0)
    noise = noise.updated(step, elapsed_s, _UNKNOWN_ACCELERATION_MPS2)
    return noise.at_least(_LEAST_POSITION_NOISE_M**2)


def _claimed_velocity(report: Report, heading_rad: float | None = None) -> complex | None:
    """Return a report's velocity, if it has one. A speed alone is taken along `heading_rad`."""
    speed_mps, course_rad = report.speed_mps, report.course_rad
    if speed_mps is None or speed_mps >= _OFF_SCALE_MPS:
        return None
    if course_rad is None and speed_mps < STOPPED_MPS:
        return 0j
    course_rad = heading_rad if course_rad is None else course_rad
    return None if course_rad is None else cmath.rect(speed_mps, course_rad)


def _measure_turn(filter_: Floats, report: Report, velocity: complex) -> None:
    """Update a filter with a report's rate of turn, as an acceleration to port."""
    rate_radps, speed_mps = report.turn_rate_radps, abs(velocity)
    if rate_radps is not None and speed_mps > _STEERAGE_MPS:
        error_mps2 = speed_mps * (_TURN_NOISE_RADPS + _TURN_NOISE_SHARE * abs(rate_radps))
        to_port = 1j * velocity / speed_mps
        imm.measure(filter_, imm.ACCELERATION, to_port, rate_radps * speed_mps, error_mps2**2)
