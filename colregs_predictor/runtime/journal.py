"""Each vessel's recent reports, from which a picture can be made again."""

import pickle
from collections import deque
from dataclasses import dataclass, field

from colregs_predictor.core.report import Particulars, Report
from colregs_predictor.tracking.tracker import FORGOTTEN_AFTER_S

_KEPT_S = 230.0
"""The traffic memory passes over a vessel's reports that it is given again only from this long
before her latest. Older ones would be learnt twice."""

_THINNED_S = 5.0


@dataclass(slots=True)
class _Page:
    latest: Report
    particulars: Particulars
    fixes: deque[tuple[float, bytes]] = field(default_factory=deque)

    def add(self, report: Report, packed: bytes) -> None:
        if report.time >= self.latest.time:
            self.latest, self.particulars = report, self.particulars.updated(report.particulars)
        else:
            self.particulars = report.particulars.updated(self.particulars)
        fixes = self.fixes
        if not report.position or (fixes and report.time < fixes[-1][0]):
            return
        if len(fixes) > 1 and fixes[-1][0] - fixes[-2][0] < _THINNED_S:
            fixes.pop()
        fixes.append((report.time, packed))
        while report.time - fixes[0][0] > _KEPT_S:
            fixes.popleft()

    def static(self, time: float) -> bytes:
        """All that is known of her, which may have come long before the fixes that are kept."""
        last = self.latest
        return pickle.dumps(
            Report(
                time=time,
                id=last.id,
                mmsi=last.mmsi,
                sensor=last.sensor,
                own=last.own,
                particulars=self.particulars,
            )
        )


class Journal:
    """Reports are kept pickled, so that handing thousands to a new worker takes no time."""

    def __init__(self, most_vessels: int) -> None:
        self._most_vessels = most_vessels
        self._pages: dict[str, _Page] = {}

    def add(self, report: Report) -> bytes:
        """Keep a report, and return it pickled. The vessel longest silent makes way."""
        packed = pickle.dumps(report)
        page = self._pages.pop(report.id, None) or _Page(report, report.particulars)
        page.add(report, packed)
        self._pages[report.id] = page
        if len(self._pages) > self._most_vessels:
            del self._pages[next(iter(self._pages))]
        return packed

    def reports(self) -> list[bytes]:
        """What is kept, each vessel's in order of time."""
        reports = []
        for page in self._pages.values():
            reports += [packed for _, packed in page.fixes]
            reports.append(page.static(page.latest.time))
        return reports

    def before(self, time: float, lead_s: float) -> list[Report]:
        """What was known at a time. A vessel first heard up to `lead_s` later keeps that fix."""
        reports = []
        for page in self._pages.values():
            if page.fixes and page.fixes[0][0] <= time + lead_s:
                until = max(time, page.fixes[0][0])
                reports += [packed for stamp, packed in page.fixes if stamp <= until]
                reports.append(page.static(min(until, page.latest.time)))
        return [pickle.loads(packed) for packed in reports]

    def forget(self, time: float, lead_s: float) -> None:
        """Drop the vessels that are long silent, or more than `lead_s` ahead of this time."""
        self._pages = {
            name: page
            for name, page in self._pages.items()
            if -lead_s <= time - page.latest.time < FORGOTTEN_AFTER_S
        }
