"""Making one vessel of a radar track and the AIS reports of the same ship."""

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from colregs_predictor.core.report import Position, Report, Sensor
from colregs_predictor.core.units import Floats
from colregs_predictor.geo.geodesy import GEOD, offset_between, on_sphere
from colregs_predictor.integrity.radar_lag import BEARING_ERROR_RAD, RANGE_ERROR
from colregs_predictor.own_ship.identity import ECHO_MPS, echo_gate_m
from colregs_predictor.tracking.state import Identity
from colregs_predictor.tracking.track import Track, is_anonymous

_JOINED_SIGMAS = 3.6  # The same ship is within this 99 times in 100 (chi-squared, 4 degrees).
_PARTED = 2.0  # Two tracks that were joined part beyond this many times the gate.
_ECHO_ERROR_M = 12.0  # The least standard deviation between an echo's centre and the hull's.
_ECHO_LENGTHS = 0.14  # The error of an echo's centre grows by this share of the vessel's length.
_LAG_MPS = 0.3  # A tracker's velocity lags by this much.
_LAG_SHARE = 0.07  # A tracker's velocity also lags by this share of the vessel's speed.

_SEARCHED_M = 2500.0  # A track's partner is looked for within this distance.
_NEAREST = 6  # A track's partner is looked for among this many of the nearest AIS vessels.


class NamedTrack(NamedTuple):
    """A track that has a position, and the identity under which it is to be published."""

    identity: Identity
    track: Track

    @property
    def report(self) -> Report:
        """The track's latest report with a position."""
        assert self.track.last is not None
        return self.track.last

    @property
    def position(self) -> Position:
        """The middle of her hull at that report."""
        return self.track.hull_centre(self.identity.particulars)


class Fusion:
    """Associates anonymous tracks with AIS vessels. One keeps her MMSI if her AIS falls silent."""

    def __init__(self) -> None:
        self.identities: dict[str, Identity] = {}
        """Who each anonymous track is, as of the last call."""
        self._partners: dict[str, Identity] = {}
        self._observer: Position | None = None
        """Own ship, from where the trackers are taken to look."""

    def fused(self, live: Sequence[NamedTrack]) -> list[NamedTrack]:
        """Return each ship once, in order of id, with the track that gives her motion."""
        radars = {named.identity.id: named for named in live if is_anonymous(named.report)}
        ships = {named.identity.id: named for named in live if named.identity.id not in radars}
        self._observer = next((named.position for named in live if named.identity.own), None)
        self._partners = {
            name: partner
            for name, partner in self._partners.items()
            if name in radars and self._stay_together(radars[name], ships.get(partner.id))
        }
        self._associate(radars, ships)
        self.identities = {name: radar.identity for name, radar in radars.items()}
        for name, partner in self._partners.items():
            radar, ais = radars.pop(name), ships.get(partner.id)
            self._partners[name] = ais.identity if ais else partner
            identity = self.identities[name] = _merged(self._partners[name], radar.identity)
            source = ais if ais and self._knows_better(ais, radar) else radar
            ships[partner.id] = NamedTrack(identity, source.track)
        return sorted([*radars.values(), *ships.values()], key=lambda named: named.identity.id)

    def _stay_together(self, radar: NamedTrack, ais: NamedTrack | None) -> bool:
        return ais is None or self._mismatch(radar, ais) < _PARTED

    def _associate(self, radars: Mapping[str, NamedTrack], ships: Mapping[str, NamedTrack]) -> None:
        """Pair the tracks and AIS vessels that have no partner, the best match first."""
        taken = {partner.id for partner in self._partners.values()}
        radar = [named for name, named in radars.items() if name not in self._partners]
        if not radar:
            return
        ais = [
            named
            for name, named in ships.items()
            if name not in taken
            and named.report.sensor is not Sensor.TRACKER
            and (named.report.mmsi or not named.identity.own)
        ]
        if not ais:
            return
        from scipy.spatial import KDTree  # Slow to import, and needless without a tracker.

        _, near = KDTree(_in_space(ais)).query(
            _in_space(radar), _NEAREST, distance_upper_bound=_SEARCHED_M
        )
        pairs = [
            (self._mismatch(radar[i], ais[j]), i, j)
            for i, row in enumerate(near)
            for j in row
            if j < len(ais)
        ]
        for mismatch, i, j in sorted(pairs):
            name, partner = radar[i].identity.id, ais[j].identity
            if mismatch < 1 and name not in self._partners and partner.id not in taken:
                self._partners[name] = partner
                taken.add(partner.id)

    def _sight_line(self, radar: NamedTrack) -> complex:
        """Return the metres from own ship to a track, or 0 if she is unknown."""
        return offset_between(self._observer, radar.position) if self._observer else 0j

    def _knows_better(self, ais: NamedTrack, radar: NamedTrack) -> bool:
        """Return whether AIS gives a joined vessel's present position better than the track."""
        if ais.identity.own:
            return True
        time = max(ais.report.time, radar.report.time)
        bearing_m = BEARING_ERROR_RAD * abs(self._sight_line(radar))
        radar_m = math.hypot(radar.track.estimate.error_m(time), bearing_m)
        return ais.track.estimate.error_m(time) <= radar_m

    def _mismatch(self, radar: NamedTrack, ais: NamedTrack) -> float:
        """Return the Mahalanobis distance between two tracks' states, where 1 is the gate."""
        apart, radar_velocity, ais_velocity = _apart(radar, ais)
        differ_mps = abs(radar_velocity - ais_velocity)
        if ais.identity.own:
            return max(abs(apart) / echo_gate_m(radar_velocity), differ_mps / ECHO_MPS)
        seen, heard = radar.track.estimate.best, ais.track.estimate.best
        echo_m = _ECHO_ERROR_M + _ECHO_LENGTHS * (ais.identity.particulars.length_m or 0.0)
        doubt_m = radar.track.estimate.doubt_m
        error_m = math.hypot(seen.position_error_m, heard.position_error_m, echo_m, doubt_m)
        lag_mps = _LAG_MPS + _LAG_SHARE * abs(ais_velocity)
        range_m, bearing_rad = cmath.polar(self._sight_line(radar))
        apart *= cmath.rect(1.0, -bearing_rad)
        sigmas = math.hypot(
            apart.real / math.hypot(error_m, RANGE_ERROR * range_m),
            apart.imag / math.hypot(error_m, BEARING_ERROR_RAD * range_m),
            differ_mps / math.hypot(seen.velocity_error_mps, heard.velocity_error_mps, lag_mps),
        )
        return sigmas / _JOINED_SIGMAS


def _in_space(tracks: Sequence[NamedTrack]) -> Floats:
    return float(GEOD.a) * on_sphere([named.position for named in tracks])


def _apart(radar: NamedTrack, ais: NamedTrack) -> tuple[complex, complex, complex]:
    """Return the offset between two tracks, and their velocities.

    They are compared at the older report's time, so that a turn since then does not part them.
    """
    time = min(radar.report.time, ais.report.time)
    (radar_at, radar_velocity), (ais_at, ais_velocity) = (
        named.track.reckoned(time) for named in (radar, ais)
    )
    between = offset_between(radar_at, ais_at)
    antenna = offset_between(ais.position, ais.track.position)
    return between - antenna, radar_velocity, ais_velocity


def _merged(first: Identity, second: Identity) -> Identity:
    """Return the first identity, with the second's id as an alias and its particulars in gaps."""
    return first._replace(
        particulars=second.particulars.updated(first.particulars),
        aliases=(*first.aliases, second.id),
    )
