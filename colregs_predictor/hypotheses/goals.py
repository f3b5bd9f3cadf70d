"""The goal that a vessel is said to have, and the way that a ship would sail there."""

import cmath
import math
from typing import NamedTuple

from colregs_predictor.chart.area import Area
from colregs_predictor.chart.clearance import clearance
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.context import Route, VesselContext
from colregs_predictor.core.geometry import distances_along
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, LocalVessel
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.history.index import Lanes
from colregs_predictor.hypotheses.knots import PREDICTED_STEPS
from colregs_predictor.routing.charted import across_lanes, ways_for
from colregs_predictor.routing.legs import with_leg_held
from colregs_predictor.routing.path_follower import project_onto, sea_room_wanted
from colregs_predictor.routing.route_cache import Goal, RouteCache

# These four were fitted to where ships went in 14 training waters. None is critical.
USUAL_DETOUR = 0.07
"""A ship holds her course until that has made her way to the goal longer by this share."""
_SEA_ROOM_FACTOR = 2.0  # On passage she keeps this multiple of the sea room that she needs.
_MOST_SEA_ROOM_M = 500.0
_STEERING_FOR_RAD = math.radians(60.0)  # She is not making for a goal farther off her course.

_LOOK_AHEAD_S = 180.0  # A route's direction is that of its first waypoint beyond this run.
_BERTH_OFF_SHORE_M = 150.0  # A goal that is nearer than this to the shore is a berth.


class StatedGoal(NamedTuple):
    """Where a vessel is said to be bound. It may be wrong."""

    point: complex
    is_port: bool = False
    """Whether it is a port's position, which may be some kilometres from her berth."""


class GoalRoute(NamedTuple):
    """A stated goal, and the shortest way to it that keeps a ship's distance from the shore."""

    goal: StatedGoal
    route: Route
    stops: bool
    """Whether she must stop at the route's end. A goal in open water may be only a waypoint."""
    aim: complex
    """The point of the route that she would now steer for."""
    off_course_rad: float
    """From her course to `aim`, positive to port."""

    @property
    def is_steered_for(self) -> bool:
        """Whether her course leads roughly along the route."""
        return abs(self.off_course_rad) < _STEERING_FOR_RAD


def stated_goal(vessel: LocalVessel, gazetteer: Gazetteer, frame: LocalFrame) -> StatedGoal | None:
    """Return the goal in her report, or else the port that her AIS destination names."""
    if vessel.goal is not None:
        return StatedGoal(vessel.goal)
    text = vessel.particulars.destination
    port = gazetteer.find(text, frame.centre) if text else None
    return StatedGoal(frame.point(port), is_port=True) if port else None


def route_to_goal(
    goal: StatedGoal,
    vessel: LocalVessel,
    context: VesselContext,
    waters: Waters,
    routes: RouteCache,
) -> GoalRoute:
    """Return the A* route to a goal, from her context if it is still good."""
    wanted = Goal("stated", goal.point, sea_room_m=_sea_room_m(vessel))
    route = routes.route_to(vessel, context, wanted, waters)
    at_shore = clearance(waters.grid, complex(route.waypoints[-1])) < _BERTH_OFF_SHORE_M
    stops = not route.leads_on and (goal.is_port or at_shore or not route.reached)
    aim = _aim(route.waypoints, vessel)
    return GoalRoute(goal, route, stops, aim, off_course(route.waypoints, vessel))


def as_ships_sail(
    route: Route,
    vessel: LocalVessel,
    area: Area,
    waters: Waters,
    lanes: Lanes,
    detour: float = USUAL_DETOUR,
) -> Points:
    """Return the waypoints (n,) on which she holds her leg, and then joins a route to a goal.

    `detour` is the share by which this may lengthen her way. With a certain goal she takes the
    route as it is, since a test situation's leg begins where she is.
    """
    if vessel.goal_is_certain:
        return route.waypoints
    motion, grid, ways = vessel.motion, waters.grid, ways_for(area.ways, vessel)
    left_m = distance_left_m(route.waypoints, motion.position)
    longest_m = min(motion.speed_mps * STEP_S * PREDICTED_STEPS, left_m)
    room_m = _sea_room_m(vessel)
    held = with_leg_held(
        grid, lanes, ways, route.waypoints, motion, room_m, longest_m, detour * left_m
    )
    if ways.cells.size and len(crossing := across_lanes(grid, ways, held)):
        return crossing if crossing[-1] == held[-1] else held
    return held


def distance_left_m(waypoints: Points, here: complex) -> float:
    """Return how far it is from a point to a route's end, by its next waypoint."""
    ahead = _ahead_of(waypoints, here)
    return float(abs(ahead[0] - here) + distances_along(ahead)[-1])


def off_course(waypoints: Points, vessel: LocalVessel) -> float:
    """Return the angle from her course to a route a few minutes on, positive to port."""
    motion = vessel.motion
    to_aim = _aim(waypoints, vessel) - motion.position
    return float(cmath.phase(to_aim * cmath.rect(1.0, -motion.course_rad)))


def _aim(waypoints: Points, vessel: LocalVessel) -> complex:
    """Return the first waypoint that is some minutes ahead of her, or else the last."""
    motion = vessel.motion
    ahead = _ahead_of(waypoints, motion.position)
    far = ahead[abs(ahead - motion.position) > _LOOK_AHEAD_S * motion.speed_mps]
    return complex(far[0] if len(far) else waypoints[-1])


def _ahead_of(waypoints: Points, here: complex) -> Points:
    """Return the waypoints that a vessel has still to reach. The last is always one of them."""
    return waypoints[min(int(project_onto(waypoints, here)[0]) + 1, len(waypoints) - 1) :]


def _sea_room_m(vessel: LocalVessel) -> float:
    """Return how far off the shore she keeps. A test situation's ship keeps what she needs."""
    factor = 1.0 if vessel.goal_is_certain else _SEA_ROOM_FACTOR
    return min(factor * sea_room_wanted(vessel.hull), _MOST_SEA_ROOM_M)
