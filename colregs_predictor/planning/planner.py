"""The public Planner: from own ship's route and the predictions, to a plan and a helm."""

import cmath
import copy
import math
from collections.abc import Sequence

import numpy as np

from colregs_predictor.chart.area import Area
from colregs_predictor.chart.chart import Chart
from colregs_predictor.chart.working_area import area_for
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.plan import MOST_POINTS
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.units import Floats
from colregs_predictor.core.verdict import Health
from colregs_predictor.planning import reasons
from colregs_predictor.planning.advice import Advice, PlanStatus
from colregs_predictor.planning.boat import Boat, boat_of
from colregs_predictor.planning.guidance import STOPPED_MPS, Motion, Order, guide
from colregs_predictor.planning.memory import Memory
from colregs_predictor.planning.motion import HORIZON_S, Setting
from colregs_predictor.planning.own_state import OwnState
from colregs_predictor.planning.settings import PlannerSettings
from colregs_predictor.planning.track import track_of
from colregs_predictor.planning.voyage import Voyage
from colregs_predictor.planning.waters import OwnWaters

_NO_CYCLE = Cycle(time=-math.inf, predictions=())
_REACH = 1.2  # The shore is laid out this many times as far as she can sail in the time searched.


class Planner:
    """Steers own ship along a route, clear of land and traffic, and keeps station at its end.

    It has no clock. Unless a call is given the time, that is the later of own ship's latest report
    and the latest cycle.
    """

    def __init__(self, settings: PlannerSettings, chart: Chart | None = None) -> None:
        self._settings, self._chart = settings, chart
        self._own, self._memory = OwnState(settings), Memory()
        self._given = self._cycle = _NO_CYCLE
        self._voyage: Voyage | None = None
        self._area: Area | None = None
        self._waters: OwnWaters | None = None
        self._waters_for = 0.0, 0.0, 0.0
        self._planned_at, self._status = -math.inf, PlanStatus.NO_ROUTE

    def set_route(self, waypoints: Sequence[Position]) -> None:
        """Follow the legs between some waypoints, and keep station at the last.

        One waypoint is a goal, to which she finds her own way. With none she stops. The route that
        she is sailing may be given again, which changes nothing.
        """
        route = tuple(Position(float(lat), float(lon)) for lat, lon in waypoints)
        if len(route) > MOST_POINTS:
            raise InputError(f"a route can have at most {MOST_POINTS} waypoints")
        for number, waypoint in enumerate(route, 1):
            if not waypoint.on_earth():
                raise InputError(f"waypoint {number} has an impossible position")
        if not (self._voyage and self._voyage.waypoints == route and not self._voyage.refusal):
            self._voyage = Voyage(route, self._chart) if route else None
            self._planned_at, self._own.unmoved_m = -math.inf, 0.0

    def observe(self, report: Report) -> str | None:
        """Take in own ship's report. An unusable one is dropped, and the reason is returned."""
        return self._own.observe(report, self._boat())

    def plan(self, cycle: Cycle | None, time: float | None = None) -> Advice:
        """Plan among the traffic of a new cycle. With None, the last cycle is used again."""
        if cycle is not None and cycle is not self._given:
            self._given, self._cycle = cycle, self._memory.completed(cycle)
        self._planned_at = now = self._now(time)
        advice = self._advice(now)
        self._status = advice.status
        return advice

    def helm(self, time: float | None = None) -> tuple[float, float]:
        """Return the speed through the water and the rate of turn, in m/s and rad/s to port.

        Call it at least once a second, and only if she is steered by it, since her answer to these
        orders shows the current. If the predictions have stopped, it plans to hold her place.
        """
        now, speed_mps, rate_radps = self._now(time), 0.0, 0.0
        if self._voyage and not self._own.fault(now, self._fresh(now).verdicts):
            if self._needs_a_plan(now):
                self.plan(None, now)
            setting = self._setting(self._voyage, now)
            order, boat = self._order(self._voyage, setting, now), setting.boat
            speed_mps = min(order.speed_mps, boat.cruise_mps)
            most_radps = self._settings.cruise_speed_mps / boat.turning_radius_m
            if max(speed_mps, setting.state.speed_mps) > STOPPED_MPS:
                rate_radps = min(max(order.turn_rad / boat.helm_s, -most_radps), most_radps)
        self._own.order(now, speed_mps)
        return speed_mps, rate_radps

    def _needs_a_plan(self, now: float) -> bool:
        """Return whether the last plan is old, or was made on other terms than hold now."""
        is_old = not 0 <= now - self._planned_at <= self._settings.stale_after_s
        sails = self._status in (PlanStatus.UNDER_WAY, PlanStatus.ON_STATION)
        was_blind = self._status is PlanStatus.NO_POSITION
        return is_old or was_blind or (sails and self._fresh(now) is _NO_CYCLE)

    def _now(self, time: float | None) -> float:
        if time is not None and not math.isfinite(time):
            raise InputError(f"the time must be finite, not {time}")
        return max(self._own.time, self._cycle.time) if time is None else float(time)

    def _fresh(self, now: float) -> Cycle:
        """Return the latest cycle, or an empty one if that is stale."""
        is_fresh = abs(now - self._cycle.time) <= self._settings.stale_after_s
        return self._cycle if is_fresh else _NO_CYCLE

    def _boat(self) -> Boat:
        known, own = self._own.particulars, self._cycle.own
        known = known.updated(own.particulars) if own else known
        return boat_of(self._settings, known, self._cycle.safe_speed_mps)

    def _advice(self, now: float) -> Advice:
        voyage, cycle = self._voyage, self._cycle
        if voyage is None:
            return Advice(plan=None, reason="Waiting for a goal.", status=PlanStatus.NO_ROUTE)
        if fault := self._own.fault(now, self._fresh(now).verdicts):
            return Advice(plan=None, reason=f"Stopping: {fault}.", status=PlanStatus.NO_POSITION)
        waters, avoidance = self._move_waters(), voyage.avoidance
        avoidance.advance(now)
        voyage.keep_laid(waters, self._boat(), self._own.at(now, waters.plane)[0])
        self._order(voyage, self._setting(voyage, now), now)
        setting = self._setting(voyage, now)
        margin_m = self._settings.margin_m or cycle.margin_m
        if held := self._why_held(voyage, now):
            avoidance.hold(setting, waters, cycle, margin_m)
            track = track_of(avoidance.in_hand, setting, waters, now)
            status, reason = held[0], f"Stopping: {held[1]}."
        else:
            cause = avoidance.sail_on(setting, waters, cycle, margin_m)
            track = track_of(avoidance.in_hand, setting, waters, now)
            status = PlanStatus.ON_STATION if voyage.has_arrived else PlanStatus.UNDER_WAY
            reason = reasons.reason_for(avoidance.manoeuvre, track.sailed, setting, cause)
            if setting.boat.cruise_mps < self._settings.cruise_speed_mps:
                reason += f" Safe speed is {setting.boat.cruise_mps:.1f} m/s (Rule 19)."
        warnings = self._warnings(now, setting.boat, grounds=track.grounds)
        drift_mps, set_rad = cmath.polar(self._own.current)
        return Advice(
            plan=track.plan,
            reason=" ".join([reason, *(f"Warning: {one}." for one in warnings)]),
            status=status,
            heading_rad=track.heading_rad,
            speed_mps=track.speed_mps,
            set_rad=set_rad,
            drift_mps=drift_mps,
            warnings=warnings,
        )

    def _why_held(self, voyage: Voyage, now: float) -> tuple[PlanStatus, str] | None:
        if voyage.refusal:
            return voyage.refusal.status, str(voyage.refusal)
        if self._cycle is _NO_CYCLE:
            return PlanStatus.NO_PREDICTIONS, "there are no predictions"
        if self._fresh(now) is _NO_CYCLE:
            age_s = now - self._cycle.time
            return PlanStatus.NO_PREDICTIONS, f"the predictions are stale, by {age_s:.0f} s"
        return None

    def _warnings(self, now: float, boat: Boat, *, grounds: bool) -> tuple[str, ...]:
        faults = [one for one in self._fresh(now).verdicts if one.health is not Health.GOOD]
        found = [f"{one.source} is {one.health.value}" for one in faults]
        if count := len(self._memory.forgotten):
            found.append(f"the predictor has forgotten {count} of the vessels")
        if abs(self._own.current) >= boat.cruise_mps:
            found.append("the current is faster than own ship")
        if grounds:
            found.append("no manoeuvre keeps her off the land")
        return tuple(found)

    def _move_waters(self) -> OwnWaters:
        """Return her waters, in a working area that follows her."""
        boat, last = self._boat(), self._waters
        self._area = area = area_for([self._own.position], [], self._chart, self._area)
        if not (last and area is last.area and boat[:3] == self._waters_for):
            self._waters, self._waters_for = OwnWaters(area, boat), boat[:3]
        assert self._waters is not None
        return self._waters

    def _setting(self, voyage: Voyage, now: float) -> Setting:
        assert self._waters is not None
        boat, (state, current) = self._boat(), self._own.at(now, self._waters.plane)
        reach_m = _REACH * (self._settings.cruise_speed_mps + abs(current)) * HORIZON_S
        sea = self._waters.sea(state.position, reach_m, current)
        return Setting(state, voyage.progress, boat, voyage.route, sea, voyage.has_arrived)

    def _order(self, voyage: Voyage, setting: Setting, now: float) -> Order:
        """Return the order for now, and note how far she has come."""
        (here, heading_rad, speed_mps), progress, boat, route, sea, _ = setting
        motion = Motion(here, cmath.rect(1.0, heading_rad), speed_mps, sea.current)
        manoeuvre, since_s = voyage.avoidance.in_hand, now - voyage.avoidance.time
        order = guide(motion, progress, manoeuvre, since_s, route, boat, sea)
        voyage.advance(order.progress, here, boat)
        return order


def begin_in(planner: Planner, area: Area) -> None:
    """Give a new planner a working area of its chart, to save it the time of making one."""
    planner._area = area


def with_route(planner: Planner, waypoints: Sequence[Position]) -> Planner:
    """Return a planner that knows what another knows now, but has its own route: for a preview."""
    other = copy.copy(planner)
    other._voyage, other._own = None, copy.copy(planner._own)
    other.set_route(waypoints)
    return other


def route_ahead(planner: Planner) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of the route's points that she has still to pass."""
    if planner._voyage is None or planner._status is PlanStatus.NO_POSITION:
        return np.empty(0), np.empty(0)
    assert planner._waters is not None
    voyage = planner._voyage
    return planner._waters.plane.to_geographic(voyage.route.points[voyage.progress.leg + 1 :])
