"""Routes by the chart's ways: along a fairway or a traffic lane, or across a lane (Rule 10)."""

import math

import numpy as np

from colregs_predictor.chart.clearance import Grid, free_run
from colregs_predictor.chart.ways import (
    LANE,
    NO_WAYS,
    ONE_WAY,
    SEPARATION_ZONE,
    TWO_WAY,
    WAY_CELL_M,
    WayGrid,
    direction_of,
    follows,
    way_at,
    way_cost,
)
from colregs_predictor.core.geometry import dot, norm, towards, turn_between, unit
from colregs_predictor.core.jit import compiled, compiled_leaf
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import Hull, LocalVessel, Motion
from colregs_predictor.routing.fairway import spread

_STEPS, _BEAM_WIDTH, _SAMPLES = 12, 24, 3
_TURNS = np.radians(np.array([0.0, 4, -4, 10, -10, 20, -20, 35, -35]))
"""The turns that are tried before each step. In a one-way lane, so is the turn to its direction."""
_TURN_COST, _SMALL_TURN_RAD, _WAY_COST = 4.0, 0.1, 2.0
_PORT_SIDE_COST, _PORT_ROOM_M = 0.12, 40.0
"""Rule 9(a): a step costs the first if the port edge is within her beam plus the second."""
_ASKEW_COST = 1.5
"""For each radian off a one-way lane's direction."""
_APART = 0.04
_USED_SHARE = 0.5
"""She is using the ways if this share of her route is along them, or all of its start."""
_START_SHARE = 0.25

_CROSSES = math.cos(math.radians(40.0))
"""A course that is more than this off a lane's line crosses it. A finer one joins it."""
_LANES_APART_M = 4000.0
"""Lanes no farther apart than this are crossed as one scheme."""

_LANE_USER_M, _FAIRWAY_USER_M, _FAIRWAY_DRAUGHT_M = 20.0, 50.0, 4.0
"""Rule 10(j) sets craft under the first length apart. From the second, or the draught, a ship needs
fairways too."""


def ways_for(ways: WayGrid, vessel: LocalVessel) -> WayGrid:
    """Return the ways that a vessel keeps to."""
    length_m, draught_m = vessel.hull.length_m, vessel.particulars.draught_m or 0.0
    if length_m < _LANE_USER_M or not ways.cells.size:
        return NO_WAYS
    needs = length_m >= _FAIRWAY_USER_M or draught_m >= _FAIRWAY_DRAUGHT_M
    return ways._replace(keeps_to_fairways=needs) if needs or ways.has_lanes else NO_WAYS


@compiled
def along_ways(grid: Grid, ways: WayGrid, motion: Motion, hull: Hull, run_m: float) -> Points:
    """Return the waypoints (n,) of the route that keeps to the ways with the least turning.

    It is found by beam search. There are none if she does not seem to be using a way.
    """
    step_m, turns = run_m / _STEPS, np.exp(1j * _TURNS)
    routes = np.full((1, _STEPS + 1), motion.position)
    directions, costs, steps = np.full(1, towards(motion.course_rad)), np.zeros(1), 0
    while steps < _STEPS:
        shape = len(routes), len(turns) + 1
        onward, tried = np.zeros(shape, np.complex128), np.full(shape, math.inf)
        for route, turn in np.ndindex(shape):
            here, code = routes[route, steps], way_at(ways, routes[route, steps])
            if turn < len(turns):
                direction = directions[route] * turns[turn]
            elif code >= ONE_WAY and dot(direction_of(code), directions[route]) > _CROSSES / 2:
                direction = direction_of(code)
            else:
                continue
            if free_run(grid, here, direction, step_m) >= step_m:
                turned = abs(turn_between(directions[route], direction))
                tried[route, turn] = costs[route] + _TURN_COST * turned * (turned + _SMALL_TURN_RAD)
                tried[route, turn] += _step_cost(ways, here, direction, step_m, hull)
                onward[route, turn] = direction
        ends = np.repeat(routes[:, steps], shape[1]) + onward.ravel() * step_m
        kept = spread(ends, tried.ravel() - tried.min(), step_m * _APART, _BEAM_WIDTH)
        if tried.min() == math.inf:
            break
        steps += 1
        routes, directions = routes[kept // shape[1]], onward.ravel()[kept]
        costs, routes[:, steps] = tried.ravel()[kept], ends[kept]
    best = routes[0, : steps + 1].copy()
    on = np.array([_is_along(ways, best[k], best[k + 1]) for k in range(steps)] + [False])
    uses = on.sum() >= _USED_SHARE * _STEPS or on[: int(_START_SHARE * _STEPS)].all()
    return best if uses else best[:0]


@compiled_leaf
def _is_along(ways: WayGrid, a: complex, b: complex) -> bool:
    return follows(way_at(ways, (a + b) / 2), unit(b - a))


@compiled_leaf
def _step_cost(
    ways: WayGrid, here: complex, direction: complex, step_m: float, hull: Hull
) -> float:
    cost = 0.0
    for k in range(_SAMPLES):
        point = here + direction * (step_m * (k + 1) / _SAMPLES)
        code = way_at(ways, point)
        cost += _WAY_COST * way_cost(ways, point, direction)
        if code == TWO_WAY:
            to_port = point + 1j * direction * (hull.beam_m + _PORT_ROOM_M)
            cost += _PORT_SIDE_COST * (way_at(ways, to_port) != TWO_WAY)
        elif follows(code, direction):
            cost += _ASKEW_COST * abs(turn_between(direction_of(code), direction)) ** 2
    return cost / _SAMPLES


@compiled
def across_lanes(grid: Grid, ways: WayGrid, waypoints: Points) -> Points:
    """Return a route (n,) changed to cross the first traffic lanes on it at right angles.

    Past them she makes for the first waypoint that lies beyond. There are no waypoints if the route
    crosses no lane, or if land is in the way.
    """
    for k in range(len(waypoints) - 1):
        leg = waypoints[k + 1] - waypoints[k]
        for run_m in np.arange(0.0, norm(leg), WAY_CELL_M):
            entry = waypoints[k] + unit(leg) * run_m
            code = way_at(ways, entry)
            if code >= LANE and abs(dot(direction_of(code), unit(leg))) < _CROSSES:
                across = 1j * direction_of(code)
                across *= math.copysign(1.0, dot(across, leg))
                width_m = _width_m(ways, entry, across)
                clear = entry + across * width_m
                beyond = waypoints[k + 1 :]
                beyond = beyond[((beyond - clear) * across.conjugate()).real > 0]
                onward = beyond[0] - clear if len(beyond) else across * WAY_CELL_M
                if free_run(grid, entry, across, width_m) < width_m or free_run(
                    grid, clear, unit(onward), norm(onward)
                ) < norm(onward):
                    return waypoints[:0]
                before = waypoints[: k + (run_m > 0)]
                return np.concatenate((before, np.array([entry, clear]), beyond))
    return waypoints[:0]


@compiled_leaf
def _width_m(ways: WayGrid, entry: complex, across: complex) -> float:
    """Return how far it is across a lane and any others that run beside it."""
    run_m = width_m = WAY_CELL_M
    while run_m < width_m + _LANES_APART_M:
        code = way_at(ways, entry + across * run_m)
        run_m += WAY_CELL_M
        beside = code >= LANE and abs(dot(direction_of(code), across)) < _CROSSES
        width_m = run_m if beside or code == SEPARATION_ZONE else width_m
    return width_m
