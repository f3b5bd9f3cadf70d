"""What a trajectory costs, in seconds of delay. The weights are a judgement, and are not fitted."""

import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.geometry import clamp, dot, nearest_fraction, norm, towards
from colregs_predictor.core.jit import compiled_leaf, inlined
from colregs_predictor.planning.motion import STEP_S, STEPS, Boat, Passage, Trajectory
from colregs_predictor.planning.traffic import NOWHERE, STRIDE, WATCHED_M, Traffic

_FADES_S = 400.0  # What lies this far ahead counts for 1/e of what is now.
_AT_GOAL_S = 180.0  # Her goal is occupied if a vessel comes there this soon after her.

_AGROUND_S = 30_000.0  # The cost of meeting the shore.
_NEAR_SHORE_S = 6.0  # The cost of each step at the very shore. It falls to nothing at her sea room.
_SEA_ROOM_M = 25.0  # She likes to keep this far off the shore, plus her beam.
_TOO_NEAR_SHORE_S = 100.0  # The cost of each step that takes her within her least room.
_LEAST_ROOM_M = 15.0  # Her least room from the shore, plus half her beam.
_ROOM_RADII = 0.1  # A heavy ship steers less exactly, so she adds this share of her turning radius.
_GRID_ERROR_M = 3.0  # The grid gives a distance to about this.

_CLOSE_PASS_S = 600.0  # The cost of a vessel that is sure to be where own ship is.
_CLOSE_MARGINS = 0.5  # The cost of a close pass is a bell of this width, widened by the radii.
_IN_MARGIN_S = 900.0  # The cost of using up the whole margin, if the other vessel holds on.

_BOW_S = 500.0  # The cost of crossing just ahead of a vessel.
_BOW_MARGINS = 3.5  # Crossing within this many margins of her bow has the whole cost.
_BOW_RUN_S = 150.0  # Crossing farther ahead than she runs in this time is free.
_WRONG_SIDE_S = 500.0  # The cost of passing on the side that the rules forbid.
_FLIP_S = 300.0  # The cost of passing on the other side than the last plan did.
_PASSED_RAD = 0.8  # Two vessels pass each other if the bearing draws by this much.
_CLEAR_MARGINS = 2.5  # A vessel that draws away is past and clear at this distance.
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


@compiled_leaf
def sailing_cost(trajectory: Trajectory, passage: Passage, boat: Boat) -> float:
    """Return the time to the goal, and the cost of the shore."""
    cost_s = passage.arrival_s + _AGROUND_S / (1 + passage.aground_s / _FADES_S) ** 2
    slack_m = _ROOM_RADII * boat.turning_radius_m
    least_m = min(_LEAST_ROOM_M + boat.beam_m / 2 + slack_m, trajectory.rooms_m[0] - _GRID_ERROR_M)
    for k in range(min(int(passage.arrival_s / STEP_S), STEPS)):
        cost_s += _TOO_NEAR_SHORE_S * (trajectory.rooms_m[k] < least_m)
        nearness = 1 - trajectory.rooms_m[k] / (_SEA_ROOM_M + boat.beam_m + slack_m)
        cost_s += _NEAR_SHORE_S * clamp(nearness, 0.0, 1.0) ** 2
    return cost_s


