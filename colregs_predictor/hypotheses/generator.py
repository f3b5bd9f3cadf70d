"""Generate a vessel's candidate trajectories, and the features by which the network scores them.

A candidate is a path sailed at a speed profile. Paths come from her motion alone, from routes to
goals that she may have, and from past passages in the history index.
"""

import cmath
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from colregs_predictor.chart.area import Area, draught_of
from colregs_predictor.chart.clearance import AFLOAT_M, CELL_M, CHART_WRONG_M, clearance, free_run
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, LocalVessel
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.queries import StoppingPlaces, own_keys_of, passages, stopping_places
from colregs_predictor.hypotheses.features import JUDGED, clues_of, situation_of
from colregs_predictor.hypotheses.paths import (
    KINEMATIC_PATHS,
    CandidatePaths,
    PathKind,
    add_kinematic,
    add_passages,
    empty_paths,
)
from colregs_predictor.hypotheses.speed_profiles import Candidates, candidates_of, top_speed
from colregs_predictor.routing.channel import to_starboard_side
from colregs_predictor.routing.fairway import fairways
from colregs_predictor.routing.path_follower import (
    follow,
    project_onto,
    sea_room_wanted,
    stop_at_shore,
)
from colregs_predictor.routing.route_cache import Goal, RouteCache

_STEERING_FOR_RAD = math.radians(50.0)
"""A destination whose route leaves more than this off her course is dropped."""

_LOOK_AHEAD_S = 180.0
"""A route's direction is that of its first waypoint which is more than this far ahead of her."""

_COVER_MARGIN = 1.3
"""The distance field is filled to this multiple of her reach, since paths stray and routes bend."""

_MAX_RUN_RATIO = 2
"""Fairways are searched to at most this multiple of her run at her present speed."""

_MAX_BERTHS = 3
_BERTH_SECTOR_RAD = math.radians(70.0)
"""A stopping place that bears more than this off her course gets no route."""

_OWN_STOP_WEIGHT, _BEARING_COST_PER_RAD = 3, 4
"""How her own past stops and the bearing count in ranking stopping places; see `_to_berths`."""

_BERTH_NAME_CELL_M, _BERTH_SLACK_M = 200, 100.0
"""A stopping place drifts as stops are added. Its route is cached by cell, and allows this much."""

_GOAL_SLACK = 0.1
"""An estimated goal moves ahead with her; within this share of her run it is the same goal."""

# The scales that bring a goal's features to about 1. The network was trained with these values,
# so a change to one needs a new fit.
_OFF_COURSE_SCALE_RAD = 0.1
_WASTED_SCALE = 0.05
_GOAL_TIME_SCALE_S, _MAX_GOAL_DISTANCE = 300.0, 3.0


