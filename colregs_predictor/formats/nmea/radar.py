"""A radar's targets, from TTM and TLL sentences, as tracks. OSD says what their vectors mean.

Each method takes a sentence's fields. It raises ValueError if they are malformed, and InputError if
the target cannot be placed.
"""

import cmath
import math
from typing import NamedTuple

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.core.units import from_compass
from colregs_predictor.formats.nmea.compass import HeadingSource
from colregs_predictor.formats.nmea.fields import (
    KEPT_S,
    angle_in,
    number_in,
    position_in,
    time_of_day,
    velocity_of,
)
from colregs_predictor.formats.nmea.heard import Heard
from colregs_predictor.formats.nmea.own_ship import OwnShip
from colregs_predictor.geo.geodesy import moved

# The metres in each unit of range. A speed is so many an hour.
_UNITS_M = {b"N": 1852.0, b"K": 1000.0, b"S": 1609.344, b"": 1852.0}
_MOST_NUMBER = 9999  # The highest number of a target.
_MOST_RANGE = 1000.0  # The greatest range of a target, in any unit of _UNITS_M.
_LOST = b"L"  # The status of a target that the radar has lost.
_ACQUIRING = b"Q"  # The status of a target whose course and speed are not yet known.
_REFERENCE = b"R"  # Marks a fixed target, by which the radar measures own ship's speed.
_OVER_GROUND = b"B", b"R", b"P"  # OSD's references: bottom track, fixed target, positioning system.
_THROUGH_WATER = b"W", b"M"  # OSD's references through the water: speed log, manual entry.
_CURRENT_KEPT_S = 300.0  # A current changes slowly, so it outlasts the OSD that showed it.
_TCPA_ERROR = 0.03  # Rounding moves a TCPA by this share of the range over the relative speed.


class _Motion(NamedTuple):
    heard_s: float
    speed_mps: float | None
    course_rad: float | None


