"""Own ship from her navigation sentences, in any mix: RMC, GGA, GLL, VTG, HDT, THS and ROT.

Each method takes a sentence's fields, and raises ValueError if they are malformed.
"""

import math
from dataclasses import replace

from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.units import KNOT_MPS, to_compass
from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.nmea.fields import angle_in, number_in, position_in, time_of_day
from colregs_predictor.formats.nmea.heard import Heard, Reading, Source
from colregs_predictor.formats.nmea.receiver import rmc_reading

_KEPT_S = 30.0
"""A course, speed, heading or position that has not been repeated for this long is forgotten."""
_ROT_KEPT_S = 5.0
"""A rate of turn is forgotten sooner, since it changes within seconds."""
_NO_FIX_QUALITIES = b"", b"0"


class OwnShip:
    """Joins what the sentences say. `now_s` is any clock that runs about as fast as time."""

    def __init__(self) -> None:
        self.has_no_fix = False
        self._place: tuple[float, Position] | None = None
        self._motion: tuple[float, float | None, float | None] = -math.inf, None, None
        self._heading: tuple[float, float | None] = -math.inf, None
        self._rot: tuple[float, float | None] = -math.inf, None
        self._last: Heard | None = None
        """The latest fix, until a VTG has followed it."""
        self._last_key: object = None

    def position(self, now_s: float) -> Position | None:
        """Return her latest position, if that is fresh."""
        return self._place[1] if self._place and abs(now_s - self._place[0]) < _KEPT_S else None

    def heading_deg(self, now_s: float) -> float | None:
        """Return her latest true heading, if that is fresh."""
        return self._heading[1] if abs(now_s - self._heading[0]) < _KEPT_S else None

    def note(self, report: Report, now_s: float) -> None:
        """Take her position and heading from her own AIS, for placing radar targets."""
        if report.position and report.position.on_earth():
            self._place = now_s, report.position
        if report.heading_rad is not None:
            self._heading = now_s, to_compass(report.heading_rad)

    def rmc(self, fields: list[bytes], now_s: float) -> Heard:
        """Read a position, course, speed and date."""
        _, clock, status, *rest = fields
        self.has_no_fix = status != b"A" or rest[9:10] == [b"N"]
        if self.has_no_fix:
            return Heard()
        sog, cog, date, *_ = rest[4:]
        place, motion = position_in(rest[:4]), (number_in(sog), angle_in(cog))
        if motion != (None, None):
            self._motion = now_s, *motion
        heard = self._fix(place, clock, now_s)
        self._last = None if motion != (None, None) else self._last
        return heard._replace(reading=rmc_reading(date, clock) or heard.reading)

    def gga(self, fields: list[bytes], now_s: float) -> Heard:
        """Read a position."""
        _, clock, *place, quality = fields[:7]
        self.has_no_fix = quality in _NO_FIX_QUALITIES
        return Heard() if self.has_no_fix else self._fix(position_in(place), clock, now_s)

    def gll(self, fields: list[bytes], now_s: float) -> Heard:
        """Read a position. The oldest form has no time or status."""
        clock, status, mode = [*fields[5:], b"", b"", b""][:3]
        self.has_no_fix = status == b"V" or mode == b"N" or not b"".join(fields[1:5])
        return Heard() if self.has_no_fix else self._fix(position_in(fields[1:5]), clock, now_s)

    def vtg(self, fields: list[bytes], now_s: float) -> Heard | None:
        """Read a course and speed, and give the latest fix again with them."""
        if fields[9:10] == [b"N"]:
            return None
        # The oldest form has no letters between its four numbers.
        cog, _, knots, kmh = fields[1:5] if len(fields) == 5 else fields[1:9:2]
        sog_kn = number_in(knots)
        if sog_kn is None and (speed_kmh := number_in(kmh)) is not None:
            sog_kn = speed_kmh / 3.6 / KNOT_MPS
        self._motion = now_s, sog_kn, angle_in(cog)
        last, self._last = self._last, None
        if not (last and last.report and (place := self.position(now_s))):
            return None
        report = self._report(place, now_s)
        return None if report == last.report else Heard(report, last.second)

    def hdt(self, fields: list[bytes], now_s: float) -> None:
        """Read a true heading, from HDT or THS."""
        _, degrees, *flag = fields
        self._heading = now_s, None if flag == [b"V"] else angle_in(degrees)

    def rot(self, fields: list[bytes], now_s: float) -> None:
        """Read a rate of turn, in degrees a minute to starboard."""
        _, deg_per_min, *flag = fields
        self._rot = now_s, None if flag == [b"V"] else number_in(deg_per_min)

    def _fix(self, place: Position, clock: bytes, now_s: float) -> Heard:
        self._place, seconds = (now_s, place), time_of_day(clock)
        report, reading, second = self._report(place, now_s), None, None
        if seconds is not None:
            reading, second = Reading(seconds, Source.TIME_OF_DAY), seconds % 60
        repeated = seconds is not None and self._last_key == (seconds, report)
        self._last, self._last_key = Heard(report, second), (seconds, report)
        return Heard(None if repeated else report, second, reading)

    def _report(self, place: Position, now_s: float) -> Report:
        """Return her report, as yet without a time or an id."""
        heard_s, sog_kn, cog_deg = self._motion
        if not abs(now_s - heard_s) < _KEPT_S:
            sog_kn = cog_deg = None
        rot_heard_s, rot_deg_per_min = self._rot
        report = ais_report(
            time=0.0,
            mmsi=0,
            lat=place.lat,
            lon=place.lon,
            sog_kn=sog_kn,
            cog_deg=cog_deg,
            heading_deg=self.heading_deg(now_s),
            rot_deg_per_min=rot_deg_per_min if abs(now_s - rot_heard_s) < _ROT_KEPT_S else None,
            own=True,
        )
        return replace(report, id="")
