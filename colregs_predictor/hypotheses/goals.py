"""The goals that a vessel may have, and the A* routes to them."""

import cmath
import math

import numpy as np

from colregs_predictor.chart.clearance import AFLOAT_M, Grid, clearance
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.context import Route, VesselContext
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalVessel, Motion
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.routing.path_follower import project_onto
from colregs_predictor.routing.route_cache import Goal, RouteCache

_STEERING_FOR_RAD = math.radians(50.0)  # A destination farther off her course is not believed.
_LOOK_AHEAD_S = 180.0  # A route's direction is that of its first waypoint beyond this run.
_GOAL_SLACK = 0.1  # An estimated goal moves with her. Within this share of her run it is the same.


def route_to_destination(
    vessel: LocalVessel,
    context: VesselContext,
    waters: Waters,
    routes: RouteCache,
    gazetteer: Gazetteer,
    frame: LocalFrame,
) -> Route | None:
    """Return the route to her given goal, or else to a reported port that she steers for."""
    if vessel.goal is not None:
        return routes.route_to(vessel, context, Goal("given", vessel.goal), waters)
    text = vessel.particulars.destination
    if (port := gazetteer.find(text, frame.centre) if text else None) is None:
        return None
    route = routes.route_to(vessel, context, Goal("destination", frame.point(port)), waters)
    return route if abs(off_course(route.waypoints, vessel)) < _STEERING_FOR_RAD else None


def onward_goal(grid: Grid, motion: Motion, run_m: float, fairway: Points | None) -> Goal:
    """Estimate a goal `run_m` ahead: on her course, or where the fairway leads if that is land."""
    beyond = motion.position + cmath.rect(1.0, motion.course_rad) * run_m
    if fairway is not None and clearance(grid, beyond) < AFLOAT_M:
        beyond = complex(fairway[-1])
    return Goal("onward", beyond, _GOAL_SLACK * run_m, estimated=True)


def off_course(waypoints: Points, vessel: LocalVessel) -> float:
    """Return the angle from her course to a route a few minutes on, positive to port."""
    motion = vessel.motion
    ahead = waypoints[int(project_onto(waypoints, motion.position)[0]) + 1 :] - motion.position
    far = ahead[np.abs(ahead) > _LOOK_AHEAD_S * motion.speed_mps]
    aim = far[0] if len(far) else waypoints[-1] - motion.position
    return float(cmath.phase(aim * cmath.rect(1.0, -motion.course_rad)))
