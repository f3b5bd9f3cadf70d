"""An interacting multiple-model (IMM) filter: one Kalman filter for each way that a vessel moves.

The state is (east, north) position, velocity and acceleration, in metres and seconds. Under way,
each mode follows Singer's model: acceleration is a random process that fades with a time constant,
and velocity has white noise on top. At rest, velocity is noise about zero.

The code is plain loops, because the node compiles it at its first start and these compile quickly.
"""

import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.jit import compiled, compiled_leaf
from colregs_predictor.core.units import Floats

POSITION = 0  # The index of the east position in the state. The north position follows it.
VELOCITY = 2  # The index of the east velocity in the state. The north velocity follows it.
ACCELERATION = 4  # The index of the east acceleration in the state. The north one follows it.
_SIZE = 6  # The number of values in the state.

# A filter is one array, of shape (modes, 8, 6). Each mode's first six rows are its covariance.
_MEAN = 6  # The row of a mode's mean.
_SHARE = 7  # The row whose first number is the mode's probability.

_AT_REST = 0  # The index of the mode for a vessel at rest.
_MODES = np.array(
    # Fitted to the error up to a minute ahead, on simulated radar plots of five training waters,
    # and then made more agile, so that a reported turn shows at once.
    # Velocity noise (m²/s³), acceleration (m/s²), its time constant (s), mean stay (s), share.
    [
        (0.0, 0.0, 1.0, 600.0, 0.09),  # At rest.
        (1.5e-4, 0.001, 30.0, 900.0, 0.77),  # Steady.
        (1.5e-3, 0.018, 50.0, 70.0, 0.12),  # Turning, or changing speed.
        (8e-2, 0.08, 8.0, 40.0, 0.02),  # Manoeuvring hard.
    ]
)
_MODE_COUNT = len(_MODES)  # The number of motion models.

_REST_SPEED_MPS = 0.05  # The standard deviation of velocity at rest.
_REST_WANDER_M2PS = 0.05  # How fast the variance of a resting vessel's position grows.
_BRAKING_MPS2 = 0.1  # A vessel that needs more than this to stop is unlikely to have stopped.
_UNKNOWN_SPEED_MPS = 10.0  # The standard deviation of velocity before anything is known.
_AGILE_FROM_MPS = 8.0  # At this speed, accelerations are 1.5 times those in the table.
_POSITION_TAILS = 6.0  # Degrees of freedom of the Student's t by which positions weigh the modes.
# Degrees of freedom of the Student's t by which velocities and turns weigh the modes. A surprise in
# them is more often a manoeuvre than a fault.
_CLAIM_TAILS = 30.0
_OUTLIER_SIGMAS = 3.0  # A position that is farther out than this counts for less.


class Moments(NamedTuple):
    """The modes' combined mean, and the standard deviations along one axis."""

    position: complex
    velocity: complex
    acceleration: complex
    position_error_m: float
    velocity_error_mps: float
    acceleration_error_mps2: float
    at_rest: float
    """The probability of that mode."""
    steady: float
    """Likewise."""


@compiled
def started(velocity: complex, variance_m2: float) -> Floats:
    """Return a filter at the origin. Its velocity is a guess, which a measurement can confirm."""
    modes = np.zeros((_MODE_COUNT, _SIZE + 2, _SIZE))
    for m in range(_MODE_COUNT):
        mode = modes[m]
        mode[_SHARE, 0] = _MODES[m, 4]
        speed_mps = _REST_SPEED_MPS if m == _AT_REST else _UNKNOWN_SPEED_MPS
        if m != _AT_REST:
            mode[_MEAN, VELOCITY], mode[_MEAN, VELOCITY + 1] = velocity.real, velocity.imag
        for k in range(2):
            mode[POSITION + k, POSITION + k] = variance_m2
            mode[VELOCITY + k, VELOCITY + k] = speed_mps * speed_mps
            mode[ACCELERATION + k, ACCELERATION + k] = _MODES[m, 1] * _MODES[m, 1]
    return modes


@compiled
def predicted(modes: Floats, elapsed_s: float, origin: complex, wander_m2ps: float) -> Floats:
    """Return a filter some time later, with positions counted from a new origin.

    `wander_m2ps` is how fast the position's variance grows for reasons other than velocity.
    """
    mixed, chances = np.zeros(modes.shape), np.zeros((_MODE_COUNT, _MODE_COUNT))
    _switch(modes, elapsed_s, chances)
    for m in range(_MODE_COUNT):
        mode = mixed[m]
        _mix(modes, chances[m], mode)
        if m == _AT_REST:
            _rest(mode, elapsed_s)
        else:
            _sail(mode, elapsed_s, _MODES[m, 0], _MODES[m, 1], _MODES[m, 2])
        mode[_MEAN, POSITION] -= origin.real
        mode[_MEAN, POSITION + 1] -= origin.imag
        for k in range(2):
            mode[POSITION + k, POSITION + k] += wander_m2ps * elapsed_s
    return mixed


