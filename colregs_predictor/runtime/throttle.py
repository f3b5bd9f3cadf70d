"""The limit on the rate of reports."""

import math

from colregs_predictor.core.report import Position, Report
from colregs_predictor.geo.flat_earth import flat_offset

_BURST_S = 4.0  # The bucket holds the tokens of this time.
_REPEAT_S = 1.0  # A vessel's second report within this time is the first to go.


class Throttle:
    """A token bucket whose last tokens are kept for the reports that matter most.

    When half are gone, a vessel is heard only once a second. When three quarters are, only those
    within `near_m` of own ship are. Own ship is always heard.
    """

    def __init__(self, per_s: float, near_m: float, own_mmsi: int) -> None:
        self._per_s, self._near_m, self._own_mmsi = per_s, near_m, own_mmsi
        self._tokens = self._capacity = per_s * _BURST_S
        self._filled = self._began = -math.inf
        self._heard: set[str] = set()
        self._own: Position | None = None

    def admits(self, report: Report, clock_s: float) -> bool:
        """Return whether to take a report, at a time on a clock that never goes back."""
        if report.own or report.mmsi == (self._own_mmsi or -1):
            self._own = report.position or self._own
            return True
        self._tokens = min(self._tokens + (clock_s - self._filled) * self._per_s, self._capacity)
        self._filled = clock_s
        if clock_s - self._began >= _REPEAT_S:
            self._began, self._heard = clock_s, set()
        reserved = 0.5 if report.id in self._heard else 0.0 if self._near(report) else 0.25
        if self._tokens - 1 < reserved * self._capacity:
            return False
        self._tokens -= 1
        self._heard.add(report.id)
        return True

    def _near(self, report: Report) -> bool:
        if not self._own or not report.position:
            return False
        return abs(flat_offset(*self._own, *report.position)) <= self._near_m
