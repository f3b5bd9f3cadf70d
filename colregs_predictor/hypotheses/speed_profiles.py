"""Speed profiles: how far along a candidate path a vessel is at each time."""

import math
from enum import IntEnum

import numpy as np

from colregs_predictor.core.geometry import clamp
from colregs_predictor.core.jit import compilable, compiled
from colregs_predictor.core.units import Floats
from colregs_predictor.core.vessel import STEP_S, Hull, Motion, Trend
from colregs_predictor.hypotheses.paths import CandidatePaths, PathKind


class SpeedProfile(IntEnum):
    """How a vessel's speed develops."""

    HOLD = 0
    """She keeps her present speed."""
    TREND = 1
    """Her present acceleration dies away."""
    SLOW = 2
    """She slows to a little over half her speed."""
    MEAN = 3
    """She returns to her mean speed of the last minutes."""
    SPEED_UP = 4
    """She works up to `top_speed`."""
    AS_THEY_DID_IN_PROPORTION = 5
    """She follows a passage's speeds, scaled throughout by the ratio of hers to its first."""
    AS_THEY_DID = 6
    """She starts at her own speed and settles to a passage's speeds."""


# The shapes of the profiles. The network was trained on these, so a change needs a new fit.
_ACCELERATION_DECAY_S = 70.0
"""The time constant of TREND."""
_SETTLING_S = 90.0
"""The time constant of SLOW, SPEED_UP and AS_THEY_DID."""
_MEAN_SETTLING_S = 25.0
"""The time constant of MEAN."""
_SLOW_LOSS = 0.45
"""The fraction of her speed that SLOW takes off."""
_MAX_SPEED_RATIO = 4.0
"""A passage is replayed at most this many times faster or slower than it was sailed."""

_BRAKING_S = 130.0
"""Vessels take about this long to come alongside from their speed, and large ones longer."""
_MIN_BRAKING_FROM_MPS = 2.0
"""A slower vessel brakes as hard as one at this speed."""

_GAINING_S = 150.0  # A vessel that is accelerating may go on doing so for this long.
_MAX_GAIN_MPS = 6.0  # A vessel that is accelerating gains at most this much speed.
_SPEED_MARGIN = 1.12  # Any vessel may go this many times faster.
_SLOW_VESSEL_MARGIN = 1.8  # A slow vessel may go this many times faster.
_HARBOUR_SPEED_MPS = 4.5  # _SLOW_VESSEL_MARGIN raises a speed to at most this.


@compilable
def top_speed(motion: Motion, trend: Trend) -> float:
    """Return the speed in m/s that she might work up to: her cruising speed, or a higher guess."""
    speed = motion.speed_mps
    gaining = speed + min(max(trend.acceleration_mps2 * _GAINING_S, 0.0), _MAX_GAIN_MPS)
    if_slow = min(_SLOW_VESSEL_MARGIN * speed, _HARBOUR_SPEED_MPS)
    return max(trend.cruising_mps, gaining, _SPEED_MARGIN * speed, if_slow)


@compiled
def profiles_for(kind: int) -> tuple[int, int]:
    """Return the two speed profiles that are offered with a kind of path."""
    if kind == PathKind.PASSAGE:
        return SpeedProfile.AS_THEY_DID_IN_PROPORTION.value, SpeedProfile.AS_THEY_DID.value
    if kind == PathKind.STRAIGHT:
        return SpeedProfile.HOLD.value, SpeedProfile.TREND.value
    if kind == PathKind.MEAN_COURSE:
        return SpeedProfile.HOLD.value, SpeedProfile.MEAN.value
    if kind == PathKind.TURNING or kind == PathKind.VEERING:
        return SpeedProfile.HOLD.value, SpeedProfile.SLOW.value
    return SpeedProfile.HOLD.value, SpeedProfile.SPEED_UP.value


