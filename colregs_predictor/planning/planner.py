"""The planner: it keeps own ship's route and manoeuvre from one prediction to the next."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.chart.chart import Chart
from colregs_predictor.chart.clearance import Grid
from colregs_predictor.core.prediction import Cycle, Duty
from colregs_predictor.core.report import Particulars
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import USUAL_HELM, hull_of
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.planning.costs import passing
from colregs_predictor.planning.motion import (
    MANOEUVRE,
    ROUTE_SPACING_M,
    STEP_S,
    STEPS,
    Boat,
    Passage,
    State,
    Trajectory,
    blank_trajectory,
    sail,
)
from colregs_predictor.planning.reasons import action_in, reason_for
from colregs_predictor.planning.route import Router, onward
from colregs_predictor.planning.search import cheapest, manoeuvres_to_try
from colregs_predictor.planning.settings import PlannerSettings
from colregs_predictor.planning.traffic import Traffic, traffic_of

_UNKNOWN_LENGTH_M = 12.0  # Own ship's length, if nobody gives it.
_FASTEST_TURN_RADPS = math.radians(6.0)  # A turn rate that is guessed is at most this.
_MOST_SEARCHES = 4  # If a plan crosses land that the grid had missed, the search is repeated.
_STRAYED_MARGINS = 0.5  # With no manoeuvre in hand, a route this far off is planned again.
_SAME_GOAL_M = 1.0  # A goal that moves less than this is the same goal.
_NOTICEABLE_S = 1.0  # A vessel that costs less than this is not the reason for a manoeuvre.
_FAR_SPACING = 5  # Beyond the time that is searched, the plan has every fifth point of the route.
_REJOINING_RUN = 1.7  # Beyond that time she sails this far for each metre back to the route.
_STOP = np.array([(0.0, 0.0, 0.0, 0.0, 0.0, math.inf)], MANOEUVRE)[0]


class TimedPlan(NamedTuple):
    """Where own ship is to be, and when, as far as her goal. The arrays have one length."""

    times: Floats
    points: Points
    courses_rad: Floats
    speeds_mps: Floats
    reason: str
    goal: complex
    """The end of her route. A plan to stop ends short of it."""


class Planner:
    """Plans own ship's course and speed in one map frame."""

    def __init__(self, settings: PlannerSettings, frame: MapFrame, router: Router) -> None:
        self._settings, self._frame, self._router = settings, frame, router
        self._trajectory = blank_trajectory()
        self._goal = complex(math.inf)
        self._route, self._reaches_goal = np.zeros(2, complex), False
        self._manoeuvre: np.void | None = None
        """The one in hand, with its times from `_time`."""
        self._time = -math.inf
        self._avoided: str | None = None
        self._sides: dict[str, int] = {}
        """By id: the side on which the last plan passed each vessel that it had a duty to."""

    @classmethod
    def on_chart(cls, settings: PlannerSettings, frame: MapFrame, chart: Chart | None) -> "Planner":
        """Return a planner for these waters."""
        return cls(settings, frame, Router(frame.datum, chart))

    def plan(self, time: float, state: State, goal: complex, cycle: Cycle | None) -> TimedPlan:
        """Return the plan from `state` at `time`. `cycle` is the latest prediction, if any."""
        known = cycle.own.particulars if cycle and cycle.own else Particulars()
        safe_mps = cycle.safe_speed_mps if cycle else math.inf
        boat, draught_m = self._boat(known, safe_mps), self._settings.draught_m or known.draught_m
        margin_m = self._settings.margin_m or (cycle or Cycle(time=time, predictions=())).margin_m
        self._advance(time)
        self._follow(state, goal, boat, draught_m, margin_m)
        waters = self._router.waters_for(state.position, boat, draught_m)
        grid = waters.grid
        if fault := self._fault(time, cycle):
            self._manoeuvre = None
            sail(self._trajectory, _STOP, state, boat, self._route, grid)
            return self._timed(time, boat, None, f"Stopping: {fault}.")
        assert cycle is not None
        age_s = time - cycle.time
        traffic, ids = traffic_of(
            cycle, self._frame, time, state.position, boat, margin_m, self._sides
        )
        duties = {duty.other: duty for duty in cycle.duties if duty.other in ids}
        tried, costs_s = manoeuvres_to_try(margin_m, duties.values(), age_s, self._manoeuvre)
        scratch, route = self._trajectory, self._route
        for _ in range(_MOST_SEARCHES):
            best = cheapest(scratch, tried, costs_s, state, boat, route, grid, traffic)
            sail(scratch, tried[best], state, boat, route, grid)
            if not waters.mark_crossed(scratch.points):
                break
        self._manoeuvre = tried[best].copy() if best else None
        other = None
        if best:  # A manoeuvre that has done its work is still for the same vessel.
            other = self._in_the_way(tried[0], state, boat, grid, traffic, ids) or self._avoided
        self._avoided = other
        passage = sail(self._trajectory, tried[best], state, boat, self._route, grid)
        passes = {
            name: passing(self._trajectory, passage, traffic, row)
            for row, name in enumerate(ids)
            if (name in duties or name in self._sides) and traffic.futures[row]["holds_on"]
        }
        self._sides = {
            name: one.side for name, one in passes.items() if name in duties or not one.over
        }
        duty = duties.get(other) if other else next(iter(duties.values()), None)
        return self._timed(time, boat, passage, self._reason(boat, other, duty))

    def _reason(self, boat: Boat, other: str | None, duty: Duty | None) -> str:
        """Say why she sails the trajectory in hand."""
        action, start_s, cruise_mps = None, 0, self._settings.cruise_speed_mps
        if self._manoeuvre is not None:
            action = action_in(self._trajectory, self._manoeuvre, self._route[-1], cruise_mps)
            start_s = round(self._manoeuvre["start_s"])
        reason = reason_for(action, start_s, other, duty)
        if boat.cruise_mps < cruise_mps:
            reason += f" Safe speed is {boat.cruise_mps:.1f} m/s (Rule 19)."
        return reason

    def _boat(self, known: Particulars, safe_mps: float) -> Boat:
        settings = self._settings
        length_m = settings.length_m or known.length_m or _UNKNOWN_LENGTH_M
        hull = hull_of(length_m, settings.beam_m or known.beam_m)
        usual_radps = min(USUAL_HELM * hull.turn_rate_radps, _FASTEST_TURN_RADPS)
        radius_m = settings.cruise_speed_mps / (
            math.radians(settings.turn_rate_degps) or usual_radps
        )
        acceleration_mps2 = USUAL_HELM * hull.acceleration_mps2
        speed_mps = min(settings.cruise_speed_mps, safe_mps)
        return Boat(*hull[:2], speed_mps, radius_m, acceleration_mps2)

    def _advance(self, time: float) -> None:
        """Count the times of the manoeuvre in hand from `time`, and drop it if it is over."""
        elapsed_s, self._time = time - self._time, time
        if elapsed_s < 0:
            self._manoeuvre, self._sides = None, {}
        if (manoeuvre := self._manoeuvre) is not None:
            manoeuvre["start_s"] = max(manoeuvre["start_s"] - elapsed_s, 0.0)
            manoeuvre["end_s"] -= elapsed_s
            self._manoeuvre = manoeuvre if manoeuvre["end_s"] > 0 else None

    def _follow(
        self, state: State, goal: complex, boat: Boat, draught_m: float | None, margin_m: float
    ) -> None:
        """Keep the route, from abeam of own ship on, or else plan a new one."""
        self._route = onward(self._route, state.position)
        strayed = abs(self._route[0] - state.position) > _STRAYED_MARGINS * margin_m
        free = self._manoeuvre is None and not self._sides
        if not abs(goal - self._goal) < _SAME_GOAL_M or (strayed and free):
            self._route, self._reaches_goal = self._router.route(state, goal, boat, draught_m)
            self._goal, self._manoeuvre = goal, None

    def _fault(self, time: float, cycle: Cycle | None) -> str | None:
        if cycle is None:
            return "there are no predictions"
        if not abs(time - cycle.time) <= self._settings.stale_after_s:
            return f"the predictions are stale, by {time - cycle.time:.0f} s"
        return None if self._reaches_goal else "the chart has no way to the goal"

    def _in_the_way(
        self, hold: np.void, state: State, boat: Boat, grid: Grid, traffic: Traffic, ids: list[str]
    ) -> str | None:
        """Return the id of the vessel that would cost most if own ship kept to her route."""
        passage = sail(self._trajectory, hold, state, boat, self._route, grid)
        costs_s = [passing(self._trajectory, passage, traffic, k).cost_s for k in range(len(ids))]
        return ids[int(np.argmax(costs_s))] if max(costs_s, default=0.0) > _NOTICEABLE_S else None

    def _timed(self, time: float, boat: Boat, passage: Passage | None, reason: str) -> TimedPlan:
        """Return the trajectory up to her arrival, and on along the route if that comes later."""
        sailed: Trajectory = self._trajectory
        moving = np.flatnonzero(sailed.speeds_mps > 0).max(initial=0)
        count = min(int(moving) + 2, STEPS + 1)
        times, points = time + STEP_S * np.arange(count), sailed.points[:count].copy()
        courses_rad, speeds_mps = np.angle(sailed.bows[:count]), sailed.speeds_mps[:count].copy()
        if passage and passage.arrival_s > STEPS * STEP_S:
            rest = self._route[: passage.route_index : -_FAR_SPACING][::-1]
            # She rejoins the route gradually. This part is not checked against land or traffic.
            off = points[-1] - self._route[passage.route_index]
            steps = min(_REJOINING_RUN * abs(off) / (_FAR_SPACING * ROUTE_SPACING_M) + 1, len(rest))
            rest = rest + off * np.maximum(1 - np.arange(1, len(rest) + 1) / steps, 0.0)
            legs = np.diff(rest, prepend=points[-1])
            later = time + STEPS * STEP_S + (np.abs(legs) + 1e-3).cumsum() / boat.cruise_mps
            times, points = np.append(times, later), np.append(points, rest)
            courses_rad = np.append(courses_rad, list(map(cmath.phase, legs)))
            speeds_mps = np.append(speeds_mps, np.full(len(rest), boat.cruise_mps))
        return TimedPlan(times, points, courses_rad, speeds_mps, reason, complex(self._route[-1]))
