"""Candidate paths: curves that a vessel might follow from her last report, without a speed.

This file makes the kinematic paths and those that follow past passages. `generator` adds the
paths that follow planned routes.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.chart.clearance import CHART_WRONG_M, Grid, clearances
from colregs_predictor.core.geometry import copy_into, interpolate, norm, towards, unit
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Motion, Trend
from colregs_predictor.history.index import IndexArrays
from colregs_predictor.history.queries import Passages, track_from
from colregs_predictor.routing.path_follower import push_off_shore


class PathKind(IntEnum):
    """What a path was generated from."""

    STRAIGHT = 0
    """Her present course."""
    MEAN_COURSE = 1
    """A return to her mean course of the last minutes."""
    TURNING = 2
    """Her present turn, dying away."""
    VEERING = 3
    """An alteration of course of which there is no sign yet."""
    FAIRWAY = 4
    """The way through open water that needs the least turning."""
    ROUND_LAND = 5
    """A route round the land that lies ahead."""
    DESTINATION = 6
    """A route to her stated goal: the one in her report, or the port that her AIS names."""
    BERTH = 7
    """A route to a place where vessels have stopped."""
    PASSAGE = 8
    """A past track, of another vessel or her own."""


ORIGIN_FIELDS = (
    "rank",  # Its place among the paths of its kind, from 0 for the likeliest.
    "own",  # 1 if it is her own past track, or leads to where she has stopped before.
    "reversed",  # 1 for a passage that was sailed the other way.
    "offset_m",  # To port of her, at a passage's start.
    "angle_rad",  # From her course to a passage's or a goal's route, positive to port.
    "speed_mps",  # Of a passage, at its start.
    "approach_gap",  # How differently a passage came here, as a share of her own last run.
    "recorded_s",  # For how long a passage is known.
    "length_m",  # Of a passage's vessel; 0 if unknown.
    "age_s",  # Of a passage.
    "over_land",  # 1 for a passage that crossed the chart's land.
    "goal_distance_m",
    "goal_not_closed",  # The share of her last run that brought her no nearer to the goal.
)
"""What is known of where a path comes from. Each is 0 where it does not apply."""

# The record of ORIGIN_FIELDS.
_ORIGIN = np.dtype([(name, np.float64) for name in ORIGIN_FIELDS], align=True)


class CandidatePaths(NamedTuple):
    """One vessel's paths, one to a row."""

    kinds: NDArray[np.int64]
    """(paths,): each one's PathKind."""
    curves: Points
    """(paths, points): positions every `stride_m`, from that of her last report."""
    stop_m: Floats
    """(paths,): how far along the curve she must stop; infinite if she need not."""
    origins: NDArray[np.void]
    """(paths,): records with the fields ORIGIN_FIELDS."""
    progress_m: Floats
    """(paths, 2 * points): for a passage, how far its vessel had sailed at every STEP_S."""
    stride_m: float


_MEAN_COURSE_S = 20.0
"""The time constant of her return to her mean course."""

_TURN_DECAY_S = 60.0
"""The time constant with which a new turn dies away. One that has lasted longer goes on longer."""

_VEER_RAD = 0.9  # The angle of a veer. There is one veering path to either side.
_VEER_HALF_DONE_S = 200.0  # The time until a veer is half done.

_HALF_DONE = 0.7
"""About ln 2, so that 1 - exp(-_HALF_DONE) is a half."""

MOST_PATHS = 23
"""The network takes at most this many candidates for a vessel, besides those to a stated goal."""
GOAL_PATHS = 3
"""A stated goal adds this many candidates. They are her last rows."""

KINEMATIC_PATHS = 5
"""How many rows `add_kinematic` fills."""

_OFFSET_DECAY_S = 400.0  # The time constant with which a vessel's position joins a past passage.
_COURSE_DECAY_S = 45.0  # The time constant with which a vessel's course joins a past passage's.

_END_STEPS = 3  # The number of last steps that show how a passage ends.
_STOPPED_M = 3.0  # A passage ends in a stop if its last steps cover less than this.

# To compare where they came from, a passage is followed back for at most this many times as long as
# the vessel.
_MAX_LOOK_BACK_RATIO = 3.0
# Added to the vessel's recent run, so that a short run does not magnify the gap to a passage.
_APPROACH_FLOOR_M = 100.0

_MIN_PROGRESS_M = 1e-6
"""Keeps progress strictly increasing, as interpolation needs, while a vessel lies still."""


def empty_paths(count: int, points: int, stride_m: float) -> CandidatePaths:
    """Return room for `count` paths of `points` points each, with no stops."""
    return CandidatePaths(
        kinds=np.zeros(count, np.int64),
        curves=np.empty((count, points), complex),
        stop_m=np.full(count, math.inf),
        origins=np.zeros(count, _ORIGIN),
        progress_m=np.zeros((count, 2 * points)),
        stride_m=stride_m,
    )


@compiled
def _steered(motion: Motion, turned_rad: Floats, stride_m: float) -> Points:
    """Return the curve whose k-th stride is `turned_rad[k]` to port of her present course."""
    curve = np.full(len(turned_rad), motion.position)
    for k in range(1, len(turned_rad)):
        curve[k] = curve[k - 1] + stride_m * towards(motion.course_rad + turned_rad[k - 1])
    return curve


