"""The ways in which loggers write a time."""

import re
from datetime import datetime, timezone

_EARLIEST = 315_964_800  # The earliest Unix time that is believed: 1980, when GPS time began.
_LATEST = 2**32  # The latest Unix time that is believed, in 2106.

# The time of day that follows a date, with an optional zone.
_CLOCK = (
    rb"[T _,;-]{0,2}(?P<hour>\d\d):?(?P<minute>\d\d):?(?P<second>\d\d)(?P<fraction>\.\d{1,9})?"
    rb"(?: ?(?:UTC|GMT)?(?P<sign>[+-])(?P<zone_h>[01]\d)(?::?(?P<zone_min>[0-5]\d))?)?"
    rb"(?![\d:]| ?[AP]M)"
)
# 01/02/2024 is left unread: it is January in one country and February in the next.
_DATES = (
    re.compile(rb"(?<!\d)(?P<year>20\d\d)[-/.]?(?P<month>\d\d)[-/.]?(?P<day>\d\d)" + _CLOCK),
    re.compile(rb"(?<!\d)(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>20\d\d)" + _CLOCK),
)
# Unix time in seconds, or in milli-, micro- or nanoseconds.
_UNIX = re.compile(rb"(?<![\w.])([12]\d{9})(?:\.(\d{1,9})|((?:\d{3}){1,3}))?(?![\w.])")


def utc(*date_and_time: int) -> float | None:
    """Unix seconds from year, month, day, hour, minute and second, or None if they are no time."""
    year, month, day, hour, minute, second = date_and_time
    try:
        time = datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc).timestamp()
    except (ValueError, OverflowError):
        return None
    return time if _EARLIEST <= time < _LATEST else None


def stamp_in(text: bytes) -> float | None:
    """The date and time in `text`, or else its last Unix time, in seconds or finer units."""
    for pattern in _DATES:
        if found := pattern.search(text):
            time = utc(*map(int, found.group("year", "month", "day", "hour", "minute", "second")))
            if time is not None:
                zone_s = 3600 * int(found["zone_h"] or 0) + 60 * int(found["zone_min"] or 0)
                time += float(found["fraction"] or 0)
                return time + (zone_s if found["sign"] == b"-" else -zone_s)
    if numbers := _UNIX.findall(text):
        seconds, fraction, finer = numbers[-1]
        return float(seconds + b"." + (fraction or finer))
    return None
