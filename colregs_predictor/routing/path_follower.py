"""Following a route from a vessel's present course, within her limits and off the shore.

Positions are complex, in metres in the local frame.
"""

import math

import numpy as np

from colregs_predictor.chart.clearance import (
    AFLOAT_M,
    Grid,
    clearance,
    free_run,
    nearest_water,
    seaward,
)
from colregs_predictor.core.geometry import (
    clamp,
    copy_into,
    dot,
    interpolate,
    nearest_fraction,
    norm,
    towards,
    turn_between,
    unit,
)
from colregs_predictor.core.jit import compilable, compiled, compiled_leaf
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Hull, Motion

_LOOK_AHEAD_S = 60.0
"""In open water a vessel aims at the point of the route this far ahead."""
# While land hides the aiming point, the distance to it is multiplied by this.
_LOOK_SHORTENING = 0.7
# The turn in a stride is the angle to the aiming point, times this many strides over its distance.
_STEERING_GAIN = 3
_CATCH_UP_S = 30.0
"""The least time over which a vessel makes up her distance from a path that she has left."""
_KEPT_OFF_M = 14.0
"""The clearance from the shore to which a path is pushed out."""
_KEPT_BETWEEN = 0.75  # The share of _KEPT_OFF_M that is kept between two points.
_GRAZING_M = 200.0
"""A point farther than this from water is left ashore."""
_COMFORT_M = 90.0  # The sea room that even the smallest vessel wants.
_COMFORT_LENGTHS = 1.5  # The wanted sea room grows by this many of the vessel's lengths.
_MOST_COMFORT_M = 400.0  # No vessel wants more sea room than this.


@compilable
def sea_room_wanted(hull: Hull) -> float:
    """Return the clearance in metres beyond which the shore does not affect a vessel's route."""
    return min(_COMFORT_M + _COMFORT_LENGTHS * hull.length_m, _MOST_COMFORT_M)


@compiled_leaf
def project_onto(waypoints: Points, point: complex) -> tuple[float, float]:
    """Return the fractional index at which a route is nearest a point, and the distance there."""
    index, least = 0.0, math.inf
    for k in range(len(waypoints) - 1):
        at = k + nearest_fraction(waypoints[k], waypoints[k + 1], point)
        apart = norm(interpolate(waypoints, at) - point)
        if apart < least:
            index, least = at, apart
    return index, least


@compiled_leaf
def _advanced(waypoints: Points, index: float, run_m: float) -> float:
    """Return the fractional index `run_m` further along, extrapolating past the last waypoint."""
    while True:
        k = min(int(index), len(waypoints) - 2)
        length_m = max(norm(waypoints[k + 1] - waypoints[k]), 1e-6)
        if k == len(waypoints) - 2 or (k + 1 - index) * length_m > run_m:
            return index + run_m / length_m
        run_m -= (k + 1 - index) * length_m
        index = k + 1.0


@compiled_leaf
def _in_sight(grid: Grid, a: complex, b: complex) -> bool:
    return free_run(grid, a, unit(b - a), norm(b - a)) >= norm(b - a)


