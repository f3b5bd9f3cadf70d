"""What the networks are told about vessels, as records in plain units.

`features.py` scales these, and training stores them. Vectors have the vessel's last position as
their origin, her course as the real axis, and port as the imaginary one.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.chart.clearance import Grid, clearance, free_run
from colregs_predictor.core.geometry import interpolate, norm, towards
from colregs_predictor.core.jit import compiled, compiled_leaf
from colregs_predictor.core.past import PAST
from colregs_predictor.core.vessel import STEP_S, Hull, LocalVessel, Motion, Trend
from colregs_predictor.history.departures import Departures
from colregs_predictor.history.index import IndexArrays, Lanes, lane_use
from colregs_predictor.history.queries import StoppingPlaces
from colregs_predictor.hypotheses.generator import CandidateSet
from colregs_predictor.hypotheses.goal_fit import describe_goal
from colregs_predictor.hypotheses.knots import KNOTS_S, PREDICTED_STEPS
from colregs_predictor.hypotheses.paths import (
    GOAL_PATHS,
    MOST_PATHS,
    ORIGIN_FIELDS,
    CandidatePaths,
)
from colregs_predictor.hypotheses.speed_profiles import profiles_for, runs_along

Records: TypeAlias = NDArray[Any]

CURVE_SHARES = np.linspace(0.0, 1.0, 24) ** 1.5
"""A path is sampled at these shares of her reach, which is her top speed times the last knot."""

BEARINGS_RAD = np.radians([0.0, 5, 10, 17, 26, 38, 55, 75, 90, 115, 145, 180])
"""The distance to the shore is measured at these angles, to port and to starboard."""
SHORE_RANGE_M = 6000.0

SAMPLED_KNOTS = np.array([2, 6, 10, 13])
"""The knots at which the water along a path is sampled."""
_BERTH_M = 200.0

PARTICULARS = np.dtype([(name, np.float32) for name in ("length_m", "beam_m", "ship_type")])
"""Each is 0 if unknown."""

SURROUNDINGS = np.dtype(
    [
        ("top_speed_mps", np.float32),
        ("cruising_mps", np.float32),
        ("under_way_s", np.float32),
        ("course_wander_rad", np.float32),
        ("speed_wander_mps", np.float32),
        ("shore_to_port_m", np.float32, len(BEARINGS_RAD)),
        ("shore_to_starboard_m", np.float32, len(BEARINGS_RAD)),
        ("clearance_m", np.float32),
        ("off_chart", np.float32),
        ("history_s", np.float32),  # For how long traffic has been remembered.
        # Of her stated goal. All are 0 if she has none.
        ("has_goal", np.float32),
        ("goal_is_port", np.float32),
        ("goal", np.complex64),
        ("goal_aim", np.complex64),  # The point of the route that she would now steer for.
        ("goal_route_m", np.float32),
        ("goal_reached", np.float32),
        ("goal_beyond_range", np.float32),
        ("goal_short_by_m", np.float32),  # From the route's end to the goal.
        ("goal_clearance_m", np.float32),  # At the route's end.
        ("goal_stops", np.float32),  # How often vessels have stopped there.
        ("goal_own_stops", np.float32),
    ]
)

PATH = np.dtype(
    [
        ("kind", np.float32),  # A PathKind, or -1 for a row that is not used.
        *((name, np.float32) for name in ORIGIN_FIELDS),
        ("stop_m", np.float32),
        ("curve", np.complex64, len(CURVE_SHARES)),
        ("first_run_m", np.float32, len(KNOTS_S)),  # At each of its two speed profiles.
        ("second_run_m", np.float32, len(KNOTS_S)),
        ("position", np.complex64, len(SAMPLED_KNOTS)),  # At her present speed.
        ("clearance_m", np.float32, len(SAMPLED_KNOTS)),
        ("lane_use", np.float32, len(SAMPLED_KNOTS)),
        ("stops_at_end", np.float32),
        ("own_stops_at_end", np.float32),
        # Of her stated goal. A passage is followed as far as it was recorded.
        ("goal_miss_m", np.float32),  # How near the path comes to the goal.
        ("goal_nearest_m", np.float32),  # From her to the place where it does.
        ("goal_left_at_nearest_m", np.float32),  # From that place on, by the route to the goal.
        ("goal_left_m", np.float32, len(SAMPLED_KNOTS)),  # From each `position` on.
    ]
)

BERTH = np.dtype(
    [
        *((name, np.float32) for name in Departures._fields[:5]),
        ("clearance_m", np.float32),
        ("history_s", np.float32),
    ]
)


class UnderWay(NamedTuple):
    """Vessels under way: a record of each kind for each, and a row of PATH records."""

    past: Records
    particulars: Records
    surroundings: Records
    paths: Records


class AtRest(NamedTuple):
    """Stationary vessels: a record of each kind for each."""

    past: Records
    particulars: Records
    berth: Records


def observe_under_way(sets: Sequence[CandidateSet], history: IndexArrays, time: float) -> UnderWay:
    """Return the records of vessels under way, from their candidates."""
    surroundings = np.zeros(len(sets), SURROUNDINGS)
    paths = np.zeros((len(sets), MOST_PATHS + GOAL_PATHS), PATH)
    paths["kind"] = -1
    for k, (vessel, candidates, berths, waters, *_) in enumerate(sets):
        motion, trend = vessel.motion, vessel.trend
        _look_round(surroundings[k : k + 1], waters.grid, motion, trend, candidates.stride_m)
        _describe(
            paths[k], candidates, motion, trend, vessel.hull, waters.grid, history.lanes, berths
        )
        origins = paths[k, : len(candidates.kinds)]
        origins[list(ORIGIN_FIELDS)] = candidates.origins
        if sets[k].goal:
            describe_goal(surroundings[k : k + 1], paths[k], sets[k], history)
    surroundings["off_chart"] = [one.off_chart for one in sets]
    surroundings["history_s"] = _history_s(history, time)
    return UnderWay(*_about([one.vessel for one in sets]), surroundings, paths)


def joined(parts: Sequence[UnderWay]) -> UnderWay:
    """Return the records of several sets of vessels as one. `np.concatenate` is far slower."""
    return UnderWay(
        *(
            np.frombuffer(b"".join(part.tobytes() for part in alike), alike[0].dtype).reshape(
                -1, *alike[0].shape[1:]
            )
            for alike in zip(*parts, strict=True)
        )
    )


def observe_at_rest(
    vessels: Sequence[LocalVessel],
    departures: Sequence[Departures],
    clearances_m: Sequence[float],
    history: IndexArrays,
    time: float,
) -> AtRest:
    """Return the records of stationary vessels, given what has happened where each lies."""
    history_s = _history_s(history, time)
    rows = [
        (
            d.stops,
            d.departures,
            d.own_departures,
            d.typical_stay_s,
            d.last_departure_s,
            m,
            history_s,
        )
        for d, m in zip(departures, clearances_m, strict=True)
    ]
    return AtRest(*_about(vessels), np.array(rows, BERTH))


def _about(vessels: Sequence[LocalVessel]) -> tuple[Records, Records]:
    rows = [
        (known.length_m or 0.0, known.beam_m or 0.0, known.ship_type or 0)
        for known in (vessel.particulars for vessel in vessels)
    ]
    past = np.frombuffer(b"".join(vessel.past for vessel in vessels), PAST)
    return past, np.array(rows, PARTICULARS)


def _history_s(history: IndexArrays, time: float) -> float:
    """Return the memory's span, so roughly that it does not matter who was heard first."""
    return float(round(abs(time - history.time[1]), -3)) if history.time[1] else 0.0


