"""The track on which a manoeuvre would take own ship. Points are complex, in metres."""

import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.chart.clearance import CELL_M, free_run
from colregs_predictor.core.geometry import clamp, dot, norm, towards, turn_between, unit
from colregs_predictor.core.jit import compiled_leaf, inlined
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.planning.boat import Boat, State
from colregs_predictor.planning.guidance import STOPPED_MPS, Motion, guide
from colregs_predictor.planning.route import SHARP_RAD, Progress, Route, point_at
from colregs_predictor.planning.waters import Sea, room_at

STEP_S = 5.0  # The time between two points of a trajectory that is searched.
STEPS = 120  # The number of steps that are searched, which is ten minutes.
HORIZON_S = STEP_S * STEPS

_HELM = 0.7  # She plans later turns with this share of her helm, to leave some for corrections.
_FULL_HELM_S = 15.0  # A turn within this time from now may use all of it.


class Setting(NamedTuple):
    """All that a manoeuvre is sailed from."""

    state: State
    progress: Progress
    boat: Boat
    route: Route
    sea: Sea
    has_arrived: bool
    """Whether she has come to her route's end, wherever she has gone since."""


class Trajectory(NamedTuple):
    """Arrays of one length, at even times from now to HORIZON_S."""

    points: Points
    bows: Points
    """Her headings, as unit vectors."""
    orders_mps: Floats
    """The speeds that are ordered through the water."""
    to_port_rad: Floats
    """Her course over the ground, from the direction of her route. It is 0 while she lies still."""
    to_port_m: Floats
    """Her distance from her route."""
    rooms_m: Floats
    """Her distance from the shore."""
    route_rooms_m: Floats
    """Her route's distance from the shore, abeam of her."""


class Passage(NamedTuple):
    """What came of sailing a manoeuvre."""

    arrival_s: float
    """When she reaches her goal, if she sails on at cruising speed after the last step."""
    aground_s: float
    """When she meets the shore; infinite if she never does."""
    missed: int
    """How many corners of her route she passes far off."""
    progress: Progress
    """At the last step."""


def blank_trajectory(steps: int = STEPS) -> Trajectory:
    """Return a trajectory for `sail` to fill."""
    points, bows = np.zeros((2, steps + 1), complex)
    return Trajectory(points, bows, *np.zeros((5, steps + 1)))


@inlined
def moves_in(step_s: float, boat: Boat) -> int:
    """Return into how many moves a step is divided. A small boat turns within one step."""
    return max(math.ceil(step_s / (1.2 * boat.helm_s)), 1)


@compiled_leaf
def sail(into: Trajectory, manoeuvre: np.void, setting: Setting) -> Passage:
    """Fill a trajectory by sailing a MANOEUVRE record."""
    state, progress, boat, route, sea, _ = setting
    here, bow, speed_mps = state.position, towards(state.heading_rad), state.speed_mps
    steps = len(into.points) - 1
    moves = moves_in(HORIZON_S / steps, boat)
    move_s = HORIZON_S / (steps * moves)
    answer, helm = 1 - math.exp(-move_s / boat.surge_lag_s), min(move_s / boat.helm_s, 1.0)
    arrival_s, aground_s, missed, left_m = math.inf, math.inf, 0, 0.0
    for move in range(steps * moves + 1):
        time_s, room_m = move * move_s, room_at(sea, here)
        motion = Motion(here, bow, speed_mps, sea.current)
        order = guide(motion, progress, manoeuvre, time_s, route, boat, sea)
        for leg in range(progress.leg, order.progress.leg):
            is_far = norm(here - route.points[leg + 1]) > 2 * boat.look_m
            missed += is_far and abs(route.turns_rad[leg]) > SHARP_RAD
        progress, order_mps = order.progress, min(order.speed_mps, boat.cruise_mps)
        left_m = max(route.along_m[-1] - progress.along_m, norm(route.points[-1] - here))
        if left_m <= boat.look_m and time_s >= manoeuvre["end_s"]:
            arrival_s = min(arrival_s, time_s + left_m / boat.cruise_mps)
        if move % moves == 0:
            k, velocity = move // moves, bow * speed_mps + sea.current
            foot = point_at(route, progress.leg, progress.along_m)
            into.points[k], into.bows[k], into.orders_mps[k] = here, bow, order_mps
            moving = norm(velocity) > STOPPED_MPS + norm(sea.current) / 2
            into.to_port_rad[k] = turn_between(order.along, velocity) if moving else 0.0
            into.to_port_m[k] = dot(here - foot, 1j * route.legs[progress.leg])
            into.rooms_m[k], into.route_rooms_m[k] = room_m, room_at(sea, foot)
        gain_mps = (order_mps - speed_mps) * answer
        run_m = (speed_mps + gain_mps / 2) * move_s
        most_rad = run_m / boat.turning_radius_m * (1.0 if time_s < _FULL_HELM_S else _HELM)
        half_turn = towards(clamp(order.turn_rad * helm, -most_rad, most_rad) / 2)
        step = bow * half_turn * run_m + sea.current * move_s
        if aground_s == math.inf and _grounds(sea, here, step, room_m):
            aground_s = time_s
        here, bow, speed_mps = here + step, bow * half_turn * half_turn, speed_mps + gain_mps
    if arrival_s == math.inf:
        arrival_s = HORIZON_S + left_m / boat.cruise_mps
    return Passage(arrival_s, aground_s, missed, progress)


@inlined
def _grounds(sea: Sea, here: complex, step: complex, room_m: float) -> bool:
    """Return whether a step from a point that is `room_m` from the shore meets it."""
    step_m = norm(step) * sea.zoom
    # The run overlaps the next step's, so that no thin wall can lie unseen between the two.
    ahead_m = step_m + min(CELL_M / 2, step_m)
    return room_m * sea.zoom < 2 * ahead_m + CELL_M and (
        free_run(sea.grid, here * sea.zoom, unit(step), ahead_m) < ahead_m
    )
