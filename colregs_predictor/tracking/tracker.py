"""The one tracker: it gates, fuses and names the vessels, and feeds the history."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

from colregs_predictor.core.faults import FaultGuard
from colregs_predictor.core.report import Particulars, Position, Report, source_of
from colregs_predictor.core.settings import Settings
from colregs_predictor.geo.geodesy import middle_of, offset_between
from colregs_predictor.history.store import Observation, TrafficMemory, add_observation
from colregs_predictor.tracking.fusion import Fusion, NamedTrack
from colregs_predictor.tracking.gated_track import FUTURE_S, GatedTrack
from colregs_predictor.tracking.state import Identity, VesselState
from colregs_predictor.tracking.track import Track, is_anonymous

_FORGOTTEN_AFTER_S = 3600.0
"""Particulars outlive a position, because AIS repeats them only every six minutes."""

_OVERFULL = 3
"""Between two cycles the tracker may keep this many times `max_vessels`."""

_FUSE_EVERY_S = 20.0
"""The history must know who a radar track is, so tracks are fused this often without a cycle."""

_MOST_ALIASES = 3  # So many of own ship's earlier ids are remembered.


class Tracker:
    """Takes reports and gives one state for each vessel. Her fused track goes to `memory`.

    Own ship is the vessel of the latest report that is marked as hers.
    """

    def __init__(self, settings: Settings, memory: TrafficMemory | None = None) -> None:
        self._counts: Counter[str] = Counter()
        self.faults = FaultGuard(self._counts)
        self._memory = memory
        self.own_id: str | None = None
        self._own_mmsi: int | None = None
        self._own_aliases: tuple[str, ...] = ()
        self._scans_s: dict[str, float] = {}
        """The latest interval between two scans, by tracker."""
        self._own_hull = Particulars(
            length_m=settings.own_length_m or None,
            beam_m=settings.own_beam_m or None,
            draught_m=settings.own_draught_m or None,
        )
        self._most = settings.max_vessels
        self._tracks: dict[str, GatedTrack] = {}
        self._fusion = Fusion()
        self._fused_at = -math.inf
        self._focus: Position | None = None
        self._full_beyond_m = math.inf

    def observe(self, report: Report) -> str | None:
        """Take in a report. If it cannot be used, drop it and return the reason."""
        with self.faults.isolating("Taking in a report"):
            return report.fault() or self.add(report)
        return "unreadable report"

    def states(self, time: float) -> list[VesselState]:
        """Return the live vessels in order of id, and forget what is long past or in the future."""
        confirmed = ((name, gated.confirmed_at(time)) for name, gated in self._tracks.items())
        self._tracks = {
            name: gated
            for name, gated in confirmed
            if -FUTURE_S <= time - gated.heard < _FORGOTTEN_AFTER_S
        }
        self._fused_at = time
        return self.faults.in_batch(
            "Estimating a vessel's state",
            lambda vessels: [track.state(self._sized(identity)) for identity, track in vessels],
            self._fusion.fused(self._within_limit(self._live(time))),
        )

    @property
    def own_track(self) -> Track | None:
        """Own ship's track, if it has a position."""
        gated = self._tracks.get(self.own_id or "")
        return gated.track if gated and gated.track.last else None

    def targets(self) -> Iterator[Track]:
        """Yield the track of every other vessel that is remembered, live or not."""
        for name, gated in self._tracks.items():
            if name != self.own_id:
                yield from gated.ships.values()

    def gated(self, name: str) -> GatedTrack | None:
        """Return all that has been reported under an id."""
        return self._tracks.get(name)

    def mark_mistimed(self, source: str) -> None:
        """Make each track that a source last moved begin again at its next report."""
        for gated in self._tracks.values():
            if gated.track.last and source_of(gated.track.last) == source:
                gated.mistimed = True

    def disown(self) -> None:
        """Take the vessel that was own ship for a target, or forget her if she has no MMSI."""
        if self._own_mmsi is None:
            self._tracks.pop(self.own_id or "", None)
        self.own_id, self._own_mmsi, self._own_aliases = None, None, ()

    def take_counts(self, others: Mapping[str, int]) -> Counter[str]:
        """Return `others` plus the tracker's `over_limit` and `exceptions` since the last call."""
        counts = self._counts + Counter(others)
        self._counts.clear()
        return counts

    def rewind(self, time: float) -> None:
        """Forget the positions that were reported after a time."""
        rewound = ((name, gated.rewound(time)) for name, gated in self._tracks.items())
        self._tracks = {name: gated for name, gated in rewound if gated.track.last}

    def _sized(self, identity: Identity) -> Identity:
        """Return an identity with the size from the settings, if it is own ship's."""
        if not identity.own:
            return identity
        return identity._replace(particulars=identity.particulars.updated(self._own_hull))

    def add(self, report: Report, doubt_m: float = 0.0) -> str | None:
        """Take in a report that has no fault. `doubt_m` is a lasting error of its position."""
        if report.own and report.id != self.own_id:
            self._name_own_ship(report)
        gated = self._tracks.get(report.id)
        if gated is None and not self._has_room_for(report):
            return "too many vessels"
        gated = gated or GatedTrack()
        # At the track's previous stamp, since this one may be wrong and would expire the others.
        if is_anonymous(report) and gated.heard - self._fused_at >= _FUSE_EVERY_S:
            self._fused_at = gated.heard
            self._fusion.fused(self._live(gated.heard))
        source = source_of(report)
        refusal = gated.add(report, doubt_m, self._scans_s.get(source, math.inf))
        self._tracks[report.id] = gated
        if gated.track.interval_s and is_anonymous(report):
            self._scans_s[source] = gated.track.interval_s
        if (suffix := gated.taken_by) is not None:
            self._remember(report.id + suffix, gated.ships[suffix], report)
        return refusal

    def _name_own_ship(self, report: Report) -> None:
        """Give own ship a new id. Her track goes with her, unless it has proved another ship's."""
        old_id, track, named = self.own_id, self.own_track, self._tracks.get(report.id)
        same_ship = self._own_mmsi is None or self._own_mmsi == report.mmsi
        if old_id and track and (same_ship or track.last is None or not track.last.mmsi):
            if named:
                track.particulars = named.track.particulars.updated(track.particulars)
            self._tracks[report.id] = self._tracks.pop(old_id)
            aliases = (name for name in (old_id, *self._own_aliases) if name != report.id)
            self._own_aliases = tuple(aliases)[:_MOST_ALIASES]
        else:
            self._own_aliases = ()
        self.own_id, self._own_mmsi = report.id, report.mmsi

    def _remember(self, name: str, track: Track, report: Report) -> None:
        """Add a position to the history under the vessel's id, unless her AIS knows it better."""
        identity = self._fusion.identities.get(name)
        if self._memory is None or report.position is None:
            return
        if identity is None and is_anonymous(report):
            return  # Until it has been through fusion, this track may be a known ship's echo.
        if identity and identity.id != name:
            name, named = identity.id, self._tracks.get(identity.id)
            ais = named.track if named and named.track.last else None
            if ais and ais.estimate.error_m(report.time) < track.estimate.error_m(report.time):
                return
        length_m = (identity and identity.particulars.length_m) or track.particulars.length_m
        add_observation(self._memory, Observation(name, report.time, track.position, length_m))

    def _live(self, time: float) -> list[NamedTrack]:
        """Return every track that has a fresh position, each under its own id."""
        live = []
        for name, gated in sorted(self._tracks.items()):
            for suffix, track in gated.ships.items():
                if track.last and not track.expired(time):
                    identity = Identity(name + suffix, track.last.mmsi, False, track.particulars)
                    if name == self.own_id and not suffix:
                        hull, aliases = track.particulars, self._own_aliases
                        identity = Identity(name, self._own_mmsi, True, hull, aliases)
                    live.append(NamedTrack(identity, track))
        return live

    def _has_room_for(self, report: Report) -> bool:
        """Past the limit, only own ship or a vessel nearer than the farthest is let in."""
        if len(self._tracks) < self._most:
            return True
        if len(self._tracks) >= _OVERFULL * self._most or report.position is None:
            return report.own and len(self._tracks) <= _OVERFULL * self._most
        return report.own or self._range_m(report.position) < self._full_beyond_m

    def _range_m(self, position: Position) -> float:
        return abs(offset_between(self._focus or position, position))

    def _within_limit(self, live: list[NamedTrack]) -> list[NamedTrack]:
        """Keep the `max_vessels` nearest own ship or the traffic's middle, and forget the rest."""
        self._full_beyond_m = math.inf
        if len(self._tracks) < self._most:
            return live
        if len(live) >= self._most:
            own = [named for named in live if named.identity.own]
            self._focus = middle_of([named.position for named in own or live])
            live.sort(key=lambda named: (not named.identity.own, self._range_m(named.position)))
            self._counts["over_limit"] = len(live) - self._most
            live = live[: self._most]
            self._full_beyond_m = self._range_m(live[-1].position)
        self._tracks = {name: self._tracks[name] for name in map(self._key_of, live)}
        return live

    def _key_of(self, named: NamedTrack) -> str:
        return named.identity.id if named.identity.own else named.report.id