@compiled_leaf
def measure(modes: Floats, part: int, axis: complex, value: float, variance: float) -> None:
    """Update a filter in place with one number: a part of the state, along a unit vector."""
    total = 0.0
    for m in range(_MODE_COUNT):
        mode = modes[m]
        mode[_SHARE, 0] *= _update(mode, part, axis.real, axis.imag, value, variance)
        mode[_SHARE, 0] += 1e-200
        total += mode[_SHARE, 0]
    for m in range(_MODE_COUNT):
        modes[m, _SHARE, 0] /= total


@compiled_leaf
def measure_vector(
    modes: Floats, part: int, value: complex, axis: complex, along: float, across: float
) -> None:
    """Update a filter in place with a vector, whose variances are along and across `axis`."""
    turned = value * axis.conjugate()
    measure(modes, part, axis, turned.real, along)
    measure(modes, part, axis * 1j, turned.imag, across)


@compiled_leaf
def moments(modes: Floats) -> tuple[complex, complex, complex, float, float, float, float, float]:
    """Return the fields of Moments. A plain tuple is much quicker to hand to Python."""
    position, position_error = _combined(modes, POSITION)
    velocity, velocity_error = _combined(modes, VELOCITY)
    acceleration, acceleration_error = _combined(modes, ACCELERATION)
    return (
        position,
        velocity,
        acceleration,
        position_error,
        velocity_error,
        acceleration_error,
        modes[_AT_REST, _SHARE, 0],
        modes[_AT_REST + 1, _SHARE, 0],
    )


@compiled_leaf
def _combined(modes: Floats, part: int) -> tuple[complex, float]:
    east, north, variance = 0.0, 0.0, 0.0
    for m in range(_MODE_COUNT):
        east += modes[m, _SHARE, 0] * modes[m, _MEAN, part]
        north += modes[m, _SHARE, 0] * modes[m, _MEAN, part + 1]
    for m in range(_MODE_COUNT):
        x, y = modes[m, _MEAN, part] - east, modes[m, _MEAN, part + 1] - north
        spread = modes[m, part, part] + modes[m, part + 1, part + 1] + x * x + y * y
        variance += modes[m, _SHARE, 0] * spread / 2
    return complex(east, north), math.sqrt(max(variance, 0.0))


@compiled_leaf
def _switch(modes: Floats, elapsed_s: float, chances: Floats) -> None:
    """Fill `chances[to, from]` with the probability of having been in one mode and now another."""
    for old in range(_MODE_COUNT):
        share = modes[old, _SHARE, 0]
        leaving = share * (1 - math.exp(-elapsed_s / _MODES[old, 3]))
        speed_mps = math.hypot(modes[old, _MEAN, VELOCITY], modes[old, _MEAN, VELOCITY + 1])
        excess = speed_mps / (0.5 + _BRAKING_MPS2 * elapsed_s)
        chances[old, old] = share
        for new in range(_MODE_COUNT):
            moving = leaving * _MODES[new, 4]
            if new == _AT_REST:
                moving /= 1 + excess * excess * excess * excess
            chances[new, old] += moving
            chances[old, old] -= moving


@compiled_leaf
def _mix(modes: Floats, chances: Floats, into: Floats) -> None:
    """Write the mean and covariance of a mixture of the modes to `into`, which is all zeros."""
    for m in range(_MODE_COUNT):
        into[_SHARE, 0] += chances[m]
    for m in range(_MODE_COUNT):
        for i in range(_SIZE):
            into[_MEAN, i] += chances[m] / into[_SHARE, 0] * modes[m, _MEAN, i]
    for m in range(_MODE_COUNT):
        weight = chances[m] / into[_SHARE, 0]
        for i in range(_SIZE):
            apart = modes[m, _MEAN, i] - into[_MEAN, i]
            for j in range(_SIZE):
                into[i, j] += weight * (
                    modes[m, i, j] + apart * (modes[m, _MEAN, j] - into[_MEAN, j])
                )


