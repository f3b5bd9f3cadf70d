"""The networks' inputs. Each feature's name, scale and value stand on one line.

None names a place, a vessel or a time of day. A model file lists the names that it was trained
with, and ignores any others. Users' models must keep working, so a feature is never removed and
never changes its meaning or scale: add a new one instead.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.past import FIT_MEMORIES_S, LAGS_S
from colregs_predictor.hypotheses.knots import KNOTS_S
from colregs_predictor.hypotheses.observations import (
    SAMPLED_KNOTS,
    SHORE_RANGE_M,
    AtRest,
    Records,
    UnderWay,
)
from colregs_predictor.hypotheses.paths import GOAL_PATHS, PathKind

Array: TypeAlias = NDArray[Any]

_LAGS_S = LAGS_S.astype(np.float32)  # LAGS_S in the network's precision.
_KNOTS_S = KNOTS_S.astype(np.float32)  # KNOTS_S in the network's precision.
_HOUR_S = 3600.0  # Seconds in an hour.
_ACCELERATING_S = 20.0  # Her acceleration for this long makes one more guess at her velocity.
_NEW_GUESSES = [*range(len(FIT_MEMORIES_S)), -3, -2]  # Those that no other feature gives.
GOAL_PREFIX = "stated_goal_"
"""Starts the name of each feature that is 0 for a vessel without a stated goal."""
_MOST = 8.0
"""No feature goes beyond this, whatever a report says."""

_TYPES = {
    "fishing": (30, 30),
    "towing": (31, 32),
    "sailing": (36, 36),
    "pleasure": (37, 37),
    "fast": (40, 49),
    "pilot": (50, 50),
    "tug": (52, 52),
    "passenger": (60, 69),
    "cargo": (70, 79),
    "tanker": (80, 89),
    "unknown": (0, 0),
}
"""The first and last AIS code of each type."""


class Features:
    """Named columns for an array of records. One name may have several, along a last axis."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape = shape
        self._columns: list[tuple[str, Array, float]] = []

    def add(self, name: str, values: Array) -> None:
        """Add a feature that is the same in a mirror image."""
        self._columns.append((name, values.reshape(*self._shape, -1), 1.0))

    def add_sided(self, name: str, values: Array) -> None:
        """Add a feature that changes its sign in a mirror image."""
        self._columns.append((name, values.reshape(*self._shape, -1), -1.0))

    def add_vector(self, name: str, values: Array, scale: float) -> None:
        """Add the softened parts of complex values: ahead, and to port."""
        self.add(f"{name}_ahead", soft(values.real, scale))
        self.add_sided(f"{name}_to_port", soft(values.imag, scale))

    def matrix(self) -> Array:
        """Return all columns, shape (*shape, features). What is unknown (NaN) is 0."""
        matrix = np.concatenate([values for _, values, _ in self._columns], -1, dtype=np.float32)
        matrix[np.isnan(matrix)] = 0.0
        return np.asarray(matrix.clip(-_MOST, _MOST, out=matrix))

    def names(self) -> list[str]:
        """Return each column's name."""
        return [
            name if values.shape[-1] == 1 else f"{name}[{k}]"
            for name, values, _ in self._columns
            for k in range(values.shape[-1])
        ]

    def include(self, prefix: str, others: "Features", present: Array) -> None:
        """Add other features under a prefix. They are 0 where `present` (vessels,) is 0."""
        factor = present.reshape(-1, *[1] * len(self._shape))
        for name, values, sign in others._columns:
            self._columns.append((prefix + name, values * factor, sign))

    def mirror_signs(self) -> Array:
        """Return the factor by which a mirror image changes each column."""
        signs = [np.full(values.shape[-1], sign) for _, values, sign in self._columns]
        return np.concatenate(signs, dtype=np.float32)


def soft(values: Array, scale: float) -> Array:
    """Return values in units of `scale`: linear up to about 1, and logarithmic beyond."""
    return np.asarray(np.arcsinh(values * np.float32(1 / scale)))


def _fading(values: Array, *scales: float) -> Array:
    """Return exp(-value / scale) for each scale, along a new last axis."""
    return np.asarray(np.exp(-values[..., None] / np.array(scales, np.float32)))


