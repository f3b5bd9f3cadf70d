"""Goal estimation: everything that a vessel might do next, with the clues for and against."""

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
from colregs_predictor.history.queries import passages, stopping_places
from colregs_predictor.history.store import vessel_key
from colregs_predictor.hypotheses.features import JUDGED, clues_of, situation_of
from colregs_predictor.hypotheses.paths import (
    FACTS,
    KINEMATIC,
    OFF_COURSE,
    OWN,
    RANK,
    CandidatePaths,
    PathKind,
    add_kinematic,
    add_passages,
)
from colregs_predictor.hypotheses.speed_profiles import Candidates, best_speed, candidates_of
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

_MOST_BERTHS = 3
_BERTH_SECTOR_RAD = math.radians(70.0)
_GOAL_SLACK = 0.1
"""An estimated goal moves ahead with her; within this share of her run it is the same goal."""


class CandidateSet(NamedTuple):
    """A vessel's candidates and their clues."""

    ways: CandidatePaths
    candidates: Candidates
    situation: Floats
    clues: Floats
    waters: Waters


class _Lead(NamedTuple):
    """A way that follows waypoints, and stops at the last if `ends`."""

    kind: PathKind
    waypoints: Points
    ends: bool = False
    rank: int = 0
    own: bool = False


class CandidateGenerator:
    """Lists the options of vessels in one working area."""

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
        self._routes = RouteCache(area.charted, history, counts)

    def waters_of(self, vessel: LocalVessel) -> Waters:
        """The waters that she keeps to, valid as far as she can sail.

        Where the chart gives her too little water, the tide is up or her draught is stale, and
        she gets the deepest class that floats there.
        """
        here, reach_m = vessel.motion.position, 1.3 * self._reach_m(vessel)
        draught_m = draught_of(vessel.particulars.draught_m, vessel.hull.length_m)
        waters, *deeper = self._area.waters_up_to(draught_m)
        waters.cover(here, reach_m)
        for hers in reversed(deeper):
            hers.cover(here, CELL_M)
            if clearance(hers.grid, here) > 0:
                hers.cover(here, reach_m)
                return hers
        wrong = clearance(waters.grid, here) < -CHART_WRONG_M
        return self._area.open_water if wrong else waters

    def generate(self, vessel: LocalVessel, context: VesselContext, time: float) -> CandidateSet:
        """The options of a vessel under way."""
        motion, trend, arrays = vessel.motion, vessel.trend, self._history.arrays
        waters, key = self.waters_of(vessel), vessel_key(vessel.id)
        length_m, reach_m = float(vessel.particulars.length_m or 0.0), self._reach_m(vessel)
        berths = stopping_places(arrays, motion.position, reach_m, key)
        leads = self._stated(vessel, context, waters)
        if vessel.goal is None:
            leads += self._onward(vessel, context, waters) + self._berths(
                vessel, context, waters, berths
            )
        past = passages(arrays, motion, key, time - motion.age_s)
        rows, points = KINEMATIC + len(leads) + len(past), self._points(vessel)
        ways = CandidatePaths(
            kinds=np.zeros(rows, np.int64),
            curves=np.empty((rows, points), complex),
            stop_m=np.full(rows, math.inf),
            facts=np.zeros((rows, len(FACTS))),
            progress_m=np.zeros((rows, 2 * points)),
            stride_m=best_speed(motion, trend) * STEP_S,
        )
        add_kinematic(ways, motion, trend)
        for row, lead in enumerate(leads, KINEMATIC):
            _add_lead(ways, row, lead, vessel, waters)
        add_passages(
            ways, rows - len(past), waters.grid, arrays, past, motion, trend, length_m, time
        )
        stop_at_shore(waters.grid, ways.curves[: rows - len(past)], ways.stride_m, ways.stop_m)
        candidates = candidates_of(ways, motion, trend, vessel.hull, self._steps)
        off_chart = waters is not self._area.waters() and waters is self._area.open_water
        return CandidateSet(
            ways,
            candidates,
            situation_of(motion, trend, length_m, waters.grid, ways, off_chart),
            clues_of(candidates, ways, motion, trend, waters.grid, arrays.lanes, berths),
            waters,
        )

    def _points(self, vessel: LocalVessel) -> int:
        return self._steps + math.ceil(max(vessel.motion.age_s, 0.0) / STEP_S)

    def _reach_m(self, vessel: LocalVessel) -> float:
        return best_speed(vessel.motion, vessel.trend) * STEP_S * self._points(vessel)

    def _onward(self, vessel: LocalVessel, context: VesselContext, waters: Waters) -> list[_Lead]:
        """Follow the fairway, or carry on round whatever land is ahead."""
        motion, reach_m = vessel.motion, self._reach_m(vessel)
        run_m = min(reach_m, 2 * motion.speed_mps * STEP_S * self._points(vessel))
        found = fairways(
            waters.grid, self._history.arrays.lanes, motion, run_m, sea_room_wanted(vessel.hull)
        )
        leads = [
            _Lead(PathKind.FAIRWAY, waypoints, rank=rank) for rank, waypoints in enumerate(found)
        ]
        ahead = cmath.rect(1.0, motion.course_rad)
        if free_run(waters.grid, motion.position, ahead, run_m) < run_m:
            beyond = motion.position + ahead * run_m
            if clearance(waters.grid, beyond) < AFLOAT_M and found:
                beyond = complex(found[0][-1])
            route = self._routes.route_to(
                vessel, context, Goal("onward", beyond, _GOAL_SLACK * run_m), waters
            )
            leads.append(_Lead(PathKind.ROUND_LAND, route.waypoints, ends=not route.reached))
        return leads

    def _stated(self, vessel: LocalVessel, context: VesselContext, waters: Waters) -> list[_Lead]:
        """To the goal that came with her report, or else to the port that she names."""
        if vessel.goal is not None:
            route = self._routes.route_to(vessel, context, Goal("given", vessel.goal), waters)
            return [_Lead(PathKind.DESTINATION, route.waypoints, ends=not route.reached)]
        frame, text = self._area.frame, vessel.particulars.destination
        port = self._gazetteer.find(text, frame.centre) if text else None
        if port is None:
            return []
        route = self._routes.route_to(
            vessel, context, Goal("destination", frame.point(port)), waters
        )
        steering_for = _off_course(route.waypoints, vessel) < _STEERING_FOR_RAD
        return [_Lead(PathKind.DESTINATION, route.waypoints, ends=True)] * steering_for

    def _berths(
        self, vessel: LocalVessel, context: VesselContext, waters: Waters, berths: Floats
    ) -> list[_Lead]:
        """To the likeliest places ahead where vessels have stopped."""
        motion, places = vessel.motion, berths[:, 0] + 1j * berths[:, 1]
        seen = (places - motion.position) * cmath.rect(1.0, -motion.course_rad)
        off_rad = np.abs(np.angle(seen))
        merit = np.log1p(berths[:, 2]) / 2 + np.log1p(3 * berths[:, 3]) - 4 * off_rad
        merit -= np.abs(seen) / self._reach_m(vessel)
        leads: list[_Lead] = []
        for k in np.argsort(-merit)[:_MOST_BERTHS]:
            if off_rad[k] < _BERTH_SECTOR_RAD:
                name = f"berth {berths[k, 0] // 200} {berths[k, 1] // 200}"
                route = self._routes.route_to(
                    vessel, context, Goal(name, complex(places[k]), 100.0), waters
                )
                leads.append(
                    _Lead(PathKind.BERTH, route.waypoints, True, len(leads), berths[k, 3] > 0)
                )
        return leads


