"""What a trajectory costs, in seconds of delay. The weights are a judgement, and are not fitted."""

import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.geometry import clamp, dot, nearest_fraction, norm
from colregs_predictor.core.jit import compiled_leaf, inlined
from colregs_predictor.planning.motion import STEP_S, STEPS, Passage, Setting, Trajectory
from colregs_predictor.planning.traffic import STRIDE, WATCHED_M, Traffic

_FADES_S = 400.0  # What lies this far ahead counts for 1/e of what is now.
_MISSED_CORNER_S = 60.0  # The cost of passing far from a corner, such as a survey line's end.
_OFF_ROUTE_S = 1000.0  # To be off her route for this long costs the time to sail straight back.

_AGROUND_S = 30_000.0  # The cost of meeting the shore.
_TOO_NEAR_SHORE_S = 100.0  # The cost of each step that takes her within her least room.
_NEAR_SHORE_S = 6.0  # The cost of each step at the very shore. It falls to nothing at her sea room.
_STEERING_S = 3.0  # Her least room is that of her hull, and her run in this time.
_STEERING_RADII = 0.1  # A ship that turns slowly strays by this share of her turning radius.
_SEA_ROOM = 1.3  # She likes to have this many times her least room.
_SETTLES = 3.0  # She has settled at her goal within so many of her surge's lags.
_ON_STATION_S = 120.0  # On station, the shore is watched this far ahead.
_GRID_ERROR_M = 3.0  # The grid gives a distance to about this.

_CLOSE_PASS_S = 600.0  # The cost of a vessel that is sure to be where own ship is.
_CLOSE_MARGINS = 0.35  # The cost of a close pass is a bell of this width, widened by the radii.
_IN_MARGIN_S = 900.0  # The cost of using up the whole margin, if the other vessel holds on.

_BOW_S = 500.0  # The cost of crossing just ahead of a vessel.
_BOW_MARGINS = 3.5  # Crossing within this many margins of her bow has the whole cost.
_STAND_ON_MARGINS = 1.5  # For a stand-on vessel it is only so many margins.
_STAND_ON_LENGTHS = 2.0  # To those she adds so many of the other vessel's lengths.
_BOW_RUN_SPM = 1.5  # Crossing is free beyond her run in so many seconds for each metre of margin.
_BOW_EDGE = 1.4  # It is never free within this multiple of the distance that has the whole cost.
_WRONG_SIDE_S = 500.0  # The cost of passing on the side that the rules forbid.
_FLIP_S = 300.0  # The cost of passing on the other side than the last plan did.
_SIDE_MARGINS = 4.0, 6.0  # Those two costs fall to nothing between these distances.
_PASSED_RAD = 0.8  # Two vessels pass each other if the bearing draws by this much.
_CLEAR_MARGINS = 2.5  # A vessel that draws away is past and clear at this distance.
_PAST = math.sin(math.radians(22.5))  # She draws away once this far abaft the closest approach.
_WRONG_TURN_S = 1000.0  # The cost of a wrong turn before the pass.
_FREE_TURN_RAD = math.radians(4.0)  # A wrong turn that is smaller than this is free.
_FULL_TURN_RAD = math.radians(20.0)  # A wrong turn of this size or more has the whole cost.


class Pass(NamedTuple):
    """How own ship passes one future of a vessel."""

    cost_s: float
    over: bool
    """Whether the two are drawing apart, and are clear of each other."""
    side: int
    """As in `Duty`; 0 if the two do not pass each other in the time that is searched."""
    closest_s: float
    """The time of the closest approach; infinite if she is never near."""


class _Approach(NamedTuple):
    """How near own ship comes to one future. Steps are the traffic's."""

    closest: int
    """The step of the closest approach, or -1 if she is never near."""
    least_m: float
    """The water between the hulls then."""
    chance: float
    """About the chance of a close pass, faded by time."""
    depth: float
    """The share of the margin that is used up, faded by time."""
    drawn_rad: float
    """About the angle by which the other vessel's bearing draws to the left."""


@compiled_leaf
def sailing_cost(trajectory: Trajectory, passage: Passage, setting: Setting) -> float:
    """Return the cost of being off her route, and of the shore.

    She is never asked to keep farther from the shore than her route does.
    """
    boat, error_m = setting.boat, _GRID_ERROR_M / setting.sea.zoom
    cost_s = _MISSED_CORNER_S * passage.missed
    judged_s = passage.arrival_s + _SETTLES * boat.surge_lag_s + _ON_STATION_S
    if passage.aground_s <= judged_s:
        cost_s += _AGROUND_S / (1 + passage.aground_s / _FADES_S) ** 2
    strays_m = max(_STEERING_S * boat.cruise_mps, _STEERING_RADII * boat.turning_radius_m)
    wanted_m = boat.narrow_m + strays_m
    for k in range(int(min(judged_s / STEP_S, STEPS))):
        room_m, routes_m = trajectory.rooms_m[k], trajectory.route_rooms_m[k]
        cost_s += abs(trajectory.to_port_m[k]) / boat.cruise_mps * STEP_S / _OFF_ROUTE_S
        if k * STEP_S > passage.arrival_s:  # She lies where she is told to, if she can swing.
            wanted_m = boat.swing_m
        if room_m < _SEA_ROOM * wanted_m:
            least_m = min(wanted_m, min(routes_m, trajectory.rooms_m[0]) - error_m)
            nearness = 1 - room_m / max(min(_SEA_ROOM * wanted_m, routes_m), 1.0)
            cost_s += _TOO_NEAR_SHORE_S * (room_m < least_m)
            cost_s += _NEAR_SHORE_S * clamp(nearness, 0.0, 1.0) ** 2
    return cost_s


