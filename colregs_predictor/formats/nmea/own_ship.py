"""Own ship from her navigation sentences, in any mix: RMC, GGA, GLL, VTG and ROT.

Each method that takes a sentence's fields raises ValueError if they are malformed.
"""

import math
from dataclasses import replace

from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.units import KNOT_MPS, to_compass
from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.nmea.compass import (
    Compass,
    HeadingSource,
    VariationSource,
    easterly_deg,
)
from colregs_predictor.formats.nmea.fields import (
    KEPT_S,
    angle_in,
    number_in,
    position_in,
    time_of_day,
    velocity_of,
)
from colregs_predictor.formats.nmea.heard import Heard, Reading, Source
from colregs_predictor.formats.nmea.receiver import rmc_reading
from colregs_predictor.formats.nmea.stopwatch import DAY_S, Stopwatch
from colregs_predictor.formats.nmea.trails import Fix, Trails

_ROT_KEPT_S = 5.0  # A rate of turn is soon forgotten, since it changes within seconds.
_NO_FIX_QUALITIES = b"", b"0"  # GGA's qualities for "no fix".
_POOR_QUALITIES = b"6", b"7", b"8"  # GGA's qualities for estimated, manual and simulated fixes.
# The modes of RMC and GLL for estimated, manual and simulated fixes.
_POOR_MODES = b"E", b"M", b"S"
_POOR_HDOP = 5.0  # Above this the satellites lie badly.
_SAME_CLOCK_S = 2.0  # Two receivers whose times differ by less agree.
_NO_MOTION = -math.inf, None, None  # When it was heard, her speed and her course.


