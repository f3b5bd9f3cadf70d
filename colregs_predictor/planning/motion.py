"""How own ship sails a manoeuvre. Points are complex, in metres in the map frame."""

import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.chart.clearance import CELL_M, Grid, clearance, free_run
from colregs_predictor.core.geometry import clamp, dot, norm, towards, turn_between, unit
from colregs_predictor.core.jit import compiled_leaf
from colregs_predictor.core.units import Floats, Points

STEP_S = 5.0  # The time between two points of a trajectory.
STEPS = 120  # The number of steps that are searched, which is ten minutes.
ROUTE_SPACING_M = 10.0  # The distance between two points of a route.

_REJOIN_RAD = math.radians(30.0)  # She returns to her route at no more than this angle.
_LOOK_AHEAD_S = 20.0  # She aims at the point of her route that is this far ahead.
_LOOK_AHEAD_RADII = 1.5  # A heavy ship aims at least this many turning radii ahead.
_LEAST_LOOK = 0.4  # Near the shore she aims nearer, down to this share of the usual distance.
_HELM = 0.7  # She plans later turns with this share of her helm, to leave some for corrections.
_FULL_HELM_S = 15.0  # A turn within this time from now may use all of it.
_BRAKING = 0.5  # She plans to stop with this share of her deceleration.
_ARRIVED_M = 10.0  # She has arrived when she is this near to her goal.
_ARRIVED_RADII = 0.5  # A heavy ship has arrived when she is within this many turning radii.


class Boat(NamedTuple):
    """Own ship's size and limits. With a rudder, she turns more slowly the slower she goes."""

    length_m: float
    beam_m: float
    cruise_mps: float
    turning_radius_m: float
    acceleration_mps2: float


class State(NamedTuple):
    """Own ship at one time. Her course is counter-clockwise from the map's x axis."""

    position: complex
    course_rad: float
    speed_mps: float


MANOEUVRE = np.dtype(
    [
        ("offset_m", float),  # How far to port of her route she goes. Starboard is negative.
        ("angle_rad", float),  # The alteration of course by which she gets there.
        ("speed", float),  # As a share of her cruising speed.
        ("short_m", float),  # She waits this far short of her goal.
        ("start_s", float),  # The time at which the manoeuvre begins.
        ("end_s", float),  # The time at which she takes up her route again.
    ],
    align=True,
)
"""One way to leave the route for a while."""


class Trajectory(NamedTuple):
    """Arrays of shape (STEPS + 1,), with a point every STEP_S from now."""

    points: Points
    bows: Points
    """Her courses, as unit vectors."""
    speeds_mps: Floats
    to_port_rad: Floats
    """Her course, from the direction of her route."""
    to_port_m: Floats
    """Her distance from her route."""
    rooms_m: Floats
    """Her distance from the shore."""


class Passage(NamedTuple):
    """What came of sailing a manoeuvre."""

    arrival_s: float
    """When she reaches her goal, if she sails on at cruising speed after the last step."""
    aground_s: float
    """When she meets the shore; infinite if she never does."""
    route_index: int
    """The point of the route that she has reached at the last step."""


def blank_trajectory() -> Trajectory:
    """Return a trajectory for `sail` to fill."""
    points, bows = np.zeros((2, STEPS + 1), complex)
    return Trajectory(points, bows, *np.zeros((4, STEPS + 1)))


@compiled_leaf
def sail(
    into: Trajectory, manoeuvre: np.void, state: State, boat: Boat, route: Points, grid: Grid
) -> Passage:
    """Fill a trajectory by pure pursuit of a route (n,), which starts abeam of own ship."""
    here, bow, speed = state.position, towards(state.course_rad), state.speed_mps
    far_m = max(_LOOK_AHEAD_S * boat.cruise_mps, _LOOK_AHEAD_RADII * boat.turning_radius_m)
    near_m = max(_ARRIVED_M, _ARRIVED_RADII * boat.turning_radius_m)
    last, index, arrival_s, aground_s, left_m = len(route) - 1, 0, math.inf, math.inf, 0.0
    for k in range(STEPS + 1):
        while index < last - 1 and dot(here - route[index + 1], _leg(route, index)) > 0:
            index += 1
        room_m, time_s = clearance(grid, here), k * STEP_S
        look_m = clamp(2 * room_m, _LEAST_LOOK * far_m, far_m)
        aim = min(index + 1 + int(look_m / ROUTE_SPACING_M), last)
        along = unit(route[aim] - route[index])
        into.points[k], into.bows[k], into.speeds_mps[k], into.rooms_m[k] = here, bow, speed, room_m
        into.to_port_rad[k] = turn_between(along, bow)
        into.to_port_m[k] = dot(here - route[index], 1j * along)
        along_m = (last - index) * ROUTE_SPACING_M - dot(here - route[index], along)
        left_m = max(along_m, norm(route[last] - here))
        if manoeuvre["start_s"] <= time_s < manoeuvre["end_s"]:
            aside_m = manoeuvre["offset_m"] - into.to_port_m[k]
            angle_rad, share = manoeuvre["angle_rad"], manoeuvre["speed"]
            off_rad = clamp(math.atan(aside_m / look_m), -angle_rad, angle_rad)
            # She waits short of her goal, but not before she has got clear of her route.
            run_m = max(along_m - manoeuvre["short_m"], abs(aside_m) - near_m)
        else:
            most_rad = max(
                _REJOIN_RAD, abs(turn_between(along, route[last] - here)) * (aim == last)
            )
            most_rad = max(most_rad, math.acos(clamp(along_m / max(left_m, 1.0), -1.0, 1.0)))
            off_rad = clamp(turn_between(along, route[aim] - here), -most_rad, most_rad)
            share, run_m = 1.0, left_m
            if left_m <= near_m:
                arrival_s = min(arrival_s, time_s)
            share *= arrival_s == math.inf
        braking_mps = math.sqrt(2 * _BRAKING * boat.acceleration_mps2 * max(run_m, 0.0))
        most_mps = boat.acceleration_mps2 * STEP_S
        gain_mps = clamp(min(share * boat.cruise_mps, braking_mps) - speed, -most_mps, most_mps)
        step_m = (speed + gain_mps / 2) * STEP_S
        turn_rad = (off_rad - into.to_port_rad[k] + math.pi) % math.tau - math.pi
        most_rad = step_m / boat.turning_radius_m * (1.0 if time_s < _FULL_HELM_S else _HELM)
        half_turn = towards(clamp(turn_rad, -most_rad, most_rad) / 2)
        # The run overlaps the next step's, so that no thin wall can lie unseen between the two.
        ahead_m = step_m + CELL_M / 2 * (step_m > 0)
        if room_m < 2 * ahead_m and free_run(grid, here, bow * half_turn, ahead_m) < ahead_m:
            aground_s = min(aground_s, time_s)
        here, bow = here + bow * half_turn * step_m, bow * half_turn * half_turn
        speed += gain_mps
    return Passage(min(arrival_s, STEPS * STEP_S + left_m / boat.cruise_mps), aground_s, index)


@compiled_leaf
def _leg(route: Points, index: int) -> complex:
    return complex(route[index + 1] - route[index])
