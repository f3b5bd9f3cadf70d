"""Dates and times as people write them. A ValueError says what the text must be."""

import re
from datetime import datetime, timedelta, timezone

EXAMPLE = "2025-08-18T17:30:00Z"  # The form that error messages advise.

_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
_MOMENT = re.compile(
    r"(?P<date>.{6,40}?)(?:t|,? |_| at )(?P<hour>\d\d?)[:.](?P<minute>\d\d)"
    r"(?:[:.](?P<second>\d\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)? ?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?(?: utc)?"
)
# As in 20250818T173000.
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[t_ ]?(\d\d)(\d\d)(\d\d)(?!\d)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ] ?(\d\d?)[-/. ] ?(\d\d?)\.?")  # As in 2025-08-18.
_YEAR_LAST = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)[-/. ] ?(\d{4})")  # As in 18.08.2025.


class AmbiguousDateError(ValueError):
    """Either of two numbers could be the month."""


def shows_day_first(text: str) -> bool | None:
    """Whether the day is before the month, where a number over 12 shows it."""
    if date := _YEAR_LAST.match(text):
        first, second = int(date[1]), int(date[3])
        if 1 <= min(first, second) <= 12 < max(first, second) <= 31:
            return first > second
    return None


def unix_time(text: str, day_first: bool | None = None) -> float:
    """A date with a time of day, which is UTC unless it has an offset."""
    text = " ".join(text.lower().split())
    if compact := _COMPACT.match(text):
        text = compact.expand(r"\1-\2-\3 \4:\5:\6") + text[compact.end() :]
    moment = _MOMENT.fullmatch(text)
    if not moment:
        raise ValueError(f"a date and time like {EXAMPLE}, in UTC or with an offset in hours")
    year, month, day = _date(moment["date"], day_first)
    hour, second = int(moment["hour"]), float((moment["second"] or "0").replace(",", "."))
    if second >= 61 or (moment["half"] and hour > 12):
        raise ValueError("a date and time that exist")
    if moment["half"]:
        hour = hour % 12 + (12 if moment["half"] == "p" else 0)
    offset = timedelta(hours=int(moment["hours"] or 0), minutes=int(moment["minutes"] or 0))
    try:
        zone = timezone(-offset if moment["sign"] == "-" else offset)
        minute = datetime(year, month, day, hour, int(moment["minute"]), tzinfo=zone)
    except ValueError:
        raise ValueError("a date and time that exist") from None
    return minute.timestamp() + second


def _date(text: str, day_first: bool | None) -> tuple[int, int, int]:
    if date := _YEAR_FIRST.fullmatch(text):
        return int(date[1]), int(date[2]), int(date[3])
    if date := _YEAR_LAST.fullmatch(text):
        first, second, year = int(date[1]), int(date[3]), int(date[4])
        if day_first is None:
            day_first = shows_day_first(text)
        # Dots are only used where the day comes first.
        if day_first is None and date[2] != "." and first != second and max(first, second) <= 12:
            raise AmbiguousDateError(f"like {EXAMPLE}, since day and month cannot be told apart")
        return (year, first, second) if day_first is False else (year, second, first)
    months = [word[:3] for word in re.findall("[a-z]+", text) if word[:3] in _MONTHS]
    numbers = sorted(re.findall(r"\d+", text), key=len)
    if len(months) == 1 and [len(digits) for digits in numbers] in ([1, 4], [2, 4]):
        return int(numbers[1]), _MONTHS.index(months[0]) + 1, int(numbers[0])
    raise ValueError(f"a date with a four-digit year, like {EXAMPLE}")
