"""Own ship as the planner needs her: judged as the predictor judges her, and with the current."""

import cmath
import math
from dataclasses import replace

from colregs_predictor.core.report import Particulars, Position, Report, source_of
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.verdict import Health, Verdict
from colregs_predictor.intake import Intake
from colregs_predictor.integrity.sources import Sources
from colregs_predictor.integrity.stamps import PROMPT_S
from colregs_predictor.planning.boat import Boat, State
from colregs_predictor.planning.current import CurrentFilter
from colregs_predictor.planning.settings import PlannerSettings
from colregs_predictor.planning.waters import Plane

_RECKONED_S = 2.0  # She may be turning, so a fix is carried on for at most this long.
_STEERAGE_MPS = 0.3  # Without a compass, her course stands for her heading above this speed.
_LEAST_CURRENT_MPS = 0.1  # A weaker estimate is mostly noise. Below half of this it counts as none.
_ORDER_KEPT_S = 3.0  # An order stands for this long. After that, someone else may be steering.
_FROZEN_RUN_M = 30.0  # Her position is frozen if she should have sailed this far since it changed.


class OwnState:
    """Takes own ship's reports, and the orders that she is given."""

    def __init__(self, settings: PlannerSettings) -> None:
        self.particulars = Particulars()
        self.time = -math.inf
        """The stamp of her latest report."""
        self._settings, self._filter = settings, CurrentFilter()
        self._restart()

    def _restart(self) -> None:
        # The predictor gives the warnings. Here a fault is told as the reason for stopping.
        sources = Sources({}, lambda _: None)
        self._intake = Intake(Settings(own_length_m=self._settings.length_m), sources)
        self._fix: Report | None = None
        self._order_mps, self._ordered_at = 0.0, -math.inf
        self._due_mps = 0.0
        """The speed that she should have by now, after her orders."""
        self.unmoved_m = 0.0
        """How far she should have sailed since her position last changed."""

    def observe(self, report: Report, boat: Boat) -> str | None:
        """Take in a report. One that cannot be used is dropped, and the reason is returned."""
        if fault := report.fault():
            return fault
        if not report.own:
            return "not marked as own ship's"
        if report.time < self.time - PROMPT_S:  # The clock, or the sensor's, has been set back.
            self._restart()
        step_s, self.time = report.time - self.time, report.time
        self.particulars = self.particulars.updated(report.particulars)
        fix, reason, *_ = self._intake.take(report)
        if fix and fix.position and not self._is_repeat(fix):
            order_mps = self._order_mps if self._is_steered(fix.time) else None
            answer = 1 - math.exp(-max(step_s, 0.0) / boat.surge_lag_s)
            self._due_mps += ((order_mps or 0.0) - self._due_mps) * answer
            if self._fix and fix.position == self._fix.position:
                self.unmoved_m += step_s * self._due_mps
            else:
                self.unmoved_m = 0.0
            self._take(fix, boat, order_mps)
        return reason

    def order(self, time: float, speed_mps: float) -> None:
        """Note the speed that she has been ordered."""
        self._order_mps, self._ordered_at = speed_mps, time

    def fault(self, now: float, verdicts: tuple[Verdict, ...]) -> str | None:
        """Return why her position cannot be steered by, if it cannot."""
        if self._fix is None or now - self.time > self._settings.stale_after_s:
            return "there is no odometry"
        if self.time - now > PROMPT_S:
            return f"the odometry is stamped {self.time - now:.0f} s in the future"
        stuck = now - self._fix.time > self._settings.stale_after_s
        if stuck or self._intake.own.receivers.has_failed() or self.unmoved_m > _FROZEN_RUN_M:
            return "own ship's position is frozen, or has jumped"
        source = source_of(self._fix)
        doubts = (one for one in verdicts if one.source == source and one.health is Health.DOUBTFUL)
        return next(map(str, doubts), None)

    @property
    def position(self) -> Position:
        """Her smoothed position at her last fix."""
        return self._filter.position

    @property
    def current(self) -> complex:
        """The current, in metres per second east (real) and north (imaginary)."""
        current = self._filter.current
        return current * min(max(2 * abs(current) / _LEAST_CURRENT_MPS - 1, 0.0), 1.0)

    def at(self, now: float, plane: Plane) -> tuple[State, complex]:
        """Return her state and the current, in a plane. Call it only while there is no fault."""
        known = self._filter
        here = plane.point(known.position)
        east = plane.east_at(here)
        bow, current = east * cmath.rect(1.0, known.heading_rad), east * self.current
        ahead_s = min(max(now - known.time, 0.0), _RECKONED_S)
        here += (bow * known.speed_mps + current) * ahead_s
        return State(here, cmath.phase(bow), max(known.speed_mps, 0.0)), current

    def _is_repeat(self, fix: Report) -> bool:
        return self._fix is not None and fix.time <= self._fix.time

    def _is_steered(self, time: float) -> bool:
        since = self._fix.time if self._fix else time
        return since - _ORDER_KEPT_S <= self._ordered_at <= time + _ORDER_KEPT_S

    def _take(self, fix: Report, boat: Boat, order_mps: float | None) -> None:
        pose, self._fix = self._intake.own.reckoning.at(fix.time), fix
        velocity = pose.velocity if pose else None
        if velocity is not None:  # This one is right also for odometry that has no twist.
            fix = replace(fix, speed_mps=abs(velocity), course_rad=cmath.phase(velocity))
        heading_rad = fix.heading_rad
        if heading_rad is None:
            steers = velocity is not None and abs(velocity) > _STEERAGE_MPS
            heading_rad = cmath.phase(velocity or 0j) if steers else self._filter.heading_rad
        self._filter.update(fix, heading_rad, boat, order_mps)
