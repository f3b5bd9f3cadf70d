"""Routes by the chart's ways: along a fairway or a traffic lane, or across a lane (Rule 10)."""

import math
from itertools import pairwise

import numpy as np

from colregs_predictor.chart.clearance import Grid, free_run
from colregs_predictor.chart.ways import (
    LANE,
    NO_WAYS,
    SEPARATION_ZONE,
    WAY_CELL_M,
    WayGrid,
    direction_of,
    follows,
    way_at,
)
from colregs_predictor.core.geometry import dot, norm, unit
from colregs_predictor.core.jit import compiled, compiled_leaf
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import Hull, LocalVessel, Motion
from colregs_predictor.history.index import Lanes
from colregs_predictor.routing.fairway import STEPS, fairways

_USED_SHARE = 0.5  # A vessel is using the ways if this share of her route is along them.
# A vessel is also using the ways if this first share of her route is along them.
_START_SHARE = 0.25
_CROSSES = math.cos(math.radians(40.0))  # A course farther off a lane's line crosses the lane.
_LANES_APART_M = 4000.0  # Lanes no farther apart than this are crossed as one scheme.
_FAIRWAY_USER_M = 50.0  # Ships of this length or more keep to fairways.
_FAIRWAY_DRAUGHT_M = 4.0  # Ships of this draught or more keep to fairways.


def ways_for(ways: WayGrid, vessel: LocalVessel) -> WayGrid:
    """Return the ways that a vessel keeps to. Rule 10 exempts nobody from the traffic lanes."""
    length_m, draught_m = vessel.hull.length_m, vessel.particulars.draught_m or 0.0
    if not ways.cells.size:
        return NO_WAYS
    needs = length_m >= _FAIRWAY_USER_M or draught_m >= _FAIRWAY_DRAUGHT_M
    return ways._replace(keeps_to_fairways=needs) if needs or ways.has_lanes else NO_WAYS


def along_ways(
    grid: Grid, ways: WayGrid, lanes: Lanes, motion: Motion, hull: Hull, run_m: float
) -> Points:
    """Return the waypoints (n,) of the route that keeps to the ways with the least turning.

    There are none if she does not seem to be using a way.
    """
    best = next(iter(fairways(grid, lanes, motion, hull, run_m, ways)), np.empty(0, complex))
    on = [_is_along(ways, a, b) for a, b in pairwise(best.tolist())] + [False]
    uses = sum(on) >= _USED_SHARE * STEPS or all(on[: int(_START_SHARE * STEPS)])
    return best if uses else best[:0]


@compiled_leaf
def _is_along(ways: WayGrid, a: complex, b: complex) -> bool:
    return follows(way_at(ways, (a + b) / 2), unit(b - a))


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
