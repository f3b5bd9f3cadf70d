"""Holding a leg. A ship keeps her course while it serves nearly as well as the shortest line."""

import math

import numpy as np

from colregs_predictor.chart.clearance import Grid, free_run
from colregs_predictor.chart.ways import WayGrid
from colregs_predictor.core.geometry import norm, towards
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import Motion
from colregs_predictor.history.index import Lanes
from colregs_predictor.routing.astar import line_cost
from colregs_predictor.routing.path_follower import project_onto

_TURNING_POINTS = 16  # So many points along her course are tried as the end of her leg.
_JOINS = 6  # From each, so many of the route's next waypoints are tried.
_MOST_COST_PER_M = 3.0  # A leg of the route that grazes the land costs this, and not infinity.


@compiled
def with_leg_held(
    grid: Grid,
    lanes: Lanes,
    ways: WayGrid,
    waypoints: Points,
    motion: Motion,
    comfort_m: float,
    longest_m: float,
    detour_m: float,
) -> Points:
    """Return a route (n,) that starts on her present course, and then joins `waypoints`.

    She holds her course for up to `longest_m`, as long as that costs no more than `detour_m` over
    turning at once. Costs are those of A*, so she also turns before she is too near the shore.
    """
    here, ahead = motion.position, towards(motion.course_rad)
    to_go = np.zeros(len(waypoints))
    for k in range(len(waypoints) - 2, -1, -1):
        cost = line_cost(grid, lanes, ways, waypoints[k], waypoints[k + 1], comfort_m)
        to_go[k] = to_go[k + 1] + min(
            cost, _MOST_COST_PER_M * norm(waypoints[k + 1] - waypoints[k])
        )
    least, join = _cheapest_join(grid, lanes, ways, waypoints, to_go, here, comfort_m)
    if least == math.inf:
        return waypoints
    step = ahead * free_run(grid, here, ahead, longest_m) / _TURNING_POINTS
    turn, sailed, spent = here, 0.0, 0.0
    for _ in range(_TURNING_POINTS):
        sailed += line_cost(grid, lanes, ways, turn, turn + step, comfort_m)
        rest, onward = _cheapest_join(grid, lanes, ways, waypoints, to_go, turn + step, comfort_m)
        detour = sailed + rest - least
        if detour > detour_m:
            # Part of the step is still within the allowance. This keeps the route from jumping.
            last = turn + step * ((detour_m - spent) / (detour - spent))
            if line_cost(grid, lanes, ways, last, waypoints[join], comfort_m) < math.inf:
                turn = last
            break
        turn, join, spent = turn + step, onward, detour
    held = np.empty(2 + len(waypoints) - join, np.complex128)
    held[0], held[1] = here, turn
    for k in range(join, len(waypoints)):
        held[2 + k - join] = waypoints[k]
    return held


@compiled
def _cheapest_join(
    grid: Grid,
    lanes: Lanes,
    ways: WayGrid,
    waypoints: Points,
    to_go: Floats,
    start: complex,
    comfort_m: float,
) -> tuple[float, int]:
    """Return the least cost from `start` to the route's end, and the waypoint at which it joins."""
    first = min(int(project_onto(waypoints, start)[0]) + 1, len(waypoints) - 1)
    least, join = math.inf, first
    for k in range(first, min(first + _JOINS, len(waypoints))):
        cost = line_cost(grid, lanes, ways, start, waypoints[k], comfort_m) + to_go[k]
        if cost < least:
            least, join = cost, k
    return least, join
