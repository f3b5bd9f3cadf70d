"""The times of one table."""

import re
from collections.abc import Callable

from colregs_predictor.formats.table import cells
from colregs_predictor.formats.times import EXAMPLE, shows_day_first, unix_time

# The earliest Unix time that is expected, in 1989. The range is narrow enough that a number's size
# tells its unit.
_EARLIEST_S = 6e8
_LATEST_S = 2.0**32  # The latest Unix time that is accepted, in 2106.
_SPREADSHEET_DAYS = 32_000, 62_000
"""1987 to 2069, as a spreadsheet counts."""


class TableError(Exception):
    """A fault that puts every row in doubt."""


class Clock:
    """Reads times, and learns from them whether the day or the month comes first."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self.day_first: bool | None = None
        self._warn = warn
        self._counts_seconds = False
        self._last = "", 0.0

    def learn(self, cell: str) -> None:
        """Take the order of day and month from a date that shows it."""
        if (shown := shows_day_first(cell)) is None:
            return
        if self.day_first not in (None, shown):
            order = "day" if shown else "month"
            raise TableError(
                f"{cell[:40]!r} has the {order} first, unlike the other dates of such a file;"
                f" write them all like {EXAMPLE}"
            )
        self.day_first = shown

    def time(self, cell: str, heading: str) -> float:
        """Unix seconds. A ValueError says what the cell must be."""
        if not cell or cell != self._last[0]:
            self._last = cell, self._parsed(cell, heading)
        return self._last[1]

    def _parsed(self, cell: str, heading: str) -> float:
        if ":" in cell or re.match(r"(19|20)\d{6}[T_ ]?\d{6}(?!\d)|\d+[-/]", cell):
            time = unix_time(cell, self.day_first)
            if re.search(r"[ T]\d\d?:\d\d( |Z|$)", cell):
                self._warn("times have no seconds; a spreadsheet may have dropped them")
            if not 0 <= time < _LATEST_S:
                raise ValueError("from 1970 to 2106")
            return time
        try:
            cells.number(cell)
        except ValueError:
            return unix_time(cell, self.day_first)
        return self._counted(cells.in_full(cell), heading)

    def _counted(self, count: float, heading: str) -> float:
        stated = self._counts_seconds or heading in ("t", "ts", "times", "timeseconds")
        if not stated and _SPREADSHEET_DAYS[0] < count < _SPREADSHEET_DAYS[1]:
            raise TableError(
                f"the time {count} may be seconds or a spreadsheet's days; head the column t if it"
                f" is seconds, or else write it like {EXAMPLE}"
            )
        self._counts_seconds = True
        for per_second in 1e3, 1e6, 1e9:
            if _EARLIEST_S <= count / per_second < _LATEST_S:
                return count / per_second
        if not 0 <= count < _LATEST_S:
            raise ValueError("Unix time")
        return count / 1e3 if heading in ("tms", "timems", "timestampms") else count