class OwnShip:
    """Joins what the sentences say. `now_s` is any clock that runs about as fast as time."""

    def __init__(self, stopwatch: Stopwatch) -> None:
        self.has_no_fix = False
        self.compass = Compass(stopwatch)
        self._stopwatch = stopwatch
        self._trails = Trails()
        self._refused_talkers: set[bytes] = set()
        """Those whose latest fix was not used, so that their VTG is not either."""
        self._clock_offsets_s: dict[Source, float] = {}
        """From the stopwatch to the time that the receiver in use tells."""
        self._place: tuple[float, Position] | None = None
        self._motion: tuple[float, float | None, float | None] = _NO_MOTION
        self._transponder_velocity: tuple[float, complex | None] = -math.inf, None
        self._rot: tuple[float, float | None] = -math.inf, None
        self._last: Heard | None = None
        """The latest fix, until a VTG has followed it."""
        self._last_key: object = None

    def position(self, now_s: float) -> Position | None:
        """Return her latest position, if that is fresh."""
        return self._place[1] if self._place and abs(now_s - self._place[0]) < KEPT_S else None

    def velocity(self, now_s: float) -> complex | None:
        """Return her velocity over ground, in m/s east and north, if that is fresh."""
        heard_s, sog_kn, cog_deg = self._motion
        known = (heard_s, _velocity(sog_kn, cog_deg)), self._transponder_velocity
        fresh = (one for time_s, one in known if abs(now_s - time_s) < KEPT_S)
        return next((one for one in fresh if one is not None), None)

    def vdo(self, heard: Heard, now_s: float, *, sure: bool) -> Heard:
        """Take in her own AIS. Unless it is `sure` to be hers, it only fills a gap."""
        report = heard.report
        assert report is not None
        if not sure and self.position(now_s):
            self._last_key = None  # Her fix may now go by this MMSI, and so is no repeat.
            return heard
        if report.heading_rad is not None:
            self.compass.note(HeadingSource.VDO, to_compass(report.heading_rad), now_s)
        if not (report.position and report.position.on_earth()):
            return heard
        course_deg = None if report.course_rad is None else to_compass(report.course_rad)
        fix = Fix(
            report.position,
            velocity_of(report.speed_mps, course_deg),
            poor=report.accuracy_m is not None,
            from_transponder=True,
        )
        self._stopwatch.read(b"VDO", heard.second, period_s=60.0)
        if refusal := self._refusal(fix):
            return heard._replace(report=replace(report, position=None), skipped=refusal)
        self._place, self._transponder_velocity = (now_s, fix.position), (now_s, fix.velocity)
        return heard

    def rmc(self, fields: list[bytes], now_s: float) -> Heard:
        """Read a position, course, speed, date and magnetic variation."""
        name, clock, status, *rest = fields
        mode = b"".join(rest[9:10])
        if self._lacks_fix(name, status != b"A" or mode == b"N"):
            return Heard()
        sog, cog, date, *_ = rest[4:]
        motion, variation_deg = (number_in(sog), angle_in(cog)), easterly_deg(rest[7:9])
        fix = Fix(position_in(rest[:4]), _velocity(*motion), poor=mode in _POOR_MODES)
        reading = rmc_reading(date, clock) or _undated(clock)
        if refused := self._refused(name, fix, reading):
            return refused
        self.compass.note_variation(VariationSource.RMC, variation_deg)
        if motion != (None, None):
            self._motion = now_s, *motion
        heard = self._fix(fix.position, clock, now_s)
        self._last = None if motion != (None, None) else self._last
        return heard._replace(reading=reading)

    def gga(self, fields: list[bytes], now_s: float) -> Heard:
        """Read a position."""
        name, clock, *place, quality = fields[:7]
        if self._lacks_fix(name, quality in _NO_FIX_QUALITIES):
            return Heard()
        hdop = number_in(b"".join(fields[8:9])) or 0.0
        fix = Fix(position_in(place), poor=quality in _POOR_QUALITIES or hdop > _POOR_HDOP)
        return self._refused(name, fix, _undated(clock)) or self._fix(fix.position, clock, now_s)

    def gll(self, fields: list[bytes], now_s: float) -> Heard:
        """Read a position. The oldest form has no time or status."""
        name, place = fields[0], fields[1:5]
        clock, status, mode = [*fields[5:], b"", b"", b""][:3]
        if self._lacks_fix(name, status == b"V" or mode == b"N" or not b"".join(place)):
            return Heard()
        fix = Fix(position_in(place), poor=mode in _POOR_MODES)
        return self._refused(name, fix, _undated(clock)) or self._fix(fix.position, clock, now_s)

    def vtg(self, fields: list[bytes], now_s: float) -> Heard | None:
        """Read a course and speed, and give the latest fix again with them."""
        if fields[9:10] == [b"N"] or _talker(fields[0]) in self._refused_talkers:
            return None
        # The oldest form has no letters between its four numbers.
        cog, magnetic, knots, kmh = fields[1:5] if len(fields) == 5 else fields[1:9:2]
        sog_kn = number_in(knots)
        if sog_kn is None and (speed_kmh := number_in(kmh)) is not None:
            sog_kn = speed_kmh / 3.6 / KNOT_MPS
        self._motion = now_s, sog_kn, angle_in(cog)
        # Some receivers write 0 for a course that they do not know.
        self.compass.note_difference(angle_in(cog) or None, angle_in(magnetic) or None)
        last, self._last = self._last, None
        if not (last and last.report and (place := self.position(now_s))):
            return None
        report = self._report(place, now_s)
        return None if report == last.report else Heard(report, last.second)

    def rot(self, fields: list[bytes], now_s: float) -> None:
        """Read a rate of turn, in degrees a minute to starboard."""
        _, deg_per_min, *flag = fields
        self._rot = now_s, None if flag == [b"V"] else number_in(deg_per_min)

    def _lacks_fix(self, name: bytes, lacks: bool) -> bool:
        self.has_no_fix = lacks
        if lacks:
            self._refused_talkers.add(_talker(name))
        return lacks

    def _refusal(self, fix: Fix) -> str | None:
        """Return why a fix is not used. Without any clock, no two fixes can be compared."""
        if not (self._stopwatch.started and fix.position.on_earth()):
            return None
        changes = self._trails.changes
        refusal = self._trails.refusal(fix, self._stopwatch.elapsed_s)
        if self._trails.changes != changes:
            self._motion, self._transponder_velocity = _NO_MOTION, (-math.inf, None)
        return refusal

    def _refused(self, name: bytes, fix: Fix, reading: Reading | None) -> Heard | None:
        """Return what is left of a sentence whose fix is not used: its time, if that is right."""
        self._stopwatch.read(name[1:6], reading and reading.time)
        if (refusal := self._refusal(fix)) is None:
            self._refused_talkers.discard(_talker(name))
            if reading:
                self._clock_offsets_s[reading.source] = reading.time - self._stopwatch.elapsed_s
            return None
        self._refused_talkers.add(_talker(name))
        return Heard(
            reading=reading if reading and self._agrees(reading) else None, skipped=refusal
        )

    def _agrees(self, reading: Reading) -> bool:
        """Return whether a time is that of the receiver in use, in date too if both have one."""
        offset_s = reading.time - self._stopwatch.elapsed_s
        for source, used_s in self._clock_offsets_s.items():
            differ_s = offset_s - used_s
            if not source is reading.source is Source.RMC:
                differ_s = math.remainder(differ_s, DAY_S)
            if abs(differ_s) > _SAME_CLOCK_S:
                return False
        return True

    def _fix(self, place: Position, clock: bytes, now_s: float) -> Heard:
        self._place, seconds = (now_s, place), time_of_day(clock)
        report, second = self._report(place, now_s), None if seconds is None else seconds % 60
        repeated = seconds is not None and self._last_key == (seconds, report)
        self._last, self._last_key = Heard(report, second), (seconds, report)
        return Heard(None if repeated else report, second, _undated(clock))

    def _report(self, place: Position, now_s: float) -> Report:
        """Return her report, as yet without a time or an id."""
        heard_s, sog_kn, cog_deg = self._motion
        if not abs(now_s - heard_s) < KEPT_S:
            sog_kn = cog_deg = None
        rot_heard_s, rot_deg_per_min = self._rot
        report = ais_report(
            time=0.0,
            mmsi=0,
            lat=place.lat,
            lon=place.lon,
            sog_kn=sog_kn,
            cog_deg=cog_deg,
            heading_deg=self.compass.heading_deg(now_s),
            rot_deg_per_min=rot_deg_per_min if abs(now_s - rot_heard_s) < _ROT_KEPT_S else None,
            own=True,
        )
        return replace(report, id="")


def _talker(name: bytes) -> bytes:
    return name[1:3].upper()


def _undated(clock: bytes) -> Reading | None:
    seconds = time_of_day(clock)
    return None if seconds is None else Reading(seconds, Source.TIME_OF_DAY)


def _velocity(sog_kn: float | None, cog_deg: float | None) -> complex | None:
    return velocity_of(None if sog_kn is None else sog_kn * KNOT_MPS, cog_deg)
