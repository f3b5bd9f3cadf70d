"""Placing a radar's targets from own ship, with their velocities over ground."""

import cmath
import math

from colregs_predictor.core.measurements import RadarMotion, RadarTarget
from colregs_predictor.core.report import Particulars, Position, Report, Sensor, velocity_of
from colregs_predictor.core.units import from_compass
from colregs_predictor.geo.geodesy import moved
from colregs_predictor.integrity.sources import Sources
from colregs_predictor.own_ship.compass import KEPT_S
from colregs_predictor.own_ship.ship import OwnShip, Taken

_CURRENT_KEPT_S = 300.0  # A current changes slowly, so it outlasts the sentence that showed it.
_TCPA_ERROR = 0.03  # Rounding moves a TCPA by this share of the range over the relative speed.
_STARTING_S = 5.0  # Own ship's sources may begin this much later than the radar.

_Motion = tuple[float | None, float | None]
"""A speed and a course over ground."""


class Radar:
    """One radar. Where a target has both sentences, TLL gives her position and TTM her motion."""

    def __init__(self, name: str, own: OwnShip, sources: Sources) -> None:
        self._name, self._own, self._sources = name, own, sources
        self._motions: dict[str, tuple[float, _Motion]] = {}
        self._located: dict[str, float] = {}
        self._own_motion: RadarMotion | None = None
        self._own_velocity: complex | None = None
        """As the radar takes it, which may be through the water."""
        self._current: complex | None = None
        self._unplaced_since: float | None = None

    def take_motion(self, motion: RadarMotion) -> None:
        """Take in own ship's motion as the radar knows it."""
        course_rad, heading_deg = motion.course_rad, self._own.compasses.heading_deg(motion.time)
        if motion.through_water and course_rad is None and heading_deg is not None:
            course_rad = from_compass(heading_deg)
        self._own_motion, self._own_velocity = motion, velocity_of(motion.speed_mps, course_rad)
        self._current = None
        self._find_current(motion.time)

    def place(self, target: RadarTarget) -> Taken:
        """Return a target as a report, or the reason why she cannot be placed."""
        time, compasses = target.time, self._own.compasses
        if target.position:
            self._located[target.id] = time
            return Taken(self._report(target, target.position))
        heading_deg, offset = compasses.heading_deg(time), target.offset
        if target.from_bow and offset is not None:
            offset = None if heading_deg is None else _to_starboard(offset, heading_deg)
        self._motions[target.id] = time, self._over_ground(target, offset, heading_deg)
        if abs(time - self._located.get(target.id, -math.inf)) < KEPT_S:
            return Taken()
        if target.offset is None:
            return Taken(reason="malformed sentence")
        if (pose := self._own.reckoning.at(time)) is None:
            return self._unplaced("a radar target without own ship's position", time)
        if offset is None:
            lacks = "the magnetic variation" if compasses.lacks_variation(time) else None
            lacks = lacks or "own ship's heading"
            return self._unplaced(f"a radar target's relative bearing without {lacks}", time)
        self._unplaced_since = None
        doubt_m = 0.0
        if self._own.receivers.has_failed():
            doubt_m = pose.error_m
            self._sources.doubt(self._name, "its targets are placed by own ship's dead reckoning")
        if target.from_bow and (doubt_deg := compasses.doubt_deg(time)):
            # Half, since a disc is over two standard deviations wide.
            doubt_m = math.hypot(doubt_m, abs(offset) * math.radians(doubt_deg) / 2)
            self._sources.doubt(self._name, "its bearings rest on a compass that is in doubt")
        return Taken(self._report(target, moved(pose.position, offset)), doubt_m=doubt_m)

    def _unplaced(self, reason: str, time: float) -> Taken:
        if self._unplaced_since is None:
            self._unplaced_since = time
        if time - self._unplaced_since >= _STARTING_S:
            self._sources.doubt(self._name, f"{reason} is left out", blind=True)
        return Taken(reason=reason)

    def _report(self, target: RadarTarget, position: Position) -> Report:
        heard, motion = self._motions.get(target.id, (-math.inf, (None, None)))
        speed_mps, course_rad = motion if abs(target.time - heard) < KEPT_S else (None, None)
        return Report(
            time=target.time,
            id=target.id,
            position=position,
            speed_mps=speed_mps,
            course_rad=course_rad,
            sensor=Sensor.TRACKER,
            particulars=Particulars(name=target.name),
            source=target.source,
        )

    def _over_ground(
        self, target: RadarTarget, offset: complex | None, heading_deg: float | None
    ) -> _Motion:
        time, own = target.time, self._own_motion
        through_water = own is not None and own.through_water
        if not (target.relative or through_water):
            return target.speed_mps, None if target.speed_mps is None else target.course_rad
        if (vector := velocity_of(target.speed_mps, target.course_rad)) is None:
            return None, None
        if not target.relative:
            frame = self._find_current(time)
        else:
            vector = _from_north(vector, offset, target.tcpa_s, heading_deg)
            frame = self._velocity(time)
            if frame is None and own and not through_water and abs(time - own.time) < KEPT_S:
                frame = self._own_velocity
        return (None, None) if frame is None else cmath.polar(vector + frame)

    def _velocity(self, time: float) -> complex | None:
        """Return own ship's velocity over ground, as given or, without a fix, as reckoned."""
        pose = self._own.reckoning.at(time) if self._own.receivers.has_failed() else None
        return pose.velocity if pose else self._own.velocity(time)

    def _find_current(self, time: float) -> complex | None:
        """Return own ship's velocity over ground less that through the water."""
        age_s = abs(time - self._own_motion.time) if self._own_motion else math.inf
        over_ground = self._velocity(time) if self._current is None and age_s < KEPT_S else None
        if over_ground is not None and self._own_velocity is not None:
            self._current = over_ground - self._own_velocity
        return self._current if age_s < _CURRENT_KEPT_S else None


def _to_starboard(vector: complex, degrees: float) -> complex:
    return vector * cmath.rect(1.0, -math.radians(degrees))


def _from_north(
    vector: complex, offset: complex | None, tcpa_s: float | None, heading_deg: float | None
) -> complex:
    """Return a relative velocity with its course counted from north.

    A radar may count it from the bow instead. The time to the closest approach shows which.
    """
    if not (vector and offset and tcpa_s) or heading_deg is None:
        return vector
    from_bow = _to_starboard(vector, heading_deg)
    north_miss_s, bow_miss_s = (abs(-(offset / one).real - tcpa_s) for one in (vector, from_bow))
    allowed_s = _TCPA_ERROR * abs(offset / vector)
    return from_bow if bow_miss_s < allowed_s < north_miss_s else vector
