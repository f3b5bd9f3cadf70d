"""Routes to goals, planned once and reused while they are still valid."""

import cmath
from collections import Counter
from dataclasses import dataclass

import numpy as np

from colregs_predictor.chart.clearance import AFLOAT_M, CELL_M, free_run, nearest_water
from colregs_predictor.chart.waters import Waters
from colregs_predictor.chart.ways import NO_WAYS, WayGrid
from colregs_predictor.core.context import Route, VesselContext
from colregs_predictor.core.vessel import LocalVessel
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.routing.astar import line_cost, search, straightened
from colregs_predictor.routing.charted import across_lanes, ways_for
from colregs_predictor.routing.path_follower import project_onto, sea_room_wanted

_SEARCH_RADIUS_M = 30_000.0
"""The limit of the search. A route to a farther goal ends where it best leaves this range."""

_LEAD_S = 30.0
"""The search starts this far ahead of the vessel, so that it does not set off astern."""

_DETOUR = 1.5
"""The search reaches this multiple of the distance to the goal, plus _GOAL_ASHORE_M."""
_OPEN_WATER_COST = 1.001
"""A straight line that costs no more than this for each metre is the route, without a search."""
_GOAL_ASHORE_M = 3000.0
"""A goal on land is moved to water within this distance."""
_STRAYED_M = 60.0
"""A vessel has left her route when she is this far from it, or her length if that is more."""
_MOST_NODES = {False: 40_000, True: 1500}
"""A search gives up after this many nodes, by whether its goal is estimated."""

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

        It is planned again if the goal has moved, her waters have changed, or she has strayed.
        """
        route = context.routes.get(goal.name)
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
            route = self._plan(vessel, goal.point, waters, estimated=goal.estimated)
        others = [(name, kept) for name, kept in context.routes.items() if name != goal.name]
        context.routes = dict([*others, (goal.name, route)][-_MOST_PER_VESSEL:])
        return route

    def _plan(
        self, vessel: LocalVessel, goal: complex, waters: Waters, *, estimated: bool
    ) -> Route:
        """Return a new route from the vessel to a goal: straight in open water, or else by A*."""
        here, speed_mps = vessel.motion.position, vessel.motion.speed_mps
        grid, lanes = waters.grid, self._history.arrays.lanes
        # A guessed goal gets a plain route, as the network was trained with.
        ways, most_nodes = (
            NO_WAYS if estimated else ways_for(self._ways, vessel),
            _MOST_NODES[estimated],
        )
        comfort_m = sea_room_wanted(vessel.hull)
        distance_m = abs(goal - here)
        radius_m = min(_DETOUR * distance_m + _GOAL_ASHORE_M, _SEARCH_RADIUS_M)
        waters.cover(here, radius_m)
        end = nearest_water(grid, goal, 2 * AFLOAT_M, _GOAL_ASHORE_M)
        in_range = here + (end - here) * min(radius_m / max(abs(end - here), 1.0), 1.0)
        if line_cost(grid, lanes, ways, here, in_range, comfort_m) <= _OPEN_WATER_COST * abs(
            in_range - here
        ):
            return Route(goal, waters.draught_m, np.array([here, end]), reached=True)
        ahead = cmath.rect(1.0, vessel.motion.course_rad)
        lead_m = min(free_run(grid, here, ahead, 2 * _LEAD_S * speed_mps), distance_m) / 2
        start = nearest_water(grid, here + ahead * lead_m, 2 * AFLOAT_M, 10 * CELL_M)
        way, reached = search(
            grid, lanes, ways, start, end, comfort_m, self._box(here, end, radius_m), most_nodes
        )
        waypoints = np.concatenate([[here], straightened(grid, lanes, ways, way, comfort_m)])
        if ways.cells.size and len(crossing := across_lanes(grid, ways, waypoints)):
            waypoints = crossing if crossing[-1] == waypoints[-1] else waypoints
        return Route(goal, waters.draught_m, waypoints, reached)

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