@compiled_leaf
def passing(
    trajectory: Trajectory, passage: Passage, setting: Setting, traffic: Traffic, row: int
) -> Pass:
    """Return how own ship passes the future in one row of the traffic, and what that costs."""
    future = traffic.futures[row]
    judged_s = min(passage.arrival_s + traffic.at_goal_s, future["watched_s"])
    last = min(traffic.points.shape[1] - 2, int(judged_s / (STRIDE * STEP_S)))
    approach, side = _approach(trajectory, traffic, row, last), 0
    if future["is_mark"]:  # To graze its margin is better than to leave the channel that it marks.
        cost_s = _IN_MARGIN_S * approach.depth**2
    else:
        cost_s = future["probability"] * _CLOSE_PASS_S * approach.chance
        cost_s += _IN_MARGIN_S * approach.depth * future["keeps_margin"]
    over = approach.closest <= 0 and _is_past_and_clear(trajectory, traffic, row)
    if future["holds_on"]:
        side = int(approach.drawn_rad > _PASSED_RAD) - int(approach.drawn_rad < -_PASSED_RAD)
        cost_s += _side_cost(future, side, approach.least_m, setting.has_arrived)
        cost_s += _bow_cost(trajectory, traffic, row, last)
        # She may turn as she likes once past and clear, or if they meet only after she has arrived.
        if not over and approach.closest * STRIDE * STEP_S <= passage.arrival_s:
            cost_s += _turn_cost(trajectory, passage, setting, traffic, row, approach.closest)
    closest_s = approach.closest * STRIDE * STEP_S if approach.closest >= 0 else math.inf
    return Pass(cost_s, over, side, closest_s)


@inlined
def _is_past_and_clear(trajectory: Trajectory, traffic: Traffic, row: int) -> bool:
    future, apart = traffic.futures[row], trajectory.points[0] - traffic.points[row, 0]
    opening = trajectory.points[STRIDE] - traffic.points[row, 1] - apart
    is_clear = norm(apart) > future["half_length_m"] + _CLEAR_MARGINS * future["margin_m"]
    return bool(is_clear and dot(apart, opening) >= _PAST * norm(apart) * norm(opening))


@compiled_leaf
def _approach(trajectory: Trajectory, traffic: Traffic, row: int, last: int) -> _Approach:
    future = traffic.futures[row]
    half_m, margin_m = future["half_length_m"], future["margin_m"]
    watched_m, width_m = half_m + margin_m + WATCHED_M, _CLOSE_MARGINS * margin_m
    # To put off a close pass by slowing down is no gain.
    least_fade = math.exp(-future["tcpa_s"] / _FADES_S) * (future["tcpa_s"] > 0)
    least_m, closest, chance, depth, drawn = math.inf, -1, 0.0, 0.0, 0.0
    for k in range(last + 1):
        before = trajectory.points[STRIDE * k] - traffic.points[row, k]
        if dot(before, before) > watched_m**2:
            continue
        after = trajectory.points[STRIDE * (k + 1)] - traffic.points[row, k + 1]
        drawn += (after * before.conjugate()).imag / (norm(before) * norm(after) + 1.0)
        level = traffic.bows[row, k].conjugate()
        a, b = before * level, after * level  # With her bow along the real axis.
        gap_m = max(_off_keel(a, b, half_m) - future["half_width_m"], 0.0)
        if gap_m < least_m:
            least_m, closest = gap_m, k
        spread_m2 = width_m**2 + traffic.sigmas_m[row, k] ** 2
        if gap_m**2 > 16 * spread_m2:
            continue
        fade = max(_fade(k), least_fade)
        bell = width_m / math.sqrt(spread_m2) * math.exp(-(gap_m**2) / (2 * spread_m2))
        chance, depth = (
            max(chance, fade * bell),
            max(depth, max(fade, future["is_fixed"]) * (1 - gap_m / margin_m)),
        )
    return _Approach(closest, least_m, chance, depth, drawn)


