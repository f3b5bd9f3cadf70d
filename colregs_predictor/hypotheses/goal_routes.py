"""The paper's long-term prediction: one A* route to each vessel's goal, at her present speed."""

import cmath
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from colregs_predictor.chart.area import Area
from colregs_predictor.chart.clearance import free_run
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.context import Hypotheses, VesselContext
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.prediction import Intent
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, LocalVessel
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.hypotheses.goals import onward_goal, route_to_destination
from colregs_predictor.hypotheses.reach import path_points, waters_for
from colregs_predictor.hypotheses.stage import evidence_of
from colregs_predictor.routing.fairway import fairways
from colregs_predictor.routing.path_follower import follow, project_onto, run_to_shore
from colregs_predictor.routing.route_cache import RouteCache
from colregs_predictor.tracking.dead_reckoning import reckoning_radius


class GoalRoutes:
    """Gives each vessel one hypothesis. It uses the land and shallows, and no past traffic."""

    def __init__(self, area: Area, gazetteer: Gazetteer, steps: int, counts: Counter[str]) -> None:
        self._area, self._gazetteer, self._steps = area, gazetteer, steps
        self._no_history = HistoryIndex(TrafficMemory(), area.frame)
        self._routes = RouteCache(area.charted, self._no_history, counts)

    def under_way(self, vessels: Iterable[LocalVessel], cycle: CycleData) -> dict[str, Hypotheses]:
        """Return the hypotheses of vessels under way, by id."""
        made = {}
        for vessel in vessels:
            with cycle.faults.isolating("Routing a vessel"):
                made[vessel.id] = self._routed(vessel, cycle.contexts[vessel.id], cycle.time)
        return made

    def at_rest(self, vessels: Sequence[LocalVessel], cycle: CycleData) -> dict[str, Hypotheses]:  # noqa: ARG002
        """Return none, since a stationary vessel is expected to stay."""
        return {}

    def _routed(self, vessel: LocalVessel, context: VesselContext, time: float) -> Hypotheses:
        motion, points = vessel.motion, path_points(vessel, self._steps)
        waters, stride_m = waters_for(self._area, self._steps, vessel), motion.speed_mps * STEP_S
        waypoints, ends, intent = self._waypoints(vessel, context, waters, stride_m * self._steps)
        path = follow(waters.grid, waypoints, motion, vessel.hull, stride_m, points)
        last = min(run_to_shore(waters.grid, path), points)
        if ends:
            last = min(last, project_onto(path, complex(waypoints[-1]))[0])
        steps = np.arange(points, dtype=float)
        radii_m = reckoning_radius(motion._replace(age_s=0.0), vessel.accuracy_m, STEP_S * steps)
        return Hypotheses(
            report_time=time - motion.age_s,
            evidence=evidence_of(vessel),
            position=motion.position,
            velocity=motion.velocity,
            paths=np.array([np.interp(np.minimum(steps, last), steps, path)]),
            radii_m=radii_m[None],
            probabilities=np.ones(1),
            intents=(intent,),
            published=((0, 1.0),),
        )

    def _waypoints(
        self, vessel: LocalVessel, context: VesselContext, waters: Waters, run_m: float
    ) -> tuple[Points, bool, Intent]:
        """Return her route, whether she stops at its end, and its intent."""
        motion, grid, frame = vessel.motion, waters.grid, self._area.frame
        route = route_to_destination(vessel, context, waters, self._routes, self._gazetteer, frame)
        if route:
            return route.waypoints, vessel.goal is None or not route.reached, Intent.TO_DESTINATION
        ahead = cmath.rect(1.0, motion.course_rad)
        if free_run(grid, motion.position, ahead, run_m) >= run_m:
            return motion.position + ahead * np.array([0.0, run_m]), False, Intent.CARRY_ON
        found = fairways(grid, self._no_history.arrays.lanes, motion, vessel.hull, run_m)
        goal = onward_goal(grid, motion, run_m, found[0] if found else None)
        route = self._routes.route_to(vessel, context, goal, waters)
        return route.waypoints, not route.reached, Intent.FOLLOW_FAIRWAY
