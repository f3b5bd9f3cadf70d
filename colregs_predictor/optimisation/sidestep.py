"""A manoeuvre in closed form: a smooth step to one side of a route, and a delay along it."""

import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.chart.clearance import Grid, clearance, free_run
from colregs_predictor.core.geometry import clamp, direction_at, interpolate, norm, turn_between
from colregs_predictor.core.jit import compiled, inlined
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, Hull
from colregs_predictor.routing.path_follower import grounds_sooner, within_limits

_DELAY_WEIGHT = 0.5
"""Rule 8(c): she opens the distance by course rather than by speed, where either would do."""
_MOST_ASIDE = 0.3  # At the CPA a vessel may be off her route by this share of her run.
_MOST_DELAY = 0.4  # At the CPA a vessel may be behind her route by this share of her run.
_STEEPEST = 0.5
"""Metres sideways for each metre along the route."""
_FASTEST = math.hypot(1.0, _STEEPEST)
"""Her top speed in a sidestep, as a multiple of her route's."""
_MOST_TURNING_RAD = 1.5 * math.pi
"""Her sidesteps add at most this much turning to her route. More would be a loop or a zigzag."""
_LEAST_RUN_M = 1.0  # A shorter step has no direction.
_SHORE_GAP_M = 10.0  # A sidestep leaves this much water to the shore.
_SHORTEST_RETURN_S = 180.0  # A vessel takes at least this long to return to her route.


class Sidestep(NamedTuple):
    """A wish to be `opening_m` farther along the unit vector `away` at `tcpa_s`.

    She begins at `start_s`, which may be in the past, and stays clear for `passing_s` on either
    side of the CPA.
    """

    away: complex
    opening_m: float
    start_s: float
    tcpa_s: float
    passing_s: float
    barred_turn: int
    """1 if she must not turn to port, -1 if not to starboard, and 0 if she may do either."""


@inlined
def _smooth_step(share: float) -> float:
    share = clamp(share, 0.0, 1.0)
    return share * share * (3 - 2 * share)


@compiled
def _amounts(path: Points, route: Points, wish: Sidestep) -> tuple[float, float]:
    """Return the metres to port and the seconds of delay that best grant a wish, within limits."""
    index, time_s = wish.tcpa_s / STEP_S, max(wish.tcpa_s - wish.start_s, 1.0)
    level = direction_at(path, index).conjugate()
    speed_mps = max(norm(interpolate(path, index + 1) - interpolate(path, index - 1)), 2.0)
    speed_mps /= 2 * STEP_S
    away = wish.away * level
    by_port = 0.0 if away.imag * wish.barred_turn > 0 else away.imag
    by_delay = max(-away.real, 0.0)
    effect = max(by_port**2 + _DELAY_WEIGHT * by_delay**2, 0.05)
    so_far = (interpolate(path, index) - interpolate(route, index)) * level
    aside_m, behind_m = _MOST_ASIDE * speed_mps * time_s, _MOST_DELAY * speed_mps * time_s
    to_port_m = clamp(
        wish.opening_m * by_port / effect,
        min(-aside_m - so_far.imag, 0.0),
        max(aside_m - so_far.imag, 0.0),
    )
    back_m = min(wish.opening_m * _DELAY_WEIGHT * by_delay / effect, behind_m + so_far.real)
    return to_port_m, max(back_m, 0.0) / speed_mps


@compiled
def _turning_and_top_speed(path: Points) -> tuple[float, float]:
    """Return the sum of a path's turns to either side, and its highest speed."""
    turning_rad, longest_m, last = 0.0, 0.0, 0j
    for k in range(len(path) - 1):
        step = path[k + 1] - path[k]
        longest_m = max(longest_m, norm(step))
        if norm(step) > _LEAST_RUN_M:
            turning_rad += abs(turn_between(last, step)) if last else 0.0
            last = step
    return turning_rad, longest_m / STEP_S


@compiled
def sidestepped(
    grid: Grid, path: Points, route: Points, hull: Hull, wish: Sidestep
) -> tuple[Points, bool]:
    """Return `path` with a sidestep added, and whether no ship would sail that.

    She would not if she then grounds sooner than she did, or turns far more than her route does.
    She steps as far as her limits, the shore and her distance from `route` allow. Both paths have a
    point every STEP_S. She returns to `path` after the CPA, but keeps the delay.
    """
    to_port_m, delay_s = _amounts(path, route, wish)
    ramp_s = max(wish.tcpa_s - wish.passing_s - wish.start_s, (wish.tcpa_s - wish.start_s) * 0.7, 1)
    clear_s, gap_m = wish.tcpa_s + wish.passing_s, hull.beam_m / 2 + _SHORE_GAP_M
    points, outward = np.empty_like(path), np.empty_like(path)
    wanted_m, allowed_m = np.empty(len(path)), np.full(len(path), abs(to_port_m))
    for k in range(len(path)):
        done = _smooth_step((k * STEP_S - wish.start_s) / ramp_s)
        back = _smooth_step((k * STEP_S - clear_s) / max(ramp_s, _SHORTEST_RETURN_S))
        index = k - done * delay_s / STEP_S
        points[k], wanted_m[k] = interpolate(path, index), abs(to_port_m) * done * (1 - back)
        outward[k] = direction_at(path, index) * (1j if to_port_m > 0 else -1j)
        if wanted_m[k] > 0 and clearance(grid, points[k]) < abs(to_port_m) + gap_m:
            run_m = free_run(grid, points[k], outward[k], abs(to_port_m) + gap_m)
            allowed_m[k] = max(run_m - gap_m, 0.0)
    slack_m = np.empty(len(path))
    for k in range(len(path) - 2, -1, -1):  # She is back in time for a narrows ahead.
        slack_m[k] = _STEEPEST * norm(points[k + 1] - points[k])
        allowed_m[k] = min(allowed_m[k], allowed_m[k + 1] + slack_m[k])
    aside_m = min(wanted_m[0], allowed_m[0])
    for k in range(len(path)):
        if k:
            aside_m = clamp(wanted_m[k], aside_m - slack_m[k - 1], aside_m + slack_m[k - 1])
            aside_m = min(aside_m, allowed_m[k])
        points[k] += outward[k] * aside_m
    turning_rad, top_mps = _turning_and_top_speed(route)
    points = within_limits(points, hull, _FASTEST * top_mps)
    loops = _turning_and_top_speed(points)[0] > turning_rad + _MOST_TURNING_RAD
    return points, loops or grounds_sooner(grid, points, path)
