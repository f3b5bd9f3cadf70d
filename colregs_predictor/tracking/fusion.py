"""Making one vessel of a tracker's track and an AIS report of the same ship."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from colregs_predictor.core.report import Particulars, Sensor
from colregs_predictor.core.units import Floats
from colregs_predictor.geo.geodesy import offset_between, on_sphere
from colregs_predictor.tracking.state import VesselState

_SAME_PLACE_M, _RADAR_ACCURACY_M = 30.0, 12.0
_SAME_VELOCITY_MPS, _SAME_VELOCITY_SHARE = 1.2, 0.25
_PARTED = 2.0
"""A bond is made within the gate, and broken beyond this many times it."""

_OWN_ECHO_M, _OWN_ECHO_MPS, _UNDER_WAY_MPS = 15.0, 0.5, 1.0
"""Taking a real neighbour for own ship would hide her, so that gate is far tighter."""

_AIS_PREFERRED_S = 12.0
"""AIS is the more accurate, and speaks for both unless it is this much older."""

_SEARCHED_M, _NEAREST = 2500.0, 6
_EARTH_M = 6_371_000.0


class _Identity(NamedTuple):
    id: str
    mmsi: int | None
    own: bool
    particulars: Particulars


class Fusion:
    """Bonds between tracks and AIS vessels. A track keeps her MMSI even if her AIS falls silent."""

    def __init__(self) -> None:
        self._bonds: dict[str, _Identity] = {}

    def fused(self, live: Sequence[VesselState]) -> list[VesselState]:
        """Each ship once, in order of id."""
        tracked = {s.id: s for s in live if s.report.sensor is Sensor.TRACKER and not s.mmsi}
        others = {seen.id: seen for seen in live if seen.id not in tracked}
        self._bonds = {
            name: bond
            for name, bond in self._bonds.items()
            if name in tracked
            and (bond.id not in others or _mismatch(tracked[name], others[bond.id]) < _PARTED)
        }
        self._bond(tracked, others)
        for name, bond in self._bonds.items():
            radar, ais = tracked.pop(name), others.get(bond.id)
            identity = self._bonds[name] = _identity(ais) if ais else bond
            fresh = ais and ais.age_s <= radar.age_s + _AIS_PREFERRED_S and not radar.own
            others[bond.id] = _as(ais if ais and fresh else radar, identity, radar)
        return sorted(_with_one_own_ship([*tracked.values(), *others.values()]), key=lambda s: s.id)

    def _bond(self, tracked: Mapping[str, VesselState], others: Mapping[str, VesselState]) -> None:
        """Pair those that have no partner, best match first."""
        taken = {bond.id for bond in self._bonds.values()}
        radar = [seen for name, seen in tracked.items() if name not in self._bonds]
        ais = [
            s
            for s in others.values()
            if s.id not in taken and s.report.sensor is not Sensor.TRACKER
        ]
        if not (radar and ais):
            return
        from scipy.spatial import KDTree  # Slow to import, and needless without a tracker.

        near = KDTree(_in_space(ais)).query(
            _in_space(radar), _NEAREST, distance_upper_bound=_SEARCHED_M
        )[1]
        pairs = [
            (_mismatch(radar[i], ais[j]), i, j)
            for i, row in enumerate(near)
            for j in row
            if j < len(ais)
        ]
        for mismatch, i, j in sorted(pairs):
            if mismatch < 1 and radar[i].id not in self._bonds and ais[j].id not in taken:
                self._bonds[radar[i].id] = _identity(ais[j])
                taken.add(ais[j].id)


def _in_space(states: Sequence[VesselState]) -> Floats:
    return _EARTH_M * on_sphere([seen.position for seen in states])


def _mismatch(radar: VesselState, ais: VesselState) -> float:
    """In gates, at the older report's time, so that a turn since then does not part them."""
    time = min(radar.report.time, ais.report.time)
    (here, mine), (there, hers) = radar.track.state_at(time), ais.track.state_at(time)
    antenna = offset_between(ais.position, ais.report.position or ais.position)
    apart_m, differ_mps = abs(offset_between(here, there) - antenna), abs(mine - hers)
    if radar.own and not ais.own:
        under_way = abs(mine) > _UNDER_WAY_MPS
        return max(apart_m / _OWN_ECHO_M, differ_mps / _OWN_ECHO_MPS) if under_way else math.inf
    place_m = _SAME_PLACE_M + (ais.track.particulars.length_m or 0.0) / 2
    place_m += 2.5 * (radar.report.accuracy_m or _RADAR_ACCURACY_M)
    if radar.report.speed_mps is None and not radar.track.interval_s:
        differ_mps = 0.0
    return math.hypot(
        apart_m / place_m, differ_mps / (_SAME_VELOCITY_MPS + _SAME_VELOCITY_SHARE * abs(hers))
    )


def _identity(seen: VesselState) -> _Identity:
    return _Identity(seen.id, seen.mmsi, seen.own, seen.track.particulars)


def _as(mover: VesselState, identity: _Identity, other: VesselState) -> VesselState:
    """One sighting's motion under an identity, with what another knows of her filling the gaps."""
    track = mover.track.copy()
    track.particulars = other.track.particulars.updated(identity.particulars)
    seen = VesselState(
        identity.id, track, mover.report.time + mover.age_s, identity.own or other.own
    )
    seen.mmsi = identity.mmsi
    return seen


def _with_one_own_ship(live: list[VesselState]) -> list[VesselState]:
    """Own ship may be known in several ways. The freshest moves her, and her MMSI names her."""
    own = [seen for seen in live if seen.own]
    if len(own) < 2:
        return live
    mover = min(own, key=lambda seen: seen.age_s)
    named = min(own, key=lambda seen: (not seen.mmsi, seen.id))
    return [*(seen for seen in live if not seen.own), _as(mover, _identity(named), mover)]
