"""The traffic picture: every vessel heard lately."""

from collections.abc import Sequence

import numpy as np

from colregs_predictor.chart.frame import LocalFrame
from colregs_predictor.model.report import Position, Report
from colregs_predictor.model.vessel import Motion, Trend, Vessel, hull_of
from colregs_predictor.traffic.track import Track

_FORGOTTEN_AFTER_S = 3600.0
"""Particulars outlive a position, because AIS repeats them only every six minutes."""

_AT_REST = Trend(0.0, 0.0, 0j, 0.0, 0.0, 0.0, 0j, 0.0, 0.0, 0.0)


class Sighting:
    """A live track at one time."""

    __slots__ = ("age_s", "id", "own", "position", "report", "track")

    def __init__(self, track: Track, report: Report, time: float, own: bool) -> None:
        assert report.position is not None
        self.id = report.id
        self.track = track
        self.report = report
        self.position: Position = report.position
        self.age_s = time - report.time
        self.own = own


class Picture:
    """Tracks by id."""

    def __init__(self, own_mmsi: int = 0) -> None:
        self._own_mmsi = own_mmsi
        self._tracks: dict[str, Track] = {}

    def observe(self, report: Report) -> str | None:
        """Take in a report, or say why not."""
        if fault := report.fault():
            return fault
        if report.id not in self._tracks:
            self._tracks[report.id] = Track()
        self._tracks[report.id].add(report)
        return None

    def at(self, time: float) -> list[Sighting]:
        """The live vessels in order of id. Those long silent are forgotten."""
        self._tracks = {
            name: track
            for name, track in self._tracks.items()
            if time - track.heard < _FORGOTTEN_AFTER_S
        }
        live = [
            Sighting(track, last, time, last.own or last.mmsi == (self._own_mmsi or -1))
            for _, track in sorted(self._tracks.items())
            if (last := track.last) and not track.expired(time)
        ]
        # Own ship may be known by odometry and by AIS at once; the fresher speaks for her.
        own = min((seen for seen in live if seen.own), key=lambda seen: seen.age_s, default=None)
        return [seen for seen in live if not seen.own or seen is own]


def in_frame(sightings: Sequence[Sighting], frame: LocalFrame) -> list[Vessel]:
    """The vessels in the working area's frame."""
    lat, lon = np.array([seen.position for seen in sightings]).reshape(-1, 2).T
    places = zip(frame.to_local(lat, lon).tolist(), frame.true_east(lat, lon).tolist(), strict=True)
    return [
        _vessel(seen, position, east_rad, frame)
        for seen, (position, east_rad) in zip(sightings, places, strict=True)
    ]


def _vessel(seen: Sighting, position: complex, east_rad: float, frame: LocalFrame) -> Vessel:
    track, report = seen.track, seen.report
    course_rad, speed_mps = track.velocity
    if track.stationary:
        course_rad = course_rad if report.heading_rad is None else report.heading_rad
        speed_mps = 0.0
    return Vessel(
        id=seen.id,
        motion=Motion(position, course_rad + east_rad, float(speed_mps), float(seen.age_s)),
        trend=_AT_REST if track.stationary else track.trend,
        accuracy_m=report.accuracy_m or 0.0,
        hull=hull_of(track.particulars.length_m, track.particulars.beam_m),
        particulars=track.particulars,
        stationary=track.stationary,
        own=seen.own,
        goal=frame.point(report.goal) if report.goal else None,
    )
