"""Own ship, from all of her sources. Every other part gets her position and heading from here."""

import cmath
import math
from collections import deque
from dataclasses import replace
from statistics import median_low
from typing import NamedTuple

from colregs_predictor.core.measurements import (
    BadFix,
    Heading,
    HeadingKind,
    Input,
    ShoreStation,
    TurnRate,
    Velocity,
)
from colregs_predictor.core.report import (
    OWN_ID,
    Position,
    Report,
    Sensor,
    source_of,
    velocity_of,
)
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import angle_of, from_compass, to_compass
from colregs_predictor.core.verdict import input_of, is_named
from colregs_predictor.geo.flat_earth import flat_offset
from colregs_predictor.integrity.sources import LEAST_SILENCE_S, Sources
from colregs_predictor.integrity.stamps import PROMPT_S
from colregs_predictor.own_ship.compass import KEPT_S, Compasses
from colregs_predictor.own_ship.feeds import Feeds
from colregs_predictor.own_ship.identity import ON_BOARD_M, OwnIdentity
from colregs_predictor.own_ship.receiver import Receiver
from colregs_predictor.own_ship.receivers import ECHO, Receivers
from colregs_predictor.own_ship.reckoning import Pose, Reckoning

_NOWHERE = Position(0.0, 0.0)  # What some receivers send, as valid, when they have no fix.

_TURN_RATE_KEPT_S = 5.0  # A rate of turn is soon forgotten, since it changes within seconds.
_STEERAGE_MPS = 1.5  # Below this speed her course says little of her heading.
_TURNED_DEG = 3.0  # While she is dead reckoned, the tracker is told of each turn of this size.
_AIS_SILENCE_S = 30.0  # Her AIS, as others hear it, may well miss a report or two.
_AIS_AT_REST_SILENCE_S = 450.0  # At rest it reports every three minutes.
_CLOCK_READINGS = 5  # The error of the stamps is the median of so many fixes'.
_CLOCK_KEPT_S = 3600.0  # That error is forgotten this long after her last fix.


class Taken(NamedTuple):
    """What comes of one observation: a report for the tracker, or the reason why none does.

    `doubt_m` is an error of the position that the report's own noise does not show. `afresh` says
    that the vessel's earlier reports were wrongly timed.
    """

    report: Report | None = None
    reason: str | None = None
    doubt_m: float = 0.0
    afresh: bool = False


def is_at_nowhere(report: Report) -> bool:
    """Return whether a report is a satellite receiver's on board, and is at exactly 0° N 0° E."""
    source = report.source
    return report.position == _NOWHERE and (":gps" in source or source.endswith((":vdo", "fix")))


