"""The traffic picture: every vessel heard lately."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from colregs_predictor.chart.area import middle_of
from colregs_predictor.chart.frame import GEOD, LocalFrame
from colregs_predictor.model.report import Position, Report
from colregs_predictor.model.settings import Settings
from colregs_predictor.model.vessel import Motion, Trend, Vessel, hull_of
from colregs_predictor.traffic.track import Track

_FORGOTTEN_AFTER_S = 3600.0
"""Particulars outlive a position, because AIS repeats them only every six minutes."""

_FUTURE_S = 30.0
"""A report may be stamped this far ahead of the cycle, since clocks differ."""

_OVERFULL = 3
"""Between two cycles the picture may hold this many times its limit."""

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

    def __init__(self, settings: Settings) -> None:
        self._own_mmsi = settings.own_mmsi or -1
        self._most = settings.max_vessels
        self._tracks: dict[str, Track] = {}
        self._before_leap: dict[str, Track] = {}
        """Tracks as they were before a much later report, until a cycle bears its stamp out."""
        self._focus: Position | None = None
        self._full_beyond_m = math.inf

    def observe(self, report: Report) -> str | None:
        """Take in a report, or say why not."""
        if fault := report.fault():
            return fault
        track = self._tracks.get(report.id)
        if track is None:
            if not self._has_room_for(report):
                return "too many vessels"
            track = self._tracks[report.id] = Track()
        elif report.time - track.heard > _FUTURE_S:
            self._before_leap[report.id] = track.copy()
        elif track.heard - report.time > _FUTURE_S and report.id in self._before_leap:
            self._before_leap[report.id].add(report)
        track.add(report)
        return None

    def at(self, time: float, counts: Counter[str] | None = None) -> list[Sighting]:
        """The live vessels in order of id. What is long past, or in the future, is forgotten."""
        for name, earlier in self._before_leap.items():
            if name in self._tracks and self._tracks[name].heard > time + _FUTURE_S:
                self._tracks[name] = earlier
        self._before_leap = {}
        self._tracks = {
            name: track
            for name, track in self._tracks.items()
            if -_FUTURE_S <= time - track.heard < _FORGOTTEN_AFTER_S
        }
        live = [
            Sighting(track, last, time, self._is_own(last))
            for _, track in sorted(self._tracks.items())
            if (last := track.last) and not track.expired(time)
        ]
        kept = self._within_limit(live)
        if counts is not None and len(kept) < len(live):
            counts["over_limit"] += len(live) - len(kept)
        live = kept
        # Own ship may be known by odometry and by AIS at once; the fresher speaks for her.
        own = min((seen for seen in live if seen.own), key=lambda seen: seen.age_s, default=None)
        return [seen for seen in live if not seen.own or seen is own]

    def _is_own(self, report: Report) -> bool:
        return report.own or report.mmsi == self._own_mmsi

    def _has_room_for(self, report: Report) -> bool:
        """Past the limit, only a vessel that is nearer than the farthest is let in."""
        if len(self._tracks) < self._most:
            return True
        if len(self._tracks) >= _OVERFULL * self._most or report.position is None:
            return self._is_own(report) and len(self._tracks) <= _OVERFULL * self._most
        return self._is_own(report) or self._range_m(report.position) < self._full_beyond_m

    def _range_m(self, position: Position) -> float:
        focus = self._focus or position
        return float(GEOD.inv(focus.lon, focus.lat, position.lon, position.lat)[2])

    def _within_limit(self, live: list[Sighting]) -> list[Sighting]:
        """The vessels nearest own ship, or the middle of the traffic; the others are forgotten."""
        self._full_beyond_m = math.inf
        if len(self._tracks) < self._most:
            return live
        if len(live) >= self._most:
            self._focus = middle_of(
                [s.position for s in live if s.own] or [s.position for s in live]
            )
            nearest = sorted(live, key=lambda s: (not s.own, self._range_m(s.position)))[
                : self._most
            ]
            self._full_beyond_m = self._range_m(nearest[-1].position)
            live = sorted(nearest, key=lambda seen: seen.id)
        self._tracks = {seen.id: seen.track for seen in live}
        return live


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