class Radar:
    """Where a target has both sentences, TLL gives her position and TTM her motion."""

    def __init__(self, own: OwnShip) -> None:
        self._own = own
        self._motions: dict[int, _Motion] = {}
        self._located_s: dict[int, float] = {}
        self._sea_stabilised = False
        self._osd_s = -math.inf
        self._osd_velocity: complex | None = None
        """Own ship's velocity as the radar takes it, through the water if it is sea-stabilised."""
        self._current: complex | None = None

    def osd(self, fields: list[bytes], now_s: float) -> None:
        """Read own ship's heading and motion as the radar knows them."""
        padded = fields + [b""] * (10 - len(fields))
        heading, status, course, course_kind, speed, speed_kind, _, _, unit = padded[1:10]
        if len(fields) < 7 or unit not in _UNITS_M:
            raise ValueError("not an OSD")
        heading_deg = angle_in(heading) if status == b"A" else None
        course_deg, speed_mps = angle_in(course), _speed_mps(speed, unit)
        self._own.compass.note(HeadingSource.OSD, heading_deg, now_s)
        if (reference := speed_kind or course_kind) not in (*_OVER_GROUND, *_THROUGH_WATER):
            return
        self._sea_stabilised = reference in _THROUGH_WATER
        if self._sea_stabilised and course_deg is None:
            course_deg = self._own.compass.heading_deg(now_s)
        self._osd_s, self._osd_velocity = now_s, velocity_of(speed_mps, course_deg)
        self._current = None
        self._find_current(now_s)

    def ttm(self, fields: list[bytes], now_s: float) -> Heard:
        """Read a target by range and bearing from own ship."""
        padded = fields + [b""] * (15 - len(fields))
        number, distance, bearing, bearing_kind = padded[1:5]
        unit, name, status, reference, clock = padded[10:15]
        if len(fields) < 11 or unit not in _UNITS_M:
            raise ValueError("not a TTM")
        if passed_over := _not_a_track(status, reference):
            return Heard(passed_over=passed_over)
        target = _number(number)
        offset = self._offset(distance, bearing, bearing_kind, unit, now_s)
        if status != _ACQUIRING and (motion := self._motion(padded[5:11], offset, now_s)):
            self._motions[target] = motion
        else:
            self._motions.pop(target, None)
        if abs(now_s - self._located_s.get(target, -math.inf)) < KEPT_S:
            return Heard()
        if (here := self._own.position(now_s)) is None:
            raise InputError("a radar target without own ship's position")
        if offset is not None:
            return self._track(target, moved(here, offset), name, clock, now_s)
        if bearing_kind != b"R" or self._own.compass.heading_deg(now_s) is not None:
            raise ValueError("no such range or bearing")
        if self._own.compass.lacks_variation(now_s):
            raise InputError("a radar target's relative bearing without the magnetic variation")
        raise InputError("a radar target's relative bearing without own ship's heading")

    def tll(self, fields: list[bytes], now_s: float) -> Heard:
        """Read a target by latitude and longitude."""
        name, clock, status, reference = [*fields[6:], b"", b"", b"", b""][:4]
        if passed_over := _not_a_track(status, reference):
            return Heard(passed_over=passed_over)
        place, target = position_in(fields[2:6]), _number(fields[1])
        self._located_s[target] = now_s
        return self._track(target, place, name, clock, now_s)

    def _offset(
        self, distance: bytes, bearing: bytes, kind: bytes, unit: bytes, now_s: float
    ) -> complex | None:
        """Return the metres east and north from own ship to a target, if they are known."""
        units, bearing_deg = number_in(distance), number_in(bearing)
        zero_deg = self._own.compass.heading_deg(now_s) if kind == b"R" else 0.0
        if units is None or bearing_deg is None or zero_deg is None:
            return None
        if not 0 <= units < _MOST_RANGE:
            return None
        return cmath.rect(units * _UNITS_M[unit], from_compass(bearing_deg + zero_deg))

    def _motion(self, fields: list[bytes], offset: complex | None, now_s: float) -> _Motion | None:
        """Return a target's motion over ground, from TTM's fields from the speed to the unit."""
        speed, course, kind, _, tcpa, unit = fields
        speed_mps, course_deg = _speed_mps(speed, unit), angle_in(course)
        if kind == b"T" and speed_mps is not None and not self._sea_stabilised:
            course_rad = None if course_deg is None else from_compass(course_deg)
            return _Motion(now_s, speed_mps, course_rad)
        if kind not in (b"T", b"R") or (vector := velocity_of(speed_mps, course_deg)) is None:
            return None
        if kind == b"R":
            vector = _from_north(vector, offset, tcpa, self._own.compass.heading_deg(now_s))
        frame = self._own_velocity(now_s) if kind == b"R" else self._find_current(now_s)
        return None if frame is None else _Motion(now_s, *cmath.polar(vector + frame))

    def _own_velocity(self, now_s: float) -> complex | None:
        """Return own ship's velocity over ground, from OSD if nothing else gives it."""
        velocity = self._own.velocity(now_s)
        if velocity is None and not self._sea_stabilised and abs(now_s - self._osd_s) < KEPT_S:
            return self._osd_velocity
        return velocity

    def _find_current(self, now_s: float) -> complex | None:
        """Return own ship's velocity over ground less that through the water, as of the OSD."""
        age_s, over_ground = abs(now_s - self._osd_s), self._own.velocity(now_s)
        wanted = self._current is None and age_s < KEPT_S
        if wanted and over_ground is not None and self._osd_velocity is not None:
            self._current = over_ground - self._osd_velocity
        return self._current if age_s < _CURRENT_KEPT_S else None

    def _track(
        self, target: int, place: Position, name: bytes, clock: bytes, now_s: float
    ) -> Heard:
        motion = self._motions.get(target)
        if motion is None or not abs(now_s - motion.heard_s) < KEPT_S:
            motion = _Motion(now_s, None, None)
        report = Report(
            time=0.0,
            id=f"radar-{target}",
            position=place,
            speed_mps=motion.speed_mps,
            course_rad=motion.course_rad,
            sensor=Sensor.TRACKER,
            particulars=Particulars(name=name.decode().strip() or None),
        )
        seconds = time_of_day(clock)
        return Heard(report, None if seconds is None else seconds % 60)


def _from_north(
    vector: complex, offset: complex | None, tcpa: bytes, heading_deg: float | None
) -> complex:
    """Return a relative velocity with its course counted from north.

    A radar may count it from the bow instead. The time to the closest approach shows which.
    """
    try:
        tcpa_s = 60 * float(tcpa)
    except ValueError:
        return vector
    if not (vector and offset and tcpa_s) or heading_deg is None:
        return vector
    from_bow = vector * cmath.rect(1.0, -math.radians(heading_deg))
    north_miss_s, bow_miss_s = (abs(-(offset / one).real - tcpa_s) for one in (vector, from_bow))
    allowed_s = _TCPA_ERROR * abs(offset / vector)
    return from_bow if bow_miss_s < allowed_s < north_miss_s else vector


def _speed_mps(field: bytes, unit: bytes) -> float | None:
    pace = number_in(field)
    return None if pace is None else pace * _UNITS_M[unit] / 3600


def _number(field: bytes) -> int:
    if not 0 <= (number := int(field)) <= _MOST_NUMBER:
        raise ValueError("no such target")
    return number


def _not_a_track(status: bytes, reference: bytes) -> str | None:
    if reference == _REFERENCE:
        return "radar's fixed reference target"
    return "lost radar target" if status == _LOST else None