def _add_identity_and_stops(f: Features, past: Records, particulars: Records) -> None:
    length_m, beam_m, code = (particulars[name] for name in ("length_m", "beam_m", "ship_type"))
    f.add("length", np.where(length_m > 0, np.log(length_m.clip(8, 350) / 40), 0))
    f.add("length_unknown", length_m == 0)
    f.add("beam", np.where(beam_m > 0, np.log(beam_m.clip(2, 60) / 10), 0))
    for name, (first, last) in _TYPES.items():
        f.add(f"type_{name}", (first <= code) & (code <= last))
    f.add("report_interval", soft(past["interval_s"], 20) - 1.5)
    f.add("first_report", past["interval_s"] == 0)
    f.add("heading_unknown", np.isnan(past["last_heading_rad"]))
    f.add("sampled_for", np.minimum(past["sampled_s"][:, None] / _LAGS_S[[3, 6, 8, 10]], 1))
    f.add("tracked_for", soft(np.minimum(past["tracked_s"], 6 * _HOUR_S), _HOUR_S))
    f.add("since_stop_or_start", soft(np.minimum(past["phase_s"], 6 * _HOUR_S), 300) / 2)
    f.add("earlier_stops", soft(np.minimum(past["stops"], 10), 1))
    f.add("last_stop_took", soft(np.minimum(past["last_stop_s"], 6 * _HOUR_S), 300) / 2)
    f.add("last_run_took", soft(np.minimum(past["last_run_s"], 6 * _HOUR_S), 300) / 2)
    f.add("near_her_stop", ~np.isnan(past["off_stop_m"]))
    f.add("off_her_stop", soft(past["off_stop_m"], 20) / 2)


def vessel_features(observed: UnderWay) -> Features:
    """Return the features of each vessel under way."""
    past, around, f = observed.past, observed.surroundings, Features(observed.past.shape)
    speed = past["speed_mps"].clip(0.2, 25)
    unit, lags_s = speed[:, None] + 0.5, np.minimum(_LAGS_S, past["sampled_s"][:, None])
    drift_rad = past["last_heading_rad"]
    _add_identity_and_stops(f, past, observed.particulars)
    f.add_sided("unmirrored", np.ones_like(speed))  # The rules know port from starboard.
    f.add("speed", np.log(speed / 4))
    f.add("speed_linear", speed / 5 - 1)
    f.add("below_top_speed", np.log(around["top_speed_mps"] / speed))
    f.add("below_cruising_speed", soft(np.log(np.maximum(around["cruising_mps"] / speed, 1)), 0.1))
    f.add("just_left", _fading(around["under_way_s"], 120, 600))
    f.add("run_against_last", np.tanh(np.log((past["phase_s"] + 60) / (past["last_run_s"] + 60))))
    f.add("course_wander", soft(around["course_wander_rad"], 0.02) / 2)
    f.add("speed_wander", soft(around["speed_wander_mps"] / unit[:, 0], 0.02) / 2)
    f.add_sided("drift", soft(drift_rad, 0.05) / 2)
    f.add("going_astern", 1 - np.cos(drift_rad))
    swung = np.sin(drift_rad[:, None] - past["heading_rad"][:, [1, 3, 5, 7]])
    f.add_sided("heading_change", soft(swung, 0.04) / 2)
    off_line = (past["position"] + past["speed_mps"][:, None] * lags_s) / (unit * _LAGS_S)
    f.add_vector("past_position", off_line[:, 1:], 0.04)
    f.add_vector("past_velocity", (past["velocity"] - past["speed_mps"][:, None]) / unit, 0.06)
    speeds = np.abs(past["velocity"][:, [3, 5, 7, 9, 10]])
    f.add("past_speed", soft((speeds - speed[:, None]) / unit, 0.06))
    range_m = np.minimum(SHORE_RANGE_M, around["top_speed_mps"] * _KNOTS_S[-1])[:, None]
    port, starboard = (
        np.log((range_m + 40) / (np.minimum(around[side], range_m) + 40))
        for side in ("shore_to_port_m", "shore_to_starboard_m")
    )
    f.add("shore_both_sides", (port + starboard) / 3)
    f.add_sided("shore_one_side", (port - starboard)[:, 1:-1] / 2)
    f.add("clearance", _fading(around["clearance_m"].clip(0), 50, 250))
    f.add("off_chart", around["off_chart"])
    f.add("history", soft(np.minimum(around["history_s"], 18 * _HOUR_S), _HOUR_S) / 2)
    f.add("passages", np.log1p((observed.paths["kind"] == PathKind.PASSAGE).sum(1)) / 2)
    _add_estimate(f, past)
    f.include(GOAL_PREFIX, _goal_features(past, around), around["has_goal"])
    return f