@compiled
def _look_round(into: Records, grid: Grid, motion: Motion, trend: Trend, stride_m: float) -> None:
    record, here = into[0], motion.position
    record["top_speed_mps"], record["cruising_mps"] = stride_m / STEP_S, trend.cruising_mps
    record["under_way_s"], record["clearance_m"] = trend.under_way_s, clearance(grid, here)
    record["course_wander_rad"] = trend.course_wander_rad
    record["speed_wander_mps"] = trend.speed_wander_mps
    range_m = min(SHORE_RANGE_M, stride_m * PREDICTED_STEPS)  # The grid is filled that far.
    for k, bearing_rad in enumerate(BEARINGS_RAD):
        port = towards(motion.course_rad + bearing_rad)
        starboard = towards(motion.course_rad - bearing_rad)
        record["shore_to_port_m"][k] = free_run(grid, here, port, range_m)
        record["shore_to_starboard_m"][k] = free_run(grid, here, starboard, range_m)


@compiled_leaf
def point_along(paths: CandidatePaths, row: int, run_m: float) -> complex:
    """Return the point some way along a path. Only the first, straight on, ignores its stop."""
    return interpolate(
        paths.curves[row], (min(run_m, paths.stop_m[row]) if row else run_m) / paths.stride_m
    )


@compiled
def _describe(
    records: Records,
    paths: CandidatePaths,
    motion: Motion,
    trend: Trend,
    hull: Hull,
    grid: Grid,
    lanes: Lanes,
    berths: StoppingPlaces,
) -> None:
    """Fill a PATH record for each path, but for its origin."""
    here, level = motion.position, towards(-motion.course_rad)
    reach_m = paths.stride_m / STEP_S * KNOTS_S[-1]
    for row in range(len(paths.kinds)):
        record = records[row]
        record["kind"], record["stop_m"] = paths.kinds[row], paths.stop_m[row]
        for k, share in enumerate(CURVE_SHARES):
            record["curve"][k] = (point_along(paths, row, share * reach_m) - here) * level
        first, second = profiles_for(paths.kinds[row])
        first_m = runs_along(paths, row, first, motion, trend, hull, PREDICTED_STEPS)
        second_m = runs_along(paths, row, second, motion, trend, hull, PREDICTED_STEPS)
        for k, time_s in enumerate(KNOTS_S):
            step = int(time_s / STEP_S)
            record["first_run_m"][k], record["second_run_m"][k] = first_m[step], second_m[step]
        for k, knot in enumerate(SAMPLED_KNOTS):
            run_m = motion.speed_mps * KNOTS_S[knot]
            place = point_along(paths, row, run_m)
            record["position"][k] = (place - here) * level
            record["clearance_m"][k] = clearance(grid, place)
            record["lane_use"][k] = lane_use(
                lanes, place, place - point_along(paths, row, 0.9 * run_m)
            )
        if paths.stop_m[row] < reach_m:
            end = interpolate(paths.curves[row], paths.stop_m[row] / paths.stride_m)
            for berth in berths:
                apart = norm(berth["position"] - end) / _BERTH_M
                nearness = math.exp(-(apart**2)) if apart < 3 else 0.0
                record["stops_at_end"] += nearness * berth["stops"]
                record["own_stops_at_end"] += nearness * berth["own_stops"]
