"""Set and drift, from own ship's data: a Kalman filter.

Her velocity over the ground is the current, plus her speed through the water along her heading.
So any motion across her heading is the current's. Along it, the current and her speed can be told
apart only by the speed that was ordered, or after a turn. Leeway counts as current.

Vectors are complex: metres east and north.
"""

import cmath
import math

import numpy as np

from colregs_predictor.core.report import Position, Report, velocity_of
from colregs_predictor.core.units import Floats, wrap
from colregs_predictor.geo.flat_earth import flat_moved, flat_offset
from colregs_predictor.planning.boat import Boat

# The state is her offset from the last estimated position, the current, and her speed.
_OFFSET, _CURRENT, _SPEED = slice(0, 2), slice(2, 4), 4

_USUAL_CURRENT_MPS = 1.0  # The standard deviation of the current before anything is known.
_CURRENT_WANDER = 0.015  # The current changes by this many m/s in the root of a second.
_POSITION_WANDER = 0.2  # Waves move her by this many metres in the root of a second.
_SPEED_WANDER = 0.05  # The same for her speed under a steady order, in m/s.
_FREE_SPEED_WANDER = 0.5  # The same, while her orders are unknown.
_SPEED_MODEL_ERROR = 2.0  # Her answer to an order is uncertain by this multiple of itself.
_POSITION_NOISE_M = 1.5  # The least standard deviation of a position.
_VELOCITY_NOISE_MPS = 0.1  # The standard deviation of one second's velocity.
_SLIP_LENGTHS = 1.0  # A turn makes her slip sideways, at up to her length times the rate of turn.
_JUMP_SIGMAS = 6.0  # A position that is farther off than this has jumped, and is taken as it is.
_LONGEST_GAP_S = 30.0  # After a longer gap only the current is kept.
_SAME_RAD = 1e-6  # A course this near to the heading was not measured: the twist had only x.


class CurrentFilter:
    """Estimates the current, her speed through the water and her smoothed position."""

    def __init__(self) -> None:
        self.position, self.time, self.heading_rad = Position(0.0, 0.0), -math.inf, 0.0
        self._state, self._covariance = np.zeros(5), np.eye(5) * _USUAL_CURRENT_MPS**2
        self._turning_radps = 0.0

    @property
    def current(self) -> complex:
        """The water's velocity over the ground."""
        return complex(*self._state[_CURRENT])

    @property
    def speed_mps(self) -> float:
        """Her speed through the water."""
        return float(self._state[_SPEED])

    def update(self, fix: Report, heading_rad: float, boat: Boat, order_mps: float | None) -> None:
        """Take in a fix. `order_mps` is the speed that she has been ordered since the last."""
        assert fix.position is not None
        step_s, self.time = fix.time - self.time, fix.time
        noise_m = max(fix.accuracy_m or 0.0, _POSITION_NOISE_M)
        if 0 < step_s <= _LONGEST_GAP_S:
            self._predict(step_s, wrap(heading_rad - self.heading_rad), boat, order_mps)
            self._take_position(flat_offset(*self.position, *fix.position), noise_m, step_s)
        else:
            self._begin(fix.position, noise_m)
            step_s = 1.0
        self.heading_rad = heading_rad
        if (velocity := velocity_of(fix.speed_mps, fix.course_rad)) is not None:
            self._take_velocity(velocity, boat, step_s)
        self.position = Position(*flat_moved(*self.position, complex(*self._state[_OFFSET])))
        self._state[_OFFSET] = 0.0

    def _begin(self, position: Position, noise_m: float) -> None:
        self.position, self._turning_radps = position, 0.0
        self._state[_OFFSET] = 0.0
        current_m2ps2 = _USUAL_CURRENT_MPS**2
        self._covariance = np.diag([noise_m**2] * 2 + [current_m2ps2] * 2 + [100.0])

    def _predict(self, step_s: float, turn_rad: float, boat: Boat, order_mps: float | None) -> None:
        bow = cmath.rect(step_s, self.heading_rad + turn_rad / 2)
        moves = np.eye(5)
        moves[0, 2] = moves[1, 3] = step_s
        moves[_OFFSET, _SPEED] = bow.real, bow.imag
        wander, driven_mps = _FREE_SPEED_WANDER, 0.0
        if order_mps is not None:
            moves[_SPEED, _SPEED] = kept = math.exp(-step_s / boat.surge_lag_s)
            driven_mps = (1 - kept) * order_mps
            gain_mps2 = abs(order_mps - self.speed_mps) / boat.surge_lag_s
            wander = _SPEED_WANDER + _SPEED_MODEL_ERROR * gain_mps2
        # The slip outlasts the turn.
        fading = self._turning_radps * math.exp(-step_s / boat.helm_s)
        self._turning_radps = max(abs(turn_rad) / max(step_s, 1.0), fading)
        slipping = _POSITION_WANDER + self._slip_mps(boat)
        wanders = np.array([slipping] * 2 + [_CURRENT_WANDER] * 2 + [wander])
        self._state = moves @ self._state
        self._state[_SPEED] += driven_mps
        self._covariance = moves @ self._covariance @ moves.T + np.diag(wanders**2 * step_s)

    def _slip_mps(self, boat: Boat) -> float:
        """Return the doubt that a turn adds to one second's velocity, which errs alike for long."""
        return _SLIP_LENGTHS * boat.length_m * self._turning_radps * math.sqrt(boat.helm_s)

    def _take_position(self, offset: complex, noise_m: float, step_s: float) -> None:
        spread_m = math.sqrt(self._covariance[_OFFSET, _OFFSET].trace() + noise_m**2)
        if abs(offset - complex(*self._state[_OFFSET])) > _JUMP_SIGMAS * spread_m:
            self._covariance[_OFFSET, _OFFSET] += np.eye(2) * abs(offset) ** 2 + 1e4
        # Fixes that come faster than once a second are not independent.
        noise_m /= math.sqrt(min(step_s, 1.0))
        self._measure(np.array([1.0, 0, 0, 0, 0]), offset.real, noise_m)
        self._measure(np.array([0, 1.0, 0, 0, 0]), offset.imag, noise_m)

    def _take_velocity(self, velocity: complex, boat: Boat, step_s: float) -> None:
        bow, share = cmath.rect(1.0, self.heading_rad), 1 / math.sqrt(min(step_s, 1.0))
        aboard = velocity / bow
        along, across = [0, 0, bow.real, bow.imag, 1], [0, 0, -bow.imag, bow.real, 0]
        self._measure(np.array(along), aboard.real, share * _VELOCITY_NOISE_MPS)
        if abs(aboard.imag) > _SAME_RAD * abs(velocity):
            noise_mps = _VELOCITY_NOISE_MPS + self._slip_mps(boat)
            self._measure(np.array(across), aboard.imag, share * noise_mps)

    def _measure(self, row: Floats, value: float, noise: float) -> None:
        """Update by one measurement of `row @ state`."""
        shared = self._covariance @ row
        gain = shared / (row @ shared + noise**2)
        self._state += gain * (value - row @ self._state)
        self._covariance -= np.outer(gain, shared)
