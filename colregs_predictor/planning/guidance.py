"""The heading and speed by which own ship sails a manoeuvre, allowing for the current.

The helm steers by this law, and the search sails each manoeuvre by it. Points are complex.
"""

import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.geometry import clamp, dot, norm, towards, turn_between, unit
from colregs_predictor.core.jit import compiled_leaf, inlined
from colregs_predictor.planning.boat import Boat
from colregs_predictor.planning.route import Progress, Route, advanced, point_at
from colregs_predictor.planning.waters import Sea, room_at

STOPPED_MPS = 0.1  # A lower speed is taken as none.

_REJOIN_RAD = math.radians(30.0)  # She returns to her route at this angle, if the leg has room.
_LEAST_LOOK = 0.6  # Near the shore she aims nearer, down to this share of the usual distance.
_LOOK_ROOMS = 3.0  # That begins when her usual distance is more than so many times her room.
_STEMMED_MPS = 0.3  # From this speed on, a current is stemmed in full.
_STEERAGE = 0.5  # To turn into the current, she adds up to this share of her cruising speed.
_STEERAGE_RAD = math.radians(30.0), math.radians(90.0)  # It grows between these errors of heading.
_ABOUT_RAD = math.radians(150.0)  # A larger turn may be made either way round.
_ABEAM = 0.5  # She cannot turn to a place inside her turning circle, if its cosine is below this.

MANOEUVRE = np.dtype(
    [
        ("offset_m", float),  # How far to port of her route she goes. Starboard is negative.
        ("angle_rad", float),  # The alteration of course by which she gets there.
        ("speed", float),  # As a share of her cruising speed.
        ("until_m", float),  # She follows the route only this far, and then makes for `berth`.
        ("berth", complex),  # The place at which she then waits.
        ("start_s", float),  # The time at which the manoeuvre begins.
        ("end_s", float),  # The time at which she takes up her route again.
        ("is_refuge", bool),  # Whether she follows the route no farther than she has come.
    ],
    align=True,
)
"""One way to leave the route for a while."""


class Motion(NamedTuple):
    """Own ship in the water."""

    here: complex
    bow: complex
    """Her heading, as a unit vector."""
    speed_mps: float
    current: complex


class Order(NamedTuple):
    """What she is to do now, and where that leaves her."""

    speed_mps: float
    """Through the water."""
    turn_rad: float
    """From her heading to the one that she is to steer, positive to port."""
    progress: Progress
    along: complex
    """The direction of her route here."""


@compiled_leaf
def guide(
    motion: Motion,
    last: Progress,
    manoeuvre: np.void,
    time_s: float,
    route: Route,
    boat: Boat,
    sea: Sea,
) -> Order:
    """Return the order at a time of a manoeuvre."""
    here, end_m, berth = motion.here, route.along_m[-1], route.points[-1]
    offset_m, most_rad, speed_mps = 0.0, 0.0, boat.cruise_mps
    if manoeuvre["start_s"] <= time_s < manoeuvre["end_s"]:
        offset_m, most_rad = manoeuvre["offset_m"], manoeuvre["angle_rad"]
        end_m, berth = manoeuvre["until_m"], manoeuvre["berth"]
        speed_mps *= manoeuvre["speed"]
    look_m = clamp(_LOOK_ROOMS * room_at(sea, here), _LEAST_LOOK * boat.look_m, boat.look_m)
    progress = advanced(route, last, here, look_m, offset_m, end_m)
    leg, along_m = progress
    if end_m - along_m <= look_m:
        order_mps, turn_rad = _make_for(berth, motion, speed_mps, boat)
        return Order(order_mps, _seaward(turn_rad, motion, boat, sea), progress, route.legs[leg])
    left_m = max(end_m - along_m, norm(berth - here))
    foot, aim = point_at(route, leg, along_m), point_at(route, leg, along_m + look_m)
    along = unit(aim - foot)
    if not offset_m:
        ahead_m = route.corners_m[leg] - along_m - look_m
        most_rad = max(_REJOIN_RAD, math.atan2(norm(here - foot), ahead_m))
    off_rad = turn_between(along, aim + 1j * along * offset_m - here)
    course = along * towards(clamp(off_rad, -most_rad, most_rad))
    order_mps, turn_rad = _make_good(
        course, _closing_mps(course, left_m, motion, boat), speed_mps, motion
    )
    return Order(order_mps, _seaward(turn_rad, motion, boat, sea), progress, along)


