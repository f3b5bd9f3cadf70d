"""The paper's long-term prediction: one A* route to each vessel's goal, at her present speed."""

import cmath
import math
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
from colregs_predictor.hypotheses.goals import as_ships_sail, route_to_goal, stated_goal
from colregs_predictor.hypotheses.reach import path_points, waters_for
from colregs_predictor.hypotheses.speed_profiles import runs_to_stop
from colregs_predictor.hypotheses.stage import evidence_of
from colregs_predictor.routing.fairway import fairways
from colregs_predictor.routing.path_follower import follow, project_onto, run_to_shore
from colregs_predictor.routing.route_cache import RouteCache
from colregs_predictor.tracking.dead_reckoning import reckoning_radius

_GENTLE_RAD = math.radians(35.0)
"""With no goal she is taken round the land ahead only if that needs no more turning than this.

On the training waters, guessing at a sharper way on did worse than stopping her at the shore.
"""


class GoalRoutes:
    """Gives each vessel one hypothesis. It uses the chart, and no past traffic."""

    def __init__(self, area: Area, gazetteer: Gazetteer, steps: int, counts: Counter[str]) -> None:
        self._area, self._gazetteer, self._steps = area, gazetteer, steps
        self._no_history = HistoryIndex(TrafficMemory(), area.frame)
        self._routes = RouteCache(area.charted, self._no_history, counts, area.ways)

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
        lanes, belief = self._no_history.arrays.lanes, None
        if goal := stated_goal(vessel, self._gazetteer, self._area.frame):
            bound = route_to_goal(goal, vessel, context, waters, self._routes)
            belief = float(vessel.goal_is_certain or bound.is_steered_for)
        if belief:
            waypoints = as_ships_sail(bound.route, vessel, self._area, waters, lanes)
            stops, intent = bound.stops, Intent.TO_DESTINATION
        else:
            waypoints, intent = self._without_a_goal(vessel, waters, stride_m * points)
            stops = False
        curve = follow(waters.grid, waypoints, motion, vessel.hull, stride_m, points)
        last = run_to_shore(waters.grid, curve)
        if stops and (arrives := project_onto(curve, complex(waypoints[-1]))[0]) < points - 1:
            last = min(last, arrives)
        steps = np.arange(points, dtype=float)
        runs_m = runs_to_stop(motion, vessel.hull, last * stride_m, points)
        radii_m = reckoning_radius(motion._replace(age_s=0.0), vessel.accuracy_m, STEP_S * steps)
        return Hypotheses(
            report_time=time - motion.age_s,
            evidence=evidence_of(vessel),
            position=motion.position,
            velocity=motion.velocity,
            paths=np.array([np.interp(runs_m / stride_m, steps, curve)]),
            radii_m=radii_m[None],
            probabilities=np.ones(1),
            intents=(intent,),
            published=((0, 1.0),),
            goal_belief=belief,
        )

    def _without_a_goal(
        self, vessel: LocalVessel, waters: Waters, run_m: float
    ) -> tuple[Points, Intent]:
        """Return her waypoints for `run_m` and their intent: straight, or round a gentle bend."""
        motion, grid = vessel.motion, waters.grid
        ahead = cmath.rect(1.0, motion.course_rad)
        if free_run(grid, motion.position, ahead, run_m) < run_m:
            found = fairways(grid, self._no_history.arrays.lanes, motion, vessel.hull, run_m)
            for waypoints in found[:1]:
                legs = np.append(ahead, np.diff(waypoints))
                if 0 < np.abs(np.angle(legs[1:] / legs[:-1])).sum() < _GENTLE_RAD:
                    return waypoints, Intent.FOLLOW_FAIRWAY
        return motion.position + ahead * np.array([0.0, run_m]), Intent.CARRY_ON