@compiled
def _speeds(profile: int, motion: Motion, trend: Trend, steps: int) -> Floats:
    """Return her speed in m/s during each STEP_S after her report, shape (steps,)."""
    speed, top = motion.speed_mps, top_speed(motion, trend)
    change, settling_s = 0.0, _SETTLING_S
    if profile == SpeedProfile.TREND:
        change = clamp(trend.acceleration_mps2 * _ACCELERATION_DECAY_S, -speed, top - speed)
        settling_s = _ACCELERATION_DECAY_S
    elif profile == SpeedProfile.MEAN:
        change, settling_s = min(abs(trend.mean_velocity), top) - speed, _MEAN_SETTLING_S
    elif profile == SpeedProfile.SLOW:
        change = -_SLOW_LOSS * speed
    elif profile == SpeedProfile.SPEED_UP:
        change = top - speed
    speeds, decay = np.empty(steps), math.exp(-STEP_S / settling_s)
    left = change * math.sqrt(decay)
    for k in range(steps):
        speeds[k], left = speed + change - left, left * decay
    return speeds


@compiled
def braked_runs(speeds: Floats, stop_m: float, braking_mps2: float) -> Floats:
    """Return the metres run at every STEP_S, shape (len(speeds) + 1,), braking to stop at `stop_m`.

    Her speed is capped at sqrt(2 * braking * distance left).
    """
    runs = np.zeros(len(speeds) + 1)
    for k, speed in enumerate(speeds):
        allowed = math.sqrt(2 * braking_mps2 * (stop_m - runs[k]))
        runs[k + 1] = min(runs[k] + STEP_S * min(speed, allowed), stop_m)
    return runs


@compiled
def _passage_runs(
    progress_m: Floats, profile: int, speed_mps: float, stop_m: float, steps: int
) -> Floats:
    """Return the metres run at every STEP_S, shape (steps,), at a passage's changing speeds.

    `progress_m` is the passage's own run, which is replayed faster or slower to suit `speed_mps`.
    """
    ratio = clamp(speed_mps * STEP_S / progress_m[1], 1 / _MAX_SPEED_RATIO, _MAX_SPEED_RATIO)
    runs = np.empty(steps)
    for k in range(steps):
        index = ratio * k
        if profile == SpeedProfile.AS_THEY_DID:
            settled = 1 - math.exp(-k * STEP_S / _SETTLING_S)
            index = k + (ratio - 1) * _SETTLING_S / STEP_S * settled
        i = min(int(index), len(progress_m) - 2)
        runs[k] = min(progress_m[i] + (progress_m[i + 1] - progress_m[i]) * (index - i), stop_m)
    return runs


@compiled
def runs_along(
    paths: CandidatePaths,
    row: int,
    profile: int,
    motion: Motion,
    trend: Trend,
    hull: Hull,
    steps: int,
) -> Floats:
    """Return the metres run along a path at every STEP_S from her report, shape (steps,)."""
    stop_m = paths.stop_m[row]
    if profile == SpeedProfile.AS_THEY_DID or profile == SpeedProfile.AS_THEY_DID_IN_PROPORTION:
        return _passage_runs(paths.progress_m[row], profile, motion.speed_mps, stop_m, steps)
    speeds = _speeds(profile, motion, trend, steps - 1)
    return braked_runs(speeds, stop_m, _braking(motion, hull, stop_m))


@compiled
def runs_to_stop(motion: Motion, hull: Hull, stop_m: float, steps: int) -> Floats:
    """Return the metres run at every STEP_S, shape (steps,), if she holds her speed and then stops.

    She stops after `stop_m`, which may be infinite.
    """
    return braked_runs(np.full(steps - 1, motion.speed_mps), stop_m, _braking(motion, hull, stop_m))


@compilable
def _braking(motion: Motion, hull: Hull, stop_m: float) -> float:
    """Return her usual deceleration in m/s², or the harder one that stops her within `stop_m`."""
    usual_mps2 = min(
        max(motion.speed_mps, _MIN_BRAKING_FROM_MPS) / _BRAKING_S, hull.acceleration_mps2 / 2
    )
    return max(usual_mps2, motion.speed_mps**2 / (2 * max(stop_m, 1.0)))