class OwnShip:
    """Takes all that is said of own ship, and gives one series of reports under one id."""

    def __init__(self, settings: Settings, sources: Sources) -> None:
        self.identity = OwnIdentity(settings.own_mmsi, sources.warn)
        self.feeds = Feeds()
        self._settings, self._sources = settings, sources
        self._mmsi = self.identity.mmsi
        self._id_with_mmsi = ""
        self.mistaken = False
        """Is set when what was given as own ship has proved to be another station."""
        self.restart()

    def restart(self) -> None:
        """Forget all but who she is, since the clock has been set back."""
        settings, sources = self._settings, self._sources
        self.compasses = Compasses(sources, settings.own_source)
        self.receivers = Receivers(sources, settings.own_source, settings.own_length_m)
        self.reckoning = Reckoning()
        self.last: Report | None = None
        """Her latest report with a position, as the tracker was given it."""
        self._lacks_velocity = False
        self._velocities: dict[str, Velocity] = {}
        self._turn_rate: TurnRate | None = None
        self._bad_fixes: set[str] = set()
        """The sources that have said that their fix is bad, and have given none since."""
        self._skews_s: deque[float] = deque(maxlen=_CLOCK_READINGS)

    def preview(self, item: Input) -> None:
        """Learn who she is from what a recording holds further on."""
        if isinstance(item, ShoreStation):
            self.feeds.hear_shore(item.source)
        elif isinstance(item, BadFix):
            self.feeds.hear_gps(item.source, item.time)
        elif isinstance(item, Report) and not item.fault():
            refused = item.own and (is_at_nowhere(item) or self._why_foreign(item))
            if not refused:
                self._is_hers(item)

    def clock_skew_s(self, time: float) -> float | None:
        """Return how far the stamps are ahead of her GPS's UTC, within the minute, if known."""
        if not (self._skews_s and self.last and abs(time - self.last.time) < _CLOCK_KEPT_S):
            return None
        skew_s = median_low(self._skews_s)
        return skew_s if abs(skew_s) > PROMPT_S else 0.0

    def velocity(self, time: float) -> complex | None:
        """Return her velocity over ground, if a sound source has lately given it."""
        given = self._given_velocity(time)
        return velocity_of(given.speed_mps, given.course_rad) if given else None

    def take(self, report: Report) -> Taken | None:
        """Take in any report. Return None if it is simply another vessel's."""
        if report.own and (reason := self._why_not_a_fix(report)):
            return Taken(reason=reason)
        if not self._is_hers(report):
            return Taken(replace(report, own=False)) if report.own else None
        source = source_of(report) + ("" if report.own else ECHO)
        if report.mmsi:
            self._id_with_mmsi = report.id
        if report.position is None:
            return Taken(self._named(report, source))
        return self._take_fix(report, source)

    def take_heading(self, heading: Heading) -> Taken:
        """Take in a heading. Without a fix she is reckoned by it, and a turn gives a report."""
        velocity = None if self.receivers.has_failed() else self.velocity(heading.time)
        steers = velocity is not None and abs(velocity) > _STEERAGE_MPS
        self.compasses.add(heading, to_compass(angle_of(velocity or 0j)) if steers else None)
        heading_deg, last = self.compasses.heading_deg(heading.time), self.last
        if not (last and heading_deg is not None and self.receivers.has_failed()):
            return Taken()
        pose = self.reckoning.turn_to(heading.time, heading_deg)
        if not (pose and pose.velocity and last.heading_rad is not None):
            return Taken()
        if abs(math.remainder(heading_deg - to_compass(last.heading_rad), 360)) < _TURNED_DEG:
            return Taken()
        speed_mps, course_rad = cmath.polar(pose.velocity)
        self.last = replace(
            last,
            time=pose.time,
            position=pose.position,
            speed_mps=speed_mps,
            course_rad=course_rad,
            heading_rad=from_compass(heading_deg),
            turn_rate_radps=None,
        )
        return Taken(self.last, doubt_m=pose.error_m)

    def take_velocity(self, velocity: Velocity) -> Taken:
        """Take in a course and speed. The first after a bare fix gives that fix again."""
        if self.receivers.is_faulty(velocity.source) or velocity.source in self._bad_fixes:
            return Taken()
        self._velocities[velocity.source] = velocity
        used, lacked, self._lacks_velocity = self.receivers.used, self._lacks_velocity, False
        if not (lacked and used and abs(velocity.time - used.fix.time) < KEPT_S):
            return Taken()
        taken, self._lacks_velocity = self._used(used), False
        return taken

    def take_turn_rate(self, turn_rate: TurnRate) -> None:
        """Take in a rate of turn."""
        self._turn_rate = turn_rate

    def take_bad_fix(self, bad: BadFix) -> None:
        """Note that a receiver has no fix, or a poor one."""
        self.feeds.hear_gps(bad.source, bad.time)
        self._bad_fixes.add(bad.source)
        self._sources.doubt(bad.source, bad.cause)

    def _is_hers(self, report: Report) -> bool:
        hers = self.identity.is_hers(report)
        if not hers and report.source and report.sensor is not Sensor.TRACKER:
            self.feeds.hear_vessel(report)
        if self.identity.mmsi != self._mmsi:
            self._drop(mmsi=self._mmsi)
            self._mmsi, self._id_with_mmsi = self.identity.mmsi, ""
        return hers

    def _drop(self, *, mmsi: int | None = None, source: str = "") -> None:
        self.receivers.drop(mmsi=mmsi, source=source)
        if self.last and self.receivers.used is None:
            self.reckoning, self.last, self.mistaken = Reckoning(), None, True

    def _why_not_a_fix(self, report: Report) -> str | None:
        """Return why a GPS's position says nothing of own ship, if it does not."""
        source = report.source
        if is_at_nowhere(report):
            self._sources.expect(source)
            self.take_bad_fix(BadFix(time=report.time, source=source, cause="it is at 0 N 0 E"))
            return "own ship's fix at 0 N 0 E"
        if why := self._why_foreign(report):
            self._drop(source=source)
            advice = f"If it is on board, set own_source to {source}"
            self._sources.doubt(source, f"it is not taken for own ship, as {why}. {advice}")
            return "fix of a GPS that is not own ship's"
        return None

    def _why_foreign(self, report: Report) -> str | None:
        """Return why a GPS is another station's, if it is."""
        source, preferred = report.source, self._settings.own_source
        if ":gps" not in source or not report.position or is_named(source, preferred):
            return None
        apart_m = self._apart_m(report)
        # Only another kind of source can show where she is: this one may have been taken wrongly.
        known = apart_m is not None and self.last is not None and ":gps" not in self.last.source
        return self.feeds.why_foreign(report, (apart_m or 0.0) <= ON_BOARD_M if known else None)

    def _apart_m(self, report: Report) -> float | None:
        pose = self.reckoning.at(report.time)
        if not (pose and report.position):
            return None
        return max(abs(flat_offset(*pose.position, *report.position)) - 3 * pose.error_m, 0.0)

    def _take_fix(self, fix: Report, source: str) -> Taken:
        before, sources = self.receivers.used, self._sources
        poor = source in self._bad_fixes or sources.now - fix.time > PROMPT_S
        self._bad_fixes.discard(source)
        receiver, reason = self.receivers.add(source, fix, poor=poor)
        used = self.receivers.used
        if reason and not fix.own and (self._apart_m(fix) or 0.0) > ON_BOARD_M:
            return Taken(replace(fix, id=f"{fix.id}-2"))  # Another ship that uses her MMSI.
        self._watch(receiver)
        if used is not before and before:
            self._velocities.pop(before.source, None)
            self._skews_s.clear()
        if fix.own:
            self._share_motion(receiver, is_sound=not reason)
        if receiver is used and not reason:
            return self._used(receiver)
        # Her name and size, or her MMSI, may come by a source that is not in use.
        return Taken(self._named(replace(fix, position=None), source) if fix.mmsi else None, reason)

    def _share_motion(self, receiver: Receiver, *, is_sound: bool) -> None:
        """Keep the heading and velocity that came with a fix, for the sources that lack them."""
        fix, source, time = receiver.fix, receiver.source, receiver.fix.time
        if not receiver.disputed:
            degrees = None if fix.heading_rad is None else to_compass(fix.heading_rad)
            heading = Heading(time=time, source=source, kind=HeadingKind.REPORT, degrees=degrees)
            self.compasses.add(heading, None)
        if is_sound and fix.speed_mps is not None:
            self._velocities[source] = Velocity(
                time=time, source=source, speed_mps=fix.speed_mps, course_rad=fix.course_rad
            )

    def _watch(self, receiver: Receiver) -> None:
        """Expect a receiver to go on. Her AIS, as it is sent over the air, may pause for long."""
        fix, source = receiver.fix, receiver.source
        if not (fix.own or receiver is self.receivers.used):
            self._sources.forget(source)
            return
        least_s = LEAST_SILENCE_S if fix.own else _AIS_SILENCE_S
        is_ais = fix.sensor is not Sensor.TRACKER and ":gps" not in source
        at_rest = (fix.speed_mps or 0.0) < _STEERAGE_MPS
        if is_ais and at_rest and (receiver.rhythm.usual_s > LEAST_SILENCE_S or not fix.own):
            least_s = _AIS_AT_REST_SILENCE_S
        self._sources.expect(source, least_s)

    def _used(self, receiver: Receiver) -> Taken:
        """Return her report for a receiver's latest fix, with what her other sources add."""
        fix, time, last = receiver.fix, receiver.fix.time, self.last
        heading_deg, given = self.compasses.heading_deg(time), self._given_velocity(time)
        report = self._named(fix, receiver.source)
        self._lacks_velocity = fix.speed_mps is None and fix.course_rad is None
        if self._lacks_velocity and given and fix.source:
            report = replace(report, speed_mps=given.speed_mps, course_rad=given.course_rad)
        if fix.heading_rad is None and heading_deg is not None:
            report = replace(report, heading_rad=from_compass(heading_deg))
        rate = self._turn_rate
        if fix.turn_rate_radps is None and rate and abs(time - rate.time) < _TURN_RATE_KEPT_S:
            report = replace(report, turn_rate_radps=rate.radps)
        same_fix = last and fix.utc_second is not None and fix.utc_second == last.utc_second
        if last and same_fix and abs(time - last.time) < PROMPT_S:
            report = replace(report, time=last.time)  # Another sentence of the same fix.
            if report == last:
                return Taken()
        elif fix.utc_second is not None and fix.own:
            self._skews_s.append(math.remainder(time - fix.utc_second, 60))
        velocity = velocity_of(report.speed_mps, report.course_rad)
        if velocity is None or not self._lacks_velocity:
            velocity = receiver.velocity
        self.reckoning.add(Pose(report.time, receiver.position, velocity, heading_deg, report.time))
        self.last = report
        return Taken(report)

    def _given_velocity(self, time: float) -> Velocity | None:
        """Return the newest course and speed that came on the input of the receiver in use."""
        used = self.receivers.used
        fresh = [
            one
            for one in self._velocities.values()
            if abs(time - one.time) < KEPT_S
            and (used is None or input_of(one.source) == input_of(used.source))
        ]
        hers = [one for one in fresh if used and one.source == used.source]
        return max(hers or fresh, key=lambda one: one.time, default=None)

    def _named(self, report: Report, source: str) -> Report:
        """Return a report as own ship's. Her id is her MMSI once that is known."""
        mmsi, name = self.identity.mmsi, report.id
        if not report.mmsi and mmsi and (self._id_with_mmsi or report.source or name == OWN_ID):
            return replace(report, id=self._id_with_mmsi or str(mmsi), mmsi=mmsi, source=source)
        return report if report.own and report.source else replace(report, own=True, source=source)
