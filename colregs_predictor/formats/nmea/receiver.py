"""The sentences that a receiver or its logger writes itself: RMC, ZDA and PGHP.

Each function takes a sentence's fields, and raises ValueError if they are malformed.
"""

import re
from dataclasses import replace

from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.nmea.heard import Heard, Reading, Source
from colregs_predictor.formats.nmea.stamps import utc

_TIME_OF_DAY = re.compile(rb"(\d\d)(\d\d)(\d\d)(\.\d*)?")
_DATE = re.compile(rb"(\d\d)(\d\d)(\d\d)")
_ANGLE = re.compile(rb"(\d{1,3})([0-5]\d(?:\.\d*)?)")
_GPS_EPOCH_YY = 80
_FIRST_AIS_YEAR = 2001
"""A clock that has never been set counts from 1980 or 2000."""


def read_rmc(fields: list[bytes]) -> Heard | None:
    """Own ship, as yet without an id, and the time. None while the receiver has no fix."""
    _, clock, status, *rest = fields
    if status != b"A" or rest[9:10] == [b"N"]:
        return None
    lat, north_south, lon, east_west, sog, cog, date, *_ = rest
    report = ais_report(
        time=0.0,
        mmsi=0,
        lat=_degrees(lat, (b"N", b"S").index(north_south)),
        lon=_degrees(lon, (b"E", b"W").index(east_west)),
        sog_kn=float(sog) if sog else None,
        cog_deg=(0.0 if float(cog) == 360 else float(cog)) if cog else None,
    )
    reading = None
    if found := _DATE.fullmatch(date):
        day, month, year = map(int, found.groups())
        year += 2000 if year < _GPS_EPOCH_YY else 1900
        reading = _reading(Source.RMC, year, month, day, clock)
    return Heard(replace(report, own=True), reading=reading)


def read_zda(fields: list[bytes]) -> Reading | None:
    """The time, unless the receiver does not know it yet."""
    _, clock, day, month, year, *_ = fields
    if not (day and month and year) or int(year) < _FIRST_AIS_YEAR:
        return None
    return _reading(Source.ZDA, int(year), int(month), int(day), clock)


def read_pghp(fields: list[bytes]) -> float | None:
    """When the next sentence was received, if this is Gatehouse's time message."""
    if fields[1] != b"1":
        return None
    *date_and_time, milliseconds = map(int, fields[2:9])
    time = utc(*date_and_time)
    if time is None or not 0 <= milliseconds < 1000:
        raise ValueError("no such time")
    return time + milliseconds / 1000


def _degrees(field: bytes, negative: int) -> float:
    if not (found := _ANGLE.fullmatch(field)):
        raise ValueError("not degrees and minutes")
    return (int(found[1]) + float(found[2]) / 60) * (-1 if negative else 1)


def _reading(source: Source, year: int, month: int, day: int, clock: bytes) -> Reading | None:
    if not (found := _TIME_OF_DAY.fullmatch(clock)):
        return None
    time = utc(year, month, day, *map(int, found.group(1, 2, 3)))
    return None if time is None else Reading(time + float(b"0" + (found[4] or b"")), source)
