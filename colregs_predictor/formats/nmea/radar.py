"""A radar's sentences: its targets in TTM and TLL, and own ship's motion in OSD.

Each reader takes a sentence's fields and its source's name. It raises ValueError if they are
malformed.
"""

import cmath
from contextlib import suppress

from colregs_predictor.core.measurements import (
    HeadingKind,
    RadarMotion,
    RadarTarget,
    TargetDropped,
)
from colregs_predictor.core.units import from_compass
from colregs_predictor.formats.ais import direction_rad
from colregs_predictor.formats.nmea.compass import heading_of
from colregs_predictor.formats.nmea.fields import angle_in, number_in, position_in, time_of_day
from colregs_predictor.formats.nmea.heard import Heard

# The metres in each unit of range. A speed is so many an hour.
_UNITS_M = {b"N": 1852.0, b"K": 1000.0, b"S": 1609.344, b"": 1852.0}
_MOST_NUMBER = 9999  # The highest number of a target.
_MOST_RANGE = 1000.0  # The greatest range of a target, in any unit of _UNITS_M.
_LOST = b"L"  # The status of a target that the radar has lost.
_ACQUIRING = b"Q"  # The status of a target whose course and speed are not yet known.
_REFERENCE = b"R"  # Marks a fixed target, by which the radar measures own ship's speed.
_OVER_GROUND = b"B", b"R", b"P"  # OSD's references: bottom track, fixed target, positioning system.
_THROUGH_WATER = b"W", b"M"  # OSD's references through the water: speed log, manual entry.


def read_osd(fields: list[bytes], source: str) -> Heard:
    """Read own ship's heading and motion as the radar knows them."""
    padded = fields + [b""] * (10 - len(fields))
    degrees, status, course, course_kind, speed, speed_kind, _, _, unit = padded[1:10]
    if len(fields) < 7 or unit not in _UNITS_M:
        raise ValueError("not an OSD")
    heading = heading_of(source, HeadingKind.OSD, angle_in(degrees) if status == b"A" else None)
    if (reference := speed_kind or course_kind) not in (*_OVER_GROUND, *_THROUGH_WATER):
        return Heard(measurements=(heading,))
    motion = RadarMotion(
        source=source,
        speed_mps=_speed_mps(speed, unit),
        course_rad=direction_rad(angle_in(course)),
        through_water=reference in _THROUGH_WATER,
    )
    return Heard(measurements=(heading, motion))


def read_ttm(fields: list[bytes], source: str) -> Heard:
    """Read a target by range and bearing from own ship."""
    padded = fields + [b""] * (15 - len(fields))
    number, distance, bearing, bearing_kind, speed, course, vector_kind, _, tcpa = padded[1:10]
    unit, name, status, reference, clock = padded[10:15]
    if len(fields) < 11 or unit not in _UNITS_M:
        raise ValueError("not a TTM")
    if not_a_track := _not_a_track(number, status, reference, source):
        return not_a_track
    units, bearing_deg, offset = number_in(distance), number_in(bearing), None
    if units is not None and bearing_deg is not None and 0 <= units < _MOST_RANGE:
        offset = cmath.rect(units * _UNITS_M[unit], from_compass(bearing_deg))
    has_vector, tcpa_s = status != _ACQUIRING and vector_kind in (b"T", b"R"), None
    with suppress(ValueError):
        tcpa_s = 60 * float(tcpa)
    target = RadarTarget(
        source=source,
        id=_id(number),
        name=name.decode().strip() or None,
        offset=offset,
        from_bow=bearing_kind == b"R",
        speed_mps=_speed_mps(speed, unit) if has_vector else None,
        course_rad=direction_rad(angle_in(course)) if has_vector else None,
        relative=vector_kind == b"R",
        tcpa_s=tcpa_s,
    )
    return _heard(target, clock)


def read_tll(fields: list[bytes], source: str) -> Heard:
    """Read a target by latitude and longitude."""
    _, number, *place = fields[:6]
    name, clock, status, reference = [*fields[6:], b"", b"", b"", b""][:4]
    if not_a_track := _not_a_track(number, status, reference, source):
        return not_a_track
    text, position = name.decode().strip() or None, position_in(place)
    return _heard(RadarTarget(source=source, id=_id(number), name=text, position=position), clock)


def _heard(target: RadarTarget, clock: bytes) -> Heard:
    seconds = time_of_day(clock)
    return Heard(measurements=(target,), second=None if seconds is None else seconds % 60)


def _speed_mps(field: bytes, unit: bytes) -> float | None:
    pace = number_in(field)
    return None if pace is None else pace * _UNITS_M[unit] / 3600


def _id(field: bytes) -> str:
    if not 0 <= (number := int(field)) <= _MOST_NUMBER:
        raise ValueError("no such target")
    return f"radar-{number}"


def _not_a_track(number: bytes, status: bytes, reference: bytes, source: str) -> Heard | None:
    if reference == _REFERENCE:
        return Heard(passed_over="radar's fixed reference target")
    if status != _LOST:
        return None
    dropped = TargetDropped(source=source, id=_id(number))
    return Heard(measurements=(dropped,), passed_over="lost radar target")
