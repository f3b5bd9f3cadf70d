"""Own ship's position at any recent time: between her fixes, and by dead reckoning after them."""

import cmath
import math
from collections import deque
from typing import NamedTuple

from colregs_predictor.core.report import Position
from colregs_predictor.geo.flat_earth import flat_moved

_RECKONED_S = 1200.0  # She is dead reckoned for at most this long after her last fix.
_WITHOUT_VELOCITY_S = 30.0  # A fix with no velocity stands for her position for this long.
_KEPT_S = 60.0  # Her positions are kept for this long, for data that comes late.
_SPACING_S = 0.5  # A closer position replaces the previous one.
_FRESH_S = 5.0  # Dead reckoning for a shorter time adds no error worth telling.
_RUN_ERROR = 0.1  # With a compass, dead reckoning errs by this share of the run.
_BLIND_RUN_ERROR = 0.25  # The same without a compass, which would show her turns.
_DRIFT_MPS = 0.1  # The error also grows at this rate, whatever the run.


class Pose(NamedTuple):
    """Own ship at a time. `fixed` is the time of the fix that this rests on."""

    time: float
    position: Position
    velocity: complex | None
    heading_deg: float | None
    fixed: float

    @property
    def error_m(self) -> float:
        """The standard deviation that dead reckoning has added to her position."""
        share = _BLIND_RUN_ERROR if self.heading_deg is None else _RUN_ERROR
        age_s = max(self.time - self.fixed - _FRESH_S, 0.0)
        return age_s * (share * abs(self.velocity or 0j) + _DRIFT_MPS)


class Reckoning:
    """Her recent fixes. While there are none, she keeps her speed and turns with her compass."""

    def __init__(self) -> None:
        self._poses: deque[Pose] = deque()

    def add(self, pose: Pose) -> None:
        """Keep a pose, in place of any that are later."""
        poses = self._poses
        while poses and poses[-1].time >= pose.time:
            poses.pop()
        if len(poses) > 1 and poses[-1].time - poses[-2].time < _SPACING_S:
            poses.pop()
        poses.append(pose)
        while pose.time - poses[0].time > _KEPT_S:
            poses.popleft()

    def turn_to(self, time: float, heading_deg: float) -> Pose | None:
        """Reckon on to a time at which she has this heading, and return that pose."""
        pose = self.at(time)
        if pose is None or pose.velocity is None or time < self._poses[-1].time:
            return None
        turn_deg = 0.0 if pose.heading_deg is None else heading_deg - pose.heading_deg
        velocity = pose.velocity * cmath.rect(1.0, -math.radians(turn_deg))
        self.add(pose := pose._replace(velocity=velocity, heading_deg=heading_deg))
        return pose

    def at(self, time: float) -> Pose | None:
        """Return her pose at a time, or None if no fix is near enough to it."""
        if not self._poses:
            return None
        pose = next((one for one in reversed(self._poses) if one.time <= time), self._poses[0])
        longest_s = _WITHOUT_VELOCITY_S if pose.velocity is None else _RECKONED_S
        if not -_WITHOUT_VELOCITY_S < time - pose.fixed < longest_s:
            return None
        run = (pose.velocity or 0j) * (time - pose.time)
        return pose._replace(time=time, position=Position(*flat_moved(*pose.position, run)))
