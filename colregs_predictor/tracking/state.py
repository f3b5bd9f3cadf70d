"""The tracker's answer for one vessel, and its conversion to the working area's frame."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.prediction import TrackStatus
from colregs_predictor.core.report import Particulars, Position, Sensor
from colregs_predictor.core.vessel import LocalVessel, Motion, Trend, hull_of
from colregs_predictor.geo.local_frame import LocalFrame


class Identity(NamedTuple):
    """Who a vessel is. `aliases` are the other ids under which she is, or was, reported."""

    id: str
    mmsi: int | None
    own: bool
    particulars: Particulars
    aliases: tuple[str, ...] = ()


class VesselState(NamedTuple):
    """All that the pipeline is told about one vessel, as of her last position report.

    `position` is the centre of her hull. A stationary vessel has no speed, and her course is the
    way that she lies. `accuracy_m` is the standard deviation of the estimated position.
    The tracker hands out the same object until something in it changes.
    """

    identity: Identity
    report_time: float
    position: Position
    course_rad: float
    speed_mps: float
    stationary: bool
    accuracy_m: float
    goal: Position | None
    trend: Trend
    past: bytes
    """One PAST record."""
    sensor: Sensor
    """The source of her last position report."""
    interval_s: float
    """Between her last two position reports; 0 if she has one."""
    status: TrackStatus = TrackStatus.CONFIRMED
    doubted: bool = False
    """Whether `accuracy_m` has been widened, because her source is in doubt."""
    goal_is_certain: bool = False

    @property
    def id(self) -> str:
        """The id under which she is published."""
        return self.identity.id

    def motion(self, time: float, position: complex = 0j, east_rad: float = 0.0) -> Motion:
        """Return her motion at a time, in a plane in which she was reported at `position`.

        `east_rad` is the direction of true east there.
        """
        return Motion(position, self.course_rad + east_rad, self.speed_mps, time - self.report_time)


def changed_states(
    before: Mapping[str, VesselState], now: Mapping[str, VesselState]
) -> list[VesselState]:
    """Return the states, of two sets by id from one tracker, that are new or have changed."""
    return [state for name, state in now.items() if state is not before.get(name)]


def to_local_vessels(
    states: Sequence[VesselState], frame: LocalFrame, time: float, *, trust_goals: bool = False
) -> list[LocalVessel]:
    """Return the vessels in the working area's frame at a time, in the same order.

    With `trust_goals`, every goal in a report is certain.
    """
    lat, lon = np.array([state.position for state in states]).reshape(-1, 2).T
    points = frame.to_local(lat, lon)
    places = zip(points.tolist(), np.angle(frame.true_east(points)).tolist(), strict=True)
    return [
        LocalVessel(
            id=state.id,
            motion=state.motion(time, position, east_rad),
            trend=state.trend,
            past=state.past,
            accuracy_m=state.accuracy_m,
            hull=hull_of(state.identity.particulars.length_m, state.identity.particulars.beam_m),
            particulars=state.identity.particulars,
            stationary=state.stationary,
            own=state.identity.own,
            goal=frame.point(state.goal) if state.goal else None,
            goal_is_certain=bool(state.goal) and (trust_goals or state.goal_is_certain),
            aliases=state.identity.aliases,
            mmsi=state.identity.mmsi,
        )
        for state, (position, east_rad) in zip(states, places, strict=True)
    ]