class CandidateSet(NamedTuple):
    """One vessel's candidates, the paths that they follow, and their features."""

    paths: CandidatePaths
    candidates: Candidates
    situation: Floats
    """(len(SITUATION),): the network's inputs that describe the vessel."""
    features: Floats
    """(candidates, len(CLUES)): the network's inputs that describe each candidate."""
    waters: Waters
    """The waters that she keeps to."""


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

    Trajectories have `steps` points, or the JUDGED + 1 that the features need if that is more.
    """

    def __init__(
        self,
        area: Area,
        history: HistoryIndex,
        gazetteer: Gazetteer,
        steps: int,
        counts: Counter[str],
    ) -> None:
        self._area = area
        self._history = history
        self._gazetteer = gazetteer
        self._steps = max(steps, JUDGED + 1)
        self._route_cache = RouteCache(area.charted, history, counts)

    def waters_of(self, vessel: LocalVessel) -> Waters:
        """Return the waters open to her draught, with the distance field filled as far as she goes.

        Where the chart gives her too little water, the tide is up or her draught is stale, and
        she gets the deepest class that floats there. If she is well inland, the chart is wrong
        and she gets open water.
        """
        here, reach_m = vessel.motion.position, _COVER_MARGIN * self._reach_m(vessel)
        draught_m = draught_of(vessel.particulars.draught_m, vessel.hull.length_m)
        waters, *deeper = self._area.waters_up_to(draught_m)
        waters.cover(here, reach_m)
        for deeper_waters in reversed(deeper):
            deeper_waters.cover(here, CELL_M)
            if clearance(deeper_waters.grid, here) > 0:
                deeper_waters.cover(here, reach_m)
                return deeper_waters
        wrong = clearance(waters.grid, here) < -CHART_WRONG_M
        return self._area.open_water if wrong else waters

    def generate(self, vessel: LocalVessel, context: VesselContext, time: float) -> CandidateSet:
        """Return the candidates of a vessel under way, from `time` on.

        The routes that are planned for her are kept in `context`.
        """
        motion, trend, arrays = vessel.motion, vessel.trend, self._history.arrays
        waters, own_keys = self.waters_of(vessel), own_keys_of(vessel)
        length_m, reach_m = float(vessel.particulars.length_m or 0.0), self._reach_m(vessel)
        berths = stopping_places(arrays, motion.position, reach_m, own_keys)
        routes = self._to_destination(vessel, context, waters)
        if vessel.goal is None:
            routes += self._along_the_water(vessel, context, waters)
            routes += self._to_berths(vessel, context, waters, berths)
        past = passages(arrays, motion, own_keys, time - motion.age_s)
        first_passage, stride_m = KINEMATIC_PATHS + len(routes), top_speed(motion, trend) * STEP_S
        paths = empty_paths(first_passage + len(past), self._path_points(vessel), stride_m)
        add_kinematic(paths, motion, trend)
        for row, route in enumerate(routes, KINEMATIC_PATHS):
            _add_route(paths, row, route, vessel, waters)
        add_passages(paths, first_passage, waters.grid, arrays, past, motion, trend, length_m, time)
        stop_at_shore(waters.grid, paths.curves[:first_passage], stride_m, paths.stop_m)
        candidates = candidates_of(paths, motion, trend, vessel.hull, self._steps)
        off_chart = waters is not self._area.waters() and waters is self._area.open_water
        return CandidateSet(
            paths,
            candidates,
            situation_of(motion, trend, length_m, waters.grid, paths, off_chart),
            clues_of(candidates, paths, motion, trend, waters.grid, arrays.lanes, berths),
            waters,
        )

    def _path_points(self, vessel: LocalVessel) -> int:
        """Return how many points a path needs to span her report's age and the horizon."""
        return self._steps + math.ceil(max(vessel.motion.age_s, 0.0) / STEP_S)

    def _reach_m(self, vessel: LocalVessel) -> float:
        """Return the farthest that she could sail from her last report within the horizon."""
        return top_speed(vessel.motion, vessel.trend) * STEP_S * self._path_points(vessel)

    def _along_the_water(
        self, vessel: LocalVessel, context: VesselContext, waters: Waters
    ) -> list[_CandidateRoute]:
        """Return routes along the fairways and, if land lies dead ahead, one round it."""
        motion, reach_m = vessel.motion, self._reach_m(vessel)
        run_m = min(reach_m, _MAX_RUN_RATIO * motion.speed_mps * STEP_S * self._path_points(vessel))
        found = fairways(
            waters.grid, self._history.arrays.lanes, motion, run_m, sea_room_wanted(vessel.hull)
        )
        routes = [
            _CandidateRoute(PathKind.FAIRWAY, waypoints, rank=rank)
            for rank, waypoints in enumerate(found)
        ]
        ahead = cmath.rect(1.0, motion.course_rad)
        if free_run(waters.grid, motion.position, ahead, run_m) < run_m:
            beyond = motion.position + ahead * run_m
            if clearance(waters.grid, beyond) < AFLOAT_M and found:
                beyond = complex(found[0][-1])
            route = self._route_cache.route_to(
                vessel, context, Goal("onward", beyond, _GOAL_SLACK * run_m), waters
            )
            routes.append(
                _CandidateRoute(PathKind.ROUND_LAND, route.waypoints, ends=not route.reached)
            )
        return routes

    def _to_destination(
        self, vessel: LocalVessel, context: VesselContext, waters: Waters
    ) -> list[_CandidateRoute]:
        """Return the route to her given goal, or else to a reported port that she steers for."""
        if vessel.goal is not None:
            route = self._route_cache.route_to(vessel, context, Goal("given", vessel.goal), waters)
            return [_CandidateRoute(PathKind.DESTINATION, route.waypoints, ends=not route.reached)]
        frame, text = self._area.frame, vessel.particulars.destination
        port = self._gazetteer.find(text, frame.centre) if text else None
        if port is None:
            return []
        route = self._route_cache.route_to(
            vessel, context, Goal("destination", frame.point(port)), waters
        )
        steering_for = _off_course(route.waypoints, vessel) < _STEERING_FOR_RAD
        return (
            [_CandidateRoute(PathKind.DESTINATION, route.waypoints, ends=True)]
            if steering_for
            else []
        )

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
        merit -= np.abs(relative) / self._reach_m(vessel)
        routes: list[_CandidateRoute] = []
        for k in np.argsort(-merit)[:_MAX_BERTHS]:
            if off_rad[k] < _BERTH_SECTOR_RAD:
                place, own = complex(places[k]), bool(berths["own_stops"][k])
                east, north = place.real // _BERTH_NAME_CELL_M, place.imag // _BERTH_NAME_CELL_M
                goal = Goal(f"berth {east} {north}", place, _BERTH_SLACK_M)
                route = self._route_cache.route_to(vessel, context, goal, waters)
                routes.append(
                    _CandidateRoute(
                        PathKind.BERTH, route.waypoints, ends=True, rank=len(routes), own=own
                    )
                )
        return routes


