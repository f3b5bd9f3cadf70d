"""A live vessel at one time, on the earth and in the working area's frame."""

from collections.abc import Sequence

import numpy as np

from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.vessel import NO_TREND, LocalVessel, Motion, hull_of
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.tracking.track import Track, Velocity


class VesselState:
    """A track under the id that she is known by. `position` is that of her hull's centre."""

    __slots__ = ("age_s", "id", "mmsi", "own", "position", "report", "track")

    def __init__(self, name: str, track: Track, time: float, own: bool) -> None:
        assert track.last is not None
        self.id = name
        self.track = track
        self.report: Report = track.last
        self.mmsi = track.last.mmsi
        self.position: Position = track.centre
        self.age_s = time - track.last.time
        self.own = own

    @property
    def velocity(self) -> Velocity:
        """Her track's; or, if she is stationary, no speed and the way that she lies."""
        track, heading_rad = self.track, self.report.heading_rad
        if not track.stationary:
            return track.velocity
        return Velocity(track.velocity.course_rad if heading_rad is None else heading_rad, 0.0)


def in_frame(states: Sequence[VesselState], frame: LocalFrame) -> list[LocalVessel]:
    """The vessels in the working area's frame."""
    lat, lon = np.array([seen.position for seen in states]).reshape(-1, 2).T
    places = zip(frame.to_local(lat, lon).tolist(), frame.true_east(lat, lon).tolist(), strict=True)
    return [
        _vessel(seen, position, east_rad, frame)
        for seen, (position, east_rad) in zip(states, places, strict=True)
    ]


def _vessel(
    seen: VesselState, position: complex, east_rad: float, frame: LocalFrame
) -> LocalVessel:
    track, report = seen.track, seen.report
    course_rad, speed_mps = seen.velocity
    return LocalVessel(
        id=seen.id,
        motion=Motion(position, course_rad + east_rad, float(speed_mps), float(seen.age_s)),
        trend=NO_TREND if track.stationary else track.trend,
        accuracy_m=report.accuracy_m or 0.0,
        hull=hull_of(track.particulars.length_m, track.particulars.beam_m),
        particulars=track.particulars,
        stationary=track.stationary,
        own=seen.own,
        goal=frame.point(report.goal) if report.goal else None,
    )