def _off_course(waypoints: Points, vessel: LocalVessel) -> float:
    """How far off her course a route lies, a few minutes along it."""
    motion = vessel.motion
    ahead = waypoints[int(project_onto(waypoints, motion.position)[0]) + 1 :] - motion.position
    far = ahead[np.abs(ahead) > 180 * motion.speed_mps]
    aim = far[0] if len(far) else waypoints[-1] - motion.position
    return abs(cmath.phase(aim * cmath.rect(1.0, -motion.course_rad)))


def _add_lead(
    ways: CandidatePaths, row: int, lead: _Lead, vessel: LocalVessel, waters: Waters
) -> None:
    motion, goal = vessel.motion, complex(lead.waypoints[-1])
    curve = follow(
        waters.grid, lead.waypoints, motion, vessel.hull, ways.stride_m, ways.curves.shape[1]
    )
    if lead.kind is not PathKind.BERTH and not lead.rank:
        curve = to_starboard_side(waters.grid, curve, vessel.hull)
    ways.kinds[row], ways.curves[row] = lead.kind, curve
    ways.facts[row, OWN], ways.facts[row, RANK] = lead.own, lead.rank
    if lead.ends and (index := project_onto(curve, goal)[0]) < len(curve) - 1:
        ways.stop_m[row] = index * ways.stride_m
    if lead.kind in (PathKind.DESTINATION, PathKind.BERTH):
        # A goal explains her motion if her last minutes brought her that much nearer to it.
        came = vessel.trend.came_from * cmath.rect(1.0, motion.course_rad)
        left_m = abs(goal - motion.position)
        wasted = 1 - (abs(goal - motion.position - came) - left_m) / abs(came) if came else 0.05
        ways.facts[row, OFF_COURSE:] = (
            math.asinh(_off_course(lead.waypoints, vessel) / 0.1),
            math.asinh(wasted / 0.05),
            min(math.log1p(left_m / (300 * motion.speed_mps)), 3.0),
        )
