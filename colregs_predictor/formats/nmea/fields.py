"""The kinds of field in NMEA 0183 sentences. A malformed one raises ValueError."""

import math
import re
from collections.abc import Sequence

from colregs_predictor.core.report import Position

# hhmmss.ss
_TIME_OF_DAY = re.compile(rb"([01]\d|2[0-3])([0-5]\d)([0-5]\d(?:\.\d*)?)")
# dddmm.mm
_DEGREES_AND_MINUTES = re.compile(rb"(\d{1,3})([0-5]\d(?:\.\d*)?)")


def number_in(field: bytes) -> float | None:
    """Return a finite number, or None for an empty field."""
    if field and not math.isfinite(float(field)):
        raise ValueError("not a number")
    return float(field) if field else None


def angle_in(field: bytes) -> float | None:
    """Return degrees. Unlike AIS, these sentences write north as 360 too."""
    return 0.0 if (degrees := number_in(field)) == 360 else degrees


def position_in(fields: Sequence[bytes]) -> Position:
    """Return the position in four fields, such as 5600.0, N, 00400.0 and E."""
    lat, north_south, lon, east_west = fields
    return Position(
        _degrees(lat, (b"N", b"S").index(north_south)), _degrees(lon, (b"E", b"W").index(east_west))
    )


def time_of_day(field: bytes) -> float | None:
    """Return the seconds since midnight in hhmmss.ss, or None if the field is no such time."""
    found = _TIME_OF_DAY.fullmatch(field)
    return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3]) if found else None


def _degrees(field: bytes, negative: int) -> float:
    if not (found := _DEGREES_AND_MINUTES.fullmatch(field)):
        raise ValueError("not degrees and minutes")
    return (int(found[1]) + float(found[2]) / 60) * (-1 if negative else 1)
