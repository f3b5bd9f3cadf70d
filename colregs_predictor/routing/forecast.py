"""Step 2: each vessel's goal, and her way there as if she met no one."""

import cmath
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from colregs_predictor.chart.area import Area
from colregs_predictor.chart.clearance import clearance, free_run
from colregs_predictor.chart.waters import Waters
from colregs_predictor.model.prediction import Intent, Method
from colregs_predictor.model.vessel import STEP_S, Branch, Forecast, Vessel
from colregs_predictor.routing.destinations import Gazetteer
from colregs_predictor.routing.helm import follow, paced, run_to_shore
from colregs_predictor.routing.routes import Goal, Routes

_CHART_WRONG_M = 40.0
"""A vessel under way this far inland is in water that the chart lacks."""


class Forecaster:
    """Forecasts within one working area."""

    def __init__(self, area: Area, gazetteer: Gazetteer, steps: int, counts: Counter[str]) -> None:
        self._area = area
        self._gazetteer = gazetteer
        self._steps = steps
        self._routes = Routes(area.charted, counts)

    def forecasts(self, vessels: Sequence[Vessel]) -> list[Forecast]:
        """One forecast for each vessel."""
        self._routes.keep_only({vessel.id for vessel in vessels})
        return [self._forecast(vessel) for vessel in vessels]

    def waters_of(self, vessel: Vessel) -> Waters:
        """The waters that she keeps to, valid as far as she can sail."""
        motion, waters = vessel.motion, self._area.waters()
        waters.cover(
            motion.position, 1.5 * motion.speed_mps * (STEP_S * self._steps + motion.age_s)
        )
        wrong = clearance(waters.grid, motion.position) < -_CHART_WRONG_M
        return self._area.open_water if wrong else waters

    def _forecast(self, vessel: Vessel) -> Forecast:
        motion = vessel.motion
        times = motion.age_s + STEP_S * np.arange(self._steps)
        radius = 15.0 + (0.02 + 0.35 * motion.speed_mps) * np.abs(times)
        if vessel.stationary:
            still = Branch(1.0, Intent.STAY, np.full(self._steps, motion.position), radius)
            return Forecast(vessel, Method.STATIONARY, (still,))
        run_m = motion.speed_mps * max(times[-1], STEP_S)
        waters = self.waters_of(vessel)
        ahead = cmath.rect(1.0, motion.course_rad)
        free_m = free_run(waters.grid, motion.position, ahead, run_m)
        intent, goal = Intent.TO_DESTINATION, self._stated_goal(vessel)
        if goal is None and free_m < run_m:
            beyond = motion.position + ahead * run_m
            if clearance(waters.grid, beyond) > 0:
                intent, goal = Intent.FOLLOW_FAIRWAY, Goal("carry on", beyond, 0.15 * run_m)
        if goal is None:
            intent = Intent.CARRY_ON if free_m >= run_m else Intent.STOP
            waypoints = motion.position + np.array([0, ahead * run_m])
        else:
            waypoints = self._routes.to(vessel, goal, waters).waypoints
        steps = self._steps + math.ceil(max(motion.age_s, 0) / STEP_S)
        track = follow(waters.grid, waypoints, motion, vessel.hull, steps)
        stop = min(run_to_shore(waters.grid, track), 1e6)
        path = paced(track, motion, stop, vessel.hull.acceleration_mps2 / 4, self._steps)
        return Forecast(vessel, Method.ROUTE, (Branch(1.0, intent, path, radius),))

    def _stated_goal(self, vessel: Vessel) -> Goal | None:
        if vessel.goal is not None:
            return Goal("given", vessel.goal)
        frame, text = self._area.frame, vessel.particulars.destination
        port = self._gazetteer.find(text, frame.centre) if text else None
        return Goal("destination", frame.point(port)) if port else None