def _goal_features(past: Records, around: Records) -> Features:
    """Return where each vessel's stated goal is, and how well her past has led there."""
    f, speed = Features(past.shape), past["speed_mps"].clip(0.2, 25)
    goal, route_m = around["goal"], around["goal_route_m"] + 1
    f.add("given", np.ones_like(speed))
    f.add("is_port", around["goal_is_port"])
    f.add("reached", around["goal_reached"])
    f.add("beyond_range", around["goal_beyond_range"])
    f.add("short_by", soft(around["goal_short_by_m"].clip(0, 5e4), 100) / 3)
    f.add("near_shore", _fading(around["goal_clearance_m"].clip(0), 40, 200))
    f.add("stops", soft(around["goal_stops"].clip(0, 40), 1) / 2)
    f.add("own_stops", soft(around["goal_own_stops"].clip(0, 5), 1))
    f.add("route_length", np.log((route_m + 50) / 3000) / 2)
    f.add("route_time", np.log(route_m / speed / 900 + 0.02) / 2)
    f.add("near_in_time", _fading(route_m / speed, 60, 200, 600, 1800))
    f.add("near_at_top_speed", _fading(route_m / around["top_speed_mps"], 300, 1200))
    f.add("near", _fading(route_m, 150, 600))
    f.add("winding", soft((route_m / (np.abs(goal) + 1) - 1).clip(0), 0.05) / 2)
    came, run_m = past["position"][:, 2:], np.abs(past["position"][:, 2:]) + 5
    for name, place in ("place", goal), ("aim", around["goal_aim"]):
        off_rad = np.angle(place)
        f.add_sided(f"{name}_bearing", soft(off_rad, 0.05) / 2)
        f.add_sided(f"{name}_bearing_sine", np.sin(off_rad))
        f.add(f"{name}_bearing_size", soft(np.abs(off_rad), 0.03) / 2)
        f.add(f"{name}_astern", 1 - np.cos(off_rad))
        f.add_vector(name, place / (speed * 600), 0.3)
        closed_m = np.abs(place[:, None] - came) - np.abs(place[:, None])
        f.add(f"{name}_not_closed", soft((run_m - 5 - closed_m) / run_m, 0.03) / 2)
        was_off_rad = np.angle((place[:, None] - came) * past["velocity"][:, 2:].conj())
        f.add_sided(f"{name}_bearing_before", soft(was_off_rad[:, ::2], 0.05) / 2)
    return f


def other_velocities(past: Records) -> Array:
    """Return other guesses at each vessel's velocity less the estimated one, (vessels, guesses)."""
    speed = past["speed_mps"][:, None]
    guesses = [
        past["fit_velocity"] - speed,
        past["velocity"][:, :4] - speed,
        past["reported_velocity"][:, None] - speed,
        past["shown_velocity"][:, None] - speed,
        past["acceleration"][:, None] * _ACCELERATING_S,
    ]
    return np.concatenate(guesses, 1, dtype=np.complex64)


