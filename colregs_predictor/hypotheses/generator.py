"""Generate the paths that a vessel might follow from her last report.

They come from her motion alone, from routes to places where she may be going, and from past
passages in the history index. A stated goal adds to these, and changes none of them. The network
then weighs them.
"""

import cmath
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from colregs_predictor.chart.area import Area
from colregs_predictor.chart.clearance import AFLOAT_M, Grid, clearance, free_run
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, LocalVessel, Motion
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.queries import (
    Passages,
    StoppingPlaces,
    own_keys_of,
    passages,
    stopping_places,
)
from colregs_predictor.hypotheses.charted_route import ChartedRoute, charted_route
from colregs_predictor.hypotheses.goals import (
    USUAL_DETOUR,
    GoalRoute,
    StatedGoal,
    as_ships_sail,
    off_course,
    route_to_goal,
)
from colregs_predictor.hypotheses.knots import PREDICTED_STEPS
from colregs_predictor.hypotheses.paths import (
    KINEMATIC_PATHS,
    MOST_PATHS,
    CandidatePaths,
    PathKind,
    add_kinematic,
    add_passages,
    empty_paths,
)
from colregs_predictor.hypotheses.reach import path_points, waters_for
from colregs_predictor.hypotheses.speed_profiles import top_speed
from colregs_predictor.routing.channel import to_starboard_side
from colregs_predictor.routing.fairway import fairways
from colregs_predictor.routing.path_follower import (
    follow,
    project_onto,
    stop_at_shore,
)
from colregs_predictor.routing.route_cache import Goal, RouteCache

_MAX_RUN_RATIO = 2
"""Fairways are searched to at most this multiple of her run at her present speed."""

_MAX_BERTHS = 2  # The most stopping places that get a route.
_BERTH_SECTOR_RAD = math.radians(70.0)  # A place that bears farther off her course gets none.
_OWN_STOP_WEIGHT = 3  # In ranking the places, each of her own stops counts this much.
_BEARING_COST_PER_RAD = 4  # In ranking the places, each radian off the bow costs this much.
_BERTH_NAME_CELL_M = 200  # A place drifts as stops are added, so its route is cached by cell.
_BERTH_SLACK_M = 100.0  # A place may drift this far before its route is planned again.
_ONWARD_SLACK = 0.1  # A place ahead moves with her. Within this share of her run it is the same.

_GOAL_DETOURS = USUAL_DETOUR, 0.015, 0.0
"""The routes to a stated goal: she holds her leg as usual, holds it briefly, or turns at once."""


class CandidateSet(NamedTuple):
    """One vessel's candidate paths, and what they were made from."""

    vessel: LocalVessel
    paths: CandidatePaths
    berths: StoppingPlaces
    waters: Waters
    """The waters that she keeps to."""
    off_chart: bool
    """Whether she is so far inside the chart's land that it is ignored."""
    passages: Passages
    """Those that the paths of kind PASSAGE follow, in the same order."""
    charted: ChartedRoute | None = None
    """Her route by the chart's ways. Its path is in row KINEMATIC_PATHS."""
    goal: GoalRoute | None = None
    """Her stated goal. The paths to it are the last GOAL_PATHS rows, the likeliest first."""


class _CandidateRoute(NamedTuple):
    """Waypoints from which a path is to be made. If `ends`, she stops at the last one."""

    kind: PathKind
    waypoints: Points
    ends: bool = False
    rank: int = 0
    """Its place among the routes of its kind, from 0 for the likeliest."""
    own: bool = False
    """Whether it leads to a place where she has stopped before."""


