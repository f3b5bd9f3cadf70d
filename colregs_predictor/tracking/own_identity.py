"""Which MMSI is own ship's, when reports disagree."""

import logging
import math
from collections import Counter
from dataclasses import replace

from colregs_predictor.core.report import Report

_LOG = logging.getLogger(__name__)
_REPLACED_AFTER_S = 600.0
"""Without `own_mmsi`, another MMSI may become hers when the first has been silent this long."""
_OUTVOTED_BY = 3  # An MMSI that was marked once gives way to one that is marked so often.
_MOST_RIVALS = 200  # So many other MMSIs' marks are counted.
_MOST_WARNINGS = 20  # So many other MMSIs are warned of.


class OwnIdentity:
    """`own_mmsi` outranks any report. Without it, the first MMSI that is marked as own is hers."""

    def __init__(self, given_mmsi: int) -> None:
        self.mmsi = given_mmsi or None
        self._given = bool(given_mmsi)
        self._heard = -math.inf
        self._marks: Counter[int] = Counter()
        self._warned: set[int] = set()

    def is_own(self, report: Report) -> bool:
        """Return whether a checked report is of own ship, by its mark or its MMSI."""
        return report.mmsi == self.mmsi if report.mmsi else report.own

    def checked(self, report: Report) -> Report:
        """Return a report without its mark of own ship, if it has another vessel's MMSI."""
        if not (report.own and report.mmsi):
            return report
        if not self._given:
            self._choose(report.mmsi, report.time)
        if report.mmsi == self.mmsi:
            self._heard = report.time
            return report
        if report.mmsi not in self._warned and len(self._warned) < _MOST_WARNINGS:
            self._warned.add(report.mmsi)
            _LOG.warning(
                "%d is reported as own ship, who is %s; she is taken as a target%s",
                report.mmsi,
                self.mmsi,
                "" if self._given else ". Set own_mmsi if that is wrong",
            )
        return replace(report, own=False)

    def _choose(self, marked_mmsi: int, time: float) -> None:
        if abs(time - self._heard) > _REPLACED_AFTER_S:
            self.mmsi, self._marks = marked_mmsi, Counter()
        if marked_mmsi in self._marks or len(self._marks) < _MOST_RIVALS:
            self._marks[marked_mmsi] += 1
        if self._marks[self.mmsi or 0] == 1 and self._marks[marked_mmsi] >= _OUTVOTED_BY:
            _LOG.warning("own ship is %d, and not %s, who was marked once", marked_mmsi, self.mmsi)
            self.mmsi = marked_mmsi