def _add_estimate(f: Features, past: Records) -> None:
    """Add how well she is seen, and how other ways of finding her velocity differ."""
    speed, error_mps = past["speed_mps"], past["velocity_error_mps"] + 0.02
    f.add("remote", past["remote"])
    f.add("velocity_believed", past["believed"])
    f.add("position_noise", np.log(past["position_noise_m"] + 0.1) / 2)
    f.add("velocity_noise", past["believed"] * np.log(past["velocity_noise_mps"] * 10 + 0.01))
    f.add("position_error", np.log(past["position_error_m"] + 0.1) / 2)
    f.add("velocity_error", np.log(error_mps * 10))
    f.add("acceleration_error", np.log(past["acceleration_error_mps2"] * 100 + 0.01) / 2)
    f.add("steady_mode", past["steady"] * 2 - 1)
    f.add("quick_reports", np.log(past["interval_s"].clip(0.5, 30) / 10) / 2)
    f.add("just_seen", _fading(past["tracked_s"], 10, 30))
    f.add("turning_for", soft(past["turning_s"], 40) / 2)
    f.add_vector("acceleration", past["acceleration"] / (speed + 0.5), 0.001)
    f.add_vector("reported_position", past["reported_position"], 4)
    guesses = other_velocities(past)
    f.add_vector("other_velocity", guesses[:, _NEW_GUESSES], 0.12)
    f.add("other_velocity_size", np.log(np.abs(guesses) / error_mps[:, None] + 0.03) / 2)
    f.add_vector("fit_position", past["fit_position"][:, 1:5], 4)
    f.add("fit_residual", np.log(past["fit_residual_m"] + 0.1) / 2)
    # No real vessel is as steady as a simulated one.
    wander = np.abs(past["velocity"][:, [3, 7]] - speed[:, None]) / (speed[:, None] + 0.5)
    f.add("velocity_wander", np.log(wander * 100 + 0.02) / 2)


def path_features(observed: UnderWay) -> Features:
    """Return the features of each candidate path of each vessel under way."""
    paths, f = observed.paths, Features(observed.paths.shape)
    kinds, speed = paths["kind"], observed.past["speed_mps"].clip(0.2, 25)[:, None]
    passage, length_m = kinds == PathKind.PASSAGE, observed.particulars["length_m"][:, None]
    run_m = speed[..., None] * _KNOTS_S[SAMPLED_KNOTS]
    for kind in PathKind:
        f.add(f"kind_{kind.name.lower()}", kinds == kind)
    f.add("rank", np.log1p(paths["rank"]) / 2)
    f.add("own_track_or_berth", paths["own"])
    f.add("reversed", paths["reversed"])
    f.add_sided("offset", soft(paths["offset_m"], 40) / 2)
    f.add("distance", soft(np.abs(paths["offset_m"]), 20) / 2)
    f.add_sided("angle", soft(paths["angle_rad"], 0.05) / 2)
    f.add("angle_size", soft(np.abs(paths["angle_rad"]), 0.04) / 2)
    faster = np.log(np.where(passage, paths["speed_mps"] / speed, 1))
    f.add("faster", soft(faster, 0.3))
    f.add("speed_mismatch", soft(np.abs(faster), 0.06) / 2)
    f.add("came_another_way", soft(paths["approach_gap"], 0.05) / 2)
    f.add("unrecorded_share", passage * (1 - paths["recorded_s"] * np.exp(faster) / 700).clip(0))
    sized = (length_m > 0) & (paths["length_m"] > 0)
    f.add("size_known", sized)
    f.add("size_mismatch", sized * np.abs(np.log((length_m + 1) / (paths["length_m"] + 1))))
    f.add("recent", passage[..., None] * _fading(paths["age_s"], 600, 9e3))
    f.add("over_land", paths["over_land"])
    f.add("goal_distance", soft(paths["goal_distance_m"] / speed, 300).clip(0, 3))
    f.add("goal_not_closed", soft(paths["goal_not_closed"], 0.05) / 2)
    f.add("stop_ahead", _fading(paths["stop_m"] / speed, 150, 600))
    f.add("stops_at_end", soft(paths["stops_at_end"].clip(0, 20), 1) / 2)
    f.add("own_stops_at_end", soft(paths["own_stops_at_end"].clip(0, 5), 1))
    f.add_vector("off_straight", paths["position"] / run_m - 1, 0.08)
    f.add("first_run", soft(paths["first_run_m"][..., SAMPLED_KNOTS] / run_m - 1, 0.15))
    f.add("second_run", soft(paths["second_run_m"][..., SAMPLED_KNOTS] / run_m - 1, 0.15))
    f.add("near_shore", np.exp(-paths["clearance_m"].clip(-25) / 120))
    f.add("lane_use", paths["lane_use"] * 2)
    # How many other passages go where this path does, for each of two tolerances.
    ends = paths["position"][..., -1] / run_m[..., -1]
    apart = np.abs(ends[:, :, None] - ends[:, None, :])
    others = passage[:, None, :] & ~np.eye(ends.shape[1], dtype=bool)
    f.add("agrees_closely", np.log1p((others * np.exp(apart * np.float32(-1 / 0.04))).sum(-1)))
    f.add("agrees_roughly", np.log1p((others * np.exp(apart * np.float32(-1 / 0.2))).sum(-1)))
    f.include(GOAL_PREFIX, _path_goal_features(observed, run_m), observed.surroundings["has_goal"])
    return f


