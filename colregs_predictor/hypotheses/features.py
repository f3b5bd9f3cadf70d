"""The features from which the network scores a vessel's candidates.

SITUATION names those of the vessel, and CLUES those of each candidate, in the order of their
columns. None identifies a place or a vessel, or tells port from starboard.
"""

import math

import numpy as np

from colregs_predictor.chart.clearance import OPEN_WATER_M, Grid, clearance
from colregs_predictor.core.geometry import clamp, norm, towards, turn_between
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Motion, Trend
from colregs_predictor.history.index import Lanes, lane_use
from colregs_predictor.history.queries import StoppingPlaces
from colregs_predictor.hypotheses.paths import PATH_FEATURES, CandidatePaths, PathKind
from colregs_predictor.hypotheses.speed_profiles import Candidates, SpeedProfile

JUDGED = 60
"""Candidates are judged on this many steps: ten minutes, whatever the horizon."""

SITUATION = (
    "speed", "length", "length_unknown", "report_age", "turning", "accelerating", "speed_changing",
    "course_wander", "speed_wander", "recent_miss", "barely_seen", "below_best_speed", "just_left",
    "shore_near", "shore_ahead", "off_chart_water", "passages", "above_mean_speed",
)  # fmt: skip
"""Clues about the vessel, the same for all her candidates."""

_SHAPE = (
    "early_turn", "early_turn_as_now", "whole_turn", "whole_turn_as_before", "off_straight",
    "early_run", "early_run_as_now", "whole_run", "ends_stopped", "ends_at_shore", "ends_at_berth",
    "ends_at_own_berth", "along_shore", "along_lane", "over_land", "as_others_went",
    "turn_as_now_offshore", "run_as_now_offshore",
)  # fmt: skip

CLUES = (
    *(f"way_{kind.name.lower()}" for kind in PathKind),
    *(f"pace_{pace.name.lower()}" for pace in SpeedProfile),
    *PATH_FEATURES,
    *_SHAPE,
)
"""Clues about one candidate."""

_KINDS, _PACES, _CLUES = len(PathKind), len(SpeedProfile), len(CLUES)
_FACTS = len(PATH_FEATURES)
_BERTH_M = 200.0


@compiled
def _soft(value: float, scale: float) -> float:
    """Linear within the scale and logarithmic beyond, so that no clue can run away."""
    return math.asinh(value / scale)


@compiled
def situation_of(
    motion: Motion, trend: Trend, length_m: float, grid: Grid, ways: CandidatePaths, off_chart: bool
) -> Floats:
    """The values of SITUATION."""
    speed = max(motion.speed_mps, 1.0)
    gain = trend.acceleration_mps2 * 60 / speed
    return np.array([
        math.log(min(motion.speed_mps, 20.0) / 5),
        math.log(clamp(length_m, 8.0, 350.0) / 40) if length_m else 0.0,
        1.0 * (length_m == 0),
        _soft(clamp(motion.age_s, 0.0, 180.0), 60.0),
        _soft(abs(trend.turn_radps), 0.002),
        _soft(gain, 0.1),
        _soft(abs(gain), 0.05),
        _soft(trend.course_wander_rad, 0.05),
        _soft(trend.speed_wander_mps / speed, 0.03),
        _soft(trend.recent_miss, 0.04),
        1 - trend.seen_s / 300,
        _soft(math.log(max(trend.cruising_mps / motion.speed_mps, 1.0)), 0.3),
        math.exp(-trend.under_way_s / 300),
        math.exp(-max(clearance(grid, motion.position), 0.0) / 200),
        max(1 - ways.stop_m[0] / (1.4 * JUDGED * STEP_S * motion.speed_mps), 0.0),
        1.0 * off_chart,
        math.log1p((ways.kinds == PathKind.PASSAGE.value).sum()),
        _soft(1 - abs(trend.mean_velocity) / motion.speed_mps, 0.1),
    ])  # fmt: skip


