"""The time, as a receiver or its logger writes it: RMC, ZDA and PGHP.

Each function takes a sentence's fields, and raises ValueError if they are malformed.
"""

import re

from colregs_predictor.formats.nmea.fields import time_of_day
from colregs_predictor.formats.nmea.heard import Reading, Source
from colregs_predictor.formats.nmea.stamps import utc

_DATE = re.compile(rb"(\d\d)(\d\d)(\d\d)")
_GPS_EPOCH_YY = 80  # GPS time began in 1980, so a lower year is in this century.
_FIRST_AIS_YEAR = 2001
"""A clock that has never been set counts from 1980 or 2000."""


def rmc_reading(date: bytes, clock: bytes) -> Reading | None:
    """The time in an RMC's two fields, if they hold one."""
    if not (found := _DATE.fullmatch(date)):
        return None
    day, month, year = map(int, found.groups())
    return _reading(Source.RMC, year + (2000 if year < _GPS_EPOCH_YY else 1900), month, day, clock)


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


def _reading(source: Source, year: int, month: int, day: int, clock: bytes) -> Reading | None:
    midnight, seconds = utc(year, month, day, 0, 0, 0), time_of_day(clock)
    return None if midnight is None or seconds is None else Reading(midnight + seconds, source)