class CandidateGenerator:
    """Generates the candidates of the vessels in one working area.

    Paths are long enough for `steps` points after any cycle until her next report is due.
    """

    def __init__(self, area: Area, history: HistoryIndex, steps: int, counts: Counter[str]) -> None:
        self._area = area
        self._history = history
        self._steps = max(steps, PREDICTED_STEPS)
        self._route_cache = RouteCache(area.charted, history, counts, area.ways)

    def generate(
        self,
        vessel: LocalVessel,
        context: VesselContext,
        time: float,
        own_ship: LocalVessel | None = None,
        goal: StatedGoal | None = None,
    ) -> CandidateSet:
        """Return the candidates of a vessel under way, in the cycle at `time`.

        The routes that are planned for her are kept in `context`.
        """
        motion, trend, arrays = vessel.motion, vessel.trend, self._history.arrays
        waters, own_keys = waters_for(self._area, self._steps, vessel), own_keys_of(vessel)
        berths = stopping_places(arrays, motion.position, _reach_m(vessel), own_keys)
        charted = charted_route(
            waters.grid, self._area.ways, arrays.lanes, vessel, self._run_m(vessel)
        )
        routes = [_CandidateRoute(PathKind.FAIRWAY, charted.waypoints)] if charted else []
        routes += self._along_the_water(vessel, context, waters)
        routes += self._to_berths(vessel, context, waters, berths)
        bound = goal and route_to_goal(goal, vessel, context, waters, self._route_cache)
        to_goal = self._to_goal(bound, vessel, waters) if bound else []
        reported_at = time - motion.age_s
        first_passage, stride_m = KINEMATIC_PATHS + len(routes), top_speed(motion, trend) * STEP_S
        past = passages(arrays, motion, own_keys, own_keys_of(own_ship), reported_at)
        past = past[: MOST_PATHS - first_passage]
        first_to_goal, points = first_passage + len(past), path_points(vessel, self._steps)
        paths = empty_paths(first_to_goal + len(to_goal), points, stride_m)
        add_kinematic(paths, motion, trend)
        for row, route in (*enumerate(routes, KINEMATIC_PATHS), *enumerate(to_goal, first_to_goal)):
            _add_route(paths, row, route, vessel, waters)
        add_passages(paths, first_passage, waters.grid, arrays, past, motion, trend, reported_at)
        for rows in slice(first_passage), slice(first_to_goal, None):
            stop_at_shore(waters.grid, paths.curves[rows], stride_m, paths.stop_m[rows])
        off_chart = waters is not self._area.waters() and waters is self._area.open_water
        return CandidateSet(vessel, paths, berths, waters, off_chart, past, charted, bound)

    def _run_m(self, vessel: LocalVessel) -> float:
        """Return how far a route without a goal is searched for."""
        most_m = _MAX_RUN_RATIO * vessel.motion.speed_mps * STEP_S * PREDICTED_STEPS
        return min(_reach_m(vessel), most_m) * self._steps / PREDICTED_STEPS

    def _along_the_water(
        self, vessel: LocalVessel, context: VesselContext, waters: Waters
    ) -> list[_CandidateRoute]:
        """Return routes along the fairways and, if land lies dead ahead, one round it."""
        motion, run_m = vessel.motion, self._run_m(vessel)
        found = fairways(waters.grid, self._history.arrays.lanes, motion, vessel.hull, run_m)
        routes = [
            _CandidateRoute(PathKind.FAIRWAY, waypoints, rank=rank)
            for rank, waypoints in enumerate(found)
        ]
        ahead = cmath.rect(1.0, motion.course_rad)
        if free_run(waters.grid, motion.position, ahead, run_m) < run_m:
            goal = _onward_goal(waters.grid, motion, run_m, found[0] if found else None)
            route = self._route_cache.route_to(vessel, context, goal, waters)
            ends = not (route.reached or route.leads_on)
            routes.append(_CandidateRoute(PathKind.ROUND_LAND, route.waypoints, ends))
        return routes

    def _to_goal(
        self, goal: GoalRoute, vessel: LocalVessel, waters: Waters
    ) -> list[_CandidateRoute]:
        """Return the routes to her stated goal. All but the first stop there even in open water."""
        lanes = self._history.arrays.lanes
        return [
            _CandidateRoute(
                PathKind.DESTINATION,
                as_ships_sail(goal.route, vessel, self._area, waters, lanes, detour),
                ends=not goal.route.leads_on if rank else goal.stops,
                rank=rank,
            )
            for rank, detour in enumerate(_GOAL_DETOURS)
        ]

    def _to_berths(
        self, vessel: LocalVessel, context: VesselContext, waters: Waters, berths: StoppingPlaces
    ) -> list[_CandidateRoute]:
        """Return routes to the likeliest stopping places ahead of her, the likeliest first.

        A place ranks higher the more it is used, above all by her, the finer it lies on her bow,
        and the nearer it is.
        """
        motion, places = vessel.motion, berths["position"]
        relative = (places - motion.position) * cmath.rect(1.0, -motion.course_rad)
        off_rad = np.abs(np.angle(relative))
        merit = np.log1p(berths["stops"]) / 2 + np.log1p(_OWN_STOP_WEIGHT * berths["own_stops"])
        merit -= _BEARING_COST_PER_RAD * off_rad
        merit -= np.abs(relative) / _reach_m(vessel)
        routes: list[_CandidateRoute] = []
        for k in np.argsort(-merit)[:_MAX_BERTHS]:
            if off_rad[k] < _BERTH_SECTOR_RAD:
                place, own = complex(places[k]), bool(berths["own_stops"][k])
                east, north = place.real // _BERTH_NAME_CELL_M, place.imag // _BERTH_NAME_CELL_M
                goal = Goal(f"berth {east} {north}", place, _BERTH_SLACK_M, estimated=True)
                route = self._route_cache.route_to(vessel, context, goal, waters)
                routes.append(
                    _CandidateRoute(
                        PathKind.BERTH, route.waypoints, ends=True, rank=len(routes), own=own
                    )
                )
        return routes