@compiled_leaf
def _rest(mode: Floats, elapsed_s: float) -> None:
    _transform(mode, min(elapsed_s, 1.0), 0.0, 0.0, 0.0, 0.0)
    for k in range(2):
        mode[POSITION + k, POSITION + k] += _REST_WANDER_M2PS * elapsed_s
        mode[VELOCITY + k, VELOCITY + k] += _REST_SPEED_MPS * _REST_SPEED_MPS


@compiled_leaf
def _sail(mode: Floats, t: float, noise: float, acceleration: float, tau: float) -> None:
    """Advance a mode by `t` seconds with Singer's model (IEEE Trans. AES 6(4), 1970)."""
    before = complex(mode[_MEAN, VELOCITY], mode[_MEAN, VELOCITY + 1])
    x = t / tau
    left = math.exp(-x)
    gone = -math.expm1(-x)
    _transform(mode, t, tau * tau * (x - gone), 1.0, tau * gone, left)
    # In a turn the acceleration turns with the vessel.
    turn = complex(mode[_MEAN, VELOCITY], mode[_MEAN, VELOCITY + 1]) * before.conjugate()
    if abs(turn) > 1.0:
        turned = complex(mode[_MEAN, ACCELERATION], mode[_MEAN, ACCELERATION + 1]) * turn
        mode[_MEAN, ACCELERATION] = turned.real / abs(turn)
        mode[_MEAN, ACCELERATION + 1] = turned.imag / abs(turn)
    agility = 0.5 + min(abs(before), 3 * _AGILE_FROM_MPS) / _AGILE_FROM_MPS
    q, s = noise * agility * agility, acceleration * acceleration * agility * agility
    twice = gone * (1 + left)
    pp = tau * tau * tau * tau * (twice + 2 * x * (1 - 2 * left - x + x * x / 3))
    pv = tau * tau * tau * (x - gone) * (x - gone)
    pa = tau * tau * (twice - 2 * x * left)
    vv = tau * tau * (2 * x - 2 * gone - gone * gone)
    for p in range(POSITION, POSITION + 2):
        v, a = p + VELOCITY, p + ACCELERATION
        mode[p, p] += s * max(pp, 0.0) + q * t * t * t / 3
        mode[v, v] += s * vv + q * t
        mode[a, a] += s * twice
        mode[p, v] = mode[v, p] = mode[p, v] + s * pv + q * t * t / 2
        mode[p, a] = mode[a, p] = mode[p, a] + s * pa
        mode[v, a] = mode[a, v] = mode[v, a] + s * tau * gone * gone


@compiled_leaf
def _transform(mode: Floats, pv: float, pa: float, vv: float, va: float, aa: float) -> None:
    """Apply the matrix [[1, pv, pa], [0, vv, va], [0, 0, aa]] to each axis of a mode."""
    for p in range(POSITION, POSITION + 2):
        v, a = p + VELOCITY, p + ACCELERATION
        for i in range(_MEAN + 1):
            mode[i, p] += pv * mode[i, v] + pa * mode[i, a]
            mode[i, v] = vv * mode[i, v] + va * mode[i, a]
            mode[i, a] *= aa
        for j in range(_SIZE):
            mode[p, j] += pv * mode[v, j] + pa * mode[a, j]
            mode[v, j] = vv * mode[v, j] + va * mode[a, j]
            mode[a, j] *= aa


@compiled_leaf
def _update(mode: Floats, part: int, x: float, y: float, value: float, variance: float) -> float:
    """Apply Kalman's update to one mode, and return the measurement's likelihood."""
    e, n = part, part + 1
    innovation = value - x * mode[_MEAN, e] - y * mode[_MEAN, n]
    expected = max(x * x * mode[e, e] + 2 * x * y * mode[e, n] + y * y * mode[n, n], 0.0)
    surprise = innovation * innovation / (expected + variance)
    outlying = surprise / (_OUTLIER_SIGMAS * _OUTLIER_SIGMAS) if part == POSITION else 1.0
    total = expected + variance * max(1.0, outlying)
    share = mode[_SHARE, 0]
    cross = mode[_SHARE]  # Borrowed for each state's covariance with the measurement.
    for i in range(_SIZE):
        cross[i] = x * mode[i, e] + y * mode[i, n]
    for i in range(_SIZE):
        mode[_MEAN, i] += cross[i] * innovation / total
        for j in range(_SIZE):
            mode[i, j] -= cross[i] * cross[j] / total
    mode[_SHARE, 0] = share
    tails = _POSITION_TAILS if part == POSITION else _CLAIM_TAILS
    density = math.exp(-(tails + 1) / 2 * math.log(1 + surprise / tails))
    return density / math.sqrt(expected + variance)
