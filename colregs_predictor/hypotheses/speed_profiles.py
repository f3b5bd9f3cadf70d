"""Turn paths into candidate trajectories, by sailing each at every speed profile that suits it."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.geometry import clamp, interpolate
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Hull, Motion, Trend
from colregs_predictor.hypotheses.paths import CandidatePaths, PathKind


class SpeedProfile(IntEnum):
    """How a vessel's speed develops. The value picks its one-hot column in the network's input."""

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
    STOP_SOON = 5
    """She stops within about four minutes."""
    STOP_LATER = 6
    """She stops within about nine minutes."""
    AS_THEY_DID_IN_PROPORTION = 7
    """She follows a passage's speeds, scaled throughout by the ratio of hers to its first."""
    AS_THEY_DID = 8
    """She starts at her own speed and settles to a passage's speeds."""


class Candidates(NamedTuple):
    """One vessel's candidates, one to a row. Each is a path sailed at a speed profile."""

    trajectories: Points
    """(candidates, steps): positions every STEP_S from the cycle's time."""
    path_rows: NDArray[np.int64]
    """(candidates,): the row of its path in CandidatePaths."""
    profiles: NDArray[np.int64]
    """(candidates,): its SpeedProfile."""


_PROFILE_COUNT = len(SpeedProfile)

# The profiles for each kind of path. HOLD leads each list, because the hypothesis stage takes a
# path's first candidate to be the one at her present speed.
_PASSAGE_PROFILES = np.array(
    [SpeedProfile.HOLD, SpeedProfile.AS_THEY_DID_IN_PROPORTION, SpeedProfile.AS_THEY_DID]
)
_VEER_AND_BERTH_PROFILES = np.array([SpeedProfile.HOLD, SpeedProfile.SLOW, SpeedProfile.SPEED_UP])
_OTHER_PROFILES = np.array(
    [
        SpeedProfile.HOLD,
        SpeedProfile.TREND,
        SpeedProfile.SLOW,
        SpeedProfile.MEAN,
        SpeedProfile.SPEED_UP,
        SpeedProfile.STOP_SOON,
        SpeedProfile.STOP_LATER,
    ]
)

# The shapes of the profiles. The network was trained on these, so a change needs a new fit.
_ACCELERATION_DECAY_S = 70.0
"""The time constant of TREND."""
_SETTLING_S = 90.0
"""The time constant of SLOW, SPEED_UP and AS_THEY_DID."""
_MEAN_SETTLING_S = 25.0
"""The time constant of MEAN."""
_SLOW_LOSS = 0.45
"""The fraction of her speed that SLOW takes off."""
_STOP_SOON_S, _STOP_SOON_POWER = 110.0, 1.5
_STOP_LATER_S, _STOP_LATER_POWER = 340.0, 3
"""While she stops, speed = present speed * exp(-(t / time) ** power)."""
_MAX_SPEED_RATIO = 4.0
"""A passage is replayed at most this many times faster or slower than it was sailed."""

_BRAKING_S = 130.0
"""Vessels take about this long to come alongside from their speed, and large ones longer."""
_MIN_BRAKING_FROM_MPS = 2.0
"""A slower vessel brakes as hard as one at this speed."""

_GAINING_S, _MAX_GAIN_MPS = 150.0, 6.0
"""A vessel that is accelerating may go on doing so for this long, and gain at most this much."""
_SPEED_MARGIN = 1.12
"""Any vessel may go this much faster."""
_SLOW_VESSEL_MARGIN, _HARBOUR_SPEED_MPS = 1.8, 4.5
"""A slow vessel may go this much faster, up to this speed."""


@compiled
def top_speed(motion: Motion, trend: Trend) -> float:
    """Return the speed in m/s that she might work up to: her cruising speed, or a higher guess."""
    speed = motion.speed_mps
    gaining = speed + clamp(trend.acceleration_mps2 * _GAINING_S, 0.0, _MAX_GAIN_MPS)
    if_slow = min(_SLOW_VESSEL_MARGIN * speed, _HARBOUR_SPEED_MPS)
    return max(trend.cruising_mps, gaining, _SPEED_MARGIN * speed, if_slow)


