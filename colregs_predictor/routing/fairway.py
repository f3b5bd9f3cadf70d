"""Where the fairway leads with the least turning, by beam search.

The fairway is read either from the shape of the water and past traffic, or from the chart's ways.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.chart.clearance import AFLOAT_M, Grid, clearance, free_run
from colregs_predictor.chart.ways import (
    NO_WAYS,
    ONE_WAY,
    TWO_WAY,
    WayGrid,
    direction_of,
    follows,
    way_at,
    way_cost,
)
from colregs_predictor.core.geometry import dot, norm, towards, turn_between
from colregs_predictor.core.jit import argsort, compiled, compiled_leaf
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import Hull, Motion
from colregs_predictor.history.index import Lanes, lane_use
from colregs_predictor.routing.path_follower import sea_room_wanted

STEPS = 12  # A route has this many straight steps.
_TURN_COST = 4.0  # The cost of each square radian turned.
_SMALL_TURN_RAD = 0.1  # A turn of t costs as t² + this times |t|, so that small turns are not free.
_MOST_COST = 12.0  # A dearer route is only twisting about in a dead end.
_DISTINCT = 0.2  # Two fairways end at least this share of the run apart.

_SHORE_COST = 1.0  # The cost of a step that ends at the very shore.
_LANE_GAIN = 0.35  # The saving for a step in a lane that past traffic has used fully.

_WAY_COST = 2.0  # The weight of the chart's cost for being off a way, or against it.
_PORT_SIDE_COST = 0.12  # Rule 9(a): the cost of a step near the port edge of a two-way fairway.
_PORT_ROOM_M = 40.0  # A vessel is near a fairway's port edge within this distance plus her beam.
_ASKEW_COST = 1.5  # The cost of each square radian off a one-way lane's direction.
_JOINS = math.cos(math.radians(40.0)) / 2  # She may turn to a lane's direction from about 67° off.
_SAMPLES = 3  # The ways are read at this many points of a step.


class _Beam(NamedTuple):
    """How widely to search."""

    turns_rad: Floats
    """The turns that are tried before each step."""
    width: int
    """The number of routes that are kept after each step."""
    apart: float
    """They end this share of a step apart,"""
    apart_per_step: float
    """and this much more after each step."""


# The beam search that follows open water.
_BY_WATER = _Beam(np.radians([0.0, 6, -6, 15, -15, 30, -30, 55, -55]), 10, 0.08, 0.03)
# The beam search that follows charted fairways and lanes.
_BY_WAYS = _Beam(np.radians([0.0, 4, -4, 10, -10, 20, -20, 35, -35]), 24, 0.04, 0.0)


def fairways(
    grid: Grid, lanes: Lanes, motion: Motion, hull: Hull, run_m: float, ways: WayGrid = NO_WAYS
) -> list[Points]:
    """Return the waypoints (n,) of up to two routes onward, the cheapest first.

    Each starts at the vessel's position and is `run_m` long, or shorter if every route meets a dead
    end. With `ways`, the routes keep to those and take no account of past traffic.
    """
    beam = _BY_WAYS if ways.cells.size else _BY_WATER
    return list(_search(grid, lanes, ways, motion, hull, run_m, beam))


@compiled
def _search(
    grid: Grid, lanes: Lanes, ways: WayGrid, motion: Motion, hull: Hull, run_m: float, beam: _Beam
) -> Points:
    """Return the routes, shape (routes, points)."""
    step_m, comfort_m, charted = run_m / STEPS, sea_room_wanted(hull), ways.cells.size > 0
    routes, turns = np.full((1, STEPS + 1), motion.position), np.exp(1j * beam.turns_rad)
    directions, costs, steps = np.full(1, towards(motion.course_rad)), np.zeros(1), 0
    choices = len(turns) + charted  # The last choice is the turn to a one-way lane's direction.
    while steps < STEPS:
        tried = np.full(len(routes) * choices, math.inf)
        onward, ends = np.zeros(len(tried), np.complex128), np.zeros(len(tried), np.complex128)
        for route in range(len(routes)):
            here = routes[route, steps]
            roomy = clearance(grid, here) > step_m + AFLOAT_M
            for turn in range(choices):
                if turn < len(turns):
                    direction, turned = directions[route] * turns[turn], beam.turns_rad[turn]
                else:
                    direction = _lane_direction(ways, here, directions[route])
                    turned = turn_between(directions[route], direction)
                k = route * choices + turn
                onward[k], ends[k] = direction, here + direction * step_m
                if not (direction and (roomy or free_run(grid, here, direction, step_m) >= step_m)):
                    continue
                tried[k] = costs[route] + _TURN_COST * (turned**2 + _SMALL_TURN_RAD * abs(turned))
                if charted:
                    tried[k] += _cost_on_ways(ways, here, direction, step_m, hull)
                else:
                    shore = max(1 - clearance(grid, ends[k]) / comfort_m, 0.0) ** 2
                    lane = lane_use(lanes, ends[k], direction)
                    tried[k] += _SHORE_COST * shore - _LANE_GAIN * lane
        if charted and tried.min() < math.inf:
            tried -= tried.min()  # Being off the ways is dear, and is no dead end.
        apart_m = step_m * (beam.apart + beam.apart_per_step * steps)
        kept = _spread(ends, tried, apart_m, beam.width)
        if not len(kept):
            break
        steps += 1
        routes, directions, costs = routes[kept // choices], onward[kept], tried[kept]
        for route, k in enumerate(kept):
            routes[route, steps] = ends[k]
    best = _spread(routes[:, steps].copy(), costs, _DISTINCT * run_m, 2 if steps else 0)
    return routes[best][:, : steps + 1].copy()


@compiled
def _spread(ends: Points, costs: Floats, apart_m: float, most: int) -> NDArray[np.intp]:
    """Return the indices of up to `most` ends, cheapest first, that lie `apart_m` apart."""
    # The network was trained on the order in which this sort leaves equal costs.
    kept, count = np.empty(most, np.intp), 0
    for k in argsort(costs):
        if count == most or costs[k] > _MOST_COST:
            break
        other = 0
        while other < count and norm(ends[kept[other]] - ends[k]) >= apart_m:
            other += 1
        if other == count:
            kept[count] = k
            count += 1
    return kept[:count]


@compiled_leaf
def _lane_direction(ways: WayGrid, here: complex, course: complex) -> complex:
    """Return the direction of a one-way lane that she could turn to here, or else 0."""
    code = way_at(ways, here)
    return (
        direction_of(code) if code >= ONE_WAY and dot(direction_of(code), course) > _JOINS else 0j
    )


@compiled_leaf
def _cost_on_ways(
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
