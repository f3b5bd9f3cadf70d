"""A radar's targets, from TTM and TLL sentences, as tracks.

Each method takes a sentence's fields. It raises ValueError if they are malformed, and InputError if
the target cannot be placed.
"""

import cmath
import math
from typing import NamedTuple

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.core.units import from_compass
from colregs_predictor.formats.nmea.fields import angle_in, number_in, position_in, time_of_day
from colregs_predictor.formats.nmea.heard import Heard
from colregs_predictor.formats.nmea.own_ship import OwnShip
from colregs_predictor.geo.geodesy import moved

_UNITS_M = {b"N": 1852.0, b"K": 1000.0, b"S": 1609.344, b"": 1852.0}
"""Of the range; the speed is so many an hour."""
_MOST_NUMBER = 9999
_KEPT_S = 30.0
_LOST, _ACQUIRING, _REFERENCE = b"L", b"Q", b"R"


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

    def ttm(self, fields: list[bytes], now_s: float) -> Heard:
        """Read a target by range and bearing from own ship."""
        padded = fields + [b""] * (15 - len(fields))
        number, distance, bearing, bearing_kind, speed, course, course_kind = padded[1:8]
        unit, name, status, reference, clock = padded[10:15]
        if len(fields) < 11 or unit not in _UNITS_M:
            raise ValueError("not a TTM")
        if passed_over := _not_a_track(status, reference):
            return Heard(passed_over=passed_over)
        target, unit_m = _number(number), _UNITS_M[unit]
        pace, course_deg = number_in(speed), angle_in(course)
        # Relative motion is left to be fitted, since radars differ in what they count it from.
        if course_kind == b"T" and status != _ACQUIRING and pace is not None:
            course_rad = None if course_deg is None else from_compass(course_deg)
            self._motions[target] = _Motion(now_s, pace * unit_m / 3600, course_rad)
        else:
            self._motions.pop(target, None)
        if abs(now_s - self._located_s.get(target, -math.inf)) < _KEPT_S:
            return Heard()
        bearing_deg, here = float(bearing), self._own.position(now_s)
        if here is None:
            raise InputError("a radar target without own ship's position")
        if bearing_kind == b"R":
            if (heading_deg := self._own.heading_deg(now_s)) is None:
                raise InputError("a radar target's relative bearing without own ship's heading")
            bearing_deg += heading_deg
        if not (0 <= float(distance) < 1000 and math.isfinite(bearing_deg)):
            raise ValueError("no such range or bearing")
        place = moved(here, cmath.rect(float(distance) * unit_m, from_compass(bearing_deg)))
        return self._track(target, place, name, clock, now_s)

    def tll(self, fields: list[bytes], now_s: float) -> Heard:
        """Read a target by latitude and longitude."""
        name, clock, status, reference = [*fields[6:], b"", b"", b"", b""][:4]
        if passed_over := _not_a_track(status, reference):
            return Heard(passed_over=passed_over)
        place, target = position_in(fields[2:6]), _number(fields[1])
        self._located_s[target] = now_s
        return self._track(target, place, name, clock, now_s)

    def _track(
        self, target: int, place: Position, name: bytes, clock: bytes, now_s: float
    ) -> Heard:
        motion = self._motions.get(target)
        if motion is None or not abs(now_s - motion.heard_s) < _KEPT_S:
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


def _number(field: bytes) -> int:
    if not 0 <= (number := int(field)) <= _MOST_NUMBER:
        raise ValueError("no such target")
    return number


def _not_a_track(status: bytes, reference: bytes) -> str | None:
    if reference == _REFERENCE:
        return "radar's fixed reference target"
    return "lost radar target" if status == _LOST else None
