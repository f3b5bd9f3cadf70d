"""Routes to goals, planned once and reused while they are still valid."""

import cmath
import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from colregs_predictor.chart.clearance import AFLOAT_M, CELL_M, free_run, nearest_water
from colregs_predictor.chart.waters import Waters
from colregs_predictor.chart.ways import NO_WAYS, WayGrid
from colregs_predictor.core.context import Route, VesselContext
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalVessel
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.routing.astar import Ending, line_cost, search, straightened
from colregs_predictor.routing.charted import across_lanes, ways_for
from colregs_predictor.routing.path_follower import project_onto, sea_room_wanted

_SEARCH_RADIUS_M = 30_000.0
"""The limit of the search. A route to a farther goal ends where it best leaves this range."""

_LEAD_S = 30.0
"""The search starts this far ahead of the vessel, so that it does not set off astern."""

_DETOUR = 1.5
"""A search first reaches this multiple of the distance to the goal, plus _GOAL_ASHORE_M."""
_OPEN_WATER_COST = 1.001
"""A straight line that costs no more than this for each metre is the route, without a search."""
_GOAL_ASHORE_M = 3000.0
"""A goal on land is moved to water within this distance."""
_STRAYED_M = 60.0
"""A vessel has left her route when she is this far from it, or her length if that is more."""
_MOST_NODES = 40_000
"""A search gives up after this many nodes."""
_MOST_NODES_ESTIMATED = 1500
"""A search for a goal that is only a guess gives up after this many."""
_MOST_NODES_CUT_OFF = 4000
"""A search for a goal that land cuts off only has to get near, and gives up after this many."""
_POCKET_NODES = 400
"""A goal is cut off if a search from it meets land on every side within this many nodes."""

_MOST_PER_VESSEL = 8
"""The most routes kept for a vessel; the one planned longest ago is dropped."""


@dataclass(frozen=True, slots=True)
class Goal:
    """Where a vessel may be bound. One that moves less than `slack_m` is the same goal."""

    name: str
    point: complex
    slack_m: float = CELL_M
    estimated: bool = False
    """Whether it is only a guess at a place a few minutes away, which is worth a short search."""
    sea_room_m: float | None = None
    """How far from the shore the route keeps if it can. By default, `sea_room_wanted`."""


class RouteCache:
    """Plans routes with A*, and keeps them in each vessel's context."""

    def __init__(
        self,
        charted: tuple[complex, complex],
        history: HistoryIndex,
        counts: Counter[str],
        ways: WayGrid = NO_WAYS,
    ) -> None:
        self._ways = ways
        self._history = history
        self._charted = charted
        self._counts = counts

    def route_to(
        self, vessel: LocalVessel, context: VesselContext, goal: Goal, waters: Waters
    ) -> Route:
        """Return her route from her context, or else plan one and keep it there.

        It is planned again if the goal has moved, her waters have changed, or she has strayed. A
        guessed goal moves with her. Its route is reused only from an earlier period, so that it
        does not depend on which of her reports a cycle has seen.
        """
        route = (context.earlier_routes if goal.estimated else context.routes).get(goal.name)
        if (
            route
            and route.draught_m == waters.draught_m
            and abs(route.goal - goal.point) <= goal.slack_m
            and project_onto(route.waypoints, vessel.motion.position)[1]
            <= max(_STRAYED_M, vessel.hull.length_m)
        ):
            self._counts["route_cache_hits"] += 1
        else:
            self._counts["routes_planned"] += 1
            route = self._plan(vessel, goal, waters)
        others = [(name, kept) for name, kept in context.routes.items() if name != goal.name]
        context.routes = dict([*others, (goal.name, route)][-_MOST_PER_VESSEL:])
        return route

    def _plan(self, vessel: LocalVessel, goal: Goal, waters: Waters) -> Route:
        """Return a new route from the vessel to a goal: straight in open water, or else by A*."""
        here, grid, lanes = vessel.motion.position, waters.grid, self._history.arrays.lanes
        # A guessed goal gets a plain route, as the network was trained with.
        ways = NO_WAYS if goal.estimated else ways_for(self._ways, vessel)
        comfort_m = goal.sea_room_m or sea_room_wanted(vessel.hull)
        distance_m = abs(goal.point - here)
        radius_m = min(_DETOUR * distance_m + _GOAL_ASHORE_M, _SEARCH_RADIUS_M)
        waters.cover(here, radius_m)
        end = nearest_water(grid, goal.point, 2 * AFLOAT_M, _GOAL_ASHORE_M)
        is_near = abs(end - here) <= radius_m
        in_range = end if is_near else here + (end - here) * radius_m / abs(end - here)
        straight = line_cost(grid, lanes, ways, here, in_range, comfort_m)
        if straight <= _OPEN_WATER_COST * abs(in_range - here):
            waypoints = np.array([here, in_range])
            return Route(goal.point, waters.draught_m, waypoints, is_near, leads_on=not is_near)
        ahead = cmath.rect(1.0, vessel.motion.course_rad)
        lead_m = free_run(grid, here, ahead, 2 * _LEAD_S * vessel.motion.speed_mps)
        start = here + ahead * min(lead_m, distance_m) / 2
        start = nearest_water(grid, start, 2 * AFLOAT_M, 10 * CELL_M)

        def searched(a: complex, b: complex, radius_m: float, nodes: int) -> tuple[Points, int]:
            waters.cover(here, radius_m)
            box = self._box(here, end, radius_m)
            return search(grid, lanes, ways, a, b, comfort_m, box, nodes)

        nodes = _MOST_NODES
        if goal.estimated:
            nodes = _MOST_NODES_ESTIMATED
        elif is_near and searched(end, start, radius_m, _POCKET_NODES)[1] == Ending.BLOCKED:
            nodes = _MOST_NODES_CUT_OFF
        way, ending = searched(start, end, radius_m, nodes)
        if ending == Ending.BOXED_IN and radius_m < _SEARCH_RADIUS_M and nodes == _MOST_NODES:
            way, ending = searched(start, end, _SEARCH_RADIUS_M, nodes)
        # A near goal outside the box is off the chart, where the rest may be plain sailing.
        if (
            ending == Ending.LEFT_THE_BOX
            and is_near
            and line_cost(grid, lanes, ways, way[-1], end, comfort_m) < math.inf
        ):
            way, ending = np.append(way, end), Ending.REACHED
        waypoints = np.concatenate([[here], straightened(grid, lanes, ways, way, comfort_m)])
        if ways.cells.size and len(crossing := across_lanes(grid, ways, waypoints)):
            waypoints = crossing if crossing[-1] == waypoints[-1] else waypoints
        reached, leads_on = ending == Ending.REACHED, ending == Ending.LEFT_THE_BOX
        return Route(goal.point, waters.draught_m, waypoints, reached, leads_on)

    def _box(self, here: complex, goal: complex, radius_m: float) -> tuple[complex, complex]:
        """Return the south-west and north-east corners of the box at whose edge the search ends.

        For a goal beyond the chart the box is cut to the chart, so any exit from it will do.
        """
        low, high = here - radius_m * (1 + 1j), here + radius_m * (1 + 1j)
        sw, ne = self._charted
        on_chart = [sw.real < p.real < ne.real and sw.imag < p.imag < ne.imag for p in (here, goal)]
        if on_chart == [True, False]:
            low = complex(max(low.real, sw.real), max(low.imag, sw.imag))
            high = complex(min(high.real, ne.real), min(high.imag, ne.imag))
        return low, high
