"""Which MMSI is own ship's.

A report may be marked as own ship's and not be hers: a shore feed passes on the VDO sentences of
other stations. And one may be hers without the mark, when her own AIS is heard back.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from colregs_predictor.core.report import Report, Sensor, velocity_of
from colregs_predictor.geo.flat_earth import flat_offset

ON_BOARD_M = 500.0  # A report further than this from own ship was not sent on board.
ECHO_M = 15.0  # Own ship's echo is this near to her. A wider gate would hide a real neighbour.
ECHO_MPS = 0.5  # The velocity of own ship's echo is this near to her own.

_SAME_ANTENNA_M = 3.0  # At rest, own ship's echo must be this near, since boats lie side by side.
_UNDER_WAY_MPS = 1.0  # A slower own ship is at rest.
_STRANGER_M = 50.0  # A vessel that has been this far from own ship is never her echo.
_COMPARED_S = 60.0  # Two reports that are further apart in time are not compared.
_AGAIN_S = 400.0  # A transponder reports again within this time, even at anchor.
_COPY_S = 3.0  # The same message within this time came through a second receiver.
_REPLACED_AFTER_S = 600.0  # Another MMSI may become hers when the first has been silent this long.
_OFTEN = 3  # So many reports of another vessel outweigh one mark.
_MOST_CLAIMS = 200  # So many MMSIs that are marked as own ship's are remembered.
_MOST_VESSELS = 10_000  # So many other vessels are remembered.
_MOST_WARNINGS = 20  # So many MMSIs are warned of.


@dataclass(slots=True)
class _Claim:
    """An MMSI's claim to be own ship's, and its latest marked report."""

    report: Report
    marks: int = 1
    on_board: bool | None = None
    """Whether it lay near own ship's fix, once the two have been compared."""

    @property
    def is_proven(self) -> bool:
        return self.marks > 1 or bool(self.on_board)


def echo_gate_m(velocity: complex) -> float:
    """Return how near to own ship her echo must be, when she has this velocity."""
    return ECHO_M if abs(velocity) > _UNDER_WAY_MPS else _SAME_ANTENNA_M