@compiled
def _berth_use(berths: StoppingPlaces, place: complex) -> tuple[float, float]:
    anyone, own = 0.0, 0.0
    for k in range(len(berths)):
        apart = norm(berths[k]["position"] - place) / _BERTH_M
        if apart < 3:
            anyone += berths[k]["stops"] * math.exp(-(apart**2))
            own += berths[k]["own_stops"] * math.exp(-(apart**2))
    return math.log1p(min(anyone, 20.0)), math.log1p(min(own, 5.0))


@compiled
def _water_along(grid: Grid, lanes: Lanes, path: Points) -> tuple[float, float, float]:
    shore, lane, land = 0.0, 0.0, 0.0
    for k in range(6, JUDGED + 1, 6):
        room_m, step = clearance(grid, path[k]), path[k] - path[k - 1]
        land += room_m < -20
        if norm(step) > 3:
            shore += max(1 - max(room_m, 0.0) / 250, 0.0) ** 2
            lane += lane_use(lanes, path[k], step)
    return shore / 5, lane / 3, land / 5


@compiled
def clues_of(
    candidates: Candidates,
    ways: CandidatePaths,
    motion: Motion,
    trend: Trend,
    grid: Grid,
    lanes: Lanes,
    berths: StoppingPlaces,
) -> Floats:
    """A row of CLUES for each candidate."""
    paths = candidates.trajectories
    path_features = ways.features.view(np.float64).reshape(-1, _FACTS)
    clues = np.zeros((len(paths), _CLUES))
    ahead, here = towards(motion.course_rad), motion.position
    early_m = motion.speed_mps * (max(motion.age_s, 0.0) + 9 * STEP_S)
    whole_m = motion.speed_mps * (max(motion.age_s, 0.0) + JUDGED * STEP_S)
    turning = math.tanh(trend.turn_radps / 0.004)
    turned = math.tanh(turn_between(trend.mean_velocity, 1 + 0j) / 0.2)
    gaining = math.tanh(trend.acceleration_mps2 * 60 / max(motion.speed_mps, 1.0) / 0.15)
    offshore = max(clearance(grid, here), 0.0) / OPEN_WATER_M * (ways.stop_m[0] > 2 * early_m)
    others = paths[candidates.profiles == SpeedProfile.AS_THEY_DID_IN_PROPORTION.value, JUDGED]
    for row in range(len(paths)):
        path, way = paths[row], candidates.path_rows[row]
        clues[row, ways.kinds[way]] = clues[row, _KINDS + candidates.profiles[row]] = 1.0
        clues[row, _KINDS + _PACES : _KINDS + _PACES + _FACTS] = path_features[way]
        early, whole = turn_between(ahead, path[9] - here), turn_between(ahead, path[JUDGED] - here)
        run_m = norm(path[0] - here)
        for k in range(0, JUDGED, 3):
            run_m += norm(path[k + 3] - path[k])
        early_run = _soft(norm(path[9] - here) / early_m - 1, 0.1)
        stopped = norm(path[JUDGED] - path[JUDGED - 1]) < 0.1 * motion.speed_mps * STEP_S
        berth, own_berth = _berth_use(berths, path[JUDGED]) if stopped else (0.0, 0.0)
        shore, lane, land = _water_along(grid, lanes, path)
        clues[row, _KINDS + _PACES + _FACTS :] = (
            _soft(abs(early), 0.05),
            _soft(early, 0.1) * turning,
            _soft(abs(whole), 0.15),
            _soft(whole, 0.2) * turned,
            _soft(norm(path[JUDGED] - here - ahead * whole_m) / whole_m, 0.1),
            early_run,
            early_run * gaining,
            _soft(run_m / whole_m - 1, 0.3),
            1.0 * stopped,
            stopped * math.exp(-max(clearance(grid, path[JUDGED]), 0.0) / 100),
            berth,
            own_berth,
            shore,
            lane,
            land,
            math.log1p(np.exp(-np.abs(others - path[JUDGED]) / (0.12 * whole_m)).sum()),
            _soft(early, 0.1) * turning * offshore,
            (early_run + _soft(run_m / whole_m - 1, 0.3)) * gaining * offshore,
        )
    return clues