@compiled
def follow(
    grid: Grid, waypoints: Points, motion: Motion, hull: Hull, spacing_m: float, steps: int
) -> Points:
    """Return a vessel's track along a route and on past its end: `steps` points `spacing_m` apart.

    It starts from the position and course of `motion`, whose speed must not be 0. She aims at a
    point on the route ahead, nearer where the shore is close (pure pursuit), and turns no faster
    than `hull` allows, except where she is pushed off the shore.
    """
    stride_m = spacing_m / 2
    most_turn = hull.turn_rate_radps * stride_m / motion.speed_mps
    far_m = max(_LOOK_AHEAD_S * motion.speed_mps, 2 * hull.length_m, 2 * stride_m)
    here, course = motion.position, towards(motion.course_rad)
    index = project_onto(waypoints, here)[0]
    track, on_route = np.full(steps, here), 1
    for k in range(2, 2 * steps):
        look_m = clamp(2 * clearance(grid, here), min(1.5 * stride_m, far_m), far_m)
        aim = interpolate(waypoints, _advanced(waypoints, index, look_m))
        while look_m > 2 * stride_m and not _in_sight(grid, here, aim):
            look_m *= _LOOK_SHORTENING
            aim = interpolate(waypoints, _advanced(waypoints, index, look_m))
        off = turn_between(course, aim - here)
        turn = clamp(
            min(_STEERING_GAIN * stride_m / max(norm(aim - here), 1.0), 1.0) * off,
            -most_turn,
            most_turn,
        )
        half_turn = towards(turn / 2)
        step = stride_m * course * half_turn
        here, course = here + step, course * half_turn * half_turn
        # Where the route is tighter than she can turn at this speed, she is kept off the shore.
        room_m = clearance(grid, here)
        if room_m < _KEPT_OFF_M and clearance(grid, aim) > _KEPT_OFF_M:
            here += seaward(grid, here) * min(_KEPT_OFF_M - room_m, stride_m / 2)
        to_aim = aim - interpolate(waypoints, index)
        index = _advanced(waypoints, index, max(dot(unit(to_aim), step), 0.0))
        track[k // 2] = here
        on_route = k // 2 + 1 if index < len(waypoints) - 1 else on_route
    # Past the end of the route the shore is where she stops, not something to keep off.
    copy_into(track, push_off_shore(grid, track[:on_route].copy()))
    return track


@compiled_leaf
def run_to_shore(grid: Grid, track: Points) -> float:
    """Return the fractional index at which a track (n,) meets the shore, or infinity if never."""
    for k in range(len(track) - 1):
        step = track[k + 1] - track[k]
        length = norm(step)
        if clearance(grid, track[k]) < length + AFLOAT_M:
            run = free_run(grid, track[k], unit(step), length)
            if run < length:
                return k + run / length
    return math.inf


@compilable
def grounds_sooner(grid: Grid, track: Points, other: Points) -> bool:
    """Return whether a track (n,) meets the shore more than one point before another does."""
    grounds_at = run_to_shore(grid, track)
    return grounds_at < math.inf and grounds_at < run_to_shore(grid, other) - 1


@compiled
def stop_at_shore(grid: Grid, curves: Points, stride_m: float, stop_m: Floats) -> None:
    """Lower each of `stop_m` (m,), in place, to the distance at which its curve meets the shore.

    `curves` (m, n) have a point every `stride_m`.
    """
    for k in range(len(curves)):
        stop_m[k] = min(stop_m[k], run_to_shore(grid, curves[k]) * stride_m)


@compiled
def push_off_shore(grid: Grid, path: Points) -> Points:
    """Return a path (n,) with its points that are too near the shore moved out to _KEPT_OFF_M.

    The first point stays. A path that starts nearer than that need only keep the clearance it has
    gained so far.
    """
    moved, wanted_m = path.copy(), min(_KEPT_OFF_M, clearance(grid, path[0]))
    for k in range(1, len(path)):
        if clearance(grid, path[k]) < wanted_m:
            moved[k] = nearest_water(grid, path[k], wanted_m, _GRAZING_M)
        wanted_m = min(_KEPT_OFF_M, max(wanted_m, clearance(grid, moved[k])))
        if k > 1 and clearance(grid, moved[k]) < norm(moved[k] - moved[k - 1]):
            # The straight step between two points can cut a corner that both of them clear.
            for share in (0.25, 0.5, 0.75):
                cut = moved[k - 1] + (moved[k] - moved[k - 1]) * share
                if clearance(grid, cut) < _KEPT_BETWEEN * wanted_m:
                    shift = (
                        nearest_water(grid, cut, _KEPT_BETWEEN * wanted_m, 2 * _KEPT_OFF_M) - cut
                    )
                    moved[k - 1] += shift
                    moved[k] += shift
    return moved


@compiled
def within_limits(path: Points, hull: Hull, top_speed_mps: float) -> Points:
    """Return a path (n,), a point every STEP_S, limited in turn rate, acceleration and speed.

    A path within the limits is unchanged. Otherwise the vessel steers after it as closely as `hull`
    and `top_speed_mps` allow, from the same start and first course.
    """
    most_turn, most_change = hull.turn_rate_radps * STEP_S, hull.acceleration_mps2 * STEP_S**2
    hard_to_port = towards(min(most_turn, math.pi))
    sailed, least_cos = path.copy(), hard_to_port.real
    direction = unit(path[1] - path[0])
    stride = min(norm(path[1] - path[0]), top_speed_mps * STEP_S)
    sailed[1] = path[0] + direction * stride
    for k in range(1, len(path) - 1):
        behind = path[k] - sailed[k]
        catch_up_s = max(_CATCH_UP_S, 1.0 / hull.turn_rate_radps)
        wanted = path[k + 1] - path[k] + behind * (STEP_S / catch_up_s)
        if norm(wanted) > 1e-6:
            within = dot(direction, wanted) >= least_cos * norm(wanted)
            to_port = (wanted * direction.conjugate()).imag >= 0
            hard_over = hard_to_port if to_port else hard_to_port.conjugate()
            direction = unit(wanted) if within else direction * hard_over
        stride = clamp(dot(direction, wanted), stride - most_change, stride + most_change)
        stride = clamp(stride, 0.0, top_speed_mps * STEP_S)
        sailed[k + 1] = sailed[k] + direction * stride
    return sailed
