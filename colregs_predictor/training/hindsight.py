"""Goals for training, taken in hindsight from where each vessel really went.

Few recordings hold destinations, but every track shows one. Crews often leave a wrong destination
in their AIS, so many of the goals are made wrong, and the network learns to tell which.
"""

import cmath
import math
from enum import IntEnum

from numpy.random import Generator

from colregs_predictor.core.report import Position
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.hypotheses.goals import StatedGoal
from colregs_predictor.training.truth import Truth
from colregs_predictor.training.voyages import log_uniform


class GoalKind(IntEnum):
    """Where a case's goal comes from."""

    BERTH = 0
    """Where she next lies still, or else where the recording loses her."""
    WAYPOINT = 1
    """A place that she passes on the way there."""
    PORT = 2
    """A place near her berth, as a port's position is."""
    WRONG = 3
    """Another vessel's berth, the place that she left, or a distant port."""
    REPORTED = 4
    """The goal or destination in her own reports, which may be right or wrong."""


# How often each kind of goal is drawn.
_SHARES = {GoalKind.BERTH: 0.26, GoalKind.WAYPOINT: 0.26, GoalKind.PORT: 0.08, GoalKind.WRONG: 0.4}
_REPORTED_SHARE = 0.4  # A vessel that reports a goal keeps it in this share of her cases.

_WAYPOINT_S = (600.0, 2400.0)  # The range of the time until she is at a waypoint.
_NEAR_WAYPOINT_S = (60.0, 600.0)  # Some are nearer, so that she does not stop at every near goal.
_NEAR_WAYPOINT_SHARE = 0.12  # This share of the waypoints are the nearer ones.
_PORT_OFF_M = (50.0, 4000.0)  # The range of the distance from a port's position to her berth.

_STALE_SHARE = 0.12  # This share of the wrong goals are the place that she left.
_DISTANT_SHARE = 0.1  # This share of the wrong goals are distant ports.
_DISTANT_M = (3e4, 2e6)  # The range of the distance to such a port.
_WRONG_PORT_SHARE = 0.15  # This share of the other wrong goals are given as ports.
_SAME_BERTH_M = 300.0  # Another vessel's berth that is this near to her own is not wrong.


class Hindsight:
    """Draws goals for the vessels of one water."""

    def __init__(self, random: Generator) -> None:
        self._random = random
        self._berths: dict[str, Position] = {}
        """The last berth that was found for each vessel."""

    def goal(
        self, truth: Truth, name: str, time: float, frame: LocalFrame, reported: StatedGoal | None
    ) -> tuple[StatedGoal, GoalKind]:
        """Return a goal in `frame` for the vessel that `truth` knows by `name`, at a time."""
        random, stop = self._random, truth.next_stop(name, time)
        self._berths[name] = truth.position_at(name, stop)
        berth = frame.point(self._berths[name])
        if reported and random.random() < _REPORTED_SHARE:
            return reported, GoalKind.REPORTED
        kind = GoalKind(random.choice(list(_SHARES), p=list(_SHARES.values())))
        if kind is GoalKind.WAYPOINT:
            near = random.random() < _NEAR_WAYPOINT_SHARE
            passes = time + random.uniform(*(_NEAR_WAYPOINT_S if near else _WAYPOINT_S))
            return StatedGoal(frame.point(truth.position_at(name, min(passes, stop)))), kind
        if kind is GoalKind.PORT:
            return StatedGoal(self._somewhere(berth, _PORT_OFF_M), is_port=True), kind
        if kind is GoalKind.WRONG:
            wrong = self._wrong(truth, name, time, frame)
            if abs(wrong.point - berth) > _SAME_BERTH_M:
                return wrong, kind
        return StatedGoal(berth), GoalKind.BERTH

    def _wrong(self, truth: Truth, name: str, time: float, frame: LocalFrame) -> StatedGoal:
        draw = self._random.random()
        if draw < _DISTANT_SHARE:
            return StatedGoal(self._somewhere(0j, _DISTANT_M), is_port=True)
        if draw < _DISTANT_SHARE + _STALE_SHARE:
            place = frame.point(truth.position_at(name, truth.last_stop(name, time)))
        else:
            berths = list(self._berths.values())
            place = frame.point(berths[self._random.integers(len(berths))])
        if self._random.random() < _WRONG_PORT_SHARE:
            return StatedGoal(self._somewhere(place, _PORT_OFF_M), is_port=True)
        return StatedGoal(place)

    def _somewhere(self, centre: complex, off_m: tuple[float, float]) -> complex:
        bearing_rad = self._random.uniform(0.0, math.tau)
        return centre + cmath.rect(log_uniform(self._random, off_m), bearing_rad)
