"""Which VDO sentences come from own ship's transponder.

VDO marks what a station itself sends. A shore feed passes on those of other stations too.
"""

import logging
from collections import Counter
from dataclasses import dataclass, replace

from colregs_predictor.core.report import Position, Report
from colregs_predictor.formats.nmea.heard import Heard
from colregs_predictor.geo.geodesy import offset_between

_LOG = logging.getLogger(__name__)

_AGAIN_S = 400.0  # A transponder reports again within this time, even at anchor.
_COPY_S = 3.0  # The same message within this time came through a second receiver.
_OTHERS_REPORTS = 3  # Once another vessel has been heard so often, one VDO is not enough.
_ON_BOARD_M = 500.0  # A VDO further than this from own ship's fix was not sent on board.
_MOST_CLAIMS = 200  # So many MMSIs that came as VDO are remembered.
_MOST_OTHERS = 1000  # Once this many other vessels have been heard, one VDO is not enough.
_MOST_WARNINGS = 20  # So many MMSIs are warned of.


@dataclass
class _Claim:
    """An MMSI's claim to be own ship's."""

    heard: Heard
    heard_s: float
    repeated: bool = False
    on_board: bool | None = None
    """Whether the VDO lay near own ship's fix, once the two have been compared."""
    compared: Position | None = None


class Transponder:
    """A log is read ahead, so there a first VDO is judged by what follows it too."""

    def __init__(self, given_mmsi: int) -> None:
        self.mmsi = given_mmsi or None
        """Own ship's, as far as is known."""
        self._given = bool(given_mmsi)
        self._claims: dict[int, _Claim] = {}
        self._reports: Counter[str] = Counter()
        self._busy = False
        self._has_fix = False
        self._unsure: set[int] = set()
        """The MMSIs that have been given out as own ship's on the word of one VDO."""
        self._warned: set[int] = set()

    def hear(self, heard: Heard, now_s: float, *, from_shore: bool) -> bool:
        """Take in any AIS report, and return whether it may be own ship's."""
        report = heard.report
        assert report is not None
        mmsi, own = report.mmsi, report.own
        if own and from_shore and not (self._given and mmsi == self.mmsi):
            self._warn(mmsi, "a shore station or a repeater sent it; she is taken as a target")
            own = False
        if self._given:
            return own
        if own and mmsi:
            self._claim(mmsi, heard, now_s)
        if report.position and not self._busy:
            self._reports[report.id] += 1
            often = self._reports[report.id] >= _OTHERS_REPORTS
            self._busy = often or len(self._reports) >= _MOST_OTHERS
        self._choose()
        return own

    def compare(self, here: Position | None) -> None:
        """Test the claims that rest on one VDO against own ship's position, if that is known."""
        if here is None or self._given:
            return
        self._has_fix = True
        for claim in self._claims.values():
            place = claim.heard.report and claim.heard.report.position
            if claim.on_board is None and place and place.on_earth():
                claim.on_board = abs(offset_between(here, place)) < _ON_BOARD_M
                claim.compared = place
        self._choose()

    def is_sure_of(self, mmsi: int | None) -> bool:
        """Return whether a VDO is known to be from own ship. One without an MMSI is."""
        if mmsi is None or mmsi != self.mmsi:
            return mmsi is None
        return self._given or self._is_proven(self._claims[mmsi])

    def judged(self, report: Report) -> Report:
        """Return a VDO's report as own ship's or, with a warning, as a target's."""
        mmsi = report.mmsi
        if not mmsi or (claim := self._claims.get(mmsi)) is None:
            return report
        if not self._is_believed(claim):
            # A transponder that is switched on late is proven by its next sentence.
            self._warn(mmsi, "only once so far; she is taken as a target unless it comes again")
            return replace(report, own=False)
        if not self._is_proven(claim):
            self._unsure.add(mmsi)
        if claim.on_board or not report.position or report.position != claim.compared:
            return report
        if not claim.repeated:
            self._warn(mmsi, "far from own ship's fix; her MMSI is taken as own ship's")
        # This one came before it could be weighed against the other receivers.
        claim.compared = None
        return replace(report, position=None)

    def _claim(self, mmsi: int, heard: Heard, now_s: float) -> None:
        if (claim := self._claims.get(mmsi)) is None:
            if len(self._claims) >= _MOST_CLAIMS:
                del self._claims[next(one for one in self._claims if one != self.mmsi)]
            self._claims[mmsi] = _Claim(heard, now_s)
            return
        age_s = abs(now_s - claim.heard_s)
        claim.repeated |= age_s < _AGAIN_S and (heard != claim.heard or age_s > _COPY_S)
        claim.heard, claim.heard_s = heard, now_s

    @staticmethod
    def _is_proven(claim: _Claim) -> bool:
        return claim.repeated or bool(claim.on_board)

    def _is_believed(self, claim: _Claim) -> bool:
        if self._is_proven(claim):
            return True
        if claim.on_board is False:
            return len(self._reports) <= 1 and not self._busy
        return self._has_fix or not self._busy

    def _choose(self) -> None:
        if self.mmsi and self._is_believed(self._claims[self.mmsi]):
            return
        if self.mmsi in self._unsure:
            self._warn(self.mmsi, "only once so far; she has been taken as own ship")
        believed = (mmsi for mmsi, claim in self._claims.items() if self._is_believed(claim))
        self.mmsi = next(believed, None)

    def _warn(self, mmsi: int | None, what: str) -> None:
        if mmsi and mmsi not in self._warned and len(self._warned) < _MOST_WARNINGS:
            self._warned.add(mmsi)
            advice = "" if self._given else ". Set own_mmsi if that is wrong"
            _LOG.warning("%d came as own ship's VDO, but %s%s", mmsi, what, advice)