class OwnIdentity:
    """`own_mmsi` outranks any report. Without it, the first MMSI with a credible mark is hers."""

    def __init__(self, given_mmsi: int, warn: Callable[[str], object]) -> None:
        self.mmsi = given_mmsi or None
        self._given, self._warn_with = bool(given_mmsi), warn
        self._claims: dict[int, _Claim] = {}
        self._fix: Report | None = None
        """Her latest position from a source that does not know her MMSI."""
        self._reports: Counter[int] = Counter()
        self._busy = False
        self._strangers: set[int] = set()
        self._unplaced: dict[int, Report] = {}
        """The vessels heard before her first fix, one of whom may be her echo."""
        self._warned: set[int] = set()

    def is_hers(self, report: Report) -> bool:
        """Take in any report, and return whether it is own ship's, by its mark or by its MMSI."""
        mmsi = report.mmsi
        if not mmsi:
            if report.own and report.position and not self._given:
                self._hear_fix(report)
            return report.own
        if not self._given:
            self._hear(mmsi, report)
        if report.own and mmsi != self.mmsi:
            self._warn(mmsi, self._why_not(mmsi, report))
        return mmsi == self.mmsi

    def _hear(self, mmsi: int, report: Report) -> None:
        if report.own and not report.relayed:
            self._claim(mmsi, report)
        elif report.position and report.sensor is not Sensor.TRACKER and not self._claims:
            self._test_echo(mmsi, report)
        if report.position and not self._busy:
            self._reports[mmsi] += 1
            self._busy = self._reports[mmsi] >= _OFTEN or len(self._reports) >= _MOST_VESSELS
        if self._claims:
            self._choose(report.time)

    def _hear_fix(self, fix: Report) -> None:
        self._fix, unplaced, self._unplaced = fix, self._unplaced, {}
        for mmsi, report in unplaced.items():
            self._test_echo(mmsi, report)
        if self._claims:
            for claim in self._claims.values():
                self._compare(claim)
            self._choose(fix.time)

    def _claim(self, mmsi: int, report: Report) -> None:
        if (claim := self._claims.get(mmsi)) is None:
            if len(self._claims) >= _MOST_CLAIMS:
                del self._claims[next(one for one in self._claims if one != self.mmsi)]
            claim = self._claims[mmsi] = _Claim(report)
        elif (age_s := report.time - claim.report.time) > 0:
            news = report.position, report.utc_second
            copy = age_s <= _COPY_S and news == (claim.report.position, claim.report.utc_second)
            claim.marks += age_s < _AGAIN_S and not copy
            claim.report = report
        self._compare(claim)

    def _compare(self, claim: _Claim) -> None:
        if claim.on_board is None and (apart := self._from_her(claim.report)) is not None:
            claim.on_board = abs(apart) < ON_BOARD_M

    def _from_her(self, report: Report) -> complex | None:
        """Return the metres from own ship's fix to a report, at the earlier of their times."""
        fix = self._fix
        if not (fix and fix.position and report.position):
            return None
        if abs(ahead_s := report.time - fix.time) > _COMPARED_S:
            return None
        velocity = velocity_of(fix.speed_mps, fix.course_rad)
        if velocity is None:
            velocity = velocity_of(report.speed_mps, report.course_rad) or 0j
        return flat_offset(*fix.position, *report.position) - velocity * ahead_s

    def _test_echo(self, mmsi: int, report: Report) -> None:
        """Take a vessel for own ship while she keeps station on own ship's antenna."""
        if self._fix is None:
            if len(self._unplaced) < _MOST_VESSELS:
                self._unplaced[mmsi] = report
            return
        if mmsi in self._strangers or self.mmsi not in (None, mmsi):
            return
        if (apart := self._from_her(report)) is None:
            return
        hers, its = (velocity_of(one.speed_mps, one.course_rad) for one in (self._fix, report))
        alike = hers is None or its is None or abs(hers - its) < ECHO_MPS
        if alike and abs(apart) < echo_gate_m(hers or its or 0j):
            self.mmsi = mmsi
        elif abs(apart) > 2 * ECHO_M:
            self.mmsi = None
        if abs(apart) > _STRANGER_M and len(self._strangers) < _MOST_VESSELS:
            self._strangers.add(mmsi)

    def _is_credible(self, claim: _Claim) -> bool:
        """Return whether a claim is believed. Only one VDO among other traffic is doubted."""
        if claim.is_proven or not claim.report.source.endswith(":vdo"):
            return True
        if claim.on_board is False:
            return len(self._reports) <= 1 and not self._busy
        return self._fix is not None or not self._busy

    def _choose(self, time: float) -> None:
        held = self._claims.get(self.mmsi or 0)
        if held and held.is_proven and time - held.report.time <= _REPLACED_AFTER_S:
            return
        credible = {mmsi: one for mmsi, one in self._claims.items() if self._is_credible(one)}
        if held and self.mmsi in credible:
            credible = {
                mmsi: one
                for mmsi, one in credible.items()
                if one.report.time - held.report.time > _REPLACED_AFTER_S
                or (one.marks >= _OFTEN and not held.is_proven)
            }
            if not credible:
                return
        if held and self.mmsi and not held.is_proven:
            self._warn(self.mmsi, self._why_not(self.mmsi, held.report))
        if held or credible:
            self.mmsi = next(iter(credible), None)

    def _why_not(self, mmsi: int, report: Report) -> str:
        if report.relayed:
            return "came as own ship's VDO, but a shore station or a repeater sent it"
        claim = self._claims.get(mmsi)
        if claim and not claim.is_proven and report.source.endswith(":vdo"):
            return "came as own ship's VDO, but only once so far"
        return f"is reported as own ship, who is {self.mmsi if self.mmsi != mmsi else 'another'}"

    def _warn(self, mmsi: int, what: str) -> None:
        if mmsi not in self._warned and len(self._warned) < _MOST_WARNINGS:
            self._warned.add(mmsi)
            advice = "" if self._given else ". Set own_mmsi if that is wrong"
            self._warn_with(f"{mmsi} {what}; she is taken as a target{advice}")
