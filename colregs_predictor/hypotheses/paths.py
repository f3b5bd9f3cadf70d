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
from colregs_predictor.core.geometry import interpolate, norm, towards, unit
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Motion, Trend
from colregs_predictor.history.index import IndexArrays
from colregs_predictor.history.queries import Passages, track_from
from colregs_predictor.routing.path_follower import push_off_shore


class PathKind(IntEnum):
    """What a path was generated from. The value is its one-hot column in the network's input."""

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
    """A route to her given goal, or to the port that she reports."""
    BERTH = 7
    """A route to a place where vessels have stopped."""
    PASSAGE = 8
    """A past track, of another vessel or her own."""


PATH_FEATURES = (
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
"""The network's inputs that describe a path's origin. Each is 0 where it does not apply."""

_FEATURE_RECORD = np.dtype([(name, np.float64) for name in PATH_FEATURES], align=True)


class CandidatePaths(NamedTuple):
    """One vessel's paths, one to a row."""

    kinds: NDArray[np.int64]
    """(paths,): each one's PathKind."""
    curves: Points
    """(paths, points): positions every `stride_m`, from that of her last report."""
    stop_m: Floats
    """(paths,): how far along the curve she must stop; infinite if she need not."""
    features: NDArray[np.void]
    """(paths,): records with the fields PATH_FEATURES."""
    progress_m: Floats
    """(paths, 2 * points): for a passage, how far its vessel had sailed at every STEP_S."""
    stride_m: float


_MEAN_COURSE_S = 20.0
"""The time constant of her return to her mean course."""

_TURN_DECAYS_S = (25.0, 90.0)
"""The time constants with which her rate of turn dies away; one path for each."""

_VEERS = ((0.22, 100.0), (0.7, 200.0), (2.6, 200.0))
"""Each veer's angle in radians, and the seconds until it is half done. One path to either side."""

_HALF_DONE = 0.7
"""About ln 2, so that 1 - exp(-_HALF_DONE) is a half."""

KINEMATIC_PATHS = 2 + len(_TURN_DECAYS_S) + 2 * len(_VEERS)
"""How many rows `add_kinematic` fills."""

_OFFSET_DECAY_S, _COURSE_DECAY_S = 400.0, 45.0
"""The time constants with which her position and her course converge on a passage's."""

_END_STEPS, _STOPPED_M = 3, 3.0
"""A passage ends in a stop if its last _END_STEPS steps cover less than _STOPPED_M."""

_MIN_PROGRESS_M = 1e-6
"""Keeps progress strictly increasing, as interpolation needs, while a vessel lies still."""


def empty_paths(count: int, points: int, stride_m: float) -> CandidatePaths:
    """Return room for `count` paths of `points` points each, with no stops and zero features."""
    return CandidatePaths(
        kinds=np.zeros(count, np.int64),
        curves=np.empty((count, points), complex),
        stop_m=np.full(count, math.inf),
        features=np.zeros(count, _FEATURE_RECORD),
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
    paths.kinds[0], paths.curves[0] = PathKind.STRAIGHT, _steered(motion, 0 * times, stride_m)
    to_mean = np.angle(trend.mean_velocity) * (1 - np.exp(-times / _MEAN_COURSE_S))
    paths.kinds[1], paths.curves[1] = PathKind.MEAN_COURSE, _steered(motion, to_mean, stride_m)
    row = 2
    for rank, decay_s in enumerate(_TURN_DECAYS_S):
        total_rad = min(max(trend.turn_radps * decay_s, -math.pi), math.pi)
        paths.kinds[row], paths.features[row]["rank"] = PathKind.TURNING, rank
        paths.curves[row] = _steered(motion, total_rad * (1 - np.exp(-times / decay_s)), stride_m)
        row += 1
    for rank, (angle_rad, halfway_s) in enumerate(_VEERS):
        done = 1 - np.exp(-_HALF_DONE * (times / halfway_s) ** 2)
        for side in (1, -1):
            paths.kinds[row], paths.features[row]["rank"] = PathKind.VEERING, rank
            paths.curves[row] = _steered(motion, side * angle_rad * done, stride_m)
            row += 1


@compiled
def add_passages(
    paths: CandidatePaths,
    first_row: int,
    grid: Grid,
    arrays: IndexArrays,
    passages: Passages,
    motion: Motion,
    trend: Trend,
    length_m: float,
    time: float,
) -> None:
    """Fill one row for each passage, from `first_row` on.

    The path is the past track, bent so that it starts at her position and on her course. If the
    track ends in a stop, so does the path, at the same place. `length_m` is her length, or 0 if
    it is unknown, and `time` is the cycle's.
    """
    points = paths.curves.shape[1]
    along_m = np.arange(points) * paths.stride_m
    times = along_m / motion.speed_mps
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
            place += offset * math.exp(-times[i] / _OFFSET_DECAY_S) * taper
            place += course_offset * along_m[i] * math.exp(-times[i] / _COURSE_DECAY_S) * taper
            paths.curves[row, i] = place
        # A vessel that sailed over the chart's land shows that the chart is wrong there.
        sailed = track[: min(recorded + 1, points)].copy()
        over_land = clearances(grid, sailed).min() < -CHART_WRONG_M
        if not over_land:
            paths.curves[row] = push_off_shore(grid, paths.curves[row])
        paths.kinds[row] = PathKind.PASSAGE
        paths.stop_m[row] = end_m if stops else math.inf
        features = paths.features[row]
        features["passage_over_land"], features["rank"] = 1.0 * over_land, math.log1p(rank)
        _describe_passage(features, arrays, passage, recorded, motion, trend, length_m, time)


# The scales that bring a passage's features to about 1. The network was trained with these values,
# so a change to one needs a new fit.
_DISTANCE_SCALE_M = 60.0
_ANGLE_SCALE_RAD = 0.1
_LOG_SPEED_SCALE = 0.1
_APPROACH_SCALE, _APPROACH_FLOOR_M = 0.1, 100.0
_MAX_LOOK_BACK_RATIO = 3.0
_RECORDED_SCALE_S = 600.0
_UNKNOWN_SIZE_MISMATCH = 0.5
_JUST_BEFORE_S = 1200.0


@compiled
def _describe_passage(
    features: np.void,
    arrays: IndexArrays,
    passage: np.void,
    recorded: int,
    motion: Motion,
    trend: Trend,
    length_m: float,
    time: float,
) -> None:
    """Write the features that compare a passage, known for `recorded` steps, with the vessel."""
    point, own = passage["point"], 1.0 * passage["own"]
    faster = math.log(passage["speed_mps"] / motion.speed_mps)
    # Compare the two approaches to this place, over the same distance rather than the same time.
    back_s = trend.seen_s * min(math.exp(-faster), _MAX_LOOK_BACK_RATIO)
    earlier = track_from(arrays, passage, -passage["sense"], 2, back_s)[0]
    approach_gap = norm(earlier[1] - earlier[0] - trend.came_from * towards(motion.course_rad)) / (
        norm(trend.came_from) + _APPROACH_FLOOR_M
    )
    features["own_track_or_berth"] = own
    features["sailed_backwards"] = 1.0 * (passage["sense"] < 0)
    features["passage_distance"] = math.log1p(passage["distance_m"] / _DISTANCE_SCALE_M)
    features["passage_angle"] = math.log1p(abs(passage["angle_rad"]) / _ANGLE_SCALE_RAD)
    features["passage_faster"] = faster
    features["passage_speed_mismatch"] = math.log1p(abs(faster) / _LOG_SPEED_SCALE)
    features["passage_came_another_way"] = math.log1p(approach_gap / _APPROACH_SCALE)
    features["passage_unknown_share"] = max(
        1 - recorded * STEP_S * math.exp(faster) / _RECORDED_SCALE_S, 0.0
    )
    if length_m > 0 and arrays.length_m[point] > 0:
        features["passage_size_mismatch"] = abs(math.log(length_m / arrays.length_m[point]))
    else:
        features["passage_size_mismatch"] = _UNKNOWN_SIZE_MISMATCH * (1 - own)
    features["passage_just_before"] = 1.0 * (abs(time - arrays.time[point]) < _JUST_BEFORE_S)