@compiled
def add_kinematic(paths: CandidatePaths, motion: Motion, trend: Trend) -> None:
    """Fill the first KINEMATIC_PATHS rows from her motion alone. Row 0 is straight on."""
    stride_m = paths.stride_m
    times = (np.arange(paths.curves.shape[1]) + 0.5) * stride_m / motion.speed_mps
    paths.kinds[0] = PathKind.STRAIGHT
    copy_into(paths.curves[0], _steered(motion, 0 * times, stride_m))
    to_mean = np.angle(trend.mean_velocity) * (1 - np.exp(-times / _MEAN_COURSE_S))
    paths.kinds[1] = PathKind.MEAN_COURSE
    copy_into(paths.curves[1], _steered(motion, to_mean, stride_m))
    decay_s = max(_TURN_DECAY_S, trend.turning_s)
    total_rad = min(max(trend.turn_radps * decay_s, -math.pi), math.pi)
    turned = total_rad * (1 - np.exp(-times / decay_s))
    paths.kinds[2] = PathKind.TURNING
    copy_into(paths.curves[2], _steered(motion, turned, stride_m))
    veered = _VEER_RAD * (1 - np.exp(-_HALF_DONE * (times / _VEER_HALF_DONE_S) ** 2))
    for row, side in (3, 1), (4, -1):
        paths.kinds[row] = PathKind.VEERING
        copy_into(paths.curves[row], _steered(motion, side * veered, stride_m))


@compiled
def add_passages(
    paths: CandidatePaths,
    first_row: int,
    grid: Grid,
    arrays: IndexArrays,
    passages: Passages,
    motion: Motion,
    trend: Trend,
    time: float,
) -> None:
    """Fill one row for each passage, from `first_row` on.

    The path is the past track, bent so that it starts at her position and on her course. If the
    track ends in a stop, so does the path, at the same place. `time` is that of her report.
    """
    points = paths.curves.shape[1]
    along_m = np.arange(points) * paths.stride_m
    times = along_m / motion.speed_mps
    offset_left, course_left = np.exp(-times / _OFFSET_DECAY_S), np.exp(-times / _COURSE_DECAY_S)
    ahead = towards(motion.course_rad)
    for rank in range(len(passages)):
        passage, row = passages[rank], first_row + rank
        progress_m = paths.progress_m[row]
        track, recorded = track_from(arrays, passage, passage["sense"], len(progress_m), STEP_S)
        for i in range(1, len(track)):
            progress_m[i] = progress_m[i - 1] + norm(track[i] - track[i - 1]) + _MIN_PROGRESS_M
        end_m = progress_m[-1]
        stops = end_m - progress_m[-1 - _END_STEPS] < _STOPPED_M
        onward = unit(track[-1] - track[-1 - _END_STEPS])
        offset = motion.position - track[0]
        course_offset = ahead - ahead * towards(passage["angle_rad"])
        for i, index in enumerate(np.interp(along_m, progress_m, np.arange(len(track) * 1.0))):
            taper = max(1 - along_m[i] / end_m, 0.0) if stops else 1.0
            place = interpolate(track, index) + (
                0 if stops else onward * max(along_m[i] - end_m, 0.0)
            )
            place += offset * offset_left[i] * taper
            place += course_offset * along_m[i] * course_left[i] * taper
            paths.curves[row, i] = place
        # A vessel that sailed over the chart's land shows that the chart is wrong there.
        sailed = track[: min(recorded + 1, points)].copy()
        over_land = clearances(grid, sailed).min() < -CHART_WRONG_M
        if not over_land:
            copy_into(paths.curves[row], push_off_shore(grid, paths.curves[row]))
        paths.kinds[row] = PathKind.PASSAGE
        paths.stop_m[row] = end_m if stops else math.inf
        origin, point = paths.origins[row], passage["point"]
        origin["rank"], origin["own"] = rank, 1.0 * passage["own"]
        origin["reversed"], origin["over_land"] = 1.0 * (passage["sense"] < 0), 1.0 * over_land
        origin["offset_m"] = -(offset * ahead.conjugate()).imag
        origin["angle_rad"], origin["speed_mps"] = passage["angle_rad"], passage["speed_mps"]
        origin["approach_gap"] = _approach_gap(arrays, passage, motion, trend)
        origin["recorded_s"], origin["length_m"] = recorded * STEP_S, arrays.length_m[point]
        origin["age_s"] = abs(time - arrays.time[point])


@compiled
def _approach_gap(arrays: IndexArrays, passage: np.void, motion: Motion, trend: Trend) -> float:
    """Return how far apart she and a passage were a like distance back, as a share of it."""
    back_s = trend.seen_s * min(motion.speed_mps / passage["speed_mps"], _MAX_LOOK_BACK_RATIO)
    earlier = track_from(arrays, passage, -passage["sense"], 2, back_s)[0]
    gap = earlier[1] - earlier[0] - trend.came_from * towards(motion.course_rad)
    return norm(gap) / (norm(trend.came_from) + _APPROACH_FLOOR_M)