@compiled
def _profiles_for(kind: int) -> NDArray[np.int64]:
    if kind == PathKind.PASSAGE:
        return _PASSAGE_PROFILES
    if kind == PathKind.VEERING or kind == PathKind.BERTH:
        return _VEER_AND_BERTH_PROFILES
    return _OTHER_PROFILES


@compiled
def _speeds(motion: Motion, trend: Trend, times: Floats) -> Floats:
    """Return her speed in m/s at `times` seconds after her report, shape (profiles, times).

    The rows of the profiles that follow a passage are left at 0.
    """
    speed, top = motion.speed_mps, top_speed(motion, trend)
    settled = 1 - np.exp(-times / _SETTLING_S)
    gain = clamp(trend.acceleration_mps2 * _ACCELERATION_DECAY_S, -speed, top - speed)
    to_mean = min(abs(trend.mean_velocity), top) - speed
    speeds = np.zeros((_PROFILE_COUNT, len(times)))
    speeds[SpeedProfile.HOLD.value] = speed
    speeds[SpeedProfile.TREND.value] = speed + gain * (1 - np.exp(-times / _ACCELERATION_DECAY_S))
    speeds[SpeedProfile.SLOW.value] = speed * (1 - _SLOW_LOSS * settled)
    speeds[SpeedProfile.MEAN.value] = speed + to_mean * (1 - np.exp(-times / _MEAN_SETTLING_S))
    speeds[SpeedProfile.SPEED_UP.value] = speed + (top - speed) * settled
    speeds[SpeedProfile.STOP_SOON.value] = speed * np.exp(
        -((times / _STOP_SOON_S) ** _STOP_SOON_POWER)
    )
    speeds[SpeedProfile.STOP_LATER.value] = speed * np.exp(
        -((times / _STOP_LATER_S) ** _STOP_LATER_POWER)
    )
    return speeds


@compiled
def _runs(speeds: Floats, stop_m: float, braking_mps2: float) -> Floats:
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
def candidates_of(
    paths: CandidatePaths, motion: Motion, trend: Trend, hull: Hull, steps: int
) -> Candidates:
    """Return a trajectory of `steps` points for each path at each speed profile that suits it.

    They are in the order of the paths, so the first is straight on at her present speed. Profiles
    start at her report, and trajectories `motion.age_s` later, at the cycle's time.
    """
    pairs = [
        (path, profile)
        for path in range(len(paths.kinds))
        for profile in _profiles_for(paths.kinds[path])
    ]
    age_steps = motion.age_s / STEP_S
    run_steps = steps + max(math.ceil(age_steps), 0) + 1
    speeds = _speeds(motion, trend, (np.arange(run_steps - 1) + 0.5) * STEP_S)
    braking_mps2 = min(
        max(motion.speed_mps, _MIN_BRAKING_FROM_MPS) / _BRAKING_S, hull.acceleration_mps2 / 2
    )
    trajectories = np.empty((len(pairs), steps), np.complex128)
    path_rows, profiles = np.empty(len(pairs), np.int64), np.empty(len(pairs), np.int64)
    for row, (path, profile) in enumerate(pairs):
        path_rows[row], profiles[row], stop_m = path, profile, paths.stop_m[path]
        if profile == SpeedProfile.AS_THEY_DID or profile == SpeedProfile.AS_THEY_DID_IN_PROPORTION:
            progress_m = paths.progress_m[path]
            runs = _passage_runs(progress_m, profile, motion.speed_mps, stop_m, run_steps)
        else:
            needed_mps2 = motion.speed_mps**2 / (2 * max(stop_m, 1.0))
            runs = _runs(speeds[profile], stop_m, max(braking_mps2, needed_mps2))
        for k in range(steps):
            i = max(int(k + age_steps), 0)
            run_m = runs[i] + (runs[i + 1] - runs[i]) * (k + age_steps - i)
            trajectories[row, k] = interpolate(paths.curves[path], run_m / paths.stride_m)
    return Candidates(trajectories, path_rows, profiles)