@compiled_leaf
def _seaward(turn_rad: float, motion: Motion, boat: Boat, sea: Sea) -> float:
    """Return a turn. One that takes her about is made away from the shore, if that is near."""
    if abs(turn_rad) < _ABOUT_RAD:
        return turn_rad
    side = math.copysign(1.0, turn_rad)
    abeam = 1j * side * motion.bow * boat.turning_radius_m
    room_m = room_at(sea, motion.here + abeam)  # At the centre of her turning circle.
    is_tight = room_m < boat.turning_radius_m + boat.swing_m
    if is_tight and room_at(sea, motion.here - abeam) > room_m + boat.beam_m:
        return turn_rad - side * math.tau
    return turn_rad


@inlined
def _made_good_mps(course: complex, motion: Motion) -> float:
    return dot(motion.bow * motion.speed_mps + motion.current, course)


@inlined
def _closing_mps(course: complex, left_m: float, motion: Motion, boat: Boat) -> float:
    """Return the speed over the ground to order, to stop in `left_m` without overshoot."""
    return max(left_m / boat.surge_lag_s - max(_made_good_mps(course, motion), 0.0), 0.0)


@compiled_leaf
def _make_good(
    course: complex, ground_mps: float, most_mps: float, motion: Motion
) -> tuple[float, float]:
    """Return the speed and the turn that make good a course, at up to `ground_mps` over the ground.

    She goes no faster through the water than `most_mps`, unless the current would set her off.
    """
    current = motion.current * course.conjugate()  # Along her course, and across it.
    fastest_mps = current.real + math.sqrt(max(most_mps**2 - current.imag**2, 0.0))
    ground_mps = max(min(ground_mps, fastest_mps), 0.0)
    wanted = course * ground_mps - motion.current
    # While she carries more way than is ordered, a smaller angle to the current is enough.
    bow = course * max(ground_mps, _made_good_mps(course, motion)) - motion.current
    if norm(bow) < STOPPED_MPS:
        return 0.0, 0.0
    return norm(wanted) * (dot(wanted, bow) > 0), turn_between(motion.bow, bow)


@compiled_leaf
def _make_for(berth: complex, motion: Motion, most_mps: float, boat: Boat) -> tuple[float, float]:
    """Return the speed and the turn that take her to a place, and keep her there.

    In still water she stops near it. In a current she heads into it, and edges across.
    """
    off, drift_mps = berth - motion.here, norm(motion.current)
    course, off_m = unit(off), norm(off)
    stemming = min(drift_mps / _STEMMED_MPS, 1.0)
    ground_mps = _closing_mps(course, off_m, motion, boat)
    is_near = off_m < boat.near_m + stemming * boat.look_m
    if is_near:  # To gather way towards it now would turn her out of the current.
        edging_mps = drift_mps * off_m / boat.look_m
        ground_mps = min(ground_mps, max(edging_mps, _made_good_mps(course, motion)))
    speed_mps, turn_rad = _make_good(course, ground_mps, most_mps, motion)
    aboard = off * motion.bow.conjugate()
    is_inside = off_m**2 < 2 * boat.turning_radius_m * abs(aboard.imag)
    if is_inside and not is_near and aboard.real < _ABEAM * off_m:
        turn_rad = 0.0  # She would circle it for ever, so she first runs on.
    low_rad, high_rad = _STEERAGE_RAD
    astray = clamp((abs(turn_rad) - low_rad) / (high_rad - low_rad), 0.0, 1.0)
    return speed_mps + _STEERAGE * boat.cruise_mps * astray * stemming**2, turn_rad
