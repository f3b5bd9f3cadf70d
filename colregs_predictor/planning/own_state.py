"""Own ship as the planner needs her: judged as the predictor judges her, and in the map frame."""

import cmath
from collections.abc import Callable

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.intake import Intake
from colregs_predictor.integrity.sources import Sources
from colregs_predictor.planning.motion import State
from colregs_predictor.planning.settings import PlannerSettings

_RECKONED_S = 2.0  # She may be turning, so a fix is carried on for at most this long.


class OwnState:
    """Takes own ship's reports, which have a heading. `warn` is told of a source that fails."""

    def __init__(self, settings: PlannerSettings, warn: Callable[[str], object]) -> None:
        self._settings = settings
        self._intake = Intake(Settings(own_length_m=settings.length_m), Sources({}, warn))

    def observe(self, report: Report) -> None:
        """Take in a report. Raise InputError if it is impossible."""
        if fault := report.fault():
            raise InputError(fault)
        self._intake.take(report)

    def at(self, now: float, frame: MapFrame) -> State | None:
        """Return her state now, or None if her position is stale or frozen."""
        own = self._intake.own
        last = own.last
        if last is None or last.heading_rad is None or own.receivers.has_failed():
            return None
        pose = own.reckoning.at(min(max(now, last.time), last.time + _RECKONED_S))
        if pose is None or now - last.time > self._settings.stale_after_s:
            return None
        ahead_mps = ((pose.velocity or 0j) * cmath.rect(1.0, -last.heading_rad)).real
        (course_rad,) = frame.map_angles(*pose.position, [last.heading_rad])
        return State(complex(frame.points(*pose.position)), float(course_rad), max(ahead_mps, 0.0))
