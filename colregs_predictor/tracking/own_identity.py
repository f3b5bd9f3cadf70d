"""Which MMSI is own ship's, when reports disagree."""

import logging
import math
from dataclasses import replace

from colregs_predictor.core.report import Report

_LOG = logging.getLogger(__name__)
_REPLACED_AFTER_S = 600.0
"""Without `own_mmsi`, another MMSI may become hers when the first has been silent this long."""
_MOST_WARNINGS = 20


class OwnIdentity:
    """`own_mmsi` outranks any report. Without it, the first MMSI that is marked as own is hers."""

    def __init__(self, given_mmsi: int) -> None:
        self.mmsi = given_mmsi or None
        self._given = bool(given_mmsi)
        self._heard = -math.inf
        self._warned: set[int] = set()

    def is_own(self, report: Report) -> bool:
        """Return whether a checked report is of own ship, by its mark or its MMSI."""
        return report.own or (self.mmsi is not None and report.mmsi == self.mmsi)

    def checked(self, report: Report) -> Report:
        """Return a report without its mark of own ship, if it has another vessel's MMSI."""
        if not (report.own and report.mmsi):
            return report
        if not self._given and abs(report.time - self._heard) > _REPLACED_AFTER_S:
            self.mmsi = report.mmsi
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