@compiled_leaf
def passing(trajectory: Trajectory, passage: Passage, traffic: Traffic, row: int) -> Pass:
    """Return how own ship passes the future in one row of the traffic, and what that costs."""
    future, judged_s = traffic.futures[row], passage.arrival_s + _AT_GOAL_S
    last = min(traffic.points.shape[1] - 2, int(judged_s / (STRIDE * STEP_S)))
    half_m, margin_m = future["half_length_m"], future["margin_m"]
    watched_m, width_m = half_m + margin_m + WATCHED_M, _CLOSE_MARGINS * margin_m
    least_m, closest, close, depth, drawn = math.inf, 0, 0.0, 0.0, 0.0
    for k in range(last + 1):
        before = trajectory.points[STRIDE * k] - traffic.points[row, k]
        if dot(before, before) > watched_m**2 or traffic.points[row, k + 1] == NOWHERE:
            continue
        after = trajectory.points[STRIDE * (k + 1)] - traffic.points[row, k + 1]
        # About the angle by which her bearing draws to the left.
        drawn += (after * before.conjugate()).imag / (norm(before) * norm(after) + 1.0)
        level = traffic.bows[row, k].conjugate()
        a, b = before * level, after * level  # With her bow along the real axis.
        gap_m = max(_off_keel(a, b, half_m) - future["half_width_m"], 0.0)
        if gap_m < least_m:
            least_m, closest = gap_m, k
        spread_m2 = width_m**2 + traffic.sigmas_m[row, k] ** 2
        if gap_m**2 > 16 * spread_m2:
            continue
        fade = _fade(k)
        bell = width_m / math.sqrt(spread_m2) * math.exp(-(gap_m**2) / (2 * spread_m2))
        close, depth = max(close, fade * bell), max(depth, fade * (1 - gap_m / margin_m))
    cost_s, side = future["probability"] * _CLOSE_PASS_S * close, 0
    if future["holds_on"]:
        side = int(drawn > _PASSED_RAD) - int(drawn < -_PASSED_RAD)
        cost_s += _IN_MARGIN_S * depth + _bow_cost(trajectory, traffic, row, last)
        steps = STRIDE * (closest + 2) if least_m < math.inf else int(future["tcpa_s"] / STEP_S)
        if not future["barred_turn"]:
            steps = min(steps, _steps_until_astern(trajectory, traffic, row)) * (least_m < math.inf)
        cost_s += _rules_cost(trajectory, future, side, min(steps, STEPS))
    elif future["probability"] > 0.5:  # She lies still.
        cost_s += _IN_MARGIN_S * depth
    clear = norm(trajectory.points[0] - traffic.points[row, 0]) > half_m + _CLEAR_MARGINS * margin_m
    return Pass(cost_s, closest == 0 and clear, side)


@compiled_leaf
def _bow_cost(trajectory: Trajectory, traffic: Traffic, row: int, last: int) -> float:
    """Return the cost of crossing ahead of a vessel. It reaches farther than she is watched."""
    future, share = traffic.futures[row], 0.0
    near_m = _BOW_MARGINS * future["margin_m"]
    b = (trajectory.points[0] - traffic.points[row, 0]) * traffic.bows[row, 0].conjugate()
    for k in range(last + 1):
        # Each end is seen along her bow of that time, or a crossing could fall between two steps.
        after = trajectory.points[STRIDE * (k + 1)] - traffic.points[row, k + 1]
        a, b = b, after * traffic.bows[row, k + 1].conjugate()
        if (a.imag < 0) == (b.imag < 0):
            continue
        run_m = norm(traffic.points[row, k + 1] - traffic.points[row, k])
        ahead_m = _crossing(a, b) - future["half_length_m"]
        if ahead_m > 0 and traffic.points[row, k + 1] != NOWHERE:
            far_m = run_m * _BOW_RUN_S / (STRIDE * STEP_S)
            nearness = clamp(1 - (ahead_m - near_m) / max(far_m - near_m, 1.0), 0.0, 1.0)
            # With a duty the cost does not fade, or her plan would change sides as the time came.
            fade = 1.0 if future["tcpa_s"] else _fade(k)
            share = max(share, fade * nearness)
    return _BOW_S * share


@compiled_leaf
def _steps_until_astern(trajectory: Trajectory, traffic: Traffic, row: int) -> int:
    """Return the step at which own ship, along her route, has a vessel a margin astern of her."""
    future = traffic.futures[row]
    along = trajectory.bows[0] * towards(-trajectory.to_port_rad[0])
    for k in range(traffic.points.shape[1]):
        lead_m = dot(trajectory.points[STRIDE * k] - traffic.points[row, k], along)
        if lead_m > future["half_length_m"] + future["margin_m"]:
            return STRIDE * k
    return STEPS


@compiled_leaf
def _rules_cost(trajectory: Trajectory, future: np.void, side: int, steps: int) -> float:
    """Return the cost of the side, and of a wrong turn in the steps up to the pass.

    A turn is wrong if the duty bars it. So is one that goes back on the duty's side, since the
    other vessel must see that the action holds until they are past (Rule 8(d)).
    """
    turned_rad, wrong_way = 0.0, future["barred_turn"] or future["side"]
    for k in range(1, steps + 1 if wrong_way else 0):
        if trajectory.speeds_mps[k] > 0:  # While she lies stopped, her heading does not matter.
            turned_rad = max(turned_rad, wrong_way * trajectory.to_port_rad[k])
    turned = clamp((turned_rad - _FREE_TURN_RAD) / (_FULL_TURN_RAD - _FREE_TURN_RAD), 0.0, 1.0)
    wrong, flipped = side * future["side"] < 0, side * future["kept_side"] < 0
    return float(_WRONG_TURN_S * turned + _WRONG_SIDE_S * wrong + _FLIP_S * flipped)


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
