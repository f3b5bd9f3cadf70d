"""The ways that a vessel might go: curves from her last report, as yet without a pace."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.chart.clearance import CHART_WRONG_M, Grid, clearances
from colregs_predictor.core.geometry import interpolate, norm, towards, unit
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Motion, Trend
from colregs_predictor.history import queries
from colregs_predictor.history.index import IndexArrays
from colregs_predictor.routing.path_follower import push_off_shore


class PathKind(IntEnum):
    """Where a way comes from."""

    STRAIGHT = 0
    MEAN_COURSE = 1
    TURNING = 2
    VEERING = 3
    FAIRWAY = 4
    ROUND_LAND = 5
    DESTINATION = 6
    BERTH = 7
    PASSAGE = 8


FACTS = (
    "own_track_or_berth",
    "sailed_backwards",
    "passage_distance",
    "passage_angle",
    "passage_faster",
    "passage_speed_mismatch",
    "passage_came_another_way",
    "passage_unknown_share",
    "passage_size_mismatch",
    "passage_just_before",
    "passage_over_land",
    "rank",
    "goal_off_course",
    "goal_not_closed",
    "goal_distance",
)
"""What is known about a way besides its shape. Each is 0 where it does not apply."""

OWN, OVER_LAND, RANK, OFF_COURSE = map(
    FACTS.index, ("own_track_or_berth", "passage_over_land", "rank", "goal_off_course")
)


class CandidatePaths(NamedTuple):
    """Rows of curves with a point every `stride_m`. A way with a finite `stop_m` ends there.

    `progress_m` is how far along it the vessel that made a passage was, every STEP_S.
    """

    kinds: NDArray[np.int64]
    curves: Points
    stop_m: Floats
    facts: Floats
    progress_m: Floats
    stride_m: float


_TURN_FADES_S = (25.0, 90.0)
_VEERS = ((0.22, 100.0), (0.7, 200.0), (2.6, 200.0))
"""Alterations that nothing foretells, to either side: how large, and halfway done when."""

_OFFSET_FADES_S, _COURSE_FADES_S = 400.0, 45.0
KINEMATIC = 2 + len(_TURN_FADES_S) + 2 * len(_VEERS)


@compiled
def _steered(motion: Motion, turned: Floats, stride_m: float) -> Points:
    curve = np.full(len(turned), motion.position)
    for k in range(1, len(turned)):
        curve[k] = curve[k - 1] + stride_m * towards(motion.course_rad + turned[k - 1])
    return curve


@compiled
def add_kinematic(ways: CandidatePaths, motion: Motion, trend: Trend) -> None:
    """Fill the first rows: straight on, her mean course, her present turn fading, and veers."""
    stride_m = ways.stride_m
    times = (np.arange(ways.curves.shape[1]) + 0.5) * stride_m / motion.speed_mps
    ways.kinds[0], ways.curves[0] = PathKind.STRAIGHT, _steered(motion, 0 * times, stride_m)
    mean = np.angle(trend.mean_velocity) * (1 - np.exp(-times / 20))
    ways.kinds[1], ways.curves[1] = PathKind.MEAN_COURSE, _steered(motion, mean, stride_m)
    row = 2
    for rank, fade_s in enumerate(_TURN_FADES_S):
        whole = min(max(trend.turn_radps * fade_s, -math.pi), math.pi)
        ways.kinds[row], ways.facts[row, RANK] = PathKind.TURNING, rank
        ways.curves[row] = _steered(motion, whole * (1 - np.exp(-times / fade_s)), stride_m)
        row += 1
    for rank, (angle, halfway_s) in enumerate(_VEERS):
        done = 1 - np.exp(-0.7 * (times / halfway_s) ** 2)
        for side in (1, -1):
            ways.kinds[row], ways.facts[row, RANK] = PathKind.VEERING, rank
            ways.curves[row] = _steered(motion, side * angle * done, stride_m)
            row += 1


@compiled
def add_passages(
    ways: CandidatePaths,
    first: int,
    grid: Grid,
    arrays: IndexArrays,
    passages: Floats,
    motion: Motion,
    trend: Trend,
    length_m: float,
    time: float,
) -> None:
    """Fill rows with where others went from here, bent to leave from her place and course."""
    points = ways.curves.shape[1]
    along_m = np.arange(points) * ways.stride_m
    times = along_m / motion.speed_mps
    ahead = towards(motion.course_rad)
    for k in range(len(passages)):
        passage, row, sense = passages[k], first + k, passages[k, queries.SENSE]
        track, known = queries.sailed(arrays, passage, sense, ways.progress_m.shape[1], STEP_S)
        progress = ways.progress_m[row]
        for i in range(1, len(track)):
            progress[i] = progress[i - 1] + norm(track[i] - track[i - 1]) + 1e-6
        stops = progress[-1] - progress[-4] < 3
        onward = unit(track[-1] - track[-4])
        swing = ahead - ahead * towards(passage[queries.ANGLE])
        for i, index in enumerate(np.interp(along_m, progress, np.arange(len(track) * 1.0))):
            left = max(1 - along_m[i] / progress[-1], 0.0) if stops else 1.0
            place = interpolate(track, index) + (
                0 if stops else onward * max(along_m[i] - progress[-1], 0.0)
            )
            place += (motion.position - track[0]) * math.exp(-times[i] / _OFFSET_FADES_S) * left
            ways.curves[row, i] = (
                place + swing * along_m[i] * math.exp(-times[i] / _COURSE_FADES_S) * left
            )
        # A vessel that sailed over the chart's land shows that the chart is wrong there.
        over_land = clearances(grid, track[: min(known + 1, points)].copy()).min() < -CHART_WRONG_M
        if not over_land:
            ways.curves[row] = push_off_shore(grid, ways.curves[row])
        ways.kinds[row] = PathKind.PASSAGE
        ways.stop_m[row] = progress[-1] if stops else math.inf
        faster = math.log(passage[queries.SPEED] / motion.speed_mps)
        # Where that vessel came from, against where she did.
        back_s = trend.seen_s * min(math.exp(-faster), 3.0)
        earlier = queries.sailed(arrays, passage, -sense, 2, back_s)[0]
        other_way = norm(earlier[1] - earlier[0] - trend.came_from * ahead) / (
            norm(trend.came_from) + 100
        )
        n = int(passage[queries.POINT])
        sized = length_m > 0 and arrays.length_m[n] > 0
        ways.facts[row, : RANK + 1] = (
            passage[queries.OWN],
            1.0 * (sense < 0),
            math.log1p(passage[queries.APART] / 60),
            math.log1p(abs(passage[queries.ANGLE]) / 0.1),
            faster,
            math.log1p(abs(faster) / 0.1),
            math.log1p(other_way / 0.1),
            max(1 - known * STEP_S * math.exp(faster) / 600, 0.0),
            abs(math.log(length_m / arrays.length_m[n]))
            if sized
            else 0.5 * (1 - passage[queries.OWN]),
            1.0 * (abs(time - arrays.time[n]) < 1200),
            1.0 * over_land,
            math.log1p(k),
        )