def _off_course(waypoints: Points, vessel: LocalVessel) -> float:
    """Return the unsigned angle in radians between her course and a route, a few minutes on."""
    motion = vessel.motion
    ahead = waypoints[int(project_onto(waypoints, motion.position)[0]) + 1 :] - motion.position
    far = ahead[np.abs(ahead) > _LOOK_AHEAD_S * motion.speed_mps]
    aim = far[0] if len(far) else waypoints[-1] - motion.position
    return abs(cmath.phase(aim * cmath.rect(1.0, -motion.course_rad)))


def _add_route(
    paths: CandidatePaths, row: int, route: _CandidateRoute, vessel: LocalVessel, waters: Waters
) -> None:
    """Fill a row of `paths` with the curve that she would steer along a route, and its features."""
    motion, goal = vessel.motion, complex(route.waypoints[-1])
    curve = follow(
        waters.grid, route.waypoints, motion, vessel.hull, paths.stride_m, paths.curves.shape[1]
    )
    if route.kind is not PathKind.BERTH and not route.rank:
        curve = to_starboard_side(waters.grid, curve, vessel.hull)
    paths.kinds[row], paths.curves[row] = route.kind, curve
    features = paths.features[row]
    features["own_track_or_berth"], features["rank"] = route.own, route.rank
    if route.ends and (index := project_onto(curve, goal)[0]) < len(curve) - 1:
        paths.stop_m[row] = index * paths.stride_m
    if route.kind in (PathKind.DESTINATION, PathKind.BERTH):
        # `wasted` is the share of her last minutes' run that brought her no nearer to the goal.
        came = vessel.trend.came_from * cmath.rect(1.0, motion.course_rad)
        left_m = abs(goal - motion.position)
        closed_m = abs(goal - motion.position - came) - left_m
        wasted = 1 - closed_m / abs(came) if came else _WASTED_SCALE
        off_rad = _off_course(route.waypoints, vessel)
        features["goal_off_course"] = math.asinh(off_rad / _OFF_COURSE_SCALE_RAD)
        features["goal_not_closed"] = math.asinh(wasted / _WASTED_SCALE)
        features["goal_distance"] = min(
            math.log1p(left_m / (_GOAL_TIME_SCALE_S * motion.speed_mps)), _MAX_GOAL_DISTANCE
        )