def _onward_goal(grid: Grid, motion: Motion, run_m: float, fairway: Points | None) -> Goal:
    """Return the place `run_m` ahead: on her course, or where the fairway leads if that is land."""
    beyond = motion.position + cmath.rect(1.0, motion.course_rad) * run_m
    if fairway is not None and clearance(grid, beyond) < AFLOAT_M:
        beyond = complex(fairway[-1])
    return Goal("onward", beyond, _ONWARD_SLACK * run_m, estimated=True)


def _reach_m(vessel: LocalVessel) -> float:
    """Return the farthest that she could sail in the time that the network predicts."""
    return top_speed(vessel.motion, vessel.trend) * STEP_S * PREDICTED_STEPS


def _add_route(
    paths: CandidatePaths, row: int, route: _CandidateRoute, vessel: LocalVessel, waters: Waters
) -> None:
    """Fill a row of `paths` with the curve that she would steer along a route, and its origin."""
    motion, goal = vessel.motion, complex(route.waypoints[-1])
    curve = follow(
        waters.grid, route.waypoints, motion, vessel.hull, paths.stride_m, paths.curves.shape[1]
    )
    if route.kind is not PathKind.BERTH and not route.rank:
        curve = to_starboard_side(waters.grid, curve, vessel.hull)
    paths.kinds[row], paths.curves[row] = route.kind, curve
    origin = paths.origins[row]
    origin["own"], origin["rank"] = route.own, route.rank
    if route.ends and (index := project_onto(curve, goal)[0]) < len(curve) - 1:
        paths.stop_m[row] = index * paths.stride_m
    if route.kind in (PathKind.DESTINATION, PathKind.BERTH):
        came = vessel.trend.came_from * cmath.rect(1.0, motion.course_rad)
        left_m = abs(goal - motion.position)
        closed_m = abs(goal - motion.position - came) - left_m
        origin["goal_not_closed"] = 1 - closed_m / abs(came) if came else 0.0
        origin["angle_rad"], origin["goal_distance_m"] = (
            off_course(route.waypoints, vessel),
            left_m,
        )