def _path_goal_features(observed: UnderWay, run_m: Array) -> Features:
    """Return how well each path leads to the stated goal. `run_m` is at the sampled knots."""
    paths, f = observed.paths, Features(observed.paths.shape)
    route_m, nearest_m = observed.surroundings["goal_route_m"][:, None] + 1, paths["goal_nearest_m"]
    f.add("given", np.ones_like(nearest_m))
    f.add("passes_through", _fading(paths["goal_miss_m"], 60, 300))
    f.add("miss", np.log(paths["goal_miss_m"] / route_m + 0.01) / 2)
    f.add("left_at_nearest", (paths["goal_left_at_nearest_m"] / route_m).clip(0, 2))
    wasted_m = nearest_m + paths["goal_left_at_nearest_m"] - route_m
    f.add("wasted_to_nearest", soft(wasted_m / (nearest_m + 50), 0.02) / 2)
    gained_m = route_m[..., None] - paths["goal_left_m"]
    f.add("wasted", soft(1 - gained_m / np.minimum(run_m, route_m[..., None] + 20), 0.03) / 2)
    # How far it is from the two ends of the range of routes to the goal.
    for rank in 0, GOAL_PATHS - 1:
        is_route = (paths["kind"] == PathKind.DESTINATION) & (paths["rank"] == rank)
        route = (paths["position"] * is_route[..., None]).sum(1, keepdims=True)
        off_route = ((paths["position"] - route) / run_m)[..., 1::2]
        f.add(f"off_route_{rank}", soft(np.abs(off_route), 0.04) / 2)
        f.add_sided(f"to_port_of_route_{rank}", soft(off_route.imag[..., -1], 0.06) / 2)
    return f


def departure_features(observed: AtRest) -> Features:
    """Return the features of each stationary vessel."""
    past, berth, f = observed.past, observed.berth, Features(observed.past.shape)
    lain_s, lags = past["phase_s"] + 60, [3, 5, 7, 8, 10]
    _add_identity_and_stops(f, past, observed.particulars)
    f.add("speed", soft(past["speed_mps"], 0.05))
    f.add("past_speed", soft(np.abs(past["velocity"][:, lags]), 0.1) / 2)
    f.add("creep", soft(np.abs(past["position"][:, lags]), 4) / 2)
    f.add("creep_ahead", soft(past["position"].real[:, [3, 5]], 4) / 2)
    swung = 2 * np.sin((past["last_heading_rad"][:, None] - past["heading_rad"][:, lags]) / 2)
    f.add("swing", soft(np.abs(swung), 0.03) / 2)
    f.add("lately_moving", _fading(past["since_moving_s"], 300, 1800, 9e3))
    for name, usual_s in ("her_last", past["last_stop_s"]), ("usual_here", berth["typical_stay_s"]):
        overdue = np.log(lain_s / np.where(usual_s > 0, usual_s, np.nan))
        f.add(f"stay_against_{name}", np.tanh(overdue))
        f.add(f"stay_like_{name}", np.exp(-2 * overdue**2))
    f.add("usual_stay", soft(berth["typical_stay_s"].clip(0, 6 * _HOUR_S), 300) / 2)
    f.add("stops_here", soft(berth["stops"].clip(0, 40), 2))
    f.add("departures_here", soft(berth["departures"].clip(0, 40), 1) / 2)
    f.add("own_departures_here", soft(berth["own_departures"].clip(0, 10), 1))
    f.add("share_that_left", berth["departures"] / (berth["stops"] + 1))
    f.add("another_just_left", _fading(berth["last_departure_s"], 400, 3e3))
    f.add("clearance", _fading(berth["clearance_m"].clip(0), 50, 250))
    f.add("history", soft(np.minimum(berth["history_s"], 18 * _HOUR_S), _HOUR_S) / 2)
    return f
