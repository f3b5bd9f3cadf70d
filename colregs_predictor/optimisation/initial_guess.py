"""A start for the solver where a sidestep fails: short-term A* round land and moving zones."""

import heapq
import math

import numpy as np

from colregs_predictor.chart.clearance import AFLOAT_M, Grid, clearance, free_run
from colregs_predictor.core.geometry import direction_at, interpolate, norm, unit
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S
from colregs_predictor.optimisation.obstacles import OBSTACLE, ObstacleSet, zone_gap
from colregs_predictor.optimisation.reference import N, ReferenceSegment

_LANES = 20
"""The lanes of the search lattice to either side of the route. Lane 0 is farthest to starboard."""
_WIDTH = 2 * _LANES + 1  # The number of lanes in the lattice.
_DELAYS = 13
"""A path may fall behind the route by fewer steps than this, one at a time at half speed."""
# The least width of a lane. Its usual width is half the largest zone margin.
_NARROWEST_LANE_M = 4.0
_WIDEST_LANE = 0.35  # The greatest width of a lane, as a share of a step's length.
_MOST_LANES_PER_STEP = 2  # A step crosses at most this many lanes.
# A step goes at most this many metres sideways for each metre along the route.
_MOST_SIDEWAYS = 0.8

# Rule 8: an alteration of course comes before one of speed, and where all else is equal it is to
# starboard. Each cost is for one step, in which a move of n lanes costs n².
_OFF_ROUTE_COST = 0.02  # The cost of being off the route is this times the square of the lanes.
# To port of the route, moving and being off the route cost this many times more.
_PORT_SURCHARGE = 1.05
_DELAY_COST = 8.0  # The cost of a step at half speed.
_ZONE_COST = 25.0  # The cost of each lane's width of depth in a zone.
_ZONE_ENTRY_LANES = 0.3  # Added to the depth in a zone, so that no entry is free.
_SHORE_COST = 400.0  # The cost of touching land.


@compiled
def _zone_cost(
    obstacle_set: ObstacleSet,
    a: complex,
    b: complex,
    from_s: float,
    to_s: float,
    lane_m: float,
    scratch: np.void,
) -> float:
    """Return the cost of the zones entered in sailing from a at `from_s` to b at `to_s`.

    `scratch` is an OBSTACLE record to work in.
    """
    cost = 0.0
    for zone in range(len(obstacle_set.paths)):
        path, shape = obstacle_set.paths[zone], obstacle_set.shapes[zone]
        before, after = interpolate(path, from_s / STEP_S), interpolate(path, to_s / STEP_S)
        extent_m = shape["reach_m"] + shape["margin_m"]
        if norm(a - before) < norm(b - a) + norm(after - before) + extent_m:
            depth_m = -zone_gap(obstacle_set, zone, a, b, from_s, to_s, scratch)
            if depth_m > 0:
                cost += _ZONE_COST * (_ZONE_ENTRY_LANES + depth_m / lane_m)
    return cost


@compiled
def _aground(grid: Grid, a: complex, b: complex) -> bool:
    """Return whether the straight line from a to b starts on land or meets it."""
    length = norm(b - a)
    room = clearance(grid, a)
    return room < 0 or (
        room < length + AFLOAT_M and free_run(grid, a, unit(b - a), length) < length
    )


@compiled
def _cheapest(
    obstacle_set: ObstacleSet, segment: ReferenceSegment, grid: Grid, places: Points, lane_m: float
) -> list[int]:
    """Return the nodes of the cheapest path through the lattice, last first.

    `places` (N + 1, _WIDTH) is the position in metres of each knot in each lane. A node is numbered
    (knot * _WIDTH + lane) * _DELAYS + delay.
    """
    costs = np.full((N + 1) * _WIDTH * _DELAYS, math.inf)
    parents = np.full(len(costs), -1, np.int32)
    scratch = np.empty(1, OBSTACLE)
    lowest = _LANES if obstacle_set.barred_turn < 0 else 0
    lanes = _LANES + 1 if obstacle_set.barred_turn > 0 else _WIDTH
    node = _LANES * _DELAYS
    costs[node] = 0.0
    frontier = [(0.0, 0.0, node)]
    while True:
        _, cost, node = heapq.heappop(frontier)
        knot, lane, delay = node // (_WIDTH * _DELAYS), node // _DELAYS % _WIDTH, node % _DELAYS
        if knot == N:
            break
        if cost > costs[node]:
            continue
        stride_m = norm(places[knot + 1, _LANES] - places[knot, _LANES])
        widest = min(int(_MOST_SIDEWAYS * stride_m / lane_m), _MOST_LANES_PER_STEP)
        for to in range(max(lane - widest, lowest), min(lane + widest + 1, lanes)):
            a, b = places[knot, lane], places[knot + 1, to]
            off = to - _LANES
            move = ((to - lane) ** 2 + _OFF_ROUTE_COST * off**2) * (
                _PORT_SURCHARGE if off > 0 else 1
            )
            if (off or lane != _LANES) and _aground(grid, a, b):
                move += _SHORE_COST
            for late in range(delay, min(delay + 2, _DELAYS)):
                from_s, to_s = (knot + delay) * segment.step_s, (knot + 1 + late) * segment.step_s
                total = cost + move + _DELAY_COST * (late - delay)
                other = ((knot + 1) * _WIDTH + to) * _DELAYS + late
                if total < costs[other]:
                    total += _zone_cost(obstacle_set, a, b, from_s, to_s, lane_m, scratch[0])
                if total < costs[other]:
                    costs[other], parents[other] = total, node
                    # Each lane still to be crossed back to the route costs at least 1.
                    heapq.heappush(frontier, (total + abs(off), total, other))
    nodes = [node]
    while parents[nodes[-1]] >= 0:
        nodes.append(int(parents[nodes[-1]]))
    return nodes


@compiled
def search(
    obstacle_set: ObstacleSet, segment: ReferenceSegment, grid: Grid
) -> tuple[Points, float]:
    """Return a path to the short-term goal, and its duration as a multiple of the route's.

    The path (n,) is in metres, with a point every STEP_S. The lattice runs along the route, with
    lanes beside it and the choice of half speed.
    """
    margin_m = obstacle_set.shapes["margin_m"].max()
    lane_m = min(max(margin_m / 2, _NARROWEST_LANE_M), _WIDEST_LANE * segment.step_m)
    places = np.empty((N + 1, _WIDTH), np.complex128)
    for k in range(N + 1):
        index = k * segment.step_s / STEP_S
        to_port = 1j * direction_at(segment.route, index)
        places[k] = interpolate(segment.route, index) + to_port * lane_m * np.arange(
            -_LANES, _LANES + 1
        )
    nodes = np.array(_cheapest(obstacle_set, segment, grid, places, lane_m)[::-1])
    way = places.ravel()[nodes // _DELAYS]
    times = (np.arange(N + 1) + nodes % _DELAYS) * segment.step_s
    sampled = np.arange(math.ceil(times[-1] / STEP_S) + 1) * STEP_S
    path = np.array([interpolate(way, at) for at in np.interp(sampled, times, np.arange(N + 1.0))])
    return path, times[-1] / (N * segment.step_s)
