"""The traffic picture: every vessel heard lately."""

import math
from collections import Counter

from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.geo.geodesy import GEOD, middle_of
from colregs_predictor.tracking.fusion import Fusion
from colregs_predictor.tracking.gated_track import FUTURE_S, GatedTrack
from colregs_predictor.tracking.state import VesselState

FORGOTTEN_AFTER_S = 3600.0
"""Particulars outlive a position, because AIS repeats them only every six minutes."""

_OVERFULL = 3
"""Between two cycles the picture may hold this many times its limit."""


class Tracker:
    """Contacts by id."""

    def __init__(self, settings: Settings) -> None:
        self._given_mmsi = settings.own_mmsi
        self._own_mmsi = settings.own_mmsi or -1
        self._most = settings.max_vessels
        self._contacts: dict[str, GatedTrack] = {}
        self._fusion = Fusion()
        self._focus: Position | None = None
        self._full_beyond_m = math.inf

    def observe(self, report: Report) -> str | None:
        """Take in a report, or say why not."""
        if fault := report.fault():
            return fault
        if report.own and report.mmsi and not self._given_mmsi:
            self._own_mmsi = report.mmsi
        if report.id not in self._contacts:
            if not self._has_room_for(report):
                return "too many vessels"
            self._contacts[report.id] = GatedTrack()
        return self._contacts[report.id].add(report)

    def at(self, time: float, counts: Counter[str] | None = None) -> list[VesselState]:
        """The live vessels in order of id. What is long past, or in the future, is forgotten."""
        contacts = ((name, contact.borne_out(time)) for name, contact in self._contacts.items())
        self._contacts = {
            name: contact
            for name, contact in contacts
            if -FUTURE_S <= time - contact.heard < FORGOTTEN_AFTER_S
        }
        live = [
            VesselState(name + suffix, track, time, self._is_own(track.last) and not suffix)
            for name, contact in sorted(self._contacts.items())
            for suffix, track in (("", contact.track), ("-2", contact.second_ship))
            if track and track.last and not track.expired(time)
        ]
        kept = self._within_limit(live)
        if counts is not None and len(kept) < len(live):
            counts["over_limit"] += len(live) - len(kept)
        return self._fusion.fused(kept)

    def _is_own(self, report: Report) -> bool:
        return report.own or report.mmsi == self._own_mmsi

    def _has_room_for(self, report: Report) -> bool:
        """Past the limit, only a vessel that is nearer than the farthest is let in."""
        if len(self._contacts) < self._most:
            return True
        if len(self._contacts) >= _OVERFULL * self._most or report.position is None:
            return self._is_own(report) and len(self._contacts) <= _OVERFULL * self._most
        return self._is_own(report) or self._range_m(report.position) < self._full_beyond_m

    def _range_m(self, position: Position) -> float:
        focus = self._focus or position
        return float(GEOD.inv(focus.lon, focus.lat, position.lon, position.lat)[2])

    def _within_limit(self, live: list[VesselState]) -> list[VesselState]:
        """The vessels nearest own ship, or the middle of the traffic; the others are forgotten."""
        self._full_beyond_m = math.inf
        if len(self._contacts) < self._most:
            return live
        if len(live) >= self._most:
            self._focus = middle_of(
                [s.position for s in live if s.own] or [s.position for s in live]
            )
            live.sort(key=lambda s: (not s.own, self._range_m(s.position)))
            live = live[: self._most]
            self._full_beyond_m = self._range_m(live[-1].position)
        self._contacts = {s.report.id: self._contacts[s.report.id] for s in live}
        return live
