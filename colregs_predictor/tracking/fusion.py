"""Making one vessel of a radar track and the AIS reports of the same ship."""

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from colregs_predictor.core.report import OWN_ID, Position, Report, Sensor
from colregs_predictor.core.units import Floats
from colregs_predictor.geo.geodesy import GEOD, offset_between, on_sphere
from colregs_predictor.tracking.own_identity import OwnIdentity
from colregs_predictor.tracking.state import Identity
from colregs_predictor.tracking.track import Track

_JOINED_SIGMAS = 3.6  # The same ship is within this 99 times in 100 (chi-squared, 4 degrees).
_PARTED = 2.0  # Two tracks that were joined part beyond this many times the gate.
_BEARING_ERROR_RAD = math.radians(0.7)  # A radar's lasting error, as a standard deviation.
_RANGE_ERROR = 0.005  # A radar's lasting error of range, as a share of the range.
_ECHO_ERROR_M = 12.0  # The least standard deviation between an echo's centre and the hull's.
_ECHO_LENGTHS = 0.14  # The error of an echo's centre grows by this share of the vessel's length.
_LAG_MPS = 0.3  # A tracker's velocity lags by this much.
_LAG_SHARE = 0.07  # A tracker's velocity also lags by this share of the vessel's speed.

# Taking a real neighbour for own ship would hide her, so that gate is far tighter.
_OWN_ECHO_M = 15.0  # Own ship's echo is this near to her.
_OWN_ECHO_MPS = 0.5  # The velocity of own ship's echo is this near to her own.
_SAME_ANTENNA_M = 3.0  # At rest, own ship's echo must be this near, since boats lie side by side.
_UNDER_WAY_MPS = 1.0  # Below this speed own ship counts as at rest.
_STRANGER_M = 50.0  # A vessel that has been this far from own ship is never her echo.
_IMPOSTOR_M = 500.0  # A source that puts own ship this far from the best one is a target.
_MOST_OWN_IDS = 3  # So many of own ship's earlier ids are remembered.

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


def is_anonymous(report: Report) -> bool:
    """Return whether a report is of a tracker's track, or of own ship, and has no MMSI."""
    return not report.mmsi and (report.sensor is Sensor.TRACKER or report.own)


