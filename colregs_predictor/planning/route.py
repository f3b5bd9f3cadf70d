"""A route as own ship follows it: its legs, and how far along them she has come."""

import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.geometry import clamp, distances_along, dot
from colregs_predictor.core.jit import compiled_leaf, inlined
from colregs_predictor.core.units import Floats, Points

SHARP_RAD = math.radians(75.0)  # A larger turn is a corner, as at the end of a survey line.

_MOST_TAN = 1.5  # Off her route, a sharper turn than this tangent of its half comes no earlier.


class Route(NamedTuple):
    """Waypoints (n,), of which no two in a row are the same. Leg k begins at waypoint k."""

    points: Points
    along_m: Floats
    """The length of the route up to each waypoint."""
    legs: Points
    """The direction of each leg (n - 1,), as a unit vector."""
    turns_rad: Floats
    """The turn to port at the end of each leg."""
    corners_m: Floats
    """For each leg, how far along the route the next corner or the end is."""


class Progress(NamedTuple):
    """Own ship's place on a route. It never goes back."""

    leg: int
    along_m: float


START = Progress(0, 0.0)


def route_through(points: Points) -> Route:
    """Return the route through two or more points."""
    along_m, steps = distances_along(points), np.diff(points)
    turns_rad = np.append(np.angle(steps[1:] / steps[:-1]), 0.0)
    corners_m = np.where(np.abs(turns_rad) > SHARP_RAD, along_m[1:], along_m[-1])
    corners_m = np.minimum.accumulate(corners_m[::-1])[::-1].copy()
    return Route(np.array(points), along_m, steps / np.abs(steps), turns_rad, corners_m)


@inlined
def point_at(route: Route, leg: int, along_m: float) -> complex:
    """Return the point that lies so far along a route, on the leg `leg` or a later one."""
    while leg < len(route.legs) - 1 and route.along_m[leg + 1] < along_m:
        leg += 1
    return complex(route.points[leg] + route.legs[leg] * (along_m - route.along_m[leg]))


@compiled_leaf
def advanced(
    route: Route, last: Progress, here: complex, look_m: float, offset_m: float, most_m: float
) -> Progress:
    """Return her progress from a position, but no farther along than `most_m`.

    She takes up a leg when it is time to turn onto it, so she need not touch a waypoint.
    `offset_m` is how far to port of the route she means to be.
    """
    leg = last.leg
    while True:
        along_m = route.along_m[leg] + dot(here - route.points[leg], route.legs[leg])
        if leg == len(route.legs) - 1 or route.along_m[leg + 1] > most_m:
            break
        half_rad = route.turns_rad[leg] / 2
        early_m = look_m / 2 * abs(math.sin(half_rad))
        early_m += offset_m * clamp(math.tan(half_rad), -_MOST_TAN, _MOST_TAN)
        if along_m < route.along_m[leg + 1] - early_m:
            break
        leg += 1
    along_m = clamp(min(along_m, most_m), route.along_m[leg], route.along_m[leg + 1])
    return Progress(leg, max(along_m, last.along_m))