@inlined
def _side_cost(future: np.void, side: int, least_m: float, has_arrived: bool) -> float:
    """Return the cost of passing on a side. It does not matter for a vessel that is far off."""
    is_wrong = side * future["side"] < 0 and not has_arrived
    cost_s = _WRONG_SIDE_S * is_wrong + _FLIP_S * (side * future["kept_side"] < 0)
    near, far = _SIDE_MARGINS
    return float(cost_s * clamp((far - least_m / future["margin_m"]) / (far - near), 0.0, 1.0))


@compiled_leaf
def _bow_cost(trajectory: Trajectory, traffic: Traffic, row: int, last: int) -> float:
    """Return the cost of crossing ahead of a vessel. It reaches farther than she is watched."""
    future, share = traffic.futures[row], 0.0
    near_m = _BOW_MARGINS * future["margin_m"]
    if future["stands_on"]:  # It is her right to cross ahead, if there is room.
        near_m = min(
            near_m,
            _STAND_ON_MARGINS * future["margin_m"]
            + _STAND_ON_LENGTHS * 2 * future["half_length_m"],
        )
    b = (trajectory.points[0] - traffic.points[row, 0]) * traffic.bows[row, 0].conjugate()
    for k in range(last + 1):
        # Each end is seen along her bow of that time, or a crossing could fall between two steps.
        after = trajectory.points[STRIDE * (k + 1)] - traffic.points[row, k + 1]
        a, b = b, after * traffic.bows[row, k + 1].conjugate()
        if (a.imag < 0) == (b.imag < 0):
            continue
        run_m = norm(traffic.points[row, k + 1] - traffic.points[row, k])
        ahead_m = _crossing(a, b) - future["half_length_m"]
        if ahead_m > 0:
            far_m = max(
                run_m / (STRIDE * STEP_S) * _BOW_RUN_SPM * future["margin_m"], _BOW_EDGE * near_m
            )
            nearness = clamp(1 - (ahead_m - near_m) / (far_m - near_m), 0.0, 1.0)
            # With a duty the cost does not fade, or her plan would change sides as the time came.
            fade = 1.0 if future["tcpa_s"] else _fade(k)
            share = max(share, fade * nearness)
    return _BOW_S * share


@compiled_leaf
def _turn_cost(
    trajectory: Trajectory,
    passage: Passage,
    setting: Setting,
    traffic: Traffic,
    row: int,
    closest: int,
) -> float:
    """Return the cost of a wrong turn before the pass, which is at the traffic's step `closest`.

    A turn is wrong if the duty bars it. So is one that goes back on the duty's side, since the
    other vessel must see that the action holds until they are past (Rule 8(d)).
    """
    future, leg = traffic.futures[row], setting.progress.leg
    wrong_way = future["barred_turn"] or future["side"]
    if not wrong_way or setting.has_arrived:
        return 0.0  # On station she has no course to keep.
    steps = STRIDE * (closest + 2)
    if not future["barred_turn"]:
        astern = _steps_until_astern(trajectory, setting.route.legs[leg], traffic, row)
        steps = min(steps, astern)
    turned_rad, arrives_s = 0.0, passage.arrival_s - setting.boat.look_m / setting.boat.cruise_mps
    for k in range(1, min(steps, STEPS, int(arrives_s / STEP_S)) + 1):
        turned_rad = max(turned_rad, wrong_way * trajectory.to_port_rad[k])
    turned = (turned_rad - future["kept_rad"] - _FREE_TURN_RAD) / (_FULL_TURN_RAD - _FREE_TURN_RAD)
    return _WRONG_TURN_S * clamp(turned, 0.0, 1.0)


@compiled_leaf
def _steps_until_astern(trajectory: Trajectory, along: complex, traffic: Traffic, row: int) -> int:
    """Return the step at which own ship, bound `along`, has a vessel a margin astern of her."""
    future = traffic.futures[row]
    for k in range(traffic.points.shape[1]):
        lead_m = dot(trajectory.points[STRIDE * k] - traffic.points[row, k], along)
        if lead_m > future["half_length_m"] + future["margin_m"]:
            return STRIDE * k
    return STEPS


@inlined
def _fade(k: int) -> float:
    """Return how much the traffic's step `k` counts, as a share of the present."""
    return math.exp(-k * STRIDE * STEP_S / _FADES_S)


@inlined
def _crossing(a: complex, b: complex) -> float:
    """Return where a step from one side of the real axis to the other crosses it."""
    return a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)


@inlined
def _off_keel(a: complex, b: complex, half_m: float) -> float:
    """Return how near a step comes to a keel on the real axis."""
    if a.imag * b.imag < 0 and abs(_crossing(a, b)) <= half_m:
        return 0.0
    least_m = norm(a - clamp(a.real, -half_m, half_m))
    for end in (complex(-half_m), complex(half_m)):
        least_m = min(least_m, norm(a + (b - a) * nearest_fraction(a, b, end) - end))
    return least_m
