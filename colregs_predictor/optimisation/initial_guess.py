"""Step 5: short-term A* round land and moving zones, which picks the side for the solver."""

import heapq
import math

import numpy as np

from colregs_predictor.chart.clearance import AFLOAT_M, Grid, clearance, free_run
from colregs_predictor.colregs.zones import bow_at
from colregs_predictor.core.geometry import interpolate, norm, unit
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S
from colregs_predictor.optimisation.obstacles import GAP, ObstacleSet, zone_gap
from colregs_predictor.optimisation.reference import N, ReferenceSegment

_LANES = 20
"""To either side of the route."""
_WIDTH = 2 * _LANES + 1
_DELAYS = 13

# Rule 8: an alteration of course comes before one of speed, and where all else is equal it is to
# starboard.
_OFF_ROUTE_COST = 0.02
_PORT_SURCHARGE = 1.05
_DELAY_COST = 8.0
_ZONE_COST = 25.0
_SHORE_COST = 400.0


@compiled
def _zone_cost(
    obstacle_set: ObstacleSet,
    a: complex,
    b: complex,
    from_s: float,
    to_s: float,
    lane_m: float,
    row: Floats,
) -> float:
    cost = 0.0
    for zone in range(len(obstacle_set.paths)):
        path, shape = obstacle_set.paths[zone], obstacle_set.shapes[zone]
        before, after = interpolate(path, from_s / STEP_S), interpolate(path, to_s / STEP_S)
        if norm(a - before) < norm(b - a) + norm(after - before) + shape[1:].sum():
            depth_m = -zone_gap(obstacle_set, zone, a, b, from_s, to_s, row)
            if depth_m > 0:
                cost += _ZONE_COST * (0.3 + depth_m / lane_m)
    return cost


@compiled
def _aground(grid: Grid, a: complex, b: complex) -> bool:
    length = norm(b - a)
    room = clearance(grid, a)
    return room < 0 or (
        room < length + AFLOAT_M and free_run(grid, a, unit(b - a), length) < length
    )


@compiled
def _cheapest(
    obstacle_set: ObstacleSet, segment: ReferenceSegment, grid: Grid, places: Points, lane_m: float
) -> list[int]:
    """Nodes of the cheapest way, last first. A node is (knot * _WIDTH + lane) * _DELAYS + delay."""
    costs = np.full((N + 1) * _WIDTH * _DELAYS, math.inf)
    parents = np.full(len(costs), -1, np.int32)
    row = np.empty(GAP + 1)
    lanes = _WIDTH if obstacle_set.open_to_port else _LANES + 1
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
        widest = min(int(0.8 * stride_m / lane_m), 2)
        for to in range(max(lane - widest, 0), min(lane + widest + 1, lanes)):
            a, b = places[knot, lane], places[knot + 1, to]
            off = to - _LANES
            move = ((to - lane) ** 2 + _OFF_ROUTE_COST * off**2) * (
                _PORT_SURCHARGE if off > 0 else 1
            )
            if (off or lane != _LANES) and _aground(grid, a, b):
                move += _SHORE_COST
            for late in range(delay, min(delay + 2, _DELAYS)):
                times = (knot + delay) * segment.step_s, (knot + 1 + late) * segment.step_s
                total = cost + move + _DELAY_COST * (late - delay)
                other = ((knot + 1) * _WIDTH + to) * _DELAYS + late
                if total < costs[other]:
                    total += _zone_cost(obstacle_set, a, b, times[0], times[1], lane_m, row)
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
    """A path to the short-term goal, a point every STEP_S, and how much longer it takes.

    The lattice runs along the route, with lanes beside it and the choice of half speed.
    """
    lane_m = min(max(obstacle_set.shapes[:, 5].max() / 2, 4.0), 0.35 * segment.step_m)
    places = np.empty((N + 1, _WIDTH), np.complex128)
    for k in range(N + 1):
        index = k * segment.step_s / STEP_S
        to_port = 1j * bow_at(segment.route, index, 0.0)
        places[k] = interpolate(segment.route, index) + to_port * lane_m * np.arange(
            -_LANES, _LANES + 1
        )
    nodes = np.array(_cheapest(obstacle_set, segment, grid, places, lane_m)[::-1])
    way = places.ravel()[nodes // _DELAYS]
    times = (np.arange(N + 1) + nodes % _DELAYS) * segment.step_s
    sampled = np.arange(math.ceil(times[-1] / STEP_S) + 1) * STEP_S
    path = np.array([interpolate(way, at) for at in np.interp(sampled, times, np.arange(N + 1.0))])
    return path, times[-1] / (N * segment.step_s)
