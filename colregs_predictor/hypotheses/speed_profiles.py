"""Candidates: each way, sailed at each pace that suits it."""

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
    """How her speed develops."""

    HOLD = 0
    TREND = 1
    SLOW = 2
    MEAN = 3
    SPEED_UP = 4
    STOP_SOON = 5
    STOP_LATER = 6
    AS_THEY_DID_IN_PROPORTION = 7
    AS_THEY_DID = 8


class Candidates(NamedTuple):
    """Paths with a point every STEP_S from now, and the way and pace that each is made of."""

    paths: Points
    ways: NDArray[np.int64]
    paces: NDArray[np.int64]


_ACCELERATION_FADES_S = 70.0
_SETTLES_S = 90.0
_BRAKING_S = 130.0
"""Vessels take about this long to come alongside from their speed, and large ones longer."""


@compiled
def best_speed(motion: Motion, trend: Trend) -> float:
    """The speed that she would work up to: her own best, or a guess if she has shown none."""
    gaining = motion.speed_mps + clamp(trend.acceleration_mps2 * 150, 0.0, 6.0)
    return max(
        trend.cruising_mps, gaining, 1.12 * motion.speed_mps, min(1.8 * motion.speed_mps, 4.5)
    )


@compiled
def _suits(kind: int, pace: int) -> bool:
    if kind == PathKind.PASSAGE:
        return pace == SpeedProfile.HOLD or pace >= SpeedProfile.AS_THEY_DID_IN_PROPORTION
    if kind == PathKind.VEERING or kind == PathKind.BERTH:
        return (
            pace == SpeedProfile.HOLD or pace == SpeedProfile.SLOW or pace == SpeedProfile.SPEED_UP
        )
    return pace <= SpeedProfile.STOP_LATER


@compiled
def _speeds(motion: Motion, trend: Trend, times: Floats) -> Floats:
    """For each pace that needs no passage, her speed at these times after her report."""
    speed, best = motion.speed_mps, best_speed(motion, trend)
    settled = 1 - np.exp(-times / _SETTLES_S)
    gain = clamp(trend.acceleration_mps2 * _ACCELERATION_FADES_S, -speed, best - speed)
    speeds = np.empty((SpeedProfile.STOP_LATER + 1, len(times)))
    speeds[SpeedProfile.HOLD.value] = speed
    speeds[SpeedProfile.TREND.value] = speed + gain * (1 - np.exp(-times / _ACCELERATION_FADES_S))
    speeds[SpeedProfile.SLOW.value] = speed * (1 - 0.45 * settled)
    speeds[SpeedProfile.MEAN.value] = speed + (min(abs(trend.mean_velocity), best) - speed) * (
        1 - np.exp(-times / 25)
    )
    speeds[SpeedProfile.SPEED_UP.value] = speed + (best - speed) * settled
    speeds[SpeedProfile.STOP_SOON.value] = speed * np.exp(-((times / 110) ** 1.5))
    speeds[SpeedProfile.STOP_LATER.value] = speed * np.exp(-((times / 340) ** 3))
    return speeds


@compiled
def _runs(speeds: Floats, stop_m: float, braking_mps2: float) -> Floats:
    """Distance at each step, with her speed held down so that she stops where the way ends."""
    runs = np.zeros(len(speeds) + 1)
    for k, speed in enumerate(speeds):
        allowed = math.sqrt(2 * braking_mps2 * (stop_m - runs[k]))
        runs[k + 1] = min(runs[k] + STEP_S * min(speed, allowed), stop_m)
    return runs


@compiled
def _their_runs(
    progress_m: Floats, pace: int, speed_mps: float, stop_m: float, steps: int
) -> Floats:
    """Distance at each step when she speeds up, slows and waits as the passage did."""
    ratio = clamp(speed_mps * STEP_S / progress_m[1], 0.25, 4.0)
    runs = np.empty(steps)
    for k in range(steps):
        index = ratio * k
        if pace == SpeedProfile.AS_THEY_DID:
            index = k + (ratio - 1) * _SETTLES_S / STEP_S * (1 - math.exp(-k * STEP_S / _SETTLES_S))
        i = min(int(index), len(progress_m) - 2)
        runs[k] = min(progress_m[i] + (progress_m[i + 1] - progress_m[i]) * (index - i), stop_m)
    return runs


@compiled
def candidates_of(
    ways: CandidatePaths, motion: Motion, trend: Trend, hull: Hull, steps: int
) -> Candidates:
    """Every way at every pace that suits it. The first is straight on at her present speed."""
    pairs = np.array(
        [
            (way, pace)
            for way in range(len(ways.kinds))
            for pace in range(SpeedProfile.AS_THEY_DID + 1)
            if _suits(ways.kinds[way], pace)
        ]
    )
    late = motion.age_s / STEP_S
    since_report = steps + max(math.ceil(late), 0) + 1
    speeds = _speeds(motion, trend, (np.arange(since_report - 1) + 0.5) * STEP_S)
    braking_mps2 = min(max(motion.speed_mps, 2.0) / _BRAKING_S, hull.acceleration_mps2 / 2)
    paths = np.empty((len(pairs), steps), np.complex128)
    for row in range(len(pairs)):
        way, pace = pairs[row]
        stop_m = ways.stop_m[way]
        if pace <= SpeedProfile.STOP_LATER:
            needed_mps2 = motion.speed_mps**2 / (2 * max(stop_m, 1.0))
            runs = _runs(speeds[pace], stop_m, max(braking_mps2, needed_mps2))
        else:
            runs = _their_runs(ways.progress_m[way], pace, motion.speed_mps, stop_m, since_report)
        for k in range(steps):
            i = max(int(k + late), 0)
            run_m = runs[i] + (runs[i + 1] - runs[i]) * (k + late - i)
            paths[row, k] = interpolate(ways.curves[way], run_m / ways.stride_m)
    return Candidates(paths, pairs[:, 0].copy(), pairs[:, 1].copy())