class Fusion:
    """Associates anonymous tracks with AIS vessels. One keeps her MMSI if her AIS falls silent."""

    def __init__(self, own_identity: OwnIdentity) -> None:
        self._own_identity = own_identity
        self._strangers: set[str] = set()
        """The vessels that have been seen away from own ship, and so are not her echo."""
        self.identities: dict[str, Identity] = {}
        """As of the last call: who each anonymous track is, and each source of own ship."""
        self._partners: dict[str, Identity] = {}
        self._own_ids: tuple[str, ...] = ()
        self._observer: Position | None = None
        """Own ship, from where the trackers are taken to look."""

    def fused(self, live: Sequence[NamedTrack]) -> list[NamedTrack]:
        """Return each ship once, in order of id, with the track that gives her motion."""
        radars = {named.identity.id: named for named in live if is_anonymous(named.report)}
        ships = {named.identity.id: named for named in live if named.identity.id not in radars}
        self._observer = next((named.position for named in live if named.identity.own), None)
        self._note_strangers(radars, ships)
        self._partners = {
            name: partner
            for name, partner in self._partners.items()
            if name in radars and self._stay_together(radars[name], partner, ships.get(partner.id))
        }
        self._associate(radars, ships)
        self.identities = {name: radar.identity for name, radar in radars.items()}
        for name, partner in self._partners.items():
            radar, ais = radars.pop(name), ships.get(partner.id)
            self._partners[name] = ais.identity if ais else partner
            identity = self.identities[name] = _merged(self._partners[name], radar.identity)
            source = ais if ais and self._knows_better(ais, radar) else radar
            ships[partner.id] = NamedTrack(identity, source.track)
        everyone = self._with_one_own_ship([*radars.values(), *ships.values()])
        return sorted(everyone, key=lambda named: named.identity.id)

    def _note_strangers(
        self, radars: Mapping[str, NamedTrack], ships: Mapping[str, NamedTrack]
    ) -> None:
        if own := next((named for named in radars.values() if named.identity.own), None):
            self._strangers = {
                name
                for name, ship in ships.items()
                if name in self._strangers or abs(_apart(own, ship)[0]) > _STRANGER_M
            }

    def _may_be_own(self, identity: Identity) -> bool:
        """Return whether an AIS vessel could be own ship, heard back."""
        unknown = self._own_identity.mmsi is None and identity.id not in self._strangers
        return identity.own or (unknown and identity.mmsi is not None)

    def _stay_together(self, radar: NamedTrack, partner: Identity, ais: NamedTrack | None) -> bool:
        if radar.identity.own and not self._may_be_own(ais.identity if ais else partner):
            return False
        if ais and radar.identity.own and not ais.identity.own:  # At any speed, once it is known.
            return abs(_apart(radar, ais)[0]) < _PARTED * _OWN_ECHO_M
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
            if name not in taken and named.report.sensor is not Sensor.TRACKER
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
            if j < len(ais) and (not radar[i].identity.own or self._may_be_own(ais[j].identity))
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
        if radar.identity.own:
            return False
        time = max(ais.report.time, radar.report.time)
        bearing_m = _BEARING_ERROR_RAD * abs(self._sight_line(radar))
        radar_m = math.hypot(radar.track.estimate.error_m(time), bearing_m)
        return ais.track.estimate.error_m(time) <= radar_m

    def _mismatch(self, radar: NamedTrack, ais: NamedTrack) -> float:
        """Return the Mahalanobis distance between two tracks' states, where 1 is the gate."""
        apart, radar_velocity, ais_velocity = _apart(radar, ais)
        differ_mps = abs(radar_velocity - ais_velocity)
        if radar.identity.own != ais.identity.own:
            within_m = _OWN_ECHO_M if abs(radar_velocity) > _UNDER_WAY_MPS else _SAME_ANTENNA_M
            return max(abs(apart) / within_m, differ_mps / _OWN_ECHO_MPS)
        seen, heard = radar.track.estimate.best, ais.track.estimate.best
        echo_m = _ECHO_ERROR_M + _ECHO_LENGTHS * (ais.identity.particulars.length_m or 0.0)
        error_m = math.hypot(seen.position_error_m, heard.position_error_m, echo_m)
        lag_mps = _LAG_MPS + _LAG_SHARE * abs(ais_velocity)
        range_m, bearing_rad = cmath.polar(self._sight_line(radar))
        apart *= cmath.rect(1.0, -bearing_rad)
        sigmas = math.hypot(
            apart.real / math.hypot(error_m, _RANGE_ERROR * range_m),
            apart.imag / math.hypot(error_m, _BEARING_ERROR_RAD * range_m),
            differ_mps / math.hypot(seen.velocity_error_mps, heard.velocity_error_mps, lag_mps),
        )
        return sigmas / _JOINED_SIGMAS

    def _with_one_own_ship(self, live: list[NamedTrack]) -> list[NamedTrack]:
        """Merge own ship's sources: the freshest gives her motion, and one with an MMSI her id."""
        own = [named for named in live if named.identity.own]
        if not own:
            return live
        if len(own) > 1:
            live = [_as_target(n) if n.identity.own and _is_impostor(n, own) else n for n in live]
            own = [named for named in live if named.identity.own]
        freshest = max(own, key=lambda named: named.report.time)
        first = min((named.identity for named in own), key=lambda one: (not one.mmsi, one.id))
        ids = [name for named in own for name in (named.identity.id, *named.identity.aliases)]
        self._own_ids = tuple(dict.fromkeys([*ids, *self._own_ids]))[: len(ids) + _MOST_OWN_IDS]
        others = [named for named in live if not named.identity.own]
        not_hers = {first.id, *(named.identity.id for named in others)}
        identity = _merged(first, freshest.identity)._replace(
            aliases=tuple(sorted(set(self._own_ids) - not_hers))
        )
        self.identities |= dict.fromkeys(ids, identity)
        return [*others, NamedTrack(identity, freshest.track)]


def _in_space(tracks: Sequence[NamedTrack]) -> Floats:
    return float(GEOD.a) * on_sphere([named.position for named in tracks])


def _is_impostor(named: NamedTrack, own: Sequence[NamedTrack]) -> bool:
    """Return whether a track that passes for own ship is far from the one that best shows her."""

    def credit(one: NamedTrack) -> tuple[bool, bool, float]:
        return one.report.own, bool(one.report.mmsi) or one.report.id == OWN_ID, -one.track.began

    # Her own AIS and her odometry are both hers, even if a wrong datum puts them apart.
    return not all(credit(named)[:2]) and abs(_apart(max(own, key=credit), named)[0]) > _IMPOSTOR_M


def _as_target(named: NamedTrack) -> NamedTrack:
    return named._replace(identity=named.identity._replace(own=False))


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
    # Own ship's receiver gives an antenna's place, and a radar the hull's.
    apart = min(between - antenna, between, key=abs) if radar.identity.own else between - antenna
    return apart, radar_velocity, ais_velocity


def _merged(first: Identity, second: Identity) -> Identity:
    """Return the first identity, with the second's id as an alias and its particulars in gaps."""
    return first._replace(
        own=first.own or second.own,
        particulars=second.particulars.updated(first.particulars),
        aliases=(*first.aliases, second.id),
    )
