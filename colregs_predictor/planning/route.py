"""Own ship's route to her goal, round the land."""

import math
from collections import Counter

import numpy as np

from colregs_predictor.chart.area import Area, draught_of
from colregs_predictor.chart.chart import Chart
from colregs_predictor.chart.clearance import CHART_WRONG_M, clearance
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.geometry import distances_along
from colregs_predictor.core.report import Particulars, Position
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import NO_TREND, LocalVessel, Motion, hull_of
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.planning.motion import ROUTE_SPACING_M, STEP_S, STEPS, Boat, State
from colregs_predictor.routing.route_cache import Goal, RouteCache

_SEARCHED_POINTS = 300  # Her place on the route is looked for among so many points ahead.


class Router:
    """Finds routes in the map frame. Within 50 km of its datum, that is the working area's too."""

    def __init__(self, datum: Position, chart: Chart | None) -> None:
        self._area = area = Area(datum, chart)
        no_history = HistoryIndex(TrafficMemory(), area.frame)
        self._routes = RouteCache(area.charted, no_history, Counter(), area.ways)

    def waters_for(self, here: complex, boat: Boat, draught_m: float | None) -> Waters:
        """Return the waters that are deep enough for own ship, with the grid filled round her."""
        waters = self._area.waters(draught_of(draught_m, boat.length_m))
        waters.cover(here, 1.2 * boat.cruise_mps * STEPS * STEP_S)
        return waters

    def route(
        self, state: State, goal: complex, boat: Boat, draught_m: float | None
    ) -> tuple[Points, bool]:
        """Return points ROUTE_SPACING_M apart from own ship, and whether they reach the goal.

        If the goal is ashore, they lead to the nearest water. If it is beyond the search's range,
        the last leg is a straight line that has not been checked.
        """
        waters = self._area.waters(draught_of(draught_m, boat.length_m))
        vessel = LocalVessel(
            id="",
            motion=Motion(state.position, state.course_rad, state.speed_mps, 0.0),
            trend=NO_TREND,
            accuracy_m=0.0,
            hull=hull_of(boat.length_m, boat.beam_m),
            particulars=Particulars(draught_m=draught_m),
            stationary=False,
        )
        context = VesselContext(self._area.frame.centre)
        found = self._routes.route_to(vessel, context, Goal("goal", goal), waters)
        afloat = clearance(waters.grid, state.position) > -CHART_WRONG_M
        waypoints = np.append(found.waypoints, goal) if found.leads_on else found.waypoints
        return evenly_spaced(waypoints), (found.reached or found.leads_on) and afloat


def evenly_spaced(waypoints: Points) -> Points:
    """Return at least two points along some waypoints, about ROUTE_SPACING_M apart."""
    along_m = distances_along(waypoints)
    count = max(math.ceil(along_m[-1] / ROUTE_SPACING_M), 1) + 1
    return np.asarray(np.interp(np.linspace(0.0, along_m[-1], count), along_m, waypoints))


def onward(route: Points, here: complex) -> Points:
    """Return a route from the point that is nearest to own ship. At least two points are left."""
    nearest = int(np.abs(route[:_SEARCHED_POINTS] - here).argmin())
    return route[min(nearest, len(route) - 2) :]
